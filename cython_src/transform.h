/* The two ends of a block's transform.
 *
 * The samples are taken as TAPS rows, so that both steps fill the lanes: `spread` transforms their
 * columns, and `transform_rows` their rows. A short transform is a single row, which FFTW takes.
 * `pack` then keeps the bins that the channels need. Real samples are taken in pairs. */

enum { TILE = 8 * TAPS };  /* bins that are untangled at a time */
enum { AHEAD = 3 * LANES }; /* of a row of packed bins, to be fetched before it is written */

static void spread_columns(const Grid *grid, const float *samples, cvec offset, float *rows)
{
    Twiddles twiddles;
    cvec middle[TAPS], lane_turns[VECTORS][TAPS];
    twiddles_begin(&twiddles);
    for (int row = 0; row < TAPS; row++)
        EACH_VECTOR(lane)
            lane_turns[lane / WIDTH][row] = c_unpair(grid->lane_turns + 2 * (row * LANES + lane));
    for (ptrdiff_t column = 0; column < grid->columns; column += WIDTH) {
        const Source source = {
            .re = samples + 2 * column, .spacing = 2 * grid->columns, .offset = offset};
        const Sink sink = {.to = rows + 2 * column, .spacing = 2 * grid->pitch,
                           .lane_turns = lane_turns[column % LANES / WIDTH],
                           .point_turns = grid->group_turns + 2 * TAPS * (column / LANES)};
        first_pass(&twiddles, &source, middle);
        second_pass(middle, &sink);
    }
}

static void spread(const Grid *grid, const float *samples, const float *offset, float *rows)
{
    unsigned denormals = flush_denormals();
    const cvec offsets = c_of(v_all(offset[0]), v_all(offset[1]));
    if (grid->rows == TAPS)
        spread_columns(grid, samples, offsets, rows);
    else
        for (ptrdiff_t i = 0; i < 2 * grid->columns; i += 2 * WIDTH)
            c_pair(rows + i, c_sub(c_unpair(samples + i), offsets));
    restore_denormals(denormals);
}

/* Twice the bins of real samples, from each paired bin and its mirror image. */
static void untangle(const Grid *grid, const float *bins, ptrdiff_t first, ptrdiff_t end, float *tile)
{
    const float *mirrors = bins + 2 * (grid->rows * grid->columns - WIDTH + 1);
    for (size_t at = (size_t)first; at < (size_t)end; at += WIDTH, tile += 2 * WIDTH) {
        const cvec bin = c_unpair(bins + 2 * at), reversed = c_unpair(mirrors - 2 * at);
        prefetch(bins + 2 * (at + 2 * TAPS));
        prefetch(mirrors - 2 * (at + 2 * TAPS));
        const cvec mirror = c_of(v_reverse(reversed.re), v_reverse(reversed.im));
        const cvec even = c_of(v_add(bin.re, mirror.re), v_sub(bin.im, mirror.im));
        const cvec odd = c_of(v_add(bin.im, mirror.im), v_sub(mirror.re, bin.re));
        const cvec turn = c_turn(c_unpair(grid->fine_halves + 2 * (at % TAPS)),
                                 grid->coarse_halves + 2 * (at / TAPS));
        c_pair(tile, c_add(even, c_mul(odd, turn)));
    }
}

/* Four strides of bins at a time, as four bins a stride apart are neighbours in a plane. */
static void scatter(const float *bins, ptrdiff_t count, const Packing *packing, const int32_t *place,
                    float *re)
{
    const ptrdiff_t stride = packing->stride;
    float *im = re + packing->plane;
    ptrdiff_t done = 0;
    for (; stride && done + 4 * stride <= count; done += 4 * stride)
        for (ptrdiff_t i = done; i < done + stride; i++) {
            const ptrdiff_t at = place[i];
            prefetch(re + at + AHEAD);
            prefetch(im + at + AHEAD);
            split_four(bins + 2 * i, 2 * stride, re + at, im + at);
        }
    for (; done < count; done++) {
        re[place[done]] = bins[2 * done];
        im[place[done]] = bins[2 * done + 1];
    }
}

static void pack(const Grid *grid, const Packing *packing, float *bins, float *block)
{
    const ptrdiff_t length = grid->rows * grid->columns;
    const ptrdiff_t most = TILE - (packing->stride ? TILE % (4 * packing->stride) : 0);
    ALIGNED float tile[2 * (TILE + 2 * LANES)];
    unsigned denormals = flush_denormals();
    memcpy(bins + 2 * length, bins, 2 * sizeof *bins); /* Bin 0 is its own mirror image. */
    for (ptrdiff_t run = 0, done = 0; run < packing->runs; run++) {
        ptrdiff_t bin = packing->run_start[run], end = done + packing->run_length[run];
        while (done < end) {
            ptrdiff_t count = end - done < most ? end - done : most;
            if (count > length - bin) count = length - bin;
            const float *from = bins + 2 * bin;
            if (grid->coarse_halves) {
                untangle(grid, bins, bin - bin % WIDTH, bin + count, tile);
                from = tile + 2 * (bin % WIDTH);
            }
            scatter(from, count, packing, packing->place + done, block);
            done += count;
            bin = bin + count < length ? bin + count : 0;
        }
    }
    restore_denormals(denormals);
}
