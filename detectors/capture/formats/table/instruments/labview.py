"""LabVIEW .lvm: a file header, then blocks of a segment header, a row of titles and samples."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from detectors.capture.formats import scope_faults
from detectors.capture.formats.table.instruments.description import (
    TIME,
    Description,
    channel,
    mismatch,
)
from detectors.capture.formats.table.settings import Settings
from detectors.capture.formats.table.shape import Shape
from detectors.core.errors import CaptureError
from detectors.text.headings import Heading, parse_heading
from detectors.text.numbers import is_number, parse_number
from detectors.text.rows import split_line

TITLES = "X_Value"
VARYING = r"\"?(Channels|Samples|Date|Time|X0|Notes|\*\*\*End_of_Header)\b"
"""The rows in which a later segment header may differ from the first."""
_EXAMINED_ROWS = 40


def describe(path: Path, lines: Sequence[str]) -> Description:
    at = next((n for n, line in enumerate(lines) if line.lstrip('"').startswith(TITLES)), None)
    if at is None:
        raise scope_faults.damaged(path, f"no row of titles starts with {TITLES}")
    separator = lines[at].lstrip('"').removeprefix(TITLES).lstrip('"')[:1] or "\t"
    rows = {row[0]: row for line in lines[: at + 1] if (row := split_line(line, separator))}
    titles = rows.get(TITLES, ())

    def cell(key: str, column: int) -> str:
        return "".join(rows.get(key, ())[column : column + 1])

    shape = _shape(path, lines, at + 1, separator, titles)
    headings, intervals = [], set()
    for column in shape.numeric:
        if titles[column] == TITLES:
            headings.append(TIME)
            continue
        _require_time(path, cell("X_Dimension", column))
        headings.append(_heading(titles[column], cell("Y_Unit_Label", column)))
        intervals.add(cell("Delta_X", column))
    if len(intervals) > 1 and headings.count(TIME) * 2 != len(headings):
        raise CaptureError(
            f"{path}: its channels have different sample intervals. Write it with one X column "
            "for each channel."
        )
    # LabVIEW writes an interval of 1 for an array that has no timing.
    stated = [each for each in intervals if parse_number(each, ",") != 1]
    return Description(shape, headings, Settings({"interval": stated[: len(intervals) == 1]}))


def _shape(
    path: Path, lines: Sequence[str], first: int, separator: str, titles: Sequence[str]
) -> Shape:
    rows = (split_line(line, separator) for line in lines[first : first + _EXAMINED_ROWS])
    samples = [row for row in rows if row and (not row[0] or is_number(row[0]))]
    columns = range(len(titles) - (titles[-1:] == ("Comment",)))
    numeric = [at for at in columns if any(is_number("".join(row[at : at + 1])) for row in samples)]
    if not numeric:
        raise scope_faults.damaged(path, "no samples follow the header")
    commas = any("," in "".join(row[: len(columns)]) for row in samples) or any(
        line.startswith(f"Decimal_Separator{separator},") for line in lines[:first]
    )
    shape = Shape(separator, "," if commas else ".", tuple(numeric), numeric[-1] + 1)
    if any(len(row) > len(titles) for row in samples):
        raise mismatch(path, replace(shape, first_line=first + 1), len(columns))
    return replace(shape, first_line=first + 1, interrupted=True)


def _require_time(path: Path, dimension: str) -> None:
    if dimension == "Frequency":
        raise scope_faults.spectrum_export(path)
    if dimension not in ("", "Time"):
        raise scope_faults.not_a_waveform(path, f"a record over {dimension[:40]!r}")


def _heading(title: str, label: str) -> Heading:
    """With no label, a unit in brackets in the title counts; else the values are volts."""
    titled = parse_heading(title)
    if not label and titled.unit and title.endswith((")", "]")):
        return channel(title, titled.unit.base, titled.unit.factor)
    return channel(title, label or "V")
