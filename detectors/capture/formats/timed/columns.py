"""Columns of numbers that stay on disk, so that memory is flat however long they are."""

import tempfile
import threading
import weakref
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from detectors.capture.samples import CodedSamples
from detectors.core.errors import CaptureError

Floats = NDArray[Any]

BLOCK_ROWS = 1 << 15
_KEPT_IN_MEMORY = 16 << 20


class Column(ABC):
    """Several threads may `read` at once."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def read(self, start: int, count: int) -> Floats:
        """`count` values from `start`, a range within the column."""

    def at(self, row: int) -> float:
        return float(self.read(row, 1)[0])

    def part(self, start: int, stop: int) -> "Column":
        return _Part(self, start, stop - start)

    def blocks(self) -> Iterator[tuple[int, Floats]]:
        """Each block with its first row. Neighbours share a row, so every step is seen once."""
        for start in range(0, len(self) - 1, BLOCK_ROWS):
            yield start, self.read(start, min(BLOCK_ROWS + 1, len(self) - start))

    def excerpts(self, count: int, length: int) -> list[Floats]:
        """Runs of `length` values spread from one end to the other."""
        if len(self) <= count * length:
            return [self.read(0, len(self))]
        starts = np.linspace(0, len(self) - length, count)
        return [self.read(int(start), length) for start in starts]


class _Part(Column):
    def __init__(self, whole: Column, first: int, length: int) -> None:
        self._whole, self._first, self._length = whole, first, length

    def __len__(self) -> int:
        return self._length

    def read(self, start: int, count: int) -> Floats:
        return self._whole.read(self._first + start, count)


class Spill:
    """A nameless temporary file for parsed numbers. It goes when its last column does."""

    def __init__(self, source: Path) -> None:
        self._source = source
        self._file = tempfile.SpooledTemporaryFile(_KEPT_IN_MEMORY)  # noqa: SIM115
        self._lock = threading.Lock()
        self._size = 0
        weakref.finalize(self, _discard, self._file)

    def append(self, values: Floats) -> int:
        """Store the values and return their position."""
        with self._lock:
            position = self._size
            try:
                self._file.seek(position)
                self._file.write(values.data.cast("B"))
                self._file.flush()
            except OSError as error:
                raise CaptureError(
                    f"{self._source}: cannot keep its samples in the temporary folder "
                    f"({error.strerror}). Free some space, or set TMPDIR to a larger disk."
                ) from None
            self._size += values.nbytes
        return position

    def read_into(self, values: Floats, position: int) -> None:
        with self._lock:
            self._file.seek(position)
            self._file.readinto(values.data.cast("B"))


class SpilledColumn(Column):
    def __init__(self, spill: Spill, dtype: DTypeLike) -> None:
        self._spill = spill
        self._dtype = np.dtype(dtype)
        self._first_rows = [0]
        self._positions: list[int] = []

    def __len__(self) -> int:
        return self._first_rows[-1]

    def append(self, values: Floats) -> None:
        if len(values):
            with np.errstate(over="ignore"):
                stored = np.ascontiguousarray(values, self._dtype)
            self._positions.append(self._spill.append(stored))
            self._first_rows.append(len(self) + len(values))

    def read(self, start: int, count: int) -> Floats:
        values = np.empty(count, self._dtype)
        row = start
        while row < start + count:
            piece = bisect_right(self._first_rows, row) - 1
            end = min(self._first_rows[piece + 1], start + count)
            skipped = (row - self._first_rows[piece]) * self._dtype.itemsize
            self._spill.read_into(
                values[row - start : end - start], self._positions[piece] + skipped
            )
            row = end
        return values


class ColumnSamples(CodedSamples):
    """Evenly spaced values: one column, or the two of I and Q."""

    def __init__(self, *columns: Column, **coding: Any) -> None:
        super().__init__(len(columns[0]), iq=len(columns) == 2, **coding)
        self._columns = columns

    def codes(self, start: int, count: int) -> Floats:
        parts = [column.read(start, count) for column in self._columns]
        return np.stack(parts, axis=1) if self.iq else parts[0]


def _discard(file: Any) -> None:
    try:  # noqa: SIM105 - runs at exit, where imports may be gone
        file.close()
    except OSError:  # A full disk fails the last flush; nothing in the file is wanted now.
        pass
