"""A capture's samples for several readers at once, even if they come through a pipe."""

import tempfile
import threading
import weakref
from functools import cached_property
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from detectors.capture.capture import Capture
from detectors.capture.samples import Block
from detectors.core.errors import OutputError

_PIECE = 1 << 18
_PIECES_IN_MEMORY = 100
"""Of float32 samples. Of smaller codes, as many more as fit the same room."""


class Record:
    """A file or an array: all of it is there from the start."""

    def __init__(self, capture: Capture) -> None:
        self.capture = capture
        self.complete = True
        self._length = len(capture)

    def __len__(self) -> int:
        return self._length

    @property
    def duration(self) -> float | None:
        """None while a pipe is still open."""
        return self._length / self.capture.sample_rate if self.complete else None

    def read(self, start: int, count: int) -> Block:
        return self.capture.read(start, count)

    def reach(self, end: float) -> None:
        """Wait until the samples before `end` have arrived, or the record is complete."""

    def forget(self, before: int) -> None:
        """These samples will not be read again."""


class Shortened(Record):
    """The first samples of a complete record."""

    def __init__(self, record: Record, length: int) -> None:
        super().__init__(record.capture)
        self._record, self._length = record, length

    def read(self, start: int, count: int) -> Block:
        return self._record.read(start, min(count, self._length - start))


class PipeRecord(Record):
    """Keeps what has arrived until it is forgotten; in a temporary file, if that is much."""

    def __init__(self, capture: Capture) -> None:
        self.capture = capture
        self.complete = False
        self._length = 0
        self._dtype = np.dtype(np.complex64 if capture.iq else np.float32)
        self._pieces: dict[int, NDArray[Any]] = {}
        self._spilled: dict[int, int] = {}
        self._spilled_like: NDArray[Any] = np.empty(0)
        self._free_slots: list[int] = []
        self._lock = threading.Lock()

    def read(self, start: int, count: int) -> Block:
        end = min(start + count, self._length)
        parts = [
            self._piece(index)[max(start - index * _PIECE, 0) : end - index * _PIECE]
            for index in range(start // _PIECE, -(-end // _PIECE))
        ]
        parts = [part for part in parts if len(part)] or [np.empty(0, self._dtype)]
        return self.capture.expanded(parts[0] if len(parts) == 1 else np.concatenate(parts))

    def reach(self, end: float) -> None:
        while self._length < end and not self.complete:
            piece = self.capture.read_compact(self._length, _PIECE)
            self._keep(self._length // _PIECE, piece)
            self._length += len(piece)
            self.complete = len(piece) < _PIECE

    def forget(self, before: int) -> None:
        if self.complete:  # Nothing more will arrive, and another job may follow.
            return
        for index in [index for index in self._pieces if index < before // _PIECE]:
            del self._pieces[index]
        for index in [index for index in self._spilled if index < before // _PIECE]:
            self._free_slots.append(self._spilled.pop(index))

    def _keep(self, index: int, piece: NDArray[Any]) -> None:
        room = _PIECES_IN_MEMORY * _PIECE * self._dtype.itemsize
        if len(self._pieces) * piece.nbytes < room or len(piece) < _PIECE:
            self._pieces[index] = piece
            return
        slot = self._free_slots.pop() if self._free_slots else len(self._spilled)
        try:
            with self._lock:
                self._file.seek(slot * piece.nbytes)
                self._file.write(piece.data)
                self._file.flush()
        except OSError as error:
            raise OutputError(
                f"{self.capture.name}: this scan needs the samples again, and they cannot be kept "
                f"in a temporary file ({error.strerror}). Point TMPDIR at a disk with room, or "
                "scan one band with --dwell once."
            ) from None
        self._spilled_like, self._spilled[index] = piece, slot

    def _piece(self, index: int) -> NDArray[Any]:
        if index in self._pieces:
            return self._pieces[index]
        like = self._spilled_like
        with self._lock:
            self._file.seek(self._spilled[index] * like.nbytes)
            return np.frombuffer(self._file.read(like.nbytes), like.dtype).reshape(like.shape)

    @cached_property
    def _file(self) -> IO[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115 - lives as long as the record
        weakref.finalize(self, file.close)
        return file


def record_of(capture: Capture) -> Record:
    return PipeRecord(capture) if capture.sequential else Record(capture)
