/* The transforms of a block's rows, a row in each lane. They decimate in frequency, in place. */

enum { LARGEST_RADIX = 7, CACHED_POINTS = 2048 / WIDTH, POINTS_AHEAD = 12 };

INLINE cvec point_at(const float *at) { return c_load(at, at + WIDTH); }

INLINE void put_point(float *at, cvec a)
{
    v_store(at, a.re);
    v_store(at + WIDTH, a.im);
}

/* A forward transform of 2, 4 or an odd number of points. `roots` are the odd number's. */
INLINE void butterfly(cvec *x, int radix, const cvec *roots)
{
    cvec sums[LARGEST_RADIX / 2], differences[LARGEST_RADIX / 2];
    const int half = radix / 2, odd = radix % 2;
    for (int i = 0; i < half; i++) {
        const cvec low = x[i + odd], high = x[odd ? radix - 1 - i : half + i];
        sums[i] = c_add(low, high);
        differences[i] = c_sub(low, high);
    }
    if (radix == 2) {
        x[0] = sums[0];
        x[1] = differences[0];
    } else if (radix == 4) {
        x[0] = c_add(sums[0], sums[1]);
        x[1] = c_sub_j(differences[0], differences[1]);
        x[2] = c_sub(sums[0], sums[1]);
        x[3] = c_add_j(differences[0], differences[1]);
    } else {
        for (int k = 1; k <= half; k++) {
            cvec real = c_add_scaled(x[0], roots[k].re, sums[0]);
            cvec imaginary = c_scaled(differences[0], roots[k].im);
            for (int i = 1; i < half; i++) {
                const cvec root = roots[k * (i + 1) % radix];
                real = c_add_scaled(real, root.re, sums[i]);
                imaginary = c_add_scaled(imaginary, root.im, differences[i]);
            }
            x[k] = c_add_j(real, imaginary);
            x[radix - k] = c_sub_j(real, imaginary);
        }
        for (int i = 0; i < half; i++) x[0] = c_add(x[0], sums[i]);
    }
}

INLINE void butterflies(float *at, const float *end, ptrdiff_t apart, int radix, const cvec *roots,
                        const float *turns, ptrdiff_t turn_step)
{
    for (; at < end; at += radix * apart) {
        cvec x[LARGEST_RADIX];
        for (int i = 0; i < radix; i++) x[i] = point_at(at + i * apart);
        butterfly(x, radix, roots);
        put_point(at, x[0]);
        for (int i = 1; i < radix; i++)
            put_point(at + i * apart, turns ? c_turn(x[i], turns + i * turn_step) : x[i]);
    }
}

/* Splits each `length` of so many `points` into `radix` shorter transforms. */
INLINE void split_by(const Grid *grid, float *work, ptrdiff_t points, ptrdiff_t length, int radix)
{
    const ptrdiff_t shorter = length / radix, apart = 2 * WIDTH * shorter;
    const ptrdiff_t turn_step = 2 * (grid->columns / length);
    const float *end = work + 2 * WIDTH * points;
    cvec roots[LARGEST_RADIX];
    for (int i = 0; i < radix; i++) {
        const float *root = grid->roots + i * shorter * turn_step;
        roots[i] = c_of(v_all(root[0]), v_all(root[1]));
    }
    butterflies(work, end, apart, radix, roots, NULL, 0);
    for (ptrdiff_t i = 1; i < shorter; i++)
        butterflies(work + 2 * WIDTH * i, end, apart, radix, roots, grid->roots, i * turn_step);
}

static void split(const Grid *grid, float *work, ptrdiff_t points, ptrdiff_t length, int radix)
{
    switch (radix) {
    case 2: split_by(grid, work, points, length, 2); break;
    case 3: split_by(grid, work, points, length, 3); break;
    case 4: split_by(grid, work, points, length, 4); break;
    case 5: split_by(grid, work, points, length, 5); break;
    default: split_by(grid, work, points, length, 7);
    }
}

/* Each part is finished as soon as it fits the first cache. `order` gives its points' columns. */
static void finish_rows(const Grid *grid, float *work, ptrdiff_t points, const int32_t *radix,
                        const int32_t *order, float *bins)
{
    if (points > CACHED_POINTS) {
        const ptrdiff_t part = points / *radix;
        split(grid, work, points, points, *radix);
        for (ptrdiff_t at = 0; at < points; at += part)
            finish_rows(grid, work + 2 * WIDTH * at, part, radix + 1, order + at, bins);
        return;
    }
    for (ptrdiff_t length = points; length > 1; length /= *radix++)
        split(grid, work, points, length, *radix);
    for (ptrdiff_t i = 0; i < points; i++) {
        if (i + POINTS_AHEAD < points) prefetch(bins + 2 * TAPS * (ptrdiff_t)order[i + POINTS_AHEAD]);
        c_pair(bins + 2 * TAPS * (ptrdiff_t)order[i], point_at(work + 2 * WIDTH * i));
    }
}

/* Bin k comes from row k % TAPS, so the lanes leave the bins in order. */
static void transform_rows(const Grid *grid, const float *rows, float *work, float *bins)
{
    unsigned denormals = flush_denormals();
    for (int row = 0; row < TAPS; row += WIDTH) {
        const float *from = rows + 2 * row * grid->pitch;
        for (ptrdiff_t column = 0; column < grid->columns; column++)
            put_point(work + 2 * WIDTH * column, c_unpair_apart(from + 2 * column, 2 * grid->pitch));
        finish_rows(grid, work, grid->columns, grid->radices, grid->order, bins + 2 * row);
    }
    restore_denormals(denormals);
}
