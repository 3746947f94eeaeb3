"""Agilent .alb: a text header with one table for each channel, then each table's rows."""

import re
from pathlib import Path

import numpy as np

from detectors.capture.containers import damage_reported
from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.scopes.scope_parts import (
    byte_rails,
    rate_from_interval,
    scaling,
    with_true_quantum,
)
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, FileSamples

_MAGIC = b"AGILENT_BINARY_DATA"
_LONGEST_HEADER = 1 << 16
_TABLE = re.compile(r"^TABLE_BEGIN([^\n]*)(.*?)^TABLE_END", re.MULTILINE | re.DOTALL)
_COLUMN = re.compile(r'^COLUMN +"([^"]*)".*?NBYTES=(\d+) +(\w+)', re.MULTILINE)
_KINDS = {"INTEGER": "i", "UNSIGNED_INTEGER": "u"}


def _read(path: Path, options: ReadOptions) -> Recording:
    file = BinaryFile(path)
    text = file.read(0, min(file.size, _LONGEST_HEADER)).decode("latin-1")
    end = re.search(r"HEADER_END\r?\n", text)
    if end is None:
        raise faults.damaged(path, "its header has no end")
    position, channels = end.end(), []
    with damage_reported(path, "Agilent .alb header"):
        for title, table in _TABLE.findall(text[:position]):
            settings = dict(re.findall(r"(?m)^(\w+)=(\S+)", table))
            columns = _COLUMN.findall(table)
            if title.split()[-1] == "ANALOG":
                (column,) = columns
                channels.append(_channel(file, position, settings, *column))
            position += int(settings["NUM_ROWS"]) * sum(int(size) for _, size, _ in columns)
    if not channels:
        raise faults.digital_only(path)
    if not 0 <= file.size - position <= 2:
        raise faults.damaged(path, f"its tables end at byte {position} of {file.size}")
    return Recording(channels, "Agilent")


def _channel(
    file: BinaryFile, position: int, settings: dict[str, str], name: str, size: str, kind: str
) -> Channel:
    if kind not in _KINDS:
        raise faults.unsupported(file.path, f"an .alb column of type {kind}")
    order = {"BIG_ENDIAN": ">", "LITTLE_ENDIAN": "<"}[settings["BYTE_ORDER"]]
    dtype = np.dtype(order + _KINDS[kind] + size)
    gain, length = float(settings["Y_INC"]), int(settings["NUM_ROWS"])
    offset = float(settings["Y_ORG"]) - float(settings.get("Y_REF", 0)) * gain
    coding = scaling(file.path, gain, offset) | byte_rails(dtype)
    samples = with_true_quantum(FileSamples(file, position, length, dtype, **coding))
    rate = rate_from_interval(file.path, float(settings["X_INC"]))
    warnings = (faults.screen_dump(length),) if faults.is_screenful(length, rate) else ()
    return Channel(name, [samples], rate, warnings=warnings)


FORMATS = (
    Format("agilent-alb", "Agilent .alb", lambda path, head: head.startswith(_MAGIC), _read),
)
