"""Hantek DSO5000 and its relatives: `#name=value(unit)` settings, then seconds and values."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from detectors.capture.formats import scope_faults
from detectors.capture.formats.table.cells import read_column
from detectors.capture.formats.table.instruments.description import (
    TIME,
    Description,
    channel,
    last_line_with,
    mismatch,
    shape_below,
)
from detectors.capture.formats.table.settings import Settings

_HEADER_LINES = 12
_CODES_PER_DIVISION = 25
_CONVERTER_DIVISIONS = 11
_UNCONFIRMED = scope_faults.uncertain_scale(
    "Hantek oscilloscopes save volts or millivolts, and the values in this file do not show which.",
    remedy="Compare a level with the oscilloscope's screen.",
)


def describe(path: Path, lines: Sequence[str]) -> Description:
    count = last_line_with(lines[:_HEADER_LINES], r".*#\w+=")
    header = " ".join(lines[:count])
    base = re.search(r"#voltbase=(\d{1,12})\W*(uV)?", header)
    if base is None and "#threshold" in header:
        raise scope_faults.digital_only(path)
    if base is None or not int(base[1]):
        raise scope_faults.damaged(path, "the header gives no voltage base")
    shape = shape_below(path, lines, count)
    if len(shape.numeric) != 2:
        raise mismatch(path, shape, 1)
    size = re.search(r"#size=(\d+)", header)
    # The voltage base is in µV per division, whatever its label says.
    unit = _unit_shown(read_column(lines, shape, shape.numeric[1]), int(base[1]) * 1e-6)
    return Description(
        shape,
        [TIME, channel("1", unit or ("mV" if base[2] else "V"))],
        Settings({"length": [size[1]]} if size else {}),
        () if unit else (_UNCONFIRMED,),
    )


def _unit_shown(values: Sequence[float], volts_per_division: float) -> str | None:
    """The firmware decides the unit. Only one of the two fits the converter's range and step."""
    levels = np.unique(values)
    if len(levels) < 2:
        return None
    divisions = (levels[-1] - levels[0]) / volts_per_division
    codes = np.diff(levels).min() / volts_per_division * _CODES_PER_DIVISION
    if divisions <= _CONVERTER_DIVISIONS:
        return "V"
    fits = divisions <= 1000 * _CONVERTER_DIVISIONS and math.log10(codes) > 2.5
    return "mV" if fits else None
