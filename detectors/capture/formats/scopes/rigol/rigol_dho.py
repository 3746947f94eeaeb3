"""Rigol .wfm from the DHO series: blocks of settings, some compressed, then 16-bit codes."""

import struct
import zlib
from dataclasses import dataclass

import numpy as np

from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.scopes.scope_parts import (
    Fields,
    LaneSamples,
    byte_rails,
    rate_from_interval,
    scaling,
)
from detectors.capture.recording import Channel, Recording
from detectors.core.notices import Notice


@dataclass(frozen=True)
class _Series:
    name: str
    volt: float
    """The unit in which a channel's scale and offset are stored."""
    tick: float
    warnings: tuple[Notice, ...] = ()


_DHO1000_SCALE = faults.uncertain_scale(
    "The scale and the sample rate of a Rigol DHO1000 .wfm file follow constants that are known "
    "from a single capture, so levels and frequencies may both be wrong."
)
_PROBE_SCALE = faults.uncertain_scale(
    "The channel seems to have had a probe factor, and it is not established whether the scale "
    "in a Rigol DHO .wfm file includes it; none is applied."
)
_LANES_SCALE = faults.uncertain_scale(
    "This Rigol DHO .wfm file holds another number of channels than were switched on, so a "
    "channel may have been given its neighbour's scale."
)
# By the version of the channel blocks.
_SERIES = {
    5: _Series("DHO800/900", 1e-9, 0.8e-9),
    9: _Series("DHO1000", 1e-8, 10e-9, (_DHO1000_SCALE,)),
}
_FIRST_BLOCK, _BLOCK_HEADER = 24, struct.Struct("<6H")
_MOST_BLOCKS = 1024
_DATA_HEADER_BYTES = 40
_MOST_TICKS = 10**9
_CODES_PER_DIVISION, _MIDDLE = 7500, 32768
_PROBE_FROM_END, _PROBE_1X = 20, 12


def detect(head: bytes) -> bool:
    if head[:4] != b"\2\0\0\0" or len(head) < _FIRST_BLOCK + _BLOCK_HEADER.size:
        return False
    name, version, plain, stored, padded, spare = _BLOCK_HEADER.unpack_from(head, _FIRST_BLOCK)
    sizes_agree = plain > 0 and 0 < stored <= padded < stored + 16
    return bool(sizes_agree and spare == 0 and 0 < name < 1024 and 0 < version < 1024)


def read(header: Fields) -> Recording:
    file = header.file
    series, blocks, end = _channel_blocks(header)
    data, points, lanes = _data_header(header, end)
    rate = rate_from_interval(file.path, data.integer(16) * series.tick)
    numbers = sorted(number for number, block in blocks.items() if block[0])
    warnings = series.warnings
    if len(numbers) != lanes:
        numbers, warnings = sorted(blocks)[:lanes], (*warnings, _LANES_SCALE)
    channels = []
    for lane, number in enumerate(numbers):
        per_division, offset = struct.unpack_from("<xq29xq", blocks[number])
        step = per_division * series.volt / _CODES_PER_DIVISION
        coding = scaling(file.path, step, -_MIDDLE * step - offset * series.volt)
        coding |= byte_rails(np.dtype("<u2"))
        position = data.base + _DATA_HEADER_BYTES + 2 * lane
        samples = LaneSamples(file, position, points, "<u2", stride=2 * lanes, **coding)
        probed = not series.warnings and blocks[number][-_PROBE_FROM_END] not in (0, _PROBE_1X)
        notices = (_PROBE_SCALE,) if probed else ()
        channels.append(Channel(f"CH{number}", [samples], rate, warnings=notices))
    return Recording(channels, f"Rigol {series.name}", warnings=warnings)


def _channel_blocks(header: Fields) -> tuple[_Series, dict[int, bytes], int]:
    """The series, the settings of each channel by number, and where the blocks end."""
    path, at = header.file.path, _FIRST_BLOCK
    blocks, versions = {}, set()
    for _ in range(_MOST_BLOCKS):
        name, version, plain, stored, padded, _ = header.unpack(at, "6H")
        if not padded:
            break
        if 1 <= name <= 4:
            versions.add(version)
            blocks[name] = _content(header, at + _BLOCK_HEADER.size, stored, plain)
        at += _BLOCK_HEADER.size + padded
    if len(versions) != 1 or not versions <= _SERIES.keys():
        variant = f"a Rigol DHO .wfm file with channel blocks of version {sorted(versions)}"
        raise faults.unsupported(path, variant)
    return _SERIES[versions.pop()], blocks, at


def _content(header: Fields, at: int, stored: int, plain: int) -> bytes:
    content = header.file.read(at, stored)
    if stored != plain:
        try:
            content = zlib.decompressobj().decompress(content, plain + 1)
        except zlib.error:
            content = b""
    if len(content) != plain or plain < 46:
        raise faults.damaged(header.file.path, f"the channel settings at byte {at} are unreadable")
    return content


def _data_header(header: Fields, end_of_blocks: int) -> tuple[Fields, int, int]:
    """The header that follows the padding, the points in a channel, and how many channels."""
    file = header.file
    rest = file.read(end_of_blocks, min(1 << 16, file.size - end_of_blocks))
    after_zeros = end_of_blocks + len(rest) - len(rest.lstrip(b"\0"))
    # It opens with the number of codes, whose low bytes may be zero like the padding. Read a byte
    # off, the counts still agree with each other, but no longer with the size of the file.
    for start in range(after_zeros, after_zeros - 4, -1):
        total, ticks, points = header.unpack(start, "Q8xI4xI")
        lanes = round(total / points) if points else 0
        room = file.size - start - _DATA_HEADER_BYTES
        counts_agree = 1 <= lanes <= 4 and 0 <= total - lanes * points <= 256
        if counts_agree and 0 < ticks <= _MOST_TICKS and room / 2 < 2 * lanes * points <= room:
            return header.at(start), points, lanes
    cause = f"the data header at byte {after_zeros} does not describe the {file.size} bytes"
    raise faults.damaged(file.path, cause)
