"""A block's FFT: its tables, its FFTW plan and its buffers, which are kept between scans."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import numpy as np

from detectors.capture.samples import Block
from detectors.core.frozen import frozen
from detectors.receiver._kernel import LANES, TAPS, Bank, Grid, Kernel
from detectors.receiver.engine import fftw
from detectors.receiver.engine.geometry import Geometry
from detectors.receiver.engine.layout import Singles, cosine_and_sine

_KEPT_BYTES = 64 << 20
_HUGE_PAGE = 2 << 20
_FEWEST_COLUMNS = 64


@frozen(eq=False)
class Shape:
    """The fields of `Grid` in kernel.h."""

    rows: int
    columns: int
    pitch: int
    lane_turns: Singles
    group_turns: Singles
    row_halves: Singles
    column_halves: Singles | None


@lru_cache(maxsize=8)
def _plan_shape(points: int, iq: bool) -> Shape:
    rows = TAPS if points % TAPS == 0 and points >= TAPS * _FEWEST_COLUMNS else 1
    columns = points // rows
    groups = -(-columns // LANES)
    turns = -np.arange(rows) / points
    halves = -np.arange(groups * LANES) / (2 * columns)
    return Shape(
        rows=rows,
        columns=columns,
        pitch=(groups + 2) * LANES + LANES // 2,  # Odd in cache lines, so that rows do not collide.
        lane_turns=cosine_and_sine(np.outer(turns, np.arange(LANES))),
        group_turns=cosine_and_sine(np.outer(np.arange(groups) * LANES, turns)),
        row_halves=cosine_and_sine(turns / 2),
        column_halves=None if iq else cosine_and_sine(halves),
    )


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
        both = _in_huge_pages((2, count, shape.rows, shape.pitch))
        both[..., :LANES] = both[..., LANES + shape.columns :] = 0
        self._before, self._after = both.view(np.float32)
        self.nbytes = self.samples.nbytes + both.nbytes
        rows = both.reshape(2, -1, shape.pitch)[:, :, LANES : LANES + shape.columns]
        # Measured plans take seconds to make, and could differ in rounding from run to run.
        flags = ("FFTW_ESTIMATE", "FFTW_DESTROY_INPUT")
        self._plan = fftw.FFTW(rows[0], rows[1], flags=flags, threads=1)

    def run(
        self, kernel: Kernel, samples: Block, offset: complex, bank: Bank, blocks: Singles
    ) -> None:
        """Fill `blocks` with the bank's bins of the samples less `offset`."""
        parts = offset.real, offset.imag if self._iq else offset.real
        kernel.spread(self._grid, samples.view(np.float32), self._hop, parts, self._before)
        self._plan.execute()
        kernel.pack(self._grid, bank, self._after, blocks)


def _in_huge_pages(shape: tuple[int, ...]) -> Block:
    """Strided rows miss the cache of small pages, and NumPy asks for huge ones only from 4 MiB."""
    size = 8 * math.prod(shape)
    if size < _HUGE_PAGE // 2:
        aligned: Block = fftw.empty_aligned(shape, np.complex64, n=64)
        return aligned
    room = np.empty(size + 2 * _HUGE_PAGE, np.uint8)
    start = -room.ctypes.data % _HUGE_PAGE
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
