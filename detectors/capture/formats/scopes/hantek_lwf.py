"""Hantek DSO2000 .lwf: five channel blocks, of which the first is unused, then the codes."""

from pathlib import Path

from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.scopes.scope_parts import Fields, checked_rate, scaling
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, FileSamples

_MAGIC, _END_MARK = b"lwf\0", 0x12345678
_FIRST_BLOCK, _BLOCK_BYTES, _FIRST_CODE = 8, 64, 344
_VOLTS_PER_DIVISION = (5e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10)
_CODES_PER_DIVISION = 25
_MODES = {1: (faults.AVERAGED,), 2: (faults.PEAK_DETECT_MODE,)}


def _read(path: Path, options: ReadOptions) -> Recording:
    header = Fields(BinaryFile(path))
    position, channels = _FIRST_CODE, []
    for number in range(1, 5):
        block = header.at(_FIRST_BLOCK + number * _BLOCK_BYTES)
        length = block.integer(8)
        if block.integer(2, "B"):
            channels.append(_channel(block, f"CH{number}", position, length))
        position += 2 * length
    if header.integer(position) != _END_MARK:
        raise faults.damaged(path, f"no end mark follows the samples, at byte {position}")
    return Recording(channels, "Hantek")


def _channel(block: Fields, name: str, position: int, length: int) -> Channel:
    path = block.file.path
    zero, scale, probe = block.unpack(48, "iBB")
    if scale >= len(_VOLTS_PER_DIVISION) or probe > 3:
        raise faults.unsupported(path, f"a Hantek .lwf file with range {scale} and probe {probe}")
    gain = _VOLTS_PER_DIVISION[scale] * 10**probe / _CODES_PER_DIVISION
    coding = scaling(path, gain, -zero * gain)
    samples = FileSamples(block.file, position, length, "<i2", rails=(-127, 127), **coding)
    warnings = _MODES.get(block.integer(0, "H"), ())
    return Channel(name, [samples], checked_rate(path, block.double(16)), warnings=warnings)


FORMATS = (Format("hantek-lwf", "Hantek .lwf", lambda path, head: head.startswith(_MAGIC), _read),)
