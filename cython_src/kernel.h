/* The receiver's inner loops. kernel_body.h is compiled once for each instruction set. */
#ifndef CISPR_KERNEL_H
#define CISPR_KERNEL_H

#include <stddef.h>
#include <stdint.h>

enum {
    LANES = 16, /* channels in a group, whatever the vector width */
    TAPS = 128, /* bins in a channel's window, and envelope samples in a block */
    GUARD = 8,  /* envelope samples at each end of a block that have not settled */
    HOP = TAPS - 2 * GUARD,
    CHUNK = 8,  /* envelope samples over which the diode sees one capacitor voltage */
    KEPT_ROWS = TAPS + TAPS / CHUNK, /* a block's envelope, then the top of each chunk */
    WAVES = 3,  /* pairs of times that a brief record's filter sums together */
    FIR_MULTIPLE = 16
};
enum { PK, QP, AV, RMSAV, MEAN, RMS, DETECTORS };

/* The diode's current for an envelope A over a voltage U = A cos t is A (sin t - t cos t). Within
 * 0.2 %, that is (A - U)^1.5 / sqrt(A + DIODE_BIAS U). */
#define DIODE_BIAS 0.125

/* A block's transform as 1 or TAPS rows of complex points, with LANES spare points before and
 * after each. The tables hold pairs exp(-2 pi j t / (rows * columns)). */
typedef struct {
    ptrdiff_t rows, columns, pitch;
    const float *lane_turns;    /* [row][lane]: t = row * lane */
    const float *group_turns;   /* [group][row]: t = row * group * LANES */
    const float *roots;         /* [column]: t = rows * column */
    const int32_t *radices;     /* 2, 3, 4, 5 or 7, whose product is `columns` */
    const int32_t *order;       /* in which a row's transform leaves its columns */
    const float *fine_halves;   /* [TAPS]: t = index / 2 */
    const float *coarse_halves; /* t = TAPS * index / 2; NULL unless the samples are real */
} Grid;

/* Which bins of a transform the channels need, and where each goes in a packed plane. */
typedef struct {
    ptrdiff_t runs;
    const int32_t *run_start, *run_length;
    const int32_t *place;
    ptrdiff_t plane;
    int stride; /* unless 0, bins this far apart are neighbours in the plane */
} Packing;

/* The Gaussian filters. A block is a plane of real parts and a plane of imaginary parts. */
typedef struct {
    const int32_t *place;       /* of each packed bin in a plane */
    const int32_t *first_tap;   /* [group][lane], an index into place */
    const float *bell;          /* [group][gain at the middle tap, ratio to the next][lane] */
    float bell_curvature;       /* the ratio of successive ratios */
    const float *ramps;         /* [phase][tap][cosine, sine] */
    int oversampling;
    int stride; /* bins between lanes, which then lie side by side; 0 if they lie anywhere */
    ptrdiff_t plane;
    int taps;   /* TAPS, unless the record is brief */
    /* Only for a brief record: [time pair / WAVES][tap pair][WAVES][cosine, sine]. Its one ramp
     * moves the middle of its envelope to time zero. */
    const float *waves;
    int time_pairs;
} Bank;

/* Times count envelope samples. */
typedef struct {
    int wanted;       /* a bit for each detector */
    int64_t step;     /* the meters move once a step, a multiple of CHUNK */
    float charge, discharge; /* the capacitor's rates */
    float steady;     /* its voltage for a steady envelope of 1 */
    float peak_gain;  /* turns a parabola's vertex into a Gaussian's */
    double meter, rms_window;
    int history;      /* steps that cover the RMS window */
} Detectors;

/* Consecutive blocks, and the spectrogram rows that end within them. */
typedef struct {
    const float *blocks;
    int64_t start;
    double length; /* a fraction is the weight of the last sample */
    int last;      /* the record ends here */
    /* Unless NULL, the envelope from sample `splice` on is that of these blocks. The first of
     * them stands for the same samples as the last of `blocks`. */
    const float *borrowed;
    int64_t splice;
    const int64_t *row_ends; /* in steps from the start of the record */
    ptrdiff_t rows, columns;
    float *row_levels; /* [detector][row][column], from the first group of the call */
} Stretch;

/* What one step of the envelope leaves for the meters. */
typedef struct {
    float peak[LANES]; /* since the row began */
    float sum[LANES], squares[LANES], voltage[LANES];
    float memory[LANES]; /* how much of the capacitor's first voltage is left */
    float windowed[LANES];
} Step;

typedef struct {
    float first[LANES], second[LANES];
} Meter;

typedef struct {
    double sum[LANES], squares[LANES], samples;
    float highest[MEAN][LANES];
} Tally;

/* A group's state. All zeros is at rest. */
typedef struct {
    Step step;
    float capacitor[LANES];
    Meter meters[MEAN];
    Tally row, total;
    int64_t steps_taken;
} Group;

/* Working memory of one call. */
typedef struct {
    float *envelope; /* room for `kept_blocks` blocks of [KEPT_ROWS * oversampling][LANES] */
    ptrdiff_t kept_blocks;
    float *spare;    /* room for one more block */
    Step *steps;     /* repeat only: one for each step of the record */
    double *energy;  /* repeat only: [steps + 1][LANES] */
} Scratch;

typedef struct {
    const char *name;
    void (*fir)(const float *input, ptrdiff_t input_step, const float *taps, ptrdiff_t tap_count,
                float *output, ptrdiff_t output_step, ptrdiff_t count);
    /* Reads up to LANES points beyond the block. */
    void (*spread)(const Grid *, const float *samples, const float *offset, float *rows);
    /* `work` holds LANES rows. Like a row, `bins` have LANES spare points before and after. */
    void (*transform_rows)(const Grid *, const float *rows, float *work, float *bins);
    void (*pack)(const Grid *, const Packing *, float *bins, float *block);
    void (*envelopes)(const Bank *, const Stretch *, const Scratch *, ptrdiff_t first,
                      ptrdiff_t channels, float *output);
    void (*stream)(const Bank *, const Detectors *, const Stretch *, const Scratch *,
                   Group *groups, float *history, ptrdiff_t first, ptrdiff_t end);
    void (*repeat)(const Bank *, const Detectors *, const Stretch *, const Scratch *,
                   Group *groups, ptrdiff_t first, ptrdiff_t end);
    void (*run_out)(const Detectors *, Group *groups, float *history, ptrdiff_t first,
                    ptrdiff_t end);
    void (*readings)(const Group *groups, ptrdiff_t count, float *levels);
} Kernel;

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define KERNEL_X86 1
#endif

/* The variants that this processor can run, fastest first; NULL after the last. */
const Kernel *kernel_variant(int index);

#endif
