"""Owon's VDS program: rows in the order of sampling, whose time column may count down."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from detectors.capture.formats import scope_faults
from detectors.capture.formats.table.cells import read_column
from detectors.capture.formats.table.instruments.description import (
    Description,
    last_line_with,
    mismatch,
    shape_below,
)
from detectors.capture.formats.table.settings import Settings
from detectors.text.headings import parse_heading

SIGNATURE = r"^#\W+Time\((?:[mμun]?s)\)(\W+CH\d\(m?V\))+\W*$"
_TIME_COLUMN = 1


def describe(path: Path, lines: Sequence[str]) -> Description:
    """The row numbers are the clock, so that a gap shows. The times give only its interval."""
    count = last_line_with(lines[:20], r"#\W+Time")
    shape = shape_below(path, lines, count)
    counter, time, *channels = map(parse_heading, shape.cells(lines[count - 1]))
    if len(shape.numeric) != len(channels) + 2:
        raise mismatch(path, shape, len(channels))
    rows, times = (np.array(read_column(lines, shape, column)) for column in (0, _TIME_COLUMN))
    if len(rows) != len(times) or not np.ptp(rows) or not np.ptp(times) or not time.unit:
        raise scope_faults.damaged(path, "its first rows give no time step")
    interval = np.ptp(times) / np.ptp(rows) * time.unit.factor
    numeric = tuple(column for column in shape.numeric if column != _TIME_COLUMN)
    settings = Settings({"interval": [f"{interval:.9g}"]})
    return Description(replace(shape, numeric=numeric), [counter, *channels], settings)
