"""Rigol .wfm from the DS1000Z, DS2000 and DS4000. Their volts per division include the probe."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.scopes.scope_parts import Fields, LaneSamples, checked_rate, scaling
from detectors.capture.recording import Channel, Recording
from detectors.capture.samples import BinaryFile, CodedSamples, FileSamples, Samples
from detectors.core.notices import Notice

_RECORD_BYTES = 28
_MIDDLE = 127
_AMPERES = 1
_LIMITED_BANDWIDTH = {1: 20e6, 2: 100e6, 3: 200e6, 4: 250e6}
_MODES = {1: (faults.AVERAGED,), 2: (faults.PEAK_DETECT_MODE,)}
_DS1000Z_MODES = {1: (faults.PEAK_DETECT_MODE,), 2: (faults.AVERAGED,)}
_DS1000Z_SCALE = faults.uncertain_scale(
    "A Rigol DS1000Z .wfm file does not store its codes per division, which differ between "
    "instruments; 20 are assumed, and levels may be wrong by about 2 dB.",
    slightly=True,
)


class _WovenSamples(CodedSamples):
    """Bytes from two converters that took turns, each stored as a block of its own."""

    def __init__(self, file: BinaryFile, starts: list[int], length: int, **coding: Any) -> None:
        super().__init__(length // 2 * 2, rails=(0, 255), quantum=abs(coding["gain"]), **coding)
        self._halves = [FileSamples(file, start, length // 2, "u1") for start in starts]

    def codes(self, start: int, count: int) -> NDArray[Any]:
        first, end = start // 2, (start + count + 1) // 2
        woven = np.empty(2 * (end - first), np.uint8)
        for parity, half in enumerate(self._halves):
            woven[parity::2] = half.codes(first, end - first)
        return woven[start % 2 :][:count]


def read_ds1000z(header: Fields) -> Recording:
    file, enabled = header.file, _enabled(header, 88)
    if not enabled:
        raise faults.digital_only(file.path)
    if header.integer(108) and any(header.unpack(236, "3I")):
        raise faults.unsupported(file.path, "a DS1000Z record with logic lines among its samples")
    # The highest channel comes first, and three channels take the room of four.
    lanes = enabled[::-1] if len(enabled) < 3 else [3, 2, 1, 0]
    start, points = sum(header.unpack(256, "II")), header.integer(116) // len(lanes)
    file.require(start, points * len(lanes), f"{points} samples")
    rate = checked_rate(file.path, float(f"{header.single(120) * 1e9:.9g}"))
    # Nor is the zero stored; these are RigolWFM's. It moves only the DC level, which no band reads.
    zero = 123 if header.text(28, 20) == "00.04.04.SP3" and len(enabled) == 2 else 107
    channels = []
    for index in enabled:
        record = header.at(124 + _RECORD_BYTES * index)
        inverted, unit = record.unpack(16, "BB")
        coding = _coding(record, 20, zero, inverted)
        position = start + lanes.index(index)
        samples = LaneSamples(file, position, points, "u1", stride=len(lanes), **coding)
        bandwidth = 20e6 if record.integer(2, "B") == 0 else None
        channels.append(_channel(index, samples, rate, unit, bandwidth))
    warnings = (_DS1000Z_SCALE, *_DS1000Z_MODES.get(header.integer(112, "B"), ()))
    return Recording(channels, f"Rigol {header.text(8, 20)}", warnings=warnings)


def read_ds2000_or_ds4000(header: Fields) -> Recording:
    serial = header.text(4, 20)
    series = re.match(r"(?:DS|MSO?)(\d)", serial)
    readers: dict[str, Callable[[Fields], tuple[list[Channel], tuple[Notice, ...]]]]
    readers = {"2": _ds2000, "4": _ds4000}
    if not series or series[1] not in readers:
        raise faults.unsupported(header.file.path, f"the .wfm layout of the Rigol {serial[:4]!r}")
    if not _enabled(header, 64):
        raise faults.digital_only(header.file.path)
    channels, warnings = readers[series[1]](header)
    return Recording(channels, f"Rigol DS{series[1]}000", warnings=warnings)


def _ds2000(header: Fields) -> tuple[list[Channel], tuple[Notice, ...]]:
    file, enabled = header.file, _enabled(header, 64)
    first_valid, points = header.unpack(248, "II")
    starts = [_data_start(header, index) + first_valid for index in enabled]
    woven = header.integer(65, "B") & 1
    if woven and len(enabled) > 1:
        raise faults.unsupported(file.path, "a DS2000 record of several interwoven channels")
    rate = checked_rate(file.path, header.single(96))
    channels = []
    for index, start in zip(enabled, starts, strict=True):
        record = header.at(120 + _RECORD_BYTES * index)
        inverted, unit = record.unpack(16, "BB")
        if record.integer(0, "B") != 1:  # Later firmware marks "on" otherwise, and swaps these.
            inverted, unit = unit, inverted
        coding = _coding(record, 25, _MIDDLE, inverted)
        samples: Samples
        if woven:
            halves = [_data_start(header, half) + first_valid for half in (0, 1)]
            samples = _WovenSamples(file, halves, points, **coding)
        else:
            samples = FileSamples(file, start, points, "u1", **coding)
        bandwidth = _LIMITED_BANDWIDTH.get(record.integer(2, "B"))
        channels.append(_channel(index, samples, rate, unit, bandwidth))
    return channels, _MODES.get(header.integer(84, "H"), ())


def _ds4000(header: Fields) -> tuple[list[Channel], tuple[Notice, ...]]:
    file = header.file
    points = header.integer(268) or header.integer(96)
    rate = checked_rate(file.path, header.single(100))
    channels = []
    for index in _enabled(header, 64):
        record = header.at(124 + _RECORD_BYTES * index)
        inverted, unit = record.unpack(16, "BB")
        coding = _coding(record, 32, _MIDDLE, inverted)
        samples = FileSamples(file, _data_start(header, index), points, "u1", **coding)
        bandwidth = _LIMITED_BANDWIDTH.get(record.integer(2, "B"))
        channels.append(_channel(index, samples, rate, unit, bandwidth))
    return channels, _MODES.get(header.integer(88, "H"), ())


def _enabled(header: Fields, mask_at: int) -> list[int]:
    mask = header.integer(mask_at, "B")
    return [index for index in range(4) if mask >> index & 1]


def _data_start(header: Fields, index: int) -> int:
    start = header.integer(68 + 4 * index)
    if start < 256:
        raise faults.damaged(header.file.path, f"CH{index + 1} is said to start at byte {start}")
    return start


def _coding(record: Fields, codes_per_division: int, zero: int, inverted: int) -> dict[str, Any]:
    step = record.single(8) / codes_per_division * (-1 if inverted == 1 else 1)
    return scaling(record.file.path, step, -zero * step - record.single(12))


def _channel(index: int, samples: Samples, rate: float, unit: int, limit: float | None) -> Channel:
    return Channel(
        f"CH{index + 1}",
        [samples],
        rate,
        "A" if unit == _AMPERES else "V",
        bandwidth=limit if limit and limit < rate / 2 else None,
    )
