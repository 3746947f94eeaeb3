"""DSView, sigrok-cli and PulseView: comments after a semicolon, one of them with the rate."""

import re
from collections.abc import Sequence
from pathlib import Path

from detectors.capture.formats.table.cells import read_column
from detectors.capture.formats.table.column_names import read_title
from detectors.capture.formats.table.instruments.description import (
    Description,
    last_line_with,
    mismatch,
    shape_below,
)
from detectors.capture.formats.table.settings import Settings
from detectors.text.headings import Heading, Unit, parse_unit
from detectors.text.rows import split_line

_LONGEST_HEADER = 20
_UNIT_AS_TITLE = re.compile(r"(\w?[VA])( DC| AC)?")


def describe(path: Path, lines: Sequence[str]) -> Description:
    header = lines[: last_line_with(lines[:_LONGEST_HEADER], r";|[^\W\d]|\d+\W*\(")]
    shape = shape_below(path, lines, len(header))
    rate = re.search(r"(?i)sample\W*rate:\W*([\d.,]+)\W*(\w*Hz)", "\n".join(header))
    settings = Settings({"rate": [rate[1], rate[2]]} if rate else {})
    if not header or header[-1].lstrip('"').startswith(";"):
        headings = [Heading("", None)] * len(shape.numeric)
    else:
        titles = split_line(header[-1], shape.separator)
        if len(titles) <= shape.numeric[-1]:
            raise mismatch(path, shape, len(titles))
        headings = [_heading(titles[column], titles) for column in shape.numeric]
    # Nothing but its values marks a logic line.
    for position, (column, heading) in enumerate(zip(shape.numeric, headings, strict=True)):
        if not heading.unit and set(read_column(lines, shape, column)) <= {0, 1}:
            headings[position] = Heading(f"D{position}", Unit("FS"))
    return Description(shape, headings, settings)


def _heading(title: str, row: Sequence[str]) -> Heading:
    if unit := _UNIT_AS_TITLE.fullmatch(title):
        return Heading("", parse_unit(unit[1]))
    return Heading("", None) if title == "logic" else read_title(title, row)
