/* From a block's bins to a group's envelopes: Gaussian weights, inverse FFT, magnitude. */

typedef struct {
    float weights[TAPS][LANES];
    Twiddles twiddles;
    int32_t in_order[TAPS];
    const int32_t *first_tap;
    const Bank *bank;
} Filter;

static void filter_begin(Filter *filter, const Bank *bank)
{
    twiddles_begin(&filter->twiddles);
    for (int i = 0; i < TAPS; i++) filter->in_order[i] = i * LANES;
    filter->bank = bank;
}

/* Weights by recurrence from the middle outwards: cheaper than fetching a stored table. */
static void filter_tune(Filter *filter, ptrdiff_t group)
{
    const Bank *bank = filter->bank;
    const float *bell = bank->bell + group * 2 * LANES;
    const int half = bank->taps / 2;
    const vec curvature = v_all(bank->bell_curvature);
    EACH_VECTOR(lane) {
        vec above = v_load(bell + lane), below = above;
        vec up = v_load(bell + LANES + lane), down = v_div(curvature, up);
        for (int i = 0; i < half; i++) {
            below = v_mul(below, down);
            v_store(&filter->weights[half + i][lane], above);
            v_store(&filter->weights[half - 1 - i][lane], below);
            above = v_mul(above, up);
            up = v_mul(up, curvature);
            down = v_mul(down, curvature);
        }
    }
    filter->first_tap = bank->first_tap + group * LANES;
}

/* Planes of bins, and where each tap of the first lane lies in them. */
typedef struct {
    const float *re, *im;
    const int32_t *place;
    const float *later_re, *later_im;
} Bins;

INLINE void transform_spaced(const Filter *filter, const Bins *bins, float *envelope,
                             ptrdiff_t spacing)
{
    cvec middle[TAPS];
    EACH_VECTOR(lane) {
        const Source source = {.filtering = 1, .re = bins->re + lane, .im = bins->im + lane,
                               .weights = &filter->weights[0][lane], .place = bins->place,
                               .later = {lane ? bins->later_im : bins->later_re, bins->later_im}};
        const Sink sink = {.filtering = 1, .to = envelope + lane, .spacing = spacing};
        first_pass(&filter->twiddles, &source, middle);
        second_pass(middle, &sink);
    }
}

/* The envelope of a brief record, which has too few bins and samples to repay an inverse FFT.
 * Bins and times are taken in pairs about their middles, so that each product serves four. */
OUTLINE void sum_waves(const Bank *bank, const Bins *bins, const float *weights, float *envelope)
{
    const int half = bank->taps / 2;
    float *middle = envelope + bank->time_pairs * LANES;
    cvec sums[TAPS / 2], differences[TAPS / 2];
    EACH_VECTOR(lane) {
        for (int i = 0; i < half; i++) {
            cvec pair[2];
            for (int side = 0; side < 2; side++) {
                const int tap = side ? half - 1 - i : half + i, at = bins->place[tap] + lane;
                pair[side] = c_turn(c_load(bins->re + at, bins->im + at), bank->ramps + 2 * tap);
                pair[side] = c_scaled(pair[side], v_load(weights + tap * LANES + lane));
            }
            sums[i] = c_add(pair[0], pair[1]);
            differences[i] = c_sub(pair[0], pair[1]);
        }
        const float *waves = bank->waves;
        for (int time = 0; time < bank->time_pairs; time += WAVES) {
            cvec even[WAVES], odd[WAVES];
            for (int k = 0; k < WAVES; k++) even[k] = odd[k] = c_of(v_all(0), v_all(0));
            for (int i = 0; i < half; i++, waves += 2 * WAVES) {
                for (int k = 0; k < WAVES; k++)
                    even[k] = c_add_scaled(even[k], v_all(waves[2 * k]), sums[i]);
                for (int k = 0; k < WAVES; k++)
                    odd[k] = c_add_scaled(odd[k], v_all(waves[2 * k + 1]), differences[i]);
            }
            for (int k = 0; k < WAVES; k++) {
                const cvec later = c_add_j(even[k], odd[k]), earlier = c_sub_j(even[k], odd[k]);
                v_store(middle + (time + k) * LANES + lane, v_magnitude(later.re, later.im));
                v_store(middle - (time + k + 1) * LANES + lane, v_magnitude(earlier.re, earlier.im));
            }
        }
    }
}

/* The usual spacing is compiled apart, as constant addresses take fewer instructions. */
OUTLINE void transform_lanes(const Filter *filter, const Bins *bins, float *envelope,
                             ptrdiff_t spacing)
{
    if (spacing == LANES)
        transform_spaced(filter, bins, envelope, LANES);
    else
        transform_spaced(filter, bins, envelope, spacing);
}

INLINE void delay(Bins bins, const float *ramp, float *re, float *im)
{
    for (int tap = 0; tap < TAPS; tap++, re += LANES, im += LANES) {
        const cvec turn = c_of(v_all(ramp[2 * tap]), v_all(ramp[2 * tap + 1]));
        const ptrdiff_t at = bins.place[tap];
        EACH_VECTOR(lane) {
            const cvec bin = c_mul(c_load(bins.re + at + lane, bins.im + at + lane), turn);
            v_store(re + lane, bin.re);
            v_store(im + lane, bin.im);
        }
    }
}

/* Fills envelope[TAPS * oversampling][LANES], and fetches the bins of the block `later`. Each
 * extra phase is the transform of delayed bins. */
static void filter_block(const Filter *filter, const float *block, const float *later,
                         float *envelope)
{
    const Bank *bank = filter->bank;
    const ptrdiff_t spacing = (ptrdiff_t)bank->oversampling * LANES;
    ALIGNED float gathered[2][TAPS * LANES], delayed[2][TAPS * LANES];
    Bins bins = {block, block + bank->plane, bank->place + filter->first_tap[0], later,
                 later + bank->plane};
    if (!bank->stride) {
        EACH_LANE(lane)
            for (int tap = 0; tap < bank->taps; tap++) {
                gathered[0][tap * LANES + lane] = bins.re[filter->first_tap[lane] + tap];
                gathered[1][tap * LANES + lane] = bins.im[filter->first_tap[lane] + tap];
            }
        bins = (Bins){gathered[0], gathered[1], filter->in_order, gathered[0], gathered[1]};
    }
    if (bank->waves) {
        sum_waves(bank, &bins, filter->weights[0], envelope + (GUARD * spacing - LANES));
        return;
    }
    transform_lanes(filter, &bins, envelope, spacing);
    for (int phase = 1; phase < bank->oversampling; phase++) {
        const Bins later_phase = {delayed[0], delayed[1], filter->in_order, delayed[0], delayed[1]};
        delay(bins, bank->ramps + 2 * phase * TAPS, delayed[0], delayed[1]);
        transform_lanes(filter, &later_phase, envelope + phase * LANES, spacing);
    }
}
