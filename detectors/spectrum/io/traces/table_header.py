"""The lines above a table of numbers: an instrument's settings, and the columns' titles."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from detectors.text.headings import Heading, Unit, parse_heading, parse_unit
from detectors.text.numbers import clean, is_number
from detectors.text.rows import Row

COMMENT_MARKS = "#!%/*'; "
_FREQUENCY = re.compile(r"(?i)f|x|fr[eé][qck].*|周波数|频率|頻率|주파수|частота")
_SETTING = re.compile(r"(?i).*(units?|interpolation|scal(e|ing)|mode|type)\W*|detector\W*|rbw\b.*")


@dataclass(frozen=True)
class Title:
    text: str = ""
    """As written, with the unit."""
    name: str = ""
    unit: Unit | None = None
    unknown_unit: str = ""

    @property
    def is_frequency(self) -> bool:
        if self.unit is not None:
            return self.unit.base == "Hz"
        return bool(_FREQUENCY.fullmatch(self.name))


def setting(rows: Sequence[Row], name: str) -> tuple[str, ...]:
    """What follows the last key that matches the pattern `name`; empty if there is none."""
    key = rf"(?i)[#!%\s]*(?:{name})\s*(?:[(\[](?P<unit>\w+)[)\]])?"
    for row in reversed(rows):
        cells = [clean(cell) for cell in row.cells]
        for index, cell in enumerate(cells):
            if found := re.fullmatch(key + r"\s*[:=]?", cell):
                return (*cells[index + 1 :], *filter(None, [found["unit"]]))
        line = " ".join(cells)
        # Without a colon only one word is a value: "RBW Filter Gaussian" is another key.
        if found := re.fullmatch(key + r"(?:\s*[:=]\s*|\s+(?=\S+$|\d))(?P<value>.+)", line):
            return (found["value"], *filter(None, [found["unit"]]))
    return ()


def first_setting(rows: Sequence[Row], name: str) -> str:
    return next(iter(setting(rows, name)), "")


def find_titles(rows: Sequence[Row], lines: Sequence[str], width: int, spaced: bool) -> list[Title]:
    """A title for each of `width` columns, from a row of names, a row of units or both."""
    candidates = [_title_cells(row, lines[row.line - 1], width, spaced) for row in rows[-12:]]
    with_frequency = [index for index, cells in enumerate(candidates) if _has_frequency(cells)]
    if with_frequency:
        index = with_frequency[-1]
    elif candidates and len(candidates[-1]) == width:
        index = len(candidates) - 1
    else:
        return [Title()] * width
    names: Sequence[str] = candidates[index]
    units: Sequence[str] = ()
    if _are_units(names):
        names, units = candidates[index - 1] if index else (), names
    elif index + 1 < len(candidates) and _are_units(candidates[index + 1]):
        units = candidates[index + 1]
    return [_title(_cell(names, column), _cell(units, column)) for column in range(width)]


def _title(name: str, unit: str = "") -> Title:
    # In a spectrum, "Amp" is the amplitude and not amperes.
    heading = Heading(name, None) if name.lower() == "amp" else parse_heading(name)
    text = clean(f"{name} {unit}")
    return Title(text, heading.name, parse_unit(unit) or heading.unit, heading.unknown_unit)


def _has_frequency(cells: Sequence[str]) -> bool:
    return any(_title(cell).is_frequency for cell in cells)


def _cell(cells: Sequence[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _are_units(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell.strip("-")]
    return bool(filled) and all(parse_unit(cell) or cell[0] in "([" for cell in filled)


def _title_cells(row: Row, line: str, width: int, spaced: bool) -> Sequence[str]:
    """The row as titles; empty if it is a setting or prose."""
    cells: Sequence[str] = (row.cells[0].lstrip(COMMENT_MARKS), *row.cells[1:])
    if spaced or len(cells) == 1:
        ways = _other_splits(line.strip().lstrip(COMMENT_MARKS))
        cells = next((way for way in ways if len(way) == width and _has_frequency(way)), ())
    if len(cells) < 2 or any(map(is_number, cells)) or _SETTING.fullmatch(cells[0]):
        return ()
    return cells


def _other_splits(line: str) -> Iterator[list[str]]:
    """Titles hold blanks, so blanks alone do not tell where one ends."""
    for gap in (r"[,;\t|]", r"\s{2,}", r'"\s+"', r"(?<=[)\]])\s+", r"\s+(?![(\[])", r"\s+"):
        yield [cell.strip(' "') for cell in re.split(gap, line)]
    yield re.split(r"(?i)(?<=hz)\s+", line, maxsplit=1)
