"""What the readers of binary oscilloscope files share."""

import math
import struct
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from detectors.capture.formats.scope_faults import damaged, spectrum_export
from detectors.capture.samples import BinaryFile, CodedSamples, FileSamples, Samples
from detectors.core.frozen import frozen

_UNITS = {
    **dict.fromkeys(("v", "volt", "volts"), "V"),
    **dict.fromkeys(("a", "amp", "amps", "ampere", "amperes"), "A"),
}
_PROBED_CODES = 1 << 14


@frozen
class Fields:
    """The fields of a header, at offsets from `base`."""

    file: BinaryFile
    base: int = 0
    order: str = "<"

    def at(self, offset: int) -> "Fields":
        return Fields(self.file, self.base + offset, self.order)

    def unpack(self, offset: int, layout: str) -> tuple[Any, ...]:
        packed = struct.Struct(self.order + layout)
        return packed.unpack(self.file.read(self.base + offset, packed.size))

    def integer(self, offset: int, code: str = "I") -> int:
        return int(self.unpack(offset, code)[0])

    def single(self, offset: int) -> float:
        return unrounded(self.unpack(offset, "f")[0])

    def double(self, offset: int) -> float:
        return float(self.unpack(offset, "d")[0])

    def text(self, offset: int, size: int) -> str:
        return printable(self.file.read(self.base + offset, size))


class LaneSamples(FileSamples):
    """One of several interleaved channels. Gathering its codes first halves the cost of a read."""

    def codes(self, start: int, count: int) -> NDArray[Any]:
        return np.ascontiguousarray(super().codes(start, count))


class Segments(Sequence[Samples]):
    """Segments made on demand, since a file may hold a million."""

    def __init__(self, count: int, make: Callable[[int], Samples]) -> None:
        self._indices = range(count)
        self._make = make
        if count > 0:
            make(count - 1)  # A file too short for its last segment is refused now.

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, index: int) -> Samples: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Samples]: ...
    def __getitem__(self, index: int | slice) -> Samples | Sequence[Samples]:
        if isinstance(index, slice):
            return [self._make(each) for each in self._indices[index]]
        return self._make(self._indices[index])


def unrounded(value: float) -> float:
    """A 32-bit float as the decimal that it was rounded from: 1e-9, not 9.99999972e-10."""
    if abs(value) < 1e38 and float(np.float32(value)) == value:
        return float(str(np.float32(value)))
    return value


def printable(raw: bytes) -> str:
    text = raw.partition(b"\0")[0].decode("latin-1")
    return "".join(filter(str.isprintable, text)).strip()


def vertical_unit(path: Path, label: str) -> str:
    """`V` or `A`; anything else, such as watts, is uncalibrated until the user gives a scale."""
    if label.lower().startswith("db"):
        raise spectrum_export(path)
    return _UNITS.get(label.lower(), "FS")


def rate_from_interval(path: Path, interval: float) -> float:
    if not 1e-16 < interval < 1e6:
        raise damaged(path, f"the header gives a sample interval of {interval:g} s")
    return float(f"{1 / interval:.15g}")


def checked_rate(path: Path, rate: float) -> float:
    if not 1e-6 < rate < 1e16:
        raise damaged(path, f"the header gives a sample rate of {rate:g} Hz")
    return rate


def scaling(path: Path, gain: float, offset: float) -> dict[str, Any]:
    """The arguments of CodedSamples for value = code * gain + offset."""
    if not (1e-30 < abs(gain) < 1e12 and math.isfinite(offset) and abs(offset) < 1e12):
        raise damaged(path, f"the header gives a scale of {gain:g} and an offset of {offset:g}")
    return {"gain": gain, "offset": offset}


def byte_rails(dtype: np.dtype[Any]) -> dict[str, Any]:
    """Rails for a converter that stops at ±127 in the top byte, however wide the stored code."""
    if dtype.kind == "f":
        return {}
    step = 1 << 8 * (dtype.itemsize - 1)
    middle = 0 if dtype.kind == "i" else 128 * step
    return {"rails": (middle - 127 * step, middle + 127 * step)}


def with_true_quantum(samples: CodedSamples) -> CodedSamples:
    """Widen the quantum where a narrow converter's codes are stored with idle low bits."""
    if samples.quantum is not None and len(samples):
        codes = samples.codes(0, min(len(samples), _PROBED_CODES))
        widest = 1 << 8 * (codes.dtype.itemsize - 1)
        busy = int(np.bitwise_or.reduce(codes ^ codes.flat[0], axis=None)) | widest
        samples.quantum = abs(samples.gain) * (busy & -busy)
    return samples
