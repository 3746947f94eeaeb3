"""LeCroy .trc: a WAVEDESC block and its arrays, after the templates LECROY_1_0 and LECROY_2_x."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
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
from detectors.core.notices import Notice


@dataclass(frozen=True)
class _Template:
    """The offsets of the fields that move between templates."""

    array_bytes: int
    instrument: int
    points: int
    sparsing: int | None
    segments: int
    sweeps: int
    gain: int
    grid_edges: str
    interval: int
    units: int
    record_type: int
    bandwidth_limit: int
    source: int
    first_source: int


_FIRST = _Template(48, 56, 92, None, 108, 116, 120, "hh", 134, 154, 270, 284, 296, 1)
_SECOND = _Template(60, 76, 116, 136, 144, 148, 156, "ff", 176, 196, 316, 334, 344, 0)
# A file saved from a remote query starts with the reply's header and a block length.
_START = re.compile(rb"[ -~\r\n]{0,64}?(?=WAVEDESC\0)")
_MOST_WAVEFORMS = 1024
_INTERLEAVED, _EXTREMA, _COMPLEX, _PLAIN = (1, 8), (6, 9), 5, (0, 7)
_BANDWIDTH_LIMITED = Notice.of(
    "bandwidth-limit",
    "The channel's bandwidth limit was on, and the file does not say at what frequency; levels "
    "near and above it read low. Give it with --bandwidth, or capture again without it.",
)


def _detect(path: Path, head: bytes) -> bool:
    return bool(_START.match(head))


def _read(path: Path, options: ReadOptions) -> Recording:
    found = list(_descriptors(BinaryFile(path)))
    if not found:
        raise faults.damaged(path, "there is no WAVEDESC block")
    # A channel that is switched off answers with a descriptor and no samples.
    filled = [(each, template) for each, template in found if each.integer(template.points)]
    channels: dict[str, Channel] = {}
    for header, template in filled or found:
        channel = _channel(header, template)
        name = f"{channel.name} #{len(channels) + 1}" if channel.name in channels else channel.name
        channels[name] = replace(channel, name=name)
    model = header.text(template.instrument, 16).removeprefix("LECROY")
    return Recording(list(channels.values()), f"LeCroy {model}".strip())


def _channel(header: Fields, template: _Template) -> Channel:
    path, warnings = header.file.path, _acquisition_warnings(header, template)
    source = header.integer(template.source, "h") - template.first_source
    return Channel(
        f"C{source + 1}" if 0 <= source < 8 else "waveform",
        _segments(header, template),
        rate_from_interval(path, header.single(template.interval)),
        vertical_unit(path, header.text(template.units, 48)),
        warnings=warnings,
    )


def _descriptors(file: BinaryFile) -> Iterator[tuple[Fields, _Template]]:
    """The answers to several queries may stand one after the other."""
    position = 0
    for _ in range(_MOST_WAVEFORMS + 1):
        start = _START.match(file.read(position, max(min(file.size - position, 128), 0)))
        if not start:
            return
        base = position + start.end()
        header = Fields(file, base, "<" if file.read(base + 34, 1) == b"\1" else ">")
        name = header.text(16, 16)
        if name != "LECROY_1_0" and not name.startswith("LECROY_2_"):
            raise faults.unsupported(file.path, f"the waveform template {name!r}")
        template = _FIRST if name == "LECROY_1_0" else _SECOND
        yield header, template
        blocks = header.unpack(36, f"{(template.instrument - 36) // 4}I")
        position = min(base + max(sum(blocks), template.source), file.size)
    raise faults.unsupported(file.path, f"a file of more than {_MOST_WAVEFORMS} waveforms")


def _acquisition_warnings(header: Fields, template: _Template) -> tuple[Notice, ...]:
    """Refuses what is not a record of samples."""
    path, kind = header.file.path, header.integer(template.record_type, "H")
    axis = header.text(template.units + 48, 48).lower()
    if axis == "hz" or kind == _COMPLEX:
        raise faults.spectrum_export(path)
    if kind in _EXTREMA:
        raise faults.peak_detect(path)
    if kind not in _PLAIN + _INTERLEAVED or (axis and not axis.startswith("s")):
        raise faults.not_a_waveform(path, "a histogram, trend or other graph")
    if template.sparsing and header.integer(template.sparsing, "i") > 1:
        raise faults.not_a_waveform(path, "a sparsed transfer that keeps only some points")
    raised = {
        faults.EQUIVALENT_TIME: kind in _INTERLEAVED,
        faults.AVERAGED: header.integer(template.sweeps, "i") > 1 and kind not in _INTERLEAVED,
        _BANDWIDTH_LIMITED: header.integer(template.bandwidth_limit, "H") != 0,
    }
    return tuple(notice for notice, applies in raised.items() if applies)


def _segments(header: Fields, template: _Template) -> Segments:
    file, width = header.file, header.integer(32, "H")
    if width > 1:
        raise faults.unsupported(file.path, f"COMM_TYPE {width}")
    dtype = np.dtype(f"{header.order}i{width + 1}")
    *before, array_bytes = header.unpack(36, f"{(template.array_bytes - 32) // 4}I")
    points, _, first, last = header.unpack(template.points, "4I")
    count = max(1, header.integer(template.segments))
    if points * dtype.itemsize != array_bytes or points % count or before[0] < template.source:
        cause = f"{points} points in {count} segments do not fill {array_bytes} bytes"
        raise faults.damaged(file.path, cause)
    position = header.base + sum(before)
    file.require(position, array_bytes, f"{points} samples")
    length = points // count
    if count == 1 and first < last < points:
        position, length = position + first * dtype.itemsize, last + 1 - first
    coding = scaling(file.path, header.single(template.gain), -header.single(template.gain + 4))
    coding["rails"] = _rails(dtype, *header.unpack(template.gain + 8, template.grid_edges))

    def segment(index: int) -> Samples:
        at = position + index * length * dtype.itemsize
        return with_true_quantum(FileSamples(file, at, length, dtype, **coding))

    return Segments(count, segment)


def _rails(dtype: np.dtype[Any], top: float, bottom: float) -> tuple[float, float]:
    """The converter ends just beyond the grid, which may be well within the range of the code."""
    low, high = byte_rails(dtype)["rails"]
    if not bottom < 0 < top:
        return low, high
    return max(low, bottom - 1), min(high, top + 1)


FORMATS = (Format("lecroy-trc", "LeCroy .trc", _detect, _read),)
