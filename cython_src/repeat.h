/* The readings of a record that has repeated for ever, solved for rather than waited for. */

/* Newton's method stops at a correction this small, which is then applied to first order. */
#define SETTLED 0.01f
enum { MOST_ITERATIONS = 30 };

static ptrdiff_t gather_steps(const Filter *filter, const Detectors *detectors,
                              const Stretch *stretch, const Scratch *scratch)
{
    ptrdiff_t row = 0;
    Walk walk = walk_begin(filter, stretch, scratch, detectors->step, 0);
    Step *step = scratch->steps;
    clear_step(step, 1);
    while (walk_on(&walk)) {
        gather(detectors, &walk, step);
        if (!walk.step_length) continue;
        const int row_ended = ends_row(stretch, row, walk.steps_done);
        row += row_ended;
        memcpy(step[1].peak, step->peak, sizeof step->peak);
        clear_step(++step, row_ended);
    }
    return step - scratch->steps;
}

/* By oversampling: a top A over a voltage U stands for about so many samples of (A - U)^2 / A.
 * They were fitted to noise. A wrong one costs time, and moves no reading. */
static const float TOP_WIDTHS[] = {0, 3.85f, 5.3f};

/* The constant voltage at which one sample of each chunk balances the discharge. That is its
 * middle where chunks are `brief`, and else its top. */
INLINE vec balanced(const Detectors *detectors, const float *envelope, int oversampling,
                    ptrdiff_t chunks, vec voltage, int brief)
{
    const ptrdiff_t span = SPAN * oversampling, step = brief ? CHUNK * LANES : LANES;
    const float width = brief ? CHUNK : TOP_WIDTHS[oversampling];
    const vec leak = v_all(detectors->discharge * CHUNK * (float)chunks / (detectors->charge * width));
    envelope += (brief ? GUARD * oversampling + CHUNK / 2 : TAPS * oversampling) * LANES;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        const vec bias = v_mul(voltage, v_all((float)DIODE_BIAS));
        vec current = v_all(0), slope = v_all(0);
        for (ptrdiff_t first = 0; first < chunks; first += span) {
            const float *at = envelope + first / SPAN * KEPT_ROWS * LANES;
            for (ptrdiff_t i = first; i < first + span && i < chunks; i++, at += step) {
                const vec level = v_larger(voltage, v_load(at)), excess = v_sub(level, voltage);
                const vec share = brief ? conduction(level, excess, bias)
                                        : v_mul(excess, v_reciprocal(level));
                current = v_add_product(current, excess, share);
                slope = v_add(slope, share);
            }
        }
        slope = v_mul(slope, v_all(brief ? 1.5f : 2));
        const vec next = v_div(v_add_product(current, slope, voltage), v_add(leak, slope));
        const vec change = v_max(v_sub(next, voltage), v_sub(voltage, next));
        voltage = v_max(next, v_all(TINY));
        if (!v_any_above(change, v_mul(voltage, v_all(brief ? SETTLED : 3 * SETTLED)))) break;
    }
    return voltage;
}

/* Exact for a steady envelope, and near for noise and for pulses. */
static void guess_voltage(const Bank *bank, const Detectors *detectors, const Scratch *scratch,
                          ptrdiff_t count, double length, float *voltage)
{
    const Step *steps = scratch->steps;
    const int oversampling = bank->oversampling;
    const ptrdiff_t chunks = (ptrdiff_t)length / CHUNK;
    const int kept = (double)(scratch->kept_blocks * HOP * oversampling) >= length;
    EACH_VECTOR(lane) {
        vec peak = v_all(TINY), sum = v_all(0);
        for (ptrdiff_t i = 0; i < count; i++) {
            peak = v_max(peak, v_load(steps[i].peak + lane));
            sum = v_add(sum, v_load(steps[i].sum + lane));
        }
        vec mean = v_mul(sum, v_all((float)(1 / length)));
        vec guess = v_mul(v_add(peak, mean), v_all(detectors->steady / 2));
        if (kept && chunks >= SPAN) {
            const float *envelope = scratch->envelope + lane;
            guess = oversampling <= 2 ? balanced(detectors, envelope, oversampling, chunks, guess, 0)
                                      : balanced(detectors, envelope, oversampling, chunks, guess, 1);
            guess = v_max(guess, v_mul(mean, v_all(detectors->steady)));
        }
        v_store(voltage + lane, guess);
    }
}

/* The capacitor's map over one period is increasing, convex and contracting, so Newton's
 * method finds its fixed point from any start. */
static void settle_capacitor(const Filter *filter, const Detectors *detectors,
                             const Stretch *stretch, const Scratch *scratch, ptrdiff_t count,
                             Capacitor *capacitor)
{
    ALIGNED float start[LANES], correction[LANES];
    guess_voltage(filter->bank, detectors, scratch, count, stretch->length, start);
    for (int iteration = 0, unsettled = 1; unsettled && iteration < MOST_ITERATIONS; iteration++) {
        Step *step = scratch->steps;
        EACH_LANE(lane) capacitor->drift[lane] = capacitor->forgotten[lane] = 0;
        memcpy(capacitor->voltage, start, sizeof start);
        memset(step->voltage, 0, sizeof step->voltage);
        for (Walk walk = walk_begin(filter, stretch, scratch, detectors->step, 1); walk_on(&walk);) {
            if (!walk.filtered) mark_tops(&walk);
            charge(detectors, &walk, capacitor, step, 1);
            if (!walk.step_length) continue;
            EACH_LANE(lane) step->memory[lane] = (1 - capacitor->forgotten[lane]) * (float)walk.step_length;
            step++;
            memset(step->voltage, 0, sizeof step->voltage);
        }
        unsettled = 0;
        EACH_LANE(lane) {
            correction[lane] = capacitor->drift[lane] / capacitor->forgotten[lane];
            unsettled |= fabsf(correction[lane]) > SETTLED * start[lane] + 1e-18f;
            start[lane] = start[lane] + correction[lane] > 0 ? start[lane] + correction[lane] : 0;
        }
    }
    for (Step *step = scratch->steps; step < scratch->steps + count; step++)
        EACH_LANE(lane) step->voltage[lane] += correction[lane] * step->memory[lane];
}

/* Each step's RMS over a window that may wrap round the record many times. */
static void wrap_windows(const Detectors *detectors, const Scratch *scratch, ptrdiff_t count,
                         double length)
{
    const double step = (double)detectors->step, window = detectors->rms_window;
    const double *whole = scratch->energy + count * LANES;
    double *energy = scratch->energy;
    EACH_LANE(lane) energy[lane] = 0;
    for (ptrdiff_t i = 0; i < count; i++)
        EACH_LANE(lane)
            energy[(i + 1) * LANES + lane] = energy[i * LANES + lane] + scratch->steps[i].squares[lane];
    for (ptrdiff_t i = 0; i < count; i++) {
        const double opens = fmin((double)(i + 1) * step, length) - window;
        const double wraps = -floor(opens / length), at = fmax(opens + wraps * length, 0);
        const ptrdiff_t within = (ptrdiff_t)fmin(at / step, (double)(count - 1));
        const double begins = (double)within * step;
        const double share = (at - begins) / fmin(step, length - begins);
        EACH_LANE(lane) {
            double before = energy[within * LANES + lane] + share * scratch->steps[within].squares[lane];
            double inside = energy[(i + 1) * LANES + lane] + wraps * whole[lane] - before;
            scratch->steps[i].windowed[lane] = inside > 0 ? sqrtf((float)(inside / window)) : 0;
        }
    }
}

/* The meters are linear: one period from rest tells the state that a period returns to. */
static void settle_meters(const Detectors *detectors, Meter *meters, const Step *steps,
                          ptrdiff_t count, const Motion *motions, double length)
{
    const Motion period = motion_over(detectors, length);
    for (ptrdiff_t i = 0; i < count; i++)
        move_meters(detectors, meters, &motions[i == count - 1], &steps[i]);
    for (Meter *meter = meters + QP; meter < meters + MEAN; meter++)
        EACH_LANE(lane) {
            meter->first[lane] /= period.follow;
            meter->second[lane] += period.couple * meter->first[lane];
            meter->second[lane] /= period.follow;
        }
}

static void repeat(const Bank *bank, const Detectors *detectors, const Stretch *stretch,
                   const Scratch *scratch, Group *groups, ptrdiff_t first, ptrdiff_t end)
{
    unsigned denormals = flush_denormals();
    const double length = stretch->length, step = (double)detectors->step;
    ALIGNED Filter filter;
    ALIGNED Capacitor capacitor;
    Motion motions[2]; /* a whole step, and the last */
    motions[0] = motion_over(detectors, step);
    motions[1] = motion_over(detectors, length - (ceil(length / step) - 1) * step);
    filter_begin(&filter, bank);
    capacitor_begin(&capacitor, detectors);
    for (ptrdiff_t index = first; index < end; index++) {
        Group *group = &groups[index];
        filter_tune(&filter, index);
        const ptrdiff_t count = gather_steps(&filter, detectors, stretch, scratch);
        if (wants(detectors, QP))
            settle_capacitor(&filter, detectors, stretch, scratch, count, &capacitor);
        if (wants(detectors, RMSAV)) wrap_windows(detectors, scratch, count, length);
        settle_meters(detectors, group->meters, scratch->steps, count, motions, length);
        for (ptrdiff_t i = 0, row = 0; i < count; i++) {
            take_step(detectors, group, &motions[i == count - 1], &scratch->steps[i]);
            if (ends_row(stretch, row, i + 1))
                write_row(detectors, stretch, row++, (index - first) * LANES, &group->row);
        }
    }
    restore_denormals(denormals);
}
