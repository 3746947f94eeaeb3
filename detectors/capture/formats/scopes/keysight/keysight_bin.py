"""Keysight and Rigol .bin, after "Binary Data (.bin) Format" in their user's guides."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.scopes.scope_parts import (
    Fields,
    Segments,
    printable,
    rate_from_interval,
    unrounded,
)
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, FileSamples, Samples
from detectors.core.errors import CaptureError
from detectors.core.notices import Notice

_MAKERS = {"AG": "Keysight", "RG": "Rigol"}
_VERSIONS = ("01", "02", "03", "10")
_WAVEFORM_HEADER = "5I12xd8x2I32x24s16s"
_SHORTEST_HEADER = 128
_MOST_WAVEFORMS = 1 << 19
_PEAK_DETECT, _AVERAGE, _HISTOGRAMS, _LOGIC = 2, 3, (4, 5), 6
_FLOAT_BUFFER, _EXTREME_BUFFERS, _LOGIC_BUFFERS = 1, (2, 3), (5, 6)
_UNKNOWN, _SECONDS, _DECIBELS, _HERTZ = 0, 2, 5, 6
_UNITS = {1: "V", 4: "A"}


@dataclass(frozen=True, slots=True)
class _Waveform:
    label: str
    model: str
    kind: int
    points: int
    averages: int
    interval: float
    x_unit: int
    y_unit: int
    buffer_kind: int
    position: int


def _detect_keysight(path: Path, head: bytes) -> bool:
    return bool(re.match(rb"AG\d\d", head)) and b"\0" in head[4:20]


def _detect_rigol(path: Path, head: bytes) -> bool:
    return bool(re.match(rb"RG\d\d", head)) and b"\0" in head[4:20]


def _read(path: Path, options: ReadOptions) -> Recording:
    header = Fields(BinaryFile(path))
    maker, version = _MAKERS.get(header.text(0, 2)), header.text(2, 2)
    if not maker or version not in _VERSIONS:
        raise faults.unsupported(path, f"a .bin file that starts with {header.text(0, 4)!r}")
    # Segments repeat their channel's label.
    by_label: dict[str, list[_Waveform]] = {}
    for number, waveform in enumerate(_waveforms(header, wide=version == "03"), 1):
        by_label.setdefault(waveform.label or f"CH{number}", []).append(waveform)
    if not by_label:
        raise faults.damaged(path, "it lists no waveform")
    channels = [
        _channel(header.file, name, waveforms)
        for name, waveforms in by_label.items()
        if not _refusal(path, waveforms[0])
    ]
    first = next(iter(by_label.values()))[0]
    if not channels and (refusal := _refusal(path, first)):
        raise refusal
    return Recording(channels, f"{maker} {first.model}".strip())


def _waveforms(header: Fields, wide: bool) -> Iterator[_Waveform]:
    """The header's file size is often wrong, so the walk must end where the file does."""
    file = header.file
    at = 16 if wide else 12
    count = header.integer(at - 4)
    file.require(at, count * _SHORTEST_HEADER, f"{count} waveforms")
    if count > _MOST_WAVEFORMS:
        raise faults.unsupported(file.path, f"a file of more than {_MOST_WAVEFORMS} waveforms")
    for _ in range(count):
        waveform, at = _waveform(header, at, wide)
        yield waveform
    if at != file.size:
        raise CaptureError(
            f"{file.path}: its headers describe {at} bytes, but it holds {file.size}. It is "
            "damaged, or from an early Rigol MSO5000 firmware that saves no scale or rate. "
            "Export the waveform as CSV."
        )


def _waveform(header: Fields, at: int, wide: bool) -> tuple[_Waveform, int]:
    """The waveform whose header is at `at`, and where the next begins."""
    path = header.file.path
    size, kind, buffers, points, averages, interval, x_unit, y_unit, frame, label = header.unpack(
        at, _WAVEFORM_HEADER
    )
    if size < _SHORTEST_HEADER or not 1 <= buffers <= 8:
        raise faults.damaged(path, f"there is no waveform header at byte {at}")
    at += size
    for _ in range(buffers):
        size, buffer_kind, width, data_bytes = header.unpack(at, "IHHQ" if wide else "IHHI")
        floats_disagree = buffer_kind == _FLOAT_BUFFER and (width, data_bytes) != (4, 4 * points)
        if size < 12 or floats_disagree:
            raise faults.damaged(path, f"the buffer at byte {at} does not hold {points} points")
        position, at = at + size, at + size + data_bytes
        header.file.require(position, data_bytes, f"{points} samples")
    model = printable(frame).partition(":")[0]
    described = (kind, points, averages, interval, x_unit, y_unit, buffer_kind, position)
    return _Waveform(printable(label), model, *described), at


def _refusal(path: Path, waveform: _Waveform) -> CaptureError | None:
    if waveform.kind == _LOGIC or waveform.buffer_kind in _LOGIC_BUFFERS:
        return faults.digital_only(path)
    if waveform.x_unit == _HERTZ or waveform.y_unit == _DECIBELS:
        return faults.spectrum_export(path)
    if waveform.buffer_kind in _EXTREME_BUFFERS:
        return faults.peak_detect(path)
    if waveform.kind in _HISTOGRAMS or waveform.x_unit not in (_UNKNOWN, _SECONDS):
        return faults.not_a_waveform(path, "a histogram or XY trace")
    if waveform.buffer_kind != _FLOAT_BUFFER:
        return faults.unsupported(path, f"buffer type {waveform.buffer_kind}")
    return None


def _channel(file: BinaryFile, name: str, waveforms: list[_Waveform]) -> Channel:
    first = waveforms[0]
    rate = rate_from_interval(file.path, unrounded(first.interval))
    if len({(each.interval, each.y_unit, each.buffer_kind) for each in waveforms}) > 1:
        raise faults.damaged(file.path, f"the segments of {name} differ in rate, unit or type")

    def segment(index: int) -> Samples:
        return FileSamples(file, waveforms[index].position, waveforms[index].points, "<f4")

    segments = Segments(len(waveforms), segment)
    unit = _UNITS.get(first.y_unit, "FS")
    return Channel(name, segments, rate, unit, warnings=_warnings(first, len(waveforms), rate))


def _warnings(waveform: _Waveform, segments: int, rate: float) -> tuple[Notice, ...]:
    short = faults.is_screenful(waveform.points, rate)
    raised = {
        faults.PEAK_DETECT_MODE: waveform.kind == _PEAK_DETECT,
        faults.AVERAGED: waveform.kind == _AVERAGE and waveform.averages != 1,
        faults.screen_dump(waveform.points): short and segments == 1,
    }
    return tuple(notice for notice, applies in raised.items() if applies)


FORMATS = (
    Format("keysight-bin", "Keysight or Agilent .bin", _detect_keysight, _read),
    Format("rigol-bin", "Rigol .bin", _detect_rigol, _read),
)
