"""GNU Radio's File Meta Sink: headers among the samples, or beside them in `name.hdr`."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.capture.containers import LARGEST_METADATA, damage_reported
from detectors.capture.formats.scope_faults import damaged
from detectors.capture.formats.sdr.pmt import read_dictionary
from detectors.capture.full_scale import full_scale_coding
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, CodedSamples, FileSamples, integer_coding
from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen
from detectors.core.notices import Notice

_DETACHED = ".hdr"
_HEADER_BYTES = 149
_START = re.compile(rb"[\x07\x09]\x07\x02\0(\x04strt|\x07version)")
_TYPES = {0: "i1", 1: "<i2", 2: "<i4", 3: "<i4", 4: "<i8", 5: "<f4", 6: "<f8"}
_UNFINISHED = Notice.of(
    "unfinished-file",
    "GNU Radio was stopped before it wrote the last length, so the file was read to its end.",
)


@frozen
class _Piece:
    """What one header describes. The sink starts another after a million samples, or a tag."""

    samples: FileSamples
    dtype: np.dtype[Any]
    rate: float
    center: float | None
    seconds: int
    fraction: float
    unfinished: bool

    def continues(self, before: "_Piece") -> bool:
        elapsed = self.seconds - before.seconds + self.fraction - before.fraction
        lost = elapsed * self.rate - len(before.samples)
        return self.center == before.center and abs(lost) < 0.5


class _JoinedSamples(CodedSamples):
    def __init__(self, pieces: Sequence[_Piece]) -> None:
        self._parts = [piece.samples for piece in pieces]
        self._starts = [0, *accumulate(map(len, self._parts))]
        coding = integer_coding(pieces[0].dtype, full_scale_coding(pieces[0].dtype))
        super().__init__(self._starts[-1], iq=self._parts[0].iq, **coding)

    def codes(self, start: int, count: int) -> NDArray[Any]:
        index = min(bisect_right(self._starts, start), len(self._parts)) - 1
        found: list[NDArray[Any]] = []
        while count or not found:
            skipped = start - self._starts[index]
            found.append(
                self._parts[index].codes(skipped, min(count, self._starts[index + 1] - start))
            )
            start, count, index = start + len(found[-1]), count - len(found[-1]), index + 1
        return found[0] if len(found) == 1 else np.concatenate(found)


def header_beside(path: Path) -> Path | None:
    """The detached header of these samples, if they have one."""
    header = Path(f"{path}{_DETACHED}")
    with suppress(OSError):
        if header.is_file():
            with header.open("rb") as file:
                return header if _START.match(file.read(16)) else None
    return None


def _detect(path: Path, head: bytes) -> bool:
    return bool(_START.match(head) or header_beside(path))


def _read(path: Path, options: ReadOptions) -> Recording:
    header = header_beside(path) or path
    data = header.with_suffix("") if header.suffix == _DETACHED else path
    if not data.is_file():
        raise CaptureError(
            f"{path}: this is a GNU Radio header. Its samples are in {data.name}, which is "
            "missing; copy both files into one folder."
        )
    with damage_reported(path, "GNU Radio header"):
        pieces = [each for each in _pieces(BinaryFile(header), BinaryFile(data)) if each.samples]
    if len({(each.rate, each.dtype, each.samples.iq) for each in pieces}) != 1:
        raise CaptureError(
            f"{path}: it holds no samples, or their rate changes. Record again at one rate."
        )
    runs = [[pieces[0]]]
    for piece in pieces[1:]:
        if not piece.continues(runs[-1][-1]):
            runs.append([])
        runs[-1].append(piece)
    first = pieces[0]
    channel = Channel(
        "IQ" if first.samples.iq else "samples",
        [_JoinedSamples(run) for run in runs],
        None if first.rate == 1 else first.rate,  # The sink's default.
        "FS",
        first.center,
        [run[0].center for run in runs],
        warnings=(_UNFINISHED,) if pieces[-1].unfinished else (),
    )
    return Recording([channel], "GNU Radio", tuple({header, data} - {path}), sdr=first.samples.iq)


def _pieces(headers: BinaryFile, data: BinaryFile) -> Iterator[_Piece]:
    inline = headers.path == data.path
    at = position = 0
    center = None
    while at < headers.size:
        fixed = read_dictionary(headers.read(at, _HEADER_BYTES))
        if not _HEADER_BYTES <= fixed["strt"] <= LARGEST_METADATA:
            raise damaged(headers.path, f"the header at byte {at} has no sensible length")
        extras = read_dictionary(headers.read(at + _HEADER_BYTES, fixed["strt"] - _HEADER_BYTES))
        center = float(extras["rx_freq"]) if "rx_freq" in extras else center
        at += fixed["strt"]
        position = at if inline else position
        dtype, iq, size = np.dtype(_TYPES[fixed["type"]]), bool(fixed["cplx"]), fixed["bytes"]
        if fixed["size"] != dtype.itemsize * (1 + iq):
            raise CaptureError(
                f"{data.path}: its items are vectors of {fixed['size']} bytes, such as spectra, "
                "or their type is stated wrongly. Record the stream of samples itself."
            )
        is_last = not _START.match(headers.read(at, min(16, headers.size - at)))
        unfinished = not size and is_last and position < data.size
        size = data.size - position if unfinished else size
        samples = FileSamples(data, position, size // fixed["size"], dtype, iq=iq)
        seconds, fraction = fixed["rx_time"]
        rate = float(fixed["rx_rate"])
        yield _Piece(samples, dtype, rate, center, int(seconds), float(fraction), unfinished)
        position += size
        at = position if inline else at


FORMATS = (Format("gnuradio", "GNU Radio metadata file", _detect, _read),)
