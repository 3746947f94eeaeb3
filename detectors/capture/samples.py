"""One unbroken run of samples, wherever it is stored."""

import math
import os
import threading
import weakref
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from detectors.core.errors import CaptureError

Block = NDArray[Any]
"""Samples as float32, or complex64 for IQ."""

_COUNTING_BLOCK = 1 << 20


class Samples(ABC):
    """Evenly spaced samples in their channel's unit. Several threads may `read` at once."""

    iq: bool = False
    quantum: float | None = None
    """The value of one converter code, where the file tells it."""
    sequential: bool = False
    """A pipe: one thread reads it, forwards and once; its length is what has arrived so far."""
    interrupted: bool = False
    """A pipe that Ctrl-C ended."""
    full_scale: float | None = None
    """Half the distance between the converter's rails, where the file tells it."""
    largest: float = math.inf
    """A bound on every value, where the codes set one."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def read(self, start: int, count: int) -> Block:
        """`count` samples from `start`, a range within the record. Callers do not write to them.

        Only a pipe returns fewer, at its end.
        """

    def read_compact(self, start: int, count: int) -> NDArray[Any]:
        """As `read`, but a pipe may give its integer codes instead, for `expanded`."""
        return self.read(start, count)

    def expanded(self, codes: NDArray[Any]) -> Block:
        return codes

    def clipped(self, start: int, count: int) -> int:
        """How many values of a range that has been read sit at the converter's rails."""
        return 0

    def time_step(self) -> float | None:
        """Of resampled points: the seconds between them, where the waveform moves."""
        return None

    def interrupt(self) -> None:  # noqa: B027 - only a pipe has anything to end
        """From any thread: end a pipe after what has already arrived."""


class CodedSamples(Samples):
    """Stored codes, with value = code * gain + offset. Subclasses fetch the codes."""

    def __init__(
        self,
        length: int,
        *,
        gain: float = 1.0,
        offset: float = 0.0,
        iq: bool = False,
        rails: tuple[float, float] | None = None,
        quantum: float | None = None,
        largest: float = math.inf,
    ) -> None:
        """A code at or beyond either of `rails` counts as clipped."""
        self._length = length
        self.gain = gain
        self.offset = offset
        self.iq = iq
        self.rails = rails
        self.full_scale = abs(gain) * (float(rails[1]) - float(rails[0])) / 2 if rails else None
        self.quantum = quantum
        self.largest = largest
        self._met_rails = False

    @abstractmethod
    def codes(self, start: int, count: int) -> NDArray[Any]:
        """Shape (count,); for IQ either complex, or shape (count, 2)."""

    def __len__(self) -> int:
        return self._length

    def read(self, start: int, count: int) -> Block:
        codes = self.codes(start, count)
        if not codes.dtype.isnative:  # Once here, and not in each pass below.
            codes = codes.astype(codes.dtype.newbyteorder("="))
        if not self._met_rails and self._touches_rails(codes):
            self._met_rails = True
        return self._values(codes)

    def clipped(self, start: int, count: int) -> int:
        # Reads overlap, so they only notice the rails; counting takes a pass of its own.
        if not (self.rails and self._met_rails):
            return 0
        low, high = self.rails
        total = 0
        for first in range(start, start + count, _COUNTING_BLOCK):
            codes = self.codes(first, min(_COUNTING_BLOCK, start + count - first))
            total += int(np.count_nonzero((codes <= low) | (codes >= high)))
        return total

    def _touches_rails(self, codes: NDArray[Any]) -> bool:
        if not (self.rails and codes.size):
            return False
        return bool(codes.min() <= self.rails[0] or codes.max() >= self.rails[1])

    def _values(self, codes: NDArray[Any]) -> Block:
        single = np.complex64 if codes.dtype.kind == "c" else np.float32
        with np.errstate(over="ignore", invalid="ignore"):  # Capture.read reports these.
            if self.gain == 1 and self.offset == 0:
                values = np.ascontiguousarray(codes, dtype=single)
            elif codes.dtype.itemsize <= 2:
                values = codes.astype(np.float32, order="C")
                values *= np.float32(self.gain)
                if self.offset:
                    values += np.float32(self.offset)
            else:
                wide = codes * np.float64(self.gain) + self.offset
                values = np.ascontiguousarray(wide, dtype=single)
        return values.view(np.complex64)[:, 0] if values.ndim == 2 else values


class ArraySamples(CodedSamples):
    """Samples in anything sliced like an array: NumPy's own, or an HDF5 dataset."""

    def __init__(self, array: Any, **coding: Any) -> None:
        iq = array.dtype.kind == "c" or array.ndim == 2
        super().__init__(len(array), iq=iq, **integer_coding(array.dtype, coding))
        self._array = array

    def codes(self, start: int, count: int) -> NDArray[Any]:
        return np.asarray(self._array[start : start + count])


class BinaryFile:
    """An open file that threads read by position. It is not mapped, so memory stays flat."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = open(path, "rb", buffering=0)  # noqa: SIM115 - lives as long as its readers
        self._lock = threading.Lock()
        self.size = os.fstat(self._file.fileno()).st_size
        weakref.finalize(self, self._file.close)

    def require(self, position: int, size: int, what: str) -> None:
        """Refuse a header's claim that the file cannot honour, before it costs memory."""
        if position < 0 or size < 0 or position + size > self.size:
            raise CaptureError(
                f"{self.path}: truncated or damaged: {what} should span bytes {position} to "
                f"{position + size}, but the file ends at {self.size}. Save or copy it again."
            )

    def read(self, position: int, size: int, what: str = "the header") -> bytes:
        return self.read_array(position, size, what).tobytes()

    def read_array(self, position: int, size: int, what: str = "the samples") -> NDArray[np.uint8]:
        self.require(position, size, what)
        data = np.empty(size, np.uint8)
        done = 0
        while done < size:
            try:
                got = self._read_into(data.data[done:], position + done)
            except OSError as error:
                raise CaptureError(
                    f"{self.path}: cannot read at byte {position + done} ({error.strerror}). "
                    "Copy the file to a sound disk."
                ) from None
            if not got:
                raise CaptureError(
                    f"{self.path}: the file shrank while it was being read (byte "
                    f"{position + done} of {self.size} is gone). Wait until it is fully saved."
                )
            done += got
        return data

    def _read_into(self, buffer: memoryview, position: int) -> int:
        if hasattr(os, "preadv"):
            return os.preadv(self._file.fileno(), [buffer], position)
        with self._lock:
            self._file.seek(position)
            return self._file.readinto(buffer) or 0


class FileSamples(CodedSamples):
    """Codes at a fixed spacing in a file."""

    def __init__(
        self,
        file: BinaryFile,
        position: int,
        length: int,
        dtype: DTypeLike,
        *,
        stride: int | None = None,
        iq: bool = False,
        **coding: Any,
    ) -> None:
        """`stride` is the bytes from one sample to the next; with `iq`, Q directly follows I."""
        self._dtype = np.dtype(dtype)
        self._paired = iq and self._dtype.kind != "c"
        self._width = self._dtype.itemsize * (2 if self._paired else 1)
        self._stride = stride or self._width
        self._file = file
        self._position = position
        file.require(position, self._span(length), f"{length} samples")
        iq = iq or self._dtype.kind == "c"
        super().__init__(length, iq=iq, **integer_coding(self._dtype, coding))

    def codes(self, start: int, count: int) -> NDArray[Any]:
        data = self._file.read_array(self._position + start * self._stride, self._span(count))
        if self._paired:
            strides = (self._stride, self._dtype.itemsize)
            return np.ndarray((count, 2), self._dtype, data, 0, strides)
        return np.ndarray((count,), self._dtype, data, 0, (self._stride,))

    def _span(self, count: int) -> int:
        return (count - 1) * self._stride + self._width if count else 0


def integer_coding(dtype: np.dtype[Any], coding: dict[str, Any]) -> dict[str, Any]:
    """Unless the reader knows better, integers clip at their type's ends and step by one."""
    if dtype.kind not in "iu":
        return coding
    ends = np.iinfo(dtype)
    step = abs(coding.get("gain", 1.0))
    largest = (ends.max + 1) * step + abs(coding.get("offset", 0.0))
    return {"rails": (ends.min, ends.max), "quantum": step, "largest": largest, **coding}
