"""CSV that a spreadsheet opens as it was meant."""

import csv
import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import TextIO

from detectors.core.files.outputs import StrPath, replacing
from detectors.text.numbers import clean

_FORMULA_STARTS = ("=", "+", "-", "@")
_INNER_FORMULA = re.compile(r'([;\t\r\n])(?=[ "]*[=@]|"*[-+])')


def write_csv(
    path: StrPath, rows: Iterable[Iterable[object]], inputs: Iterable[StrPath] = ()
) -> None:
    """Replace `path` with the rows. Excel needs the byte-order mark to read UTF-8."""
    with (
        replacing(path, inputs) as partial,
        partial.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file,
    ):
        write_rows(file, rows)


def write_rows(file: TextIO, rows: Iterable[Iterable[object]], line_end: str = "\r\n") -> None:
    """Pass numbers as numbers: text that starts with a sign is marked as text."""
    csv.writer(file, lineterminator=line_end).writerows(map(safe_cell, row) for row in rows)


def safe_cell(value: object) -> str:
    """None and NaN are empty; text that a spreadsheet would run gets a leading apostrophe."""
    if value is None:
        return ""
    if isinstance(value, Real):
        if math.isnan(value):
            return ""
        if math.isfinite(value):
            return str(value)
    # Where the list separator is a semicolon or a tab, a spreadsheet starts a cell after one.
    text = _INNER_FORMULA.sub(r"\1'", str(value))
    is_formula = text.startswith(("\t", "\r")) or clean(text).startswith(_FORMULA_STARTS)
    return f"'{text}" if is_formula else text
