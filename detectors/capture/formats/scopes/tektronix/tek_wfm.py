"""Tektronix .wfm, versions 001 to 003: analog, IQ and FastFrame."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.scopes.scope_parts import (
    Fields,
    Segments,
    byte_rails,
    rate_from_interval,
    scaling,
    vertical_unit,
    with_true_quantum,
)
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, FileSamples, Samples


@dataclass(frozen=True)
class _Layout:
    """Where each part of the header starts."""

    vertical: int
    horizontal: int
    time_base: int
    curve: int
    summary_frame: int | None


_LAYOUTS = {
    ":WFM#001": _Layout(166, 478, 742, 790, None),
    ":WFM#002": _Layout(168, 480, 744, 792, 154),
    ":WFM#003": _Layout(168, 488, 760, 808, 154),
}
_ORDERS = {b"\x0f\x0f": "<", b"\xf0\xf0": ">"}
_CODE_TYPES = ("i2", "i4", "u4", "u8", "f4", "f8", "u1", "i1")
_VECTOR, _DIGITAL = 2, 6
_SAMPLES, _PAIRS = 0, 1
_SPECTRAL_BASES = (1, 2)
_EQUIVALENT_TIME_SWEEP = 2
_CURVE_OBJECT_BYTES, _UPDATE_BYTES = 30, 24
_METADATA_MARK = b"tekmeta!"
_METADATA_NUMBERS = {2: ("i", 4), 3: ("d", 8), 4: ("I", 4)}
_MOST_METADATA = 4096


def _detect(path: Path, head: bytes) -> bool:
    return (head[:2] in _ORDERS and head[2:7] == b":WFM#") or b"LLWFM" in head[:8]


def _read(path: Path, options: ReadOptions) -> Recording:
    header, layout = _header(BinaryFile(path))
    vertical = header.at(layout.vertical)
    _require_time_domain(header, layout)
    frames = header.integer(72) + 1
    frame_bytes = header.integer(layout.curve + 26)
    header.file.require(header.integer(16), frames * frame_bytes, f"{frames} curves")
    metadata = _metadata(header, header.integer(16) + frames * frame_bytes)
    iq = any(key.startswith("IQ_") for key in metadata)
    storage = vertical.integer(76)
    # I and Q are stored as if they were a minimum and a maximum.
    if storage == _PAIRS and not iq:
        raise faults.peak_detect(path)
    if storage not in (_SAMPLES, _PAIRS):
        raise faults.not_a_waveform(path, "a histogram or pixel map")
    span = metadata.get("IQ_span", 0.0)
    rate = rate_from_interval(path, header.double(layout.horizontal) * (2 if iq else 1))
    interleaved = header.integer(layout.time_base + 4) == _EQUIVALENT_TIME_SWEEP
    channel = Channel(
        header.text(40, 32) or "waveform",
        _frames(header, layout, frames, iq),
        rate,
        vertical_unit(path, vertical.text(20, 20)),
        center=_center(path, metadata),
        bandwidth=span if 0 < span <= rate else None,
        warnings=(faults.EQUIVALENT_TIME,) if interleaved else (),
    )
    return Recording([channel], "Tektronix")


def _header(file: BinaryFile) -> tuple[Fields, _Layout]:
    start = file.read(0, 10)
    if b"LLWFM" in start:
        raise faults.unsupported(file.path, "the LLWFM format of the TDS 500, 600 and 700")
    header = Fields(file, order=_ORDERS.get(start[:2], "<"))
    version = header.text(2, 8)
    if version not in _LAYOUTS:
        raise faults.unsupported(file.path, f"Tektronix .wfm version {version!r}")
    return header, _LAYOUTS[version]


def _require_time_domain(header: Fields, layout: _Layout) -> None:
    path, kind = header.file.path, header.integer(122)
    unit = header.text(layout.horizontal + 20, 20).lower()
    if kind == _DIGITAL:
        raise faults.digital_only(path)
    if kind != _VECTOR:
        raise faults.not_a_waveform(path, "a measurement, pixel map or waveform database")
    if unit == "hz" or header.integer(layout.time_base + 8) in _SPECTRAL_BASES:
        raise faults.spectrum_export(path)
    if unit and not unit.startswith("s"):
        raise faults.not_a_waveform(path, f"a trace over {unit!r}")


def _frames(header: Fields, layout: _Layout, frames: int, iq: bool) -> Segments:
    file, vertical = header.file, header.at(layout.vertical)
    dtype = _code_type(header, vertical.integer(72))
    coding = scaling(file.path, vertical.double(0), vertical.double(8)) | byte_rails(dtype)
    curves, frame_bytes = header.integer(16), header.integer(layout.curve + 26)
    further_objects = layout.curve + _CURVE_OBJECT_BYTES + (frames - 1) * _UPDATE_BYTES
    if curves < further_objects + (frames - 1) * _CURVE_OBJECT_BYTES:
        raise faults.damaged(file.path, f"the curves at byte {curves} overlap the header")

    def frame(index: int) -> Samples:
        at = further_objects + (index - 1) * _CURVE_OBJECT_BYTES if index else layout.curve
        start, end = header.unpack(at + 14, "II")
        if not (start or end):  # Some instruments describe only the first frame.
            start, end = header.unpack(layout.curve + 14, "II")
        if not start < end <= frame_bytes:
            raise faults.damaged(file.path, f"frame {index} spans bytes {start} to {end}")
        length = (end - start) // (dtype.itemsize * (2 if iq else 1))
        position = curves + index * frame_bytes + start
        return with_true_quantum(FileSamples(file, position, length, dtype, iq=iq, **coding))

    # A summary frame, the last, is the average or envelope of the others and no acquisition.
    summarised = frames > 1 and layout.summary_frame and header.integer(layout.summary_frame, "H")
    return Segments(frames - 1 if summarised else frames, frame)


def _code_type(header: Fields, code: int) -> np.dtype[Any]:
    width = header.integer(15, "B")
    if code >= len(_CODE_TYPES) or np.dtype(_CODE_TYPES[code]).itemsize != width:
        raise faults.unsupported(header.file.path, f"curve format {code} of {width} bytes a point")
    return np.dtype(header.order + _CODE_TYPES[code])


def _metadata(header: Fields, end_of_curves: int) -> dict[str, float]:
    """The numbers in the optional list that follows the curves and their checksum."""
    file = header.file
    mark = file.read(end_of_curves, min(1 << 16, file.size - end_of_curves)).find(_METADATA_MARK)
    if mark < 0:
        return {}
    at = end_of_curves + mark + len(_METADATA_MARK) + 4
    numbers = {}
    for _ in range(min(header.integer(at - 4), _MOST_METADATA)):
        key_size = header.integer(at)
        key = header.text(at + 4, min(key_size, 256))
        kind = header.integer(at + 4 + key_size, "B")
        at += 5 + key_size
        if kind == 1:
            at += 4 + header.integer(at)
        elif kind in _METADATA_NUMBERS:
            code, size = _METADATA_NUMBERS[kind]
            numbers[key] = float(header.unpack(at, code)[0])
            at += size
        else:
            break  # An entry of a later type, whose length is unknown.
    return numbers


def _center(path: Path, metadata: dict[str, float]) -> float | None:
    center = metadata.get("IQ_centerFrequency")
    if center is not None and not 0 <= center < 1e13:
        raise faults.damaged(path, f"the metadata gives a centre frequency of {center:g} Hz")
    return center


FORMATS = (Format("tek-wfm", "Tektronix .wfm", _detect, _read),)
