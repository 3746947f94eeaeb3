# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Hands checked arrays to the C loops with the GIL released. The types are in _kernel.pyi."""

cimport kernel as c
from libc.math cimport ceil, exp, sqrt
from libc.stdint cimport int32_t, int64_t, uintptr_t
from libc.stdlib cimport free, malloc
from libc.string cimport memset

LANES = c.LANES
TAPS = c.TAPS
GUARD = c.GUARD
CHUNK = c.CHUNK
WAVES = c.WAVES
FIR_MULTIPLE = c.FIR_MULTIPLE
DIODE_BIAS = c.DIODE_BIAS
GROUP_BYTES = sizeof(c.Group)

# Beyond this the periodic solve filters again on each pass instead of keeping the envelope.
cdef size_t KEPT_ENVELOPE_BYTES = 16 << 20


def variants():
    names = []
    while c.kernel_variant(len(names)):
        names.append(c.kernel_variant(len(names)).name.decode())
    return tuple(names)


cdef require(bint condition):
    if not condition:
        raise ValueError("the arrays do not fit the kernel's layout")


cdef class Grid:
    cdef c.Grid grid
    cdef object owner

    def __init__(self, shape):
        cdef const float[:, :, ::1] lane_turns = shape.lane_turns
        cdef const float[:, :, ::1] group_turns = shape.group_turns
        cdef const float[:, ::1] roots = shape.roots
        cdef const int32_t[::1] radices = shape.radices
        cdef const int32_t[::1] order = shape.order
        cdef const float[:, ::1] fine_halves = shape.fine_halves
        cdef const float[:, ::1] coarse_halves = shape.coarse_halves
        require(shape.rows in (1, TAPS) and shape.pitch >= shape.columns + 2 * LANES)
        self.owner = shape
        self.grid = c.Grid(
            shape.rows, shape.columns, shape.pitch, &lane_turns[0, 0, 0], &group_turns[0, 0, 0],
            &roots[0, 0], &radices[0], &order[0], &fine_halves[0, 0], NULL,
        )
        if coarse_halves is not None:
            self.grid.coarse_halves = &coarse_halves[0, 0]

    cdef fit(self, float[:, :, ::1] rows, Py_ssize_t blocks):
        require(rows.shape[0] >= blocks and rows.shape[1] == self.grid.rows)
        require(rows.shape[2] == 2 * self.grid.pitch)


cdef class Bank:
    cdef c.Packing packing
    cdef c.Bank bank
    cdef object owner
    cdef readonly Py_ssize_t groups

    def __init__(self, layout):
        cdef const int32_t[::1] run_start = layout.run_start
        cdef const int32_t[::1] place = layout.place
        cdef const int32_t[::1] run_length = layout.run_length
        cdef const int32_t[:, ::1] first_tap = layout.first_tap
        cdef const float[:, :, ::1] bell = layout.bell
        cdef const float[:, :, ::1] ramps = layout.ramps
        cdef const float[:, :, :, ::1] waves = layout.waves
        self.owner = layout
        self.groups = first_tap.shape[0]
        self.packing = c.Packing(
            run_start.shape[0], &run_start[0], &run_length[0], &place[0], layout.plane,
            layout.stride,
        )
        self.bank = c.Bank(
            &place[0], &first_tap[0, 0], &bell[0, 0, 0], layout.bell_curvature, &ramps[0, 0, 0],
            layout.oversampling, layout.stride, layout.plane, layout.taps, NULL, 0,
        )
        require(ramps.shape[1] == layout.taps)
        if waves is None:
            require(ramps.shape[0] == layout.oversampling and layout.taps == TAPS)
            return
        self.bank.waves = &waves[0, 0, 0, 0]
        self.bank.time_pairs = waves.shape[0] * c.WAVES
        require(waves.shape[2] == WAVES and layout.taps == 2 * waves.shape[1] <= TAPS)
        require(2 * self.bank.time_pairs <= c.HOP * self.bank.oversampling)


cdef class Detectors:
    cdef c.Detectors detectors

    def __init__(self, timing):
        self.detectors = c.Detectors(
            timing.wanted, timing.step, timing.charge, timing.discharge, timing.steady,
            timing.peak_gain, timing.meter, timing.rms_window, timing.history,
        )


cdef class _Work:
    """One call's stretch and its working memory."""

    cdef c.Stretch stretch
    cdef c.Scratch scratch
    cdef void *memory

    def __dealloc__(self):
        free(self.memory)

    cdef describe(self, Bank bank, stretch):
        cdef const float[:, ::1] blocks = stretch.blocks
        cdef const float[:, ::1] borrowed = stretch.borrowed
        cdef Py_ssize_t count = blocks.shape[0], hop = c.HOP * bank.bank.oversampling
        require(blocks.shape[1] == 2 * bank.bank.plane)
        if borrowed is not None:
            require(borrowed.shape[0] > 0 and borrowed.shape[1] == blocks.shape[1])
            require((count - 1) * hop <= stretch.splice < count * hop)
            self.stretch.borrowed = &borrowed[0, 0]
            self.stretch.splice = stretch.splice
            count += borrowed.shape[0] - 1
        require(0 < stretch.length <= count * hop)
        if bank.bank.waves:  # The peak detector looks at one more sample at each end.
            require(stretch.length + 2 <= 2 * bank.bank.time_pairs)
        self.stretch.blocks = &blocks[0, 0]
        self.stretch.start = stretch.start
        self.stretch.length = stretch.length
        self.stretch.last = stretch.last

    cdef add_rows(self, const int64_t[::1] ends, float[:, :, ::1] levels, Py_ssize_t groups):
        require(levels.shape[0] == c.DETECTORS and levels.shape[1] == ends.shape[0])
        require(levels.shape[2] == groups * c.LANES)
        if ends.shape[0]:
            self.stretch.row_ends = &ends[0]
            self.stretch.rows = ends.shape[0]
            self.stretch.columns = levels.shape[2]
            self.stretch.row_levels = &levels[0, 0, 0]

    cdef allocate(self, Bank bank, size_t blocks, size_t steps):
        cdef size_t block_bytes = sizeof(float) * c.KEPT_ROWS * c.LANES * bank.bank.oversampling
        if blocks * block_bytes > KEPT_ENVELOPE_BYTES:
            blocks = 1
        cdef size_t step_bytes = sizeof(c.Step) + sizeof(double) * c.LANES
        self.memory = malloc(64 + (blocks + 1) * block_bytes + (steps + 1) * step_bytes)
        if not self.memory:
            raise MemoryError
        cdef char *aligned = <char *>self.memory + (64 - <uintptr_t>self.memory % 64)
        self.scratch.envelope = <float *>aligned
        self.scratch.kept_blocks = blocks
        self.scratch.spare = <float *>(aligned + blocks * block_bytes)
        self.scratch.steps = <c.Step *>(aligned + (blocks + 1) * block_bytes)
        self.scratch.energy = <double *>(self.scratch.steps + steps + 1)


cdef class Kernel:
    cdef const c.Kernel *kernel
    cdef readonly str name

    def __init__(self, str name):
        self.kernel = c.kernel_variant(variants().index(name))
        self.name = name

    def fir(self, const float[::1] samples, Py_ssize_t step, const float[:, ::1] taps,
            float[:, ::1] output):
        cdef Py_ssize_t part, parts = taps.shape[0], count = output.shape[0]
        require(count > 0 and output.shape[1] == parts and taps.shape[1] % c.FIR_MULTIPLE == 0)
        require((count - 1) * step + taps.shape[1] <= samples.shape[0])
        with nogil:
            for part in range(parts):
                self.kernel.fir(
                    &samples[0], step, &taps[part, 0], taps.shape[1], &output[0, part], parts, count
                )

    def spread(self, Grid grid, const float[::1] samples, Py_ssize_t hop, offset,
               float[:, :, ::1] rows):
        cdef Py_ssize_t index, count = rows.shape[0]
        cdef float[2] offsets = offset
        cdef Py_ssize_t points = grid.grid.rows * grid.grid.columns + c.LANES
        grid.fit(rows, count)
        require(hop > 0 and (count - 1) * hop + 2 * points <= samples.shape[0])
        with nogil:
            for index in range(count):
                self.kernel.spread(
                    &grid.grid, &samples[index * hop], offsets, &rows[index, 0, 2 * c.LANES]
                )

    def transform(self, Grid grid, Bank bank, const float[::1] samples, Py_ssize_t hop, offset,
                  float[:, ::1] rows, float[:, ::1] blocks):
        cdef Py_ssize_t index, count = blocks.shape[0]
        cdef Py_ssize_t points = grid.grid.rows * grid.grid.columns + c.LANES
        cdef float[2] offsets = offset
        require(grid.grid.rows == TAPS and blocks.shape[1] == 2 * bank.bank.plane)
        require(hop > 0 and (count - 1) * hop + 2 * points <= samples.shape[0])
        require(rows.shape[0] == 2 * TAPS + LANES and rows.shape[1] == 2 * grid.grid.pitch)
        cdef float *spread = &rows[0, 2 * c.LANES]
        cdef float *bins = &rows[c.TAPS, 2 * c.LANES]
        with nogil:
            for index in range(count):
                self.kernel.spread(&grid.grid, &samples[index * hop], offsets, spread)
                self.kernel.transform_rows(&grid.grid, spread, &rows[2 * c.TAPS, 0], bins)
                self.kernel.pack(&grid.grid, &bank.packing, bins, &blocks[index, 0])

    def pack(self, Grid grid, Bank bank, float[:, :, ::1] rows, float[:, ::1] blocks):
        cdef Py_ssize_t index
        grid.fit(rows, blocks.shape[0])
        require(grid.grid.rows == 1 and blocks.shape[1] == 2 * bank.bank.plane)
        with nogil:
            for index in range(blocks.shape[0]):
                self.kernel.pack(
                    &grid.grid, &bank.packing, &rows[index, 0, 2 * c.LANES], &blocks[index, 0]
                )

    def envelopes(self, Bank bank, stretch, float[:, ::1] output, Py_ssize_t first=0):
        cdef _Work work = _Work()
        require(output.shape[0] == stretch.length and first >= 0)
        require(output.shape[1] <= (bank.groups - first) * c.LANES)
        work.describe(bank, stretch)
        work.allocate(bank, 1, 0)
        with nogil:
            self.kernel.envelopes(
                &bank.bank, &work.stretch, &work.scratch, first, output.shape[1], &output[0, 0]
            )

    def stream(self, Bank bank, Detectors detectors, stretch, double[:, ::1] state,
               float[:, :, ::1] history, Py_ssize_t first, Py_ssize_t end, row_ends, row_levels):
        cdef _Work work = _Work()
        cdef c.Group *groups = _groups(state, end)
        cdef float *histories = _histories(history, detectors, end)
        require(0 <= first < end <= bank.groups)
        work.describe(bank, stretch)
        work.add_rows(row_ends, row_levels, end - first)
        work.allocate(bank, 1, 0)
        with nogil:
            self.kernel.stream(
                &bank.bank, &detectors.detectors, &work.stretch, &work.scratch, groups, histories,
                first, end,
            )

    def repeat(self, Bank bank, Detectors detectors, stretch, double[:, ::1] state,
               Py_ssize_t first, Py_ssize_t end, row_ends, row_levels):
        cdef _Work work = _Work()
        cdef c.Group *groups = _groups(state, end)
        cdef bint revisited = detectors.detectors.wanted >> c.QP & 1
        require(0 <= first < end <= bank.groups and stretch.start == 0 and stretch.last)
        work.describe(bank, stretch)
        work.add_rows(row_ends, row_levels, end - first)
        work.allocate(
            bank,
            <size_t>ceil(work.stretch.length / (c.HOP * bank.bank.oversampling)) if revisited else 1,
            <size_t>ceil(work.stretch.length / detectors.detectors.step),
        )
        with nogil:
            self.kernel.repeat(
                &bank.bank, &detectors.detectors, &work.stretch, &work.scratch, groups, first, end
            )

    def run_out(self, Detectors detectors, double[:, ::1] state, float[:, :, ::1] history,
                Py_ssize_t first, Py_ssize_t end):
        cdef c.Group *groups = _groups(state, end)
        cdef float *histories = _histories(history, detectors, end)
        with nogil:
            self.kernel.run_out(&detectors.detectors, groups, histories, first, end)

    def readings(self, double[:, ::1] state, float[:, ::1] levels):
        require(levels.shape[0] == c.DETECTORS and levels.shape[1] == state.shape[0] * c.LANES)
        self.kernel.readings(_groups(state, state.shape[0]), state.shape[0], &levels[0, 0])


cdef c.Group *_groups(double[:, ::1] state, Py_ssize_t count) except NULL:
    require(state.shape[0] >= count > 0 and state.shape[1] * sizeof(double) == sizeof(c.Group))
    return <c.Group *>&state[0, 0]


cdef float *_histories(float[:, :, ::1] history, Detectors detectors, Py_ssize_t count) except NULL:
    require(history.shape[0] >= count and history.shape[1] == detectors.detectors.history > 0)
    require(history.shape[2] == c.LANES)
    return &history[0, 0, 0]


def trace_quasi_peak(Detectors detectors, const float[:, ::1] envelope, double[:, ::1] state,
                     float[:, ::1] capacitor, float[:, ::1] meter):
    cdef c.Detectors d = detectors.detectors
    cdef Py_ssize_t sample, channel, samples = envelope.shape[0], channels = envelope.shape[1]
    cdef double level, root, current, change, midway, ahead
    cdef double *voltage
    cdef double *lags
    cdef double kept = exp(-1 / d.meter)
    require(state.shape[0] == channels and state.shape[1] == 3)
    require(capacitor.shape[0] == meter.shape[0] == samples)
    require(capacitor.shape[1] == meter.shape[1] == channels)
    with nogil:
        for sample in range(samples):
            for channel in range(channels):
                voltage, lags = &state[channel, 0], &state[channel, 1]
                level = envelope[sample, channel]
                change = -d.discharge * voltage[0]
                if level > voltage[0]:
                    root = sqrt((level - voltage[0]) / (level + c.DIODE_BIAS * voltage[0]))
                    current = (level - voltage[0]) * root
                    change = (change + d.charge * current) / (1 + 0.75 * d.charge * root)
                midway = (voltage[0] + change / 2) / d.steady
                voltage[0] += change
                ahead = midway - lags[0]
                lags[1] += (1 - kept) * (midway - lags[1]) - kept / d.meter * ahead
                lags[0] += (1 - kept) * ahead
                if voltage[0] + lags[1] < 1e-30:  # Silence would decay into denormals.
                    memset(voltage, 0, 3 * sizeof(double))
                capacitor[sample, channel] = <float>(voltage[0] / d.steady)
                meter[sample, channel] = <float>lags[1]
