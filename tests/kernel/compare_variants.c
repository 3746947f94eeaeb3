/* Runs every loop of every variant on random data of odd sizes, against the plain variant.
 * It needs no Python, so it can be built for another processor. See `make portability`. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel.h"

extern const Kernel kernel_plain, kernel_emulated;

enum { GROUPS = 3, BLOCKS = 5, STRIDE = 7, ROW = 5 * LANES, PLANE = STRIDE * ROW, HISTORY = 4 };
enum { BINS = GROUPS * LANES * STRIDE + TAPS, MOST = 1 << 16 };

static float noise[4 * MOST], results[2][MOST];

static void make_noise(void)
{
    uint32_t state = 1;
    for (size_t i = 0; i < sizeof noise / sizeof *noise; i++) {
        state = state * 1664525 + 1013904223;
        noise[i] = (float)(state >> 8) / (1 << 23) - 1;
    }
}

static void try_fir(const Kernel *kernel, int odd, float *out)
{
    kernel->fir(noise, 13 + odd, noise + MOST, 3 * FIR_MULTIPLE, out, 1 + odd, 101);
}

/* Any numbers will do as tables, as long as both variants get the same. */
static Grid grid_of(int style)
{
    const ptrdiff_t rows = style & 1 ? TAPS : 1, columns = style & 1 ? 37 : 4507;
    const Grid grid = {
        .rows = rows, .columns = columns, .pitch = columns + 2 * LANES, .lane_turns = noise,
        .group_turns = noise + MOST, .roots = noise + 7, .fine_halves = noise + 2 * MOST,
        .coarse_halves = style & 2 ? noise + 3 * MOST : NULL,
    };
    return grid;
}

static void try_spread(const Kernel *kernel, int style, float *out)
{
    const Grid grid = grid_of(style);
    const float offset[2] = {0.25f, -0.5f};
    kernel->spread(&grid, noise + 1, offset, out);
    for (ptrdiff_t row = 0; row < grid.rows; row++)
        memset(out + 2 * (row * grid.pitch + grid.columns), 0, 2 * LANES * sizeof *out);
}

static void try_rows(const Kernel *kernel, int style, float *out)
{
    static const int32_t radices[][4] = {{7, 5, 3, 2}, {5, 4, 4, 3}, {4, 4, 2, 1}, {3, 3, 3, 1}};
    static int32_t order[240];
    static float work[2 * LANES * 240];
    Grid grid = grid_of(1);
    grid.radices = radices[style];
    grid.columns = radices[style][0] * radices[style][1] * radices[style][2] * radices[style][3];
    grid.order = order;
    for (int i = 0; i < grid.columns; i++) order[i] = i * 11 % (int)grid.columns;
    kernel->transform_rows(&grid, noise + 3, work, out);
}

static void try_pack(const Kernel *kernel, int style, float *out)
{
    enum { COUNT = 3001, PITCH = COUNT / STRIDE + 1 };
    static float rows[MOST];
    static int32_t place[COUNT];
    const Grid grid = grid_of(style);
    const int32_t start[] = {(int32_t)(grid.rows * grid.columns) - 300, 1500}, length[] = {777, 2224};
    const Packing packing = {2, start, length, place, STRIDE * PITCH, style & 1 ? STRIDE : 0};
    for (int i = 0; i < COUNT; i++) place[i] = i % STRIDE * PITCH + i / STRIDE;
    memcpy(rows, noise + 5, sizeof rows);
    kernel->pack(&grid, &packing, rows + 2 * LANES, out);
}

enum { ENVELOPES, ONCE, REPEAT, BRIEF };

static void try_receiver(const Kernel *kernel, int style, int mode, float *out)
{
    const int oversampling = style & 1 ? 2 : 1, stride = style & 2 ? 0 : STRIDE;
    static int32_t place[BINS], first_tap[GROUPS * LANES];
    static float bell[GROUPS][2][LANES], envelope[BLOCKS * KEPT_ROWS * 2 * LANES];
    static float history[GROUPS * HISTORY * LANES];
    static Step steps[64];
    static double energy[64 * LANES];
    static Group groups[GROUPS];
    for (int i = 0; i < BINS; i++) place[i] = stride ? i % STRIDE * ROW + i / STRIDE : i;
    for (int i = 0; i < GROUPS * LANES; i++) {
        first_tap[i] = i * STRIDE;
        bell[i / LANES][0][i % LANES] = 1;
        bell[i / LANES][1][i % LANES] = 1 + noise[i] / 100;
    }
    static float ramps[2][TAPS][2];
    for (int i = 0; i < TAPS; i++) {
        ramps[1][i][0] = cosf(3.14159265f * (float)i / TAPS);
        ramps[1][i][1] = sinf(3.14159265f * (float)i / TAPS);
    }
    Bank bank = {
        .place = place, .first_tap = first_tap, .bell = bell[0][0], .bell_curvature = 0.9936f,
        .ramps = ramps[0][0], .oversampling = oversampling, .stride = stride, .plane = PLANE,
        .taps = TAPS,
    };
    if (mode == BRIEF) {
        bank.taps = 26;
        bank.ramps = bank.waves = noise + MOST;
        bank.time_pairs = 17 * WAVES;
    }
    const Detectors detectors = {63, 40, 0.03f, 0.002f, 0.9f, 0.14f, 300, 150, HISTORY};
    const int64_t row_ends[] = {3, 4, 11};
    const double length =
        (mode == BRIEF ? HOP : BLOCKS * HOP * oversampling) - (mode == ENVELOPES ? 13 : 13.4);
    const Stretch stretch = {
        .blocks = noise, .length = length, .last = 1, .row_ends = row_ends, .rows = 3,
        .columns = GROUPS * LANES, .row_levels = out + MOST / 2,
    };
    const Scratch scratch = {
        .envelope = envelope, .kept_blocks = BLOCKS, .steps = steps, .energy = energy,
    };
    memset(groups, 0, sizeof groups);
    memset(history, 0, sizeof history);
    if (mode == ENVELOPES) {
        kernel->envelopes(&bank, &stretch, &scratch, 0, GROUPS * LANES - 5, out);
        return;
    }
    if (mode == ONCE) {
        kernel->stream(&bank, &detectors, &stretch, &scratch, groups, history, 0, GROUPS);
        kernel->run_out(&detectors, groups, history, 0, GROUPS);
    } else {
        kernel->repeat(&bank, &detectors, &stretch, &scratch, groups, 0, GROUPS);
    }
    kernel->readings(groups, GROUPS, out);
}

static void try_envelopes(const Kernel *k, int style, float *out) { try_receiver(k, style, ENVELOPES, out); }
static void try_once(const Kernel *k, int style, float *out) { try_receiver(k, style, ONCE, out); }
static void try_repeat(const Kernel *k, int style, float *out) { try_receiver(k, style, REPEAT, out); }
static void try_brief(const Kernel *k, int style, float *out) { try_receiver(k, style, BRIEF, out); }

/* The worst difference as a share of the largest value; NaN if there is nothing to compare. */
static double difference(void)
{
    double worst = 0, largest = 0;
    for (int i = 0; i < MOST; i++) {
        if (!isfinite(results[0][i] - results[1][i])) return NAN;
        worst = fmax(worst, fabs(results[0][i] - results[1][i]));
        largest = fmax(largest, fabs(results[0][i]));
    }
    return worst / largest;
}

static int compare(const Kernel *kernel)
{
    /* Some processors' quick reciprocals, which the detectors use, have only 12 bits. */
    static const struct {
        const char *name;
        void (*run)(const Kernel *, int, float *);
        double tolerance;
    } loops[] = {
        {"fir", try_fir, 1e-6},       {"spread", try_spread, 1e-6},
        {"pack", try_pack, 1e-6},     {"envelopes", try_envelopes, 1e-4},
        {"once", try_once, 4e-4},     {"repeat", try_repeat, 4e-4},
        {"brief", try_brief, 4e-4},   {"rows", try_rows, 1e-6},
    };
    int failures = 0;
    printf("%-16s", kernel->name);
    for (size_t i = 0; i < sizeof loops / sizeof *loops; i++) {
        double worst = 0;
        for (int style = 0; style < 4; style++) {
            memset(results, 0, sizeof results);
            loops[i].run(&kernel_plain, style, results[0]);
            loops[i].run(kernel, style, results[1]);
            failures += !(difference() <= loops[i].tolerance);
            worst = fmax(worst, difference());
        }
        printf(" %s %.0e", loops[i].name, worst);
    }
    puts(failures ? "  FAILED" : "  ok");
    return failures;
}

int main(void)
{
    int failures = 0;
    make_noise();
    for (int i = 0; kernel_variant(i) != &kernel_plain; i++) failures += compare(kernel_variant(i));
#ifdef EMULATED
    failures += compare(&kernel_emulated);
#endif
    return failures != 0;
}
