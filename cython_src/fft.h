/* A 128-point inverse FFT (8 by 16) in each lane, so that it needs no shuffles. The filters and
 * the first step of the block's own transform both use it; their ends are chosen when inlined. */

#define HALF_ROOT_2 0.70710678118654752f
#define COS_SIXTEENTH 0.92387953251128674f
#define SIN_SIXTEENTH 0.38268343236508977f

typedef struct {
    float at[16][4][2];
} Twiddles;

/* Weighted bins for a filter; else paired samples `spacing` apart, less an offset. */
typedef struct {
    int filtering;
    const float *re, *im, *weights;
    const float *later[2]; /* planes that are filtered next; two vectors fetch one each */
    const int32_t *place;
    ptrdiff_t spacing;
    cvec offset;
} Source;

/* Magnitudes for a filter; else pairs, each turned by its lane's and its point's phase. */
typedef struct {
    int filtering;
    float *to;
    ptrdiff_t spacing;
    const cvec *lane_turns;
    const float *point_turns;
} Sink;

static void twiddles_begin(Twiddles *twiddles)
{
    const double turn = 6.283185307179586 / TAPS, cosine = cos(turn), sine = sin(turn);
    float roots[TAPS][2];
    double re = 1, im = 0;
    for (int i = 0; i < TAPS; i++) {
        roots[i][0] = (float)re;
        roots[i][1] = (float)im;
        double next = re * cosine - im * sine;
        im = re * sine + im * cosine;
        re = next;
    }
    for (int tap = 0; tap < 16; tap++)
        for (int time = 1; time <= 4; time++)
            memcpy(twiddles->at[tap][time - 1], roots[tap * time], sizeof roots[0]);
}

/* The sum and the difference of two inputs half a window apart. */
INLINE void take_pair(const Source *source, int tap, cvec *sum, cvec *difference)
{
    const int other = tap + TAPS / 2;
    if (source->filtering) {
        const int32_t at = source->place[tap], other_at = source->place[other];
        const vec weight = v_load(source->weights + tap * LANES);
        const vec other_weight = v_load(source->weights + other * LANES);
        cvec low = c_scaled(c_load(source->re + at, source->im + at), weight);
        cvec high = c_scaled(c_load(source->re + other_at, source->im + other_at), other_weight);
        *sum = c_add(low, high);
        *difference = c_sub(low, high);
    } else {
        const float *at = source->re + tap * source->spacing;
        const float *other_at = source->re + other * source->spacing;
        for (int line = 0; line < 2 * WIDTH; line += LANES) { /* too many rows to be foreseen */
            prefetch(at + 2 * LANES + line);
            prefetch(other_at + 2 * LANES + line);
        }
        cvec low = c_sub(c_unpair(at), source->offset);
        cvec high = c_sub(c_unpair(other_at), source->offset);
        /* Swapping the parts before and after makes the transform a forward one. */
        *sum = c_swap(c_add(low, high));
        *difference = c_swap(c_sub(low, high));
    }
}

INLINE void give(const Sink *sink, int point, cvec a)
{
    if (sink->filtering) {
        v_store(sink->to + point * sink->spacing, v_magnitude(a.re, a.im));
    } else {
        a = c_turn(c_mul(c_swap(a), sink->lane_turns[point]), sink->point_turns + 2 * point);
        c_pair(sink->to + point * sink->spacing, a);
        for (int line = 0; line < 2 * WIDTH; line += LANES)
            prefetch(sink->to + point * sink->spacing + 2 * LANES + line);
    }
}

/* A group's bins are scattered too widely for the processor to foresee. These are the start, the
 * middle and the end of one of their rows; asking for all rows at once would stall it. */
INLINE void prefetch_bins(const Source *source, int tap)
{
    for (int plane = 0; plane < (VECTORS == 1 ? 2 : 1); plane++) {
        prefetch(source->later[plane] + source->place[tap]);
        prefetch(source->later[plane] + source->place[tap + TAPS / 2] + LANES / 2);
        prefetch(source->later[plane] + source->place[tap + TAPS - 16] + LANES - 1);
    }
}

/* Times run from -3 to 4, because opposite times have conjugate twiddles, and share their load. */
INLINE void keep_opposites(cvec *middle, int time, const float *turn, cvec later, cvec earlier)
{
    const cvec twiddle = c_of(v_all(turn[0]), v_all(turn[1]));
    middle[(3 + time) * 16] = c_mul(later, twiddle);
    middle[(3 - time) * 16] = c_mul_conjugate(earlier, twiddle);
}

/* Sixteen 8-point transforms over every sixteenth input, into middle[3 + time][tap]. */
INLINE void first_pass(const Twiddles *twiddles, const Source *source, cvec *middle)
{
    const vec half_root = v_all(HALF_ROOT_2);
    for (int tap = 0; tap < 16; tap++, middle++) {
        const float(*turns)[2] = twiddles->at[tap];
        if (source->filtering) prefetch_bins(source, tap);
        cvec sum0, sum1, sum2, sum3, difference0, difference1, difference2, difference3;
        take_pair(source, tap + 16, &sum1, &difference1);
        take_pair(source, tap + 48, &sum3, &difference3);
        cvec odd0 = c_add(sum1, sum3), odd2 = c_sub(sum1, sum3);
        cvec odd1 = c_add_j(difference1, difference3), odd3 = c_sub_j(difference1, difference3);
        take_pair(source, tap, &sum0, &difference0);
        take_pair(source, tap + 32, &sum2, &difference2);
        cvec even0 = c_add(sum0, sum2), even2 = c_sub(sum0, sum2);
        middle[3 * 16] = c_add(even0, odd0);
        middle[7 * 16] = c_turn(c_sub(even0, odd0), turns[3]);
        keep_opposites(middle, 2, turns[1], c_add_j(even2, odd2), c_sub_j(even2, odd2));
        cvec even1 = c_add_j(difference0, difference2), even3 = c_sub_j(difference0, difference2);
        odd1 = c_scaled(c_add_j(odd1, odd1), half_root);
        odd3 = c_scaled(c_sub_j(odd3, odd3), half_root);
        keep_opposites(middle, 1, turns[0], c_add(even1, odd1), c_add(even3, odd3));
        keep_opposites(middle, 3, turns[2], c_sub(even3, odd3), c_sub(even1, odd1));
    }
}

/* Outputs `odd` and `odd + 2` of a 4-point transform. */
INLINE void half_of_four(const cvec *from, int odd, cvec *low, cvec *high)
{
    cvec first = odd ? c_sub(from[0], from[8]) : c_add(from[0], from[8]);
    cvec second = odd ? c_sub(from[4], from[12]) : c_add(from[4], from[12]);
    *low = odd ? c_add_j(first, second) : c_add(first, second);
    *high = odd ? c_sub_j(first, second) : c_sub(first, second);
}

/* The last butterflies of a 4-point transform whose odd inputs still lack a real factor. */
INLINE void give_four(const Sink *sink, int point, cvec even_sum, cvec even_difference,
                      cvec odd_sum, cvec odd_difference, vec factor)
{
    give(sink, point, c_add_scaled(even_sum, factor, odd_sum));
    give(sink, point + 32, c_add_scaled_j(even_difference, factor, odd_difference));
    give(sink, point + 64, c_sub_scaled(even_sum, factor, odd_sum));
    give(sink, point + 96, c_sub_scaled_j(even_difference, factor, odd_difference));
}

/* Eight 16-point transforms, by halves so that each fits the registers. A twiddle is a tangent
 * here and a factor in the next butterfly, so that every multiplication is fused. */
INLINE void second_pass(const cvec *middle, const Sink *sink)
{
    const vec half_root = v_all(HALF_ROOT_2), cosine = v_all(COS_SIXTEENTH);
    const vec tangent = v_all(SIN_SIXTEENTH / COS_SIXTEENTH);
    for (int time = -3; time <= 4; time++) {
        const cvec *from = middle + 16 * (3 + time);
        cvec a0, a2, b0, b2, c0, c2, d0, d2;
        half_of_four(from + 1, 0, &b0, &b2);
        half_of_four(from + 3, 0, &d0, &d2);
        cvec odd_sum = c_add(b0, d0), odd_difference = c_sub(b0, d0);
        cvec early = c_add_j(b2, b2), late = c_sub_j(d2, d2);
        half_of_four(from, 0, &a0, &a2);
        half_of_four(from + 2, 0, &c0, &c2);
        const cvec even_sum = c_add(a0, c0), even_difference = c_sub(a0, c0);
        /* A filter's first points have not settled. */
        if (!sink->filtering) give(sink, (time + TAPS) % TAPS, c_add(even_sum, odd_sum));
        give(sink, time + 32, c_add_j(even_difference, odd_difference));
        give(sink, time + 64, c_sub(even_sum, odd_sum));
        give(sink, time + 96, c_sub_j(even_difference, odd_difference));
        give_four(sink, time + 16, c_add_j(a2, c2), c_sub_j(a2, c2), c_sub(early, late),
                  c_add(early, late), half_root);
    }
    for (int time = -3; time <= 4; time++) {
        const cvec *from = middle + 16 * (3 + time);
        cvec a1, a3, b1, b3, c1, c3, d1, d3;
        half_of_four(from + 1, 1, &b1, &b3);
        half_of_four(from + 3, 1, &d1, &d3);
        b1 = c_add_scaled_j(b1, tangent, b1);
        d1 = c_sub_scaled_j(d1, tangent, d1);
        b3 = c_sub_scaled_j(b3, tangent, b3);
        d3 = c_add_scaled_j(d3, tangent, d3);
        half_of_four(from, 1, &a1, &a3);
        half_of_four(from + 2, 1, &c1, &c3);
        c1 = c_add_j(c1, c1);
        give_four(sink, time + 8, c_add_scaled(a1, half_root, c1), c_sub_scaled(a1, half_root, c1),
                  c_add_j(b1, d1), c_sub_j(b1, d1), cosine);
        /* Here both odd inputs also lack a quarter turn. */
        c3 = c_sub_j(c3, c3);
        cvec even_sum = c_sub_scaled(a3, half_root, c3);
        cvec even_difference = c_add_scaled(a3, half_root, c3);
        cvec odd_sum = c_add_j(b3, d3), odd_difference = c_sub_j(b3, d3);
        give(sink, time + 24, c_add_scaled_j(even_sum, cosine, odd_sum));
        give(sink, time + 56, c_sub_scaled(even_difference, cosine, odd_difference));
        give(sink, time + 88, c_sub_scaled_j(even_sum, cosine, odd_sum));
        give(sink, time + 120, c_add_scaled(even_difference, cosine, odd_difference));
    }
}
