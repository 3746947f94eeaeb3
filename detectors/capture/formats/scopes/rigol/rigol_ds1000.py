"""Rigol .wfm from the DS1000B, C, D and E. A higher code is a lower voltage."""

from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.scopes.scope_parts import Fields, checked_rate, scaling
from detectors.capture.recording import Channel, Recording
from detectors.capture.samples import FileSamples

_CODES_PER_DIVISION = 25
_RECORD_BYTES = 24
_ALTERNATE_TRIGGER = 4


def read_b(header: Fields) -> Recording:
    points, rate = header.integer(60), header.single(180)
    records = [header.at(68 + _RECORD_BYTES * index) for index in range(4)]
    channels = [
        _channel(record, index, 420 + index * points, points, rate, zero=99)
        for index, record in enumerate(records)
        if record.integer(14, "B")
    ]
    return Recording(channels, f"Rigol {header.text(4, 8) or 'DS1000B'}")


def read_cde(header: Fields) -> Recording:
    c_series = header.integer(0, "B") == 0xA1
    records = [header.at(36 + _RECORD_BYTES * index) for index in range(2)]
    enabled = [index for index in range(2) if records[index].integer(13, "B")]
    points, rates = [header.integer(28)] * 2, [header.single(100)] * 2
    if not c_series and header.integer(142, "B") == _ALTERNATE_TRIGGER:
        rates[1] = header.single(252) or rates[0]
        points[1] = header.integer(232) or points[0]
    logic_bytes = 2 * points[0] if not c_series and header.integer(120, "B") & 1 else 0
    if not enabled and logic_bytes:
        raise faults.digital_only(header.file.path)
    data_bytes = sum(points[index] for index in enabled) + logic_bytes
    position = 256 if c_series else _data_start(header, data_bytes)
    roll_stop = 0 if c_series else header.integer(20)
    unfilled = roll_stop + 2 if roll_stop else 0
    channels = []
    for index in enabled:
        valid = max(0, points[index] - unfilled)
        channels.append(_channel(records[index], index, position, valid, rates[index], zero=125))
        position += points[index]
    return Recording(channels, "Rigol DS1000C" if c_series else "Rigol DS1000C/D/E")


def _data_start(header: Fields, data_bytes: int) -> int:
    """Later firmware ends the header with four more bytes, the logic analyser's round rate."""
    last = header.single(272)
    is_rate = last == 0 or (1 <= last <= 1e9 and last == float(f"{last:.3g}"))
    return 272 if header.file.size == 272 + data_bytes and not is_rate else 276


def _channel(
    record: Fields, index: int, position: int, points: int, rate: float, *, zero: int
) -> Channel:
    path = record.file.path
    microvolts_per_division, shift = record.unpack(16, "ih")
    step = microvolts_per_division * 1e-6 * record.single(8) / _CODES_PER_DIVISION
    coding = scaling(path, -step, (zero - shift) * step)
    samples = FileSamples(record.file, position, points, "u1", **coding)
    return Channel(f"CH{index + 1}", [samples], checked_rate(path, rate))
