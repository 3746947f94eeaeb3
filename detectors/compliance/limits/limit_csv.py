"""A limit as a table of frequency and level."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from detectors.compliance.limits.limit import LIMIT_UNITS, Limit, Piece
from detectors.compliance.limits.limit_parts import (
    MOST_PIECES,
    USERS_OWN,
    checked,
    limit_unit,
    make_pieces,
    too_many,
)
from detectors.core.detector_table import DETECTORS
from detectors.core.errors import LimitError
from detectors.core.units import format_hz
from detectors.text.decoding import MEBIBYTE
from detectors.text.headings import Unit, parse_heading, parse_measure, parse_unit
from detectors.text.numbers import clean
from detectors.text.rows import SPACES, Row, Table, read_table

_DETECTOR_WORDS = {
    "qp": r"qp|qpk|qpeak|quasi.?peak",
    "rmsav": r"rms.?(?:av|avg|average)",
    "av": r"av|avg|cav|average",
    "pk": r"pk|peak",
    "rms": r"rms",
    "mean": r"mean",
}
_DECIBELS = re.compile(r"dB ?\(?[uμ][VA](?:/m)?\)?|dB[a-z/]*", re.IGNORECASE)
_HERTZ = re.compile(r"(?<![a-z\d])(?<!\d )[kMG]?Hz(?![a-z])", re.IGNORECASE)
_FREQUENCY = re.compile(rf"freq|{_HERTZ.pattern}", re.IGNORECASE)
# Not a spreadsheet's #REF! or #N/A, which stands for a corner that is lost.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|#+$)")
_LOWEST_LIKELY_STOP = 9e3
_EXAMPLE = "start the file with a line such as: Frequency (MHz),QP (dBuV),AV (dBuV)"


@dataclass(frozen=True)
class _Column:
    index: int
    detector: str | None
    unit: str | None


def read_csv_limit(path: Path) -> Limit:
    table = read_table(path, LimitError, MEBIBYTE)
    rows = [row for row in table.rows if not _COMMENT.match(row.cells[0])]
    first = next((i for i, row in enumerate(rows) if _is_data(table, row)), len(rows))
    data = rows[first:]
    if len(data) < 2:
        raise LimitError(f"{path}: a limit needs two or more rows of frequency and level.")
    if len(data) > MOST_PIECES:
        raise too_many(str(path))
    head = [_headings(table, row) for row in table.rows if row.line < data[0].line]
    titles = _titles(table, head, data)
    axis = next((i for i, title in titles.items() if _FREQUENCY.search(title)), min(titles))
    frequencies = _frequencies(table, data, axis, titles.pop(axis))
    columns = [_column(table, index, title) for index, title in titles.items()]
    columns.sort(key=lambda column: DETECTORS.index(column.detector or "qp"))
    unit, assumed = _unit_and_assumptions(table, columns)
    pieces = [piece for column in columns for piece in _pieces(table, data, frequencies, column)]
    if not pieces:
        raise LimitError(f"{path}: no two neighbouring rows span a range; add the corners.")
    limit = Limit(
        path.stem, path.stem, unit, tuple(pieces), confidence=USERS_OWN, path=path, assumed=assumed
    )
    return checked(limit, str(path))


def _measure(table: Table, cell: str) -> tuple[float, Unit | None] | None:
    number = table.value(cell)
    if number is not None:
        return number, None
    # "150k" is how our own flags take a frequency.
    text = cell + "Hz" if cell.endswith(("k", "K", "M", "G")) else cell
    return parse_measure(text, table.decimal or ".")


def _is_data(table: Table, row: Row) -> bool:
    return len(row.cells) > 1 and any(_measure(table, cell) for cell in row.cells)


def _headings(table: Table, row: Row) -> list[str]:
    """Blanks also part a heading from its unit, so put those together again."""
    cells = [clean(cell) for cell in row.cells]
    if table.separator != SPACES or _all_units(cells):
        return cells
    joined: list[str] = []
    for cell in cells[cells[0] == "#" :]:
        if joined and (cell.startswith(("(", "[")) or parse_unit(cell)):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _all_units(cells: list[str]) -> bool:
    return all(parse_unit(cell) for cell in cells if cell not in ("", "-"))


def _titles(table: Table, head: list[list[str]], data: list[Row]) -> dict[int, str]:
    """The heading of each column that holds numbers, with the row of units under it if any."""
    rows = [cells for cells in head if len(cells) > 1][-2:]
    if rows and not _all_units(rows[-1]):
        rows = rows[-1:]
    width = max(len(row.cells) for row in data)
    if table.separator == SPACES and any(len(cells) > width for cells in rows):
        raise LimitError(f"{table.name}: it has more headings than columns; part them with commas.")
    used = {i for row in data for i, cell in enumerate(row.cells) if _measure(table, cell)}
    return {i: " ".join(c[i] for c in rows if i < len(c)).removesuffix(" -") for i in sorted(used)}


def _frequencies(table: Table, data: list[Row], index: int, title: str) -> list[float]:
    named = _HERTZ.search(title)
    column_unit = parse_unit(named[0]) if named else None
    frequencies, has_unit = [], column_unit is not None
    for row in data:
        value, unit = _measure(table, "".join(row.cells[index : index + 1])) or (None, None)
        if value is None or (unit and unit.base != "Hz"):
            value = table.number(row, index, "a frequency")
        has_unit |= unit is not None
        factor = column_unit.factor if column_unit and not unit else 1.0
        frequencies.append(float(f"{value * factor:.15g}"))
    if not has_unit and max(frequencies) < _LOWEST_LIKELY_STOP:
        raise LimitError(
            f"{table.name}: the frequencies name no unit, and as hertz they would end at "
            f"{format_hz(max(frequencies))}; {_EXAMPLE}"
        )
    return frequencies


def _column(table: Table, index: int, title: str) -> _Column:
    words = title.lower()
    found = (
        detector
        for detector, pattern in _DETECTOR_WORDS.items()
        if re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", words)
    )
    heading = parse_heading(title)
    decibels = _DECIBELS.search(title)
    if heading.unit and heading.unit.base in LIMIT_UNITS:
        unit = heading.unit.base
    elif decibels:
        unit = decibels[0] if "(" in decibels[0] else decibels[0].rstrip(")")
    else:
        unit = heading.unit.base if heading.unit else heading.unknown_unit
    detector = next(found, None)
    if unit.lower() == "db" or (detector and re.fullmatch(_DETECTOR_WORDS[detector], unit.lower())):
        unit = ""
    place = f"{table.name}, column {index + 1}"
    return _Column(index, detector, limit_unit(unit, place) if unit else None)


def _unit_and_assumptions(table: Table, columns: list[_Column]) -> tuple[str, str]:
    detectors = [column.detector for column in columns]
    if len(columns) > 1 and (None in detectors or len(set(detectors)) < len(detectors)):
        raise LimitError(f"{table.name}: each level column needs a detector of its own; {_EXAMPLE}")
    units = {column.unit for column in columns if column.unit}
    if len(units) > 1:
        raise LimitError(f"{table.name}: the columns differ in unit; make a file for each unit.")
    assumed = []
    if None in detectors:
        assumed.append("It names no detector, so it is read as a quasi-peak limit.")
    if not units:
        assumed.append("It names no level unit, so it is read as dBµV.")
    return units.pop() if units else "dBuV", " ".join(assumed)


def _pieces(
    table: Table, data: list[Row], frequencies: list[float], column: _Column
) -> Iterator[Piece]:
    """Straight lines from row to row. A repeated frequency is a step, an empty cell a gap."""
    levels = [_level(table, row, column.index) for row in data]
    descending = frequencies == sorted(frequencies, reverse=True)
    corners = list(zip(data, frequencies, levels, strict=True))[:: -1 if descending else 1]
    for (_, start, first), (row, stop, last) in pairwise(corners):
        place = f"{table.name}, line {row.line}"
        if stop < start:
            raise LimitError(f"{place}: the frequency falls; sort the rows by frequency.")
        if start < stop and first is not None and last is not None:
            detector = column.detector or "qp"
            yield from make_pieces(place, detector, (start, stop), (first, last), None, None)


def _level(table: Table, row: Row, index: int) -> float | None:
    if index >= len(row.cells) or clean(row.cells[index]) in ("", "-"):
        return None
    return table.number(row, index, "a level in dB")
