"""Levels against time and frequency, in the result file's `spectrogram` group."""

import math

import numpy as np
from numpy.typing import NDArray

from detectors.core.frozen import frozen
from detectors.core.ranges import Floats
from detectors.spectrum.io.layout import Node

Rows = NDArray[np.float32]

CHUNK_ROWS = 16
CHUNK_COLUMNS = 1024
CACHE_BYTES = 8 << 20
"""For each detector. It holds a band of chunks across 130,000 columns, or down 2,000 rows."""
_READ_CELLS = 1 << 22
_STEPS_PER_DB = 16
"""In a compressed spectrogram. A power of two leaves the low bits of each float32 empty."""
_COMPRESSED = {"shuffle": True, "compression": "gzip", "compression_opts": 1}


@frozen(eq=False)
class Spectrogram:
    time: Floats
    """When each row starts, in seconds from the capture's first sample."""
    frequency: Floats
    levels: Rows
    """Shape (time, frequency), in dB; NaN where nothing was measured."""
    detector: str
    unit: str
    interval: float
    """Seconds per row."""


class SpectrogramWriter:
    """Grows the datasets as blocks arrive, keeping the highest where blocks overlap."""

    def __init__(
        self, group: Node, axis: Node, detectors: tuple[str, ...], interval: float, unit: str,
        compress: bool = False,
    ) -> None:  # fmt: skip
        self._compress = compress
        group.attrs["interval_s"] = float(interval)
        group.attrs["comment"] = "As measured: add /correction/db, if it is there, to each row."
        self._interval = interval
        self._rows = 0
        self._time = group.create_dataset("time", (0,), "f8", maxshape=(None,), chunks=(512,))
        self._time.make_scale("time")
        self._time.attrs["units"] = "s"
        self._levels = {name: self._create(group, name, axis, unit) for name in detectors}
        # How far down each column is written, so that fresh cells need no reading back.
        self._filled = {name: np.zeros(len(axis), np.int64) for name in detectors}
        self._columns = len(axis)

    def write(self, detector: str, row: int, column: int, levels: Rows) -> None:
        if not levels.size:
            return
        end = row + levels.shape[0]
        columns = slice(column, column + levels.shape[1])
        if end > self._rows:
            self._grow(end)
        dataset, filled = self._levels[detector], self._filled[detector][columns]
        if self._compress:
            levels = np.rint(levels * _STEPS_PER_DB)
            levels /= _STEPS_PER_DB
        if filled.max() > row:
            levels = np.fmax(levels, dataset[row:end, columns])
        dataset[row:end, columns] = levels
        np.maximum(filled, end, out=filled)

    def write_times(self) -> None:
        known = len(self._time)
        self._time.resize((self._rows,))
        self._time[known:] = np.arange(known, self._rows) * self._interval

    def _grow(self, rows: int) -> None:
        for dataset in self._levels.values():
            dataset.id.set_extent((rows, self._columns))
        self._rows = rows

    def _create(self, group: Node, name: str, axis: Node, unit: str) -> Node:
        columns = len(axis)
        width = math.ceil(columns / math.ceil(columns / CHUNK_COLUMNS))
        height = max(1, min(CHUNK_ROWS, CACHE_BYTES // (4 * columns)))
        dataset = group.create_dataset(
            name, (0, columns), "f4", maxshape=(None, columns), chunks=(height, width),
            fillvalue=np.nan, **(_COMPRESSED if self._compress else {}),
        )  # fmt: skip
        dataset.attrs["units"] = unit
        dataset.dims[0].attach_scale(self._time)
        dataset.dims[1].attach_scale(axis)
        return dataset


def read_rows(group: Node, detector: str, max_rows: int | None) -> Spectrogram:
    """One detector as stored. Beyond `max_rows`, each row is the highest of several."""
    dataset = group[detector]
    rows, columns = dataset.shape
    pool = max(1, math.ceil(rows / max_rows)) if max_rows else 1
    levels = np.full((math.ceil(rows / pool), columns), np.nan, np.float32)
    batch = max(1, _READ_CELLS // columns)
    for first in range(0, rows, batch):
        block = dataset[first : first + batch]
        target = np.arange(first, first + len(block)) // pool
        starts = np.flatnonzero(np.diff(target, prepend=-1))
        highest = block if pool == 1 else np.fmax.reduceat(block, starts, axis=0)
        levels[target[starts]] = np.fmax(levels[target[starts]], highest)
    return Spectrogram(
        time=group["time"][::pool],
        frequency=dataset.dims[1][0][()],
        levels=levels,
        detector=detector,
        unit=str(dataset.attrs["units"]),
        interval=float(group.attrs["interval_s"]) * pool,
    )
