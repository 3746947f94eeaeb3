/* The detectors that see every envelope sample. A fraction in `length` weighs the last one. */

INLINE int wants(const Detectors *detectors, int detector)
{
    return detectors->wanted >> detector & 1;
}

/* The top of the curve through a sample and its neighbours, at most half a sample away. */
INLINE vec vertex(const float *at, vec gain)
{
    vec before = v_load(at - LANES), here = v_load(at), after = v_load(at + LANES);
    vec bend = v_max(v_add(v_sub(here, before), v_sub(here, after)), v_all(TINY));
    vec tilt = v_sub(before, after);
    vec rise = v_mul(v_min(v_mul(tilt, tilt), v_mul(bend, bend)), v_reciprocal(bend));
    return v_add_product(here, gain, rise);
}

/* A vertex is at most 1 + gain times its sample, so most chunks need no closer look. */
INLINE vec refine_peak(const float *at, const float *tops, ptrdiff_t chunks, ptrdiff_t count,
                       vec peak, float peak_gain)
{
    const vec gain = v_all(peak_gain), reach = v_all(1.001f + peak_gain);
    for (; chunks > 0; chunks--, count -= CHUNK, at += CHUNK * LANES, tops += LANES)
        if (v_any_above(v_mul(v_load(tops), reach), peak))
            for (int i = 0; i < CHUNK; i++) peak = v_max(peak, vertex(at + i * LANES, gain));
    for (; count > 0; count--, at += LANES) peak = v_max(peak, vertex(at, gain));
    return peak;
}

INLINE vec chunk_top(const float *at)
{
    vec top[2] = {v_load(at), v_load(at + LANES)};
    for (int i = 2; i < CHUNK; i++) top[i % 2] = v_larger(top[i % 2], v_load(at + i * LANES));
    return v_larger(top[0], top[1]);
}

INLINE vec chunk_sum(const float *at)
{
    vec sum[2] = {v_load(at), v_load(at + LANES)};
    for (int i = 2; i < CHUNK; i++) sum[i % 2] = v_add(sum[i % 2], v_load(at + i * LANES));
    return v_add(sum[0], sum[1]);
}

INLINE vec chunk_squares(const float *at)
{
    vec sum = v_all(0);
    for (int i = 0; i < CHUNK; i++)
        sum = v_add_product(sum, v_load(at + i * LANES), v_load(at + i * LANES));
    return sum;
}

static void mark_tops(const Walk *walk)
{
    for (ptrdiff_t chunk = 0; chunk < (ptrdiff_t)walk->length / CHUNK; chunk++)
        EACH_VECTOR(lane)
            v_store(walk->tops + chunk * LANES + lane,
                    chunk_top(walk->envelope + chunk * CHUNK * LANES + lane));
}

static void gather(const Detectors *detectors, const Walk *walk, Step *step)
{
    const float *envelope = walk->envelope;
    const double length = walk->length;
    const ptrdiff_t whole = (ptrdiff_t)length, count = whole + (length > (double)whole);
    const ptrdiff_t chunks = whole / CHUNK;
    const int squared = wants(detectors, RMS) || wants(detectors, RMSAV);
    EACH_VECTOR(lane) {
        const float *at = envelope + lane;
        float *tops = walk->tops + lane;
        vec top = v_all(0), sum = v_load(step->sum + lane), squares = v_load(step->squares + lane);
        for (ptrdiff_t chunk = 0; squared && chunk < chunks; chunk++)
            squares = v_add(squares, chunk_squares(at + chunk * CHUNK * LANES));
        for (ptrdiff_t chunk = 0; chunk < chunks; chunk++, at += CHUNK * LANES) {
            const vec highest = chunk_top(at);
            sum = v_add(sum, chunk_sum(at));
            top = v_larger(top, highest);
            v_store(tops + chunk * LANES, highest);
        }
        for (ptrdiff_t done = chunks * CHUNK; done < count; done++, at += LANES) {
            vec weighted = v_mul(v_load(at), v_all(done < whole ? 1 : (float)(length - whole)));
            top = v_max(top, v_load(at));
            sum = v_add(sum, weighted);
            squares = v_add_product(squares, weighted, v_load(at));
        }
        vec peak = v_max(v_load(step->peak + lane), top);
        if (v_any_above(v_mul(top, v_all(1.001f + detectors->peak_gain)), peak))
            peak = refine_peak(envelope + lane, tops, chunks, count, peak, detectors->peak_gain);
        v_store(step->peak + lane, peak);
        v_store(step->sum + lane, sum);
        v_store(step->squares + lane, squares);
    }
}
