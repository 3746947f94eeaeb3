"""The name and the unit that stand above each column."""

import re
from collections.abc import Sequence

from detectors.capture.formats.table.column_names import names_frequency, names_time, read_title
from detectors.capture.formats.table.settings import split_setting
from detectors.capture.formats.table.shape import Shape
from detectors.core.frozen import frozen
from detectors.text.headings import Heading, parse_heading, parse_unit
from detectors.text.numbers import clean, is_number
from detectors.text.rows import SPACES, split_line

UNTITLED = Heading("", None)

_STANDS_FOR_A_UNIT = re.compile(r"(?i)|value|voltage|sequence|[(\[].*[)\]]|-|\W?[sVA]")
_TIME_FIRST = re.compile(r"(?i)\W*(source\W+\w|(samples|points)\W+[a-z])")
_RIGOL_EXTRAS = re.compile(r"(?i)\W+(start\W+increment|t0\s*=).*|(?<=[a-z])(\s+[-+]?\d\S*){2}\s*$")
_SPACED_TITLE = re.compile(
    r'"[^"]*"|in \S+|[(\[]\S*|(?:[^\s(\[]|\([^\s)]*\)|\[[^\s\]]*\])+'
    r"(?: Peak Detect)?(?: [A-H1-8](?!\S))?(?: in \S+| [(\[][^)\]]*[)\]])?"
)
_BETWEEN_TITLES_AND_SAMPLES = re.compile(r"""\s*(#|%|//)|[\s,;"]*[-+.]?\d|[\W_]*$""")
_NAME_AND_VALUE = re.compile(r"[^(\[]*\w\W*[:=]")


@frozen
class Titles:
    headings: list[Heading]
    """One for each numeric column."""
    others: list[str]
    """The header's lines that are neither titles nor settings that we know."""


def find_titles(header: Sequence[str], shape: Shape) -> Titles:
    rows = [(line, _title_cells(line, shape)) for line in reversed(header)]
    found = [UNTITLED] * len(shape.numeric)
    others = [line for line in header if not split_setting(line, shape.separator)]
    adjacent = True
    for position, (line, cells) in enumerate(rows):
        if cells is None:
            adjacent &= line not in others or bool(_BETWEEN_TITLES_AND_SAMPLES.match(line))
            continue
        headings = [read_title(cell, cells) for cell in cells]
        # Words further up are titles only if they say so, by starting with the axis.
        if not (adjacent or _names_an_axis(headings[0])):
            continue
        others = [other for other in others if other != line]
        if _has_odd_time_unit(cells, headings[0], rows[position + 1 :]):
            headings[0] = Heading("", None, cells[0])
            cells = cells[1:]
        found = [_merge(above, below) for above, below in zip(headings, found, strict=True)]
        if not all(parse_unit(cell) or _STANDS_FOR_A_UNIT.fullmatch(cell) for cell in cells):
            break
        found = [Heading("", heading.unit, heading.unknown_unit) for heading in found]
    return Titles(found, others)


def _names_an_axis(heading: Heading) -> bool:
    return names_time(heading) or names_frequency(heading) or heading.name in ("X", "Index")


def _has_odd_time_unit(
    cells: Sequence[str], first: Heading, above: Sequence[tuple[str, list[str] | None]]
) -> bool:
    """Whether this is a row of units below the titles, with a word for time that we lack."""
    titles = next((row for _, row in above if row), None)
    if not (titles and names_time(parse_heading(titles[0]))) or first.unit or len(cells) < 2:
        return False
    return not _STANDS_FOR_A_UNIT.fullmatch(cells[0]) and all(map(parse_unit, cells[1:]))


def _title_cells(line: str, shape: Shape) -> list[str] | None:
    """The line's cells above the numeric columns, if it could be a row of titles or units."""
    text = re.sub(r"^\s*(#|%|//) ?", "", line) if not re.match(r"#[,;\t]", line) else line
    is_setting = split_setting(text, shape.separator) and not _TIME_FIRST.match(text)
    if is_setting and not shape.beside and (":" in text or _is_key_and_values(text)):
        return None
    cells = list(shape.cells(text))
    # ngspice puts blanks between its titles, and tabs between its numbers.
    if (shape.separator == SPACES and not shape.beside) or len(cells) == 1 < shape.width:
        cells = _spaced(text, shape.width)
        # In a table with other separators, words between blanks are a sentence.
        if cells and shape.separator != SPACES and not _names_an_axis(read_title(cells[0], cells)):
            return None
    if len(cells) <= shape.numeric[-1] or re.match(r"[-=_]{10}", text):
        return None
    if cells[0].endswith(":") or (shape.numeric[0] == 0 and _is_name_and_value(cells[0])):
        return None
    titles = [clean(cells[at]) for at in shape.numeric]
    # Inputs may be titled 1 and 2, but only beside a title for time; else this is a damaged row.
    numbered = len(titles) > 1 and all(map(is_number, titles[1:]))
    if numbered and not (titles[0] == "X" or names_time(parse_heading(titles[0]))):
        return None
    return None if is_number(titles[0]) or not any(titles) else titles


def _is_name_and_value(cell: str) -> bool:
    """`Range=5(mV)` is a setting, whereas `Vm1:Measured voltage` is a title."""
    found = _NAME_AND_VALUE.match(cell)
    return bool(found and re.match(r"\s*[-+.]?\d", cell[found.end() :]))


def _is_key_and_values(text: str) -> bool:
    """`Sample Interval,1e-9` is a setting, whereas `Channel A,Channel B` are titles."""
    return not re.match(r"(?i)\W*(channel\W+[A-H]\b|samples\W*$)", text)


def _spaced(text: str, width: int) -> list[str]:
    """Titles between blanks, which may hold blanks themselves; none unless they add up."""
    if re.search(r"(?i)increment|tinc|^sequence", text):
        text = _RIGOL_EXTRAS.sub("", text)
    text = text.replace("\t", "  ").strip()
    for cells in (
        list(split_line(text, SPACES)),
        re.split(r" {2,}", text),
        [cell.strip('"') for cell in _SPACED_TITLE.findall(text)],
        re.split(r"(?<=[)\]]) +", text),
    ):
        detached = any(cell[:1] in "([" for cell in cells[1:]) and cells[0][:1] not in "(["
        if len(cells) == width and not detached:
            return cells
    return []


def _merge(above: Heading, below: Heading) -> Heading:
    """A row of units is trusted over a unit in the title."""
    stated = below if below.unit or below.unknown_unit else above
    return Heading(above.name, stated.unit, stated.unknown_unit)
