"""Splitting text into rows of cells, whichever separator and decimal mark it uses."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import TypeVar

from detectors.core.errors import InputError
from detectors.core.files.outputs import StrPath
from detectors.core.frozen import frozen
from detectors.text.decoding import DEFAULT_SIZE_LIMIT, read_text
from detectors.text.headings import parse_measure
from detectors.text.numbers import clean, decimal_mark, is_number, is_suffixed, parse_number

SPACES = " "
"""As a separator, any run of blanks."""

_SEPARATORS = ("\t", ";", ",", "|")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S*\d(?=,\s)|\S+),?')
_NOT_SPACED = re.compile(r"^\s*(#|!|%|//)|^[^,]*\d,\s(?!.*[^,\s]\s+\S)")
_Item = TypeVar("_Item")
_SAMPLE_LINES = 120
_LONGEST_SAMPLE_LINE = 2000


@frozen
class Row:
    line: int
    """Counted from 1, as an editor shows it."""
    cells: tuple[str, ...]
    """Trimmed and unquoted, without the empty ones at the end; never none at all."""


@frozen
class Table:
    """The rows that hold anything. Titles and comments are rows too."""

    name: str
    rows: tuple[Row, ...]
    separator: str
    decimal: str | None
    """None if every number could be read either way, like `1,234`."""
    error: type[InputError] = InputError

    def value(self, cell: str) -> float | None:
        """The number in a cell, or None. Raises if its comma could mean two things."""
        number = parse_number(cell, self.decimal or ".")
        if number is not None and self.decimal is None and "," in cell:
            line = next((row.line for row in self.rows if cell in row.cells), "?")
            raise self.error(
                f"{self.name}, line {line}: the comma in {cell!r} could mark decimals or "
                "thousands; write the numbers with a decimal point and no thousands mark."
            )
        return number

    def number(self, row: Row, column: int, what: str = "a number") -> float:
        """The number in a column, counted from 0; raises with the file and line otherwise."""
        cell = row.cells[column] if column < len(row.cells) else ""
        number = self.value(cell)
        if number is None:
            found = repr(cell[:40]) if cell else "nothing"
            raise self.error(
                f"{self.name}, line {row.line}: column {column + 1} should hold {what} but "
                f"holds {found}; correct or remove the line."
            )
        return number


def read_table(
    path: StrPath, error: type[InputError] = InputError, limit: int = DEFAULT_SIZE_LIMIT
) -> Table:
    """A small table, loaded whole. Every fault raises `error`."""
    return split_table(read_text(path, error, limit), str(path), error)


def split_table(
    text: str,
    name: str = "text",
    error: type[InputError] = InputError,
    separator: str | None = None,
) -> Table:
    """Split text with LF line ends. A quoted cell ends with its line."""
    lines = text.split("\n")
    separator = separator or detect_separator(lines)
    rows = tuple(split_rows(lines, separator))
    cells = (cell for row in _spread(rows) for cell in row.cells)
    return Table(name, rows, separator, decimal_mark(cells, separator), error)


def split_rows(lines: Sequence[str], separator: str) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        cells = split_line(line, separator)
        if cells and not (number == 1 and _DECLARED.fullmatch(line.strip(" "))):
            yield Row(number, cells)


def split_line(line: str, separator: str) -> tuple[str, ...]:
    if separator == SPACES:
        cells = [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = line.split(separator)
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


def detect_separator(lines: Sequence[str]) -> str:
    """The one that Excel's `sep=` line names, else the one that sets most numbers apart."""
    declared = _DECLARED.fullmatch(lines[0].strip(" ")) if lines else None
    if declared and declared[1] != '"':
        return declared[1]
    filled = [line for line in lines if line.strip()]
    sample = [line[:_LONGEST_SAMPLE_LINE] for line in _spread(filled)]
    scores = {separator: _score(sample, separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    numbers, split_lines = scores[best]
    if best != "," and numbers > 0 and split_lines > len(sample) / 2:
        return best
    # Blanks also split titles and padding, so they must win clearly.
    if _score(sample, SPACES)[0] > 1.25 * max(numbers, 0):
        return SPACES
    return best if split_lines else ","


def _score(lines: Sequence[str], separator: str) -> tuple[int, int]:
    """Numbers set apart less those left stuck together, then the lines that it splits."""
    numbers = split_lines = 0
    for line in lines:
        if separator != SPACES and separator not in line:
            continue
        cells = split_line(line, separator)
        split_lines += 1
        # Blanks part the words of any comment, and may follow any other separator.
        if separator == SPACES and (len(cells) < 2 or _NOT_SPACED.search(line)):
            continue
        with_digits = [cell for cell in map(clean, cells) if re.match(r"[-+.,]*\d", cell)]
        whole = sum(
            bool(is_number(cell) or parse_measure(cell) or parse_measure(cell, ","))
            or is_suffixed(cell)
            for cell in with_digits
        )
        numbers += max(0, 2 * whole - len(with_digits))
    return numbers, split_lines


def _spread(items: Sequence[_Item]) -> Sequence[_Item]:
    return items[:: len(items) // _SAMPLE_LINES + 1]
