"""A block's FFT: its tables and its buffers, which are kept between scans."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np

from detectors.capture.samples import Block
from detectors.core.frozen import frozen
from detectors.receiver._kernel import LANES, TAPS, Bank, Grid, Kernel
from detectors.receiver.engine.geometry import Geometry
from detectors.receiver.engine.layout import Indices, Singles, cosine_and_sine

_KEPT_BYTES = 64 << 20
_HUGE_PAGE = 2 << 20
_CACHE_LINE = 64
_FEWEST_COLUMNS = 16


@frozen(eq=False)
class Shape:
    """The fields of `Grid` in kernel.h."""

    rows: int
    columns: int
    pitch: int
    lane_turns: Singles
    group_turns: Singles
    roots: Singles
    radices: Indices
    order: Indices
    fine_halves: Singles
    coarse_halves: Singles | None


@lru_cache(maxsize=8)
def _plan_shape(points: int, iq: bool) -> Shape:
    rows = TAPS if points % TAPS == 0 and points >= TAPS * _FEWEST_COLUMNS else 1
    columns = points // rows
    groups = -(-columns // LANES)
    turns = -np.arange(rows) / points
    radices = _radices(columns) if rows > 1 else [1]
    order = np.arange(math.prod(radices), dtype=np.int32)
    return Shape(
        rows=rows,
        columns=columns,
        pitch=(groups + 2) * LANES + LANES // 2,  # Odd in cache lines, so that rows do not collide.
        lane_turns=cosine_and_sine(np.outer(turns, np.arange(LANES))),
        group_turns=cosine_and_sine(np.outer(np.arange(groups) * LANES, turns)),
        roots=cosine_and_sine(-order / columns),
        radices=np.array(radices, np.int32),
        order=order.reshape(radices[::-1]).T.ravel(),
        fine_halves=cosine_and_sine(-np.arange(TAPS) / (2 * points)),
        coarse_halves=None if iq else cosine_and_sine(-np.arange(0, points, TAPS) / (2 * points)),
    )


def _radices(length: int) -> list[int]:
    """The largest come first, where they soonest make a row fit the cache."""
    radices = []
    for radix in (7, 5, 4, 3, 2):
        while length % radix == 0:
            radices.append(radix)
            length //= radix
    assert length == 1, "block_length chooses from these factors"
    return radices


class Transform:
    """Transforms up to `count` overlapping blocks at a time."""

    def __init__(self, geometry: Geometry, count: int) -> None:
        self.key = _key(geometry, count)
        shape = _plan_shape(geometry.points, geometry.iq)
        self._grid = Grid(shape)
        self._iq = geometry.iq
        self._hop = geometry.hop * (2 if geometry.iq else 1)
        spare = LANES if geometry.iq else 2 * LANES
        self.samples = np.empty(
            (count - 1) * geometry.hop + geometry.length + spare,
            np.complex64 if geometry.iq else np.float32,
        )
        """Room for as many samples as `run` takes."""
        single = shape.rows == 1
        rows = _aligned_zeros((2 * count if single else 2 * TAPS + LANES, shape.pitch))
        self._rows = rows.view(np.float32)
        self._plan = _fftw_plan(rows[:, LANES : LANES + shape.columns]) if single else None
        self.nbytes = self.samples.nbytes + rows.nbytes

    def run(
        self, kernel: Kernel, samples: Block, offset: complex, bank: Bank, blocks: Singles
    ) -> None:
        """Fill `blocks` with the bank's bins of the samples less `offset`."""
        parts = offset.real, offset.imag if self._iq else offset.real
        values = samples.view(np.float32)
        if self._plan is None:
            kernel.transform(self._grid, bank, values, self._hop, parts, self._rows, blocks)
            return
        before, after = self._rows.reshape(2, -1, 1, self._rows.shape[1])
        kernel.spread(self._grid, values, self._hop, parts, before)
        self._plan.execute()
        kernel.pack(self._grid, bank, after, blocks)


def _fftw_plan(rows: Block) -> Any:
    """From the first half of the rows to the second."""
    from detectors.receiver.engine import fftw  # Most scans do without it.

    # Measured plans take seconds to make, and could differ in rounding from run to run.
    flags = ("FFTW_ESTIMATE", "FFTW_DESTROY_INPUT")
    return fftw.FFTW(*np.split(rows, 2), flags=flags, threads=1)


def _aligned_zeros(shape: tuple[int, ...]) -> Block:
    """Strided rows miss the cache of small pages, and NumPy asks for huge ones only from 4 MiB."""
    size = 8 * math.prod(shape)
    unit = _CACHE_LINE if size < _HUGE_PAGE // 2 else _HUGE_PAGE
    room = np.empty(size + 2 * unit, np.uint8)
    start = -room.ctypes.data % unit
    room[start : start + size] = 0
    return room[start : start + size].view(np.complex64).reshape(shape)


_idle: list[Transform] = []
_lock = threading.Lock()


@contextmanager
def borrowed_transform(geometry: Geometry, count: int) -> Iterator[Transform]:
    """Lends a transform to one thread."""
    key = _key(geometry, count)
    with _lock:
        transform = next((each for each in reversed(_idle) if each.key == key), None)
        if transform is None:
            transform = Transform(geometry, count)
        else:
            _idle.remove(transform)
    yield transform
    with _lock:
        _idle.append(transform)
        while _idle[0].key != key and sum(each.nbytes for each in _idle) > _KEPT_BYTES:
            del _idle[0]


def _key(geometry: Geometry, count: int) -> tuple[int, bool, int]:
    return geometry.length, geometry.iq, count
