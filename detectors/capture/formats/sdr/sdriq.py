"""SDRangel .sdriq: a header of 32 bytes with its own checksum, then I and Q in turn."""

import struct
import zlib
from pathlib import Path

from detectors.capture.formats.scope_faults import damaged
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, FileSamples
from detectors.core.errors import CaptureError

_HEADER = struct.Struct("<IQQIII")
_TYPES = {16: ("<i2", 4), 24: ("<i4", 8)}


def _is_sound(head: bytes) -> bool:
    if len(head) < _HEADER.size:
        return False
    *_, bits, _, checksum = _HEADER.unpack_from(head)
    return bits in _TYPES and checksum == zlib.crc32(head[: _HEADER.size - 4])


def _detect(path: Path, head: bytes) -> bool:
    return path.suffix.lower() == ".sdriq" or _is_sound(head)


def _read(path: Path, options: ReadOptions) -> Recording:
    file = BinaryFile(path)
    head = file.read(0, _HEADER.size)
    if not _is_sound(head):
        raise CaptureError(
            f"{path}: its .sdriq header fails its checksum, so it is damaged or from an early "
            "SDRangel. Repair it with SDRangel's rescuesdriq."
        )
    rate, center, _, bits, _, _ = _HEADER.unpack(head)
    dtype, width = _TYPES[bits]
    length, spare = divmod(file.size - _HEADER.size, width)
    if spare:
        raise damaged(path, "it ends in part of a sample")
    full = 1 << bits - 1
    samples = FileSamples(
        file, _HEADER.size, length, dtype, iq=True, gain=1 / full, rails=(-full, full - 1)
    )
    channel = Channel("IQ", [samples], float(rate) or None, "FS", float(center) or None)
    return Recording([channel], "SDRangel", sdr=True)


FORMATS = (Format("sdriq", "SDRangel .sdriq", _detect, _read),)
