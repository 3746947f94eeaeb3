from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, int64_t


cdef extern from "kernel.h" nogil:
    enum: LANES, TAPS, GUARD, HOP, CHUNK, KEPT_ROWS, WAVES, FIR_MULTIPLE, QP, DETECTORS
    const double DIODE_BIAS

    ctypedef struct Grid:
        ptrdiff_t rows, columns, pitch
        const float *lane_turns
        const float *group_turns
        const float *roots
        const int32_t *radices
        const int32_t *order
        const float *fine_halves
        const float *coarse_halves

    ctypedef struct Packing:
        ptrdiff_t runs
        const int32_t *run_start
        const int32_t *run_length
        const int32_t *place
        ptrdiff_t plane
        int stride

    ctypedef struct Bank:
        const int32_t *place
        const int32_t *first_tap
        const float *bell
        float bell_curvature
        const float *ramps
        int oversampling, stride
        ptrdiff_t plane
        int taps
        const float *waves
        int time_pairs

    ctypedef struct Detectors:
        int wanted
        int64_t step
        float charge, discharge, steady, peak_gain
        double meter, rms_window
        int history

    ctypedef struct Stretch:
        const float *blocks
        int64_t start
        double length
        int last
        const float *borrowed
        int64_t splice
        const int64_t *row_ends
        ptrdiff_t rows, columns
        float *row_levels

    ctypedef struct Step:
        pass

    ctypedef struct Group:
        pass

    ctypedef struct Scratch:
        float *envelope
        ptrdiff_t kept_blocks
        float *spare
        Step *steps
        double *energy

    ctypedef struct Kernel:
        const char *name
        void (*fir)(const float *, ptrdiff_t, const float *, ptrdiff_t, float *, ptrdiff_t,
                    ptrdiff_t) noexcept nogil
        void (*spread)(const Grid *, const float *, const float *, float *) noexcept nogil
        void (*transform_rows)(const Grid *, const float *, float *, float *) noexcept nogil
        void (*pack)(const Grid *, const Packing *, float *, float *) noexcept nogil
        void (*envelopes)(const Bank *, const Stretch *, const Scratch *, ptrdiff_t, ptrdiff_t,
                          float *) noexcept nogil
        void (*stream)(const Bank *, const Detectors *, const Stretch *, const Scratch *, Group *,
                       float *, ptrdiff_t, ptrdiff_t) noexcept nogil
        void (*repeat)(const Bank *, const Detectors *, const Stretch *, const Scratch *, Group *,
                       ptrdiff_t, ptrdiff_t) noexcept nogil
        void (*run_out)(const Detectors *, Group *, float *, ptrdiff_t, ptrdiff_t) noexcept nogil
        void (*readings)(const Group *, ptrdiff_t, float *) noexcept nogil

    const Kernel *kernel_variant(int index)
