"""Finding the tables in a text: which rows are numbers, and which text belongs to them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from detectors.core.errors import InputError
from detectors.text.headings import Unit
from detectors.text.numbers import clean, is_number
from detectors.text.rows import SPACES, Row, Table, split_table
from detectors.text.tables.block import LOST, NO_READING, Block, measure, unit_after
from detectors.text.tables.hints import Hints
from detectors.text.tables.titles import Title, find_titles, frequency_column

MOST_MARKERS = 24
_COMMENT = ("#", "!", "%", "//")
_HEADING = re.compile(r"(?i)trace|[#!%\s]+trace ?\w\W*$|\[[^\]]+\]$")


@dataclass
class _Run:
    above: list[Row]
    axis: int | None
    """The column that its titles call the frequency."""
    rows: list[Row] = field(default_factory=list)


def find_blocks(
    text: str, name: str, error: type[InputError], hints: Hints, separator: str | None = None
) -> list[Block]:
    """The tables in a text. Each further one has a heading or titles of its own."""
    table = split_table(text, name, error, separator)
    lines = text.split("\n") if table.separator == SPACES else None
    runs, footer = _runs(table, lines, labelled=False)
    if not runs and (turned := _turned(table)):
        table, lines = turned, None
        runs, footer = _runs(table, lines, labelled=False)
    if not runs:
        runs, footer = _runs(table, lines, labelled=True)
    blocks: list[Block] = []
    for run in runs:
        blocks.append(_block(table, run, blocks[-1] if blocks else None, hints))
    if blocks:
        blocks[-1] = replace(blocks[-1], footer=tuple(filter(_is_content, footer)))
    return blocks


def first_unread_row(text: str, separator: str | None) -> str:
    """For a text with no table: why its first row that starts with a number is none."""
    for row in split_table(text, separator=separator).rows:
        if _is_content(row) and re.match(r"[-+.]?\d[-+.\deE]*(\s|$)", row.cells[0]):
            words = [word for word in " ".join(row.cells).split()[1:] if not measure(word)]
            if words and re.match(r"\W*\d", words[0]):
                return f"line {row.line}: {words[0][:40]!r} is not a plain number"
            break
    return ""


def is_marker_table(block: Block) -> bool:
    names = (block.label, *(title.name for title in block.titles))
    return len(block.rows) <= MOST_MARKERS and any(re.match(r"(?i)marker|mkr", n) for n in names)


def _turned(table: Table) -> Table | None:
    """A data sheet lists the frequencies along a row. Each further row then is a column."""
    rows = [_title_joined(row) if table.separator == SPACES else row for row in table.rows]
    starts = [index for index, row in enumerate(rows) if _lists_frequencies(row)]
    if not starts:
        return None
    if len(starts) > 1:
        raise table.error(
            f"{table.name}, line {rows[starts[1]].line}: this is a second row of frequencies; "
            "keep one in the file, with its values in the rows below it."
        )
    axis, *below = rows[starts[0] :]
    series = [axis, *(row for row in below if _is_content(row) and any(map(measure, row.cells)))]
    if wide := next((row for row in series if len(row.cells) > len(axis.cells)), None):
        raise table.error(
            f"{table.name}, line {wide.line}: it has more values than there are frequencies; "
            "give each value one cell below its frequency."
        )
    cells = list(zip_longest(*(row.cells for row in series), fillvalue=""))
    turned = (Row(axis.line, each) for each in cells)
    return replace(table, rows=(*table.rows[: starts[0]], *turned)) if len(series) > 1 else None


def _lists_frequencies(row: Row) -> bool:
    title, *values = row.cells
    is_titled = frequency_column(Row(row.line, (title, "level"))) == 0
    return is_titled and _is_content(row) and len(values) > 1 and all(map(measure, values))


def _title_joined(row: Row) -> Row:
    """Blanks part the words of a title too."""
    words = next((i for i, cell in enumerate(row.cells) if is_number(cell)), 0)
    return Row(row.line, (" ".join(row.cells[:words]), *row.cells[words:])) if words else row


def _runs(table: Table, lines: list[str] | None, labelled: bool) -> tuple[list[_Run], list[Row]]:
    """With `labelled`, a row of numbers may start with a word although no title announces it."""
    runs: list[_Run] = []
    between: list[Row] = []
    axis, started = None, False
    for row in table.rows:
        if not _is_data(row, started, axis, labelled):
            # Blanks part numbers, but not the words of a setting or a title.
            between.append(Row(row.line, (lines[row.line - 1].strip(),)) if lines else row)
            if not started or _is_content(row):
                axis, started = frequency_column(between[-1]), False
            continue
        if not runs or (between and _begins_table(table, between, runs)):
            runs.append(_Run(between, axis))
        between, axis, started = [], runs[-1].axis, True
        runs[-1].rows.append(row)
    return runs, between


def _is_content(row: Row) -> bool:
    return not row.cells[0].startswith(_COMMENT) or bool(LOST.fullmatch(row.cells[0]))


def _is_data(row: Row, started: bool, axis: int | None, labelled: bool) -> bool:
    """Once the numbers have begun, a row that starts like one is one, so that typos are seen."""
    if not _is_content(row):
        return False
    cells = [cell for cell in row.cells if cell]
    if started and (re.match(r"[-+.,]?\d", clean(cells[0])) or LOST.fullmatch(cells[0])):
        return len(cells) > 1 or measure(cells[0]) is not None
    if labelled:  # With more numbers than two, nothing says which is the frequency.
        return sum(measure(cell) is not None for cell in cells) == 2
    if measure(cells[0]) or (axis and any(map(measure, row.cells[axis : axis + 1]))):
        is_gap = len(cells) == 1 or all(cell.lower() in NO_READING for cell in cells[1:])
        has_place = started or (axis is not None and is_gap)
        return sum(measure(cell) is not None for cell in cells) > (0 if has_place else 1)
    return False


def _begins_table(table: Table, between: list[Row], runs: list[_Run]) -> bool:
    """False for comments, and for titles that are repeated on each page."""
    if any(_HEADING.match(row.cells[0]) for row in between):
        return True
    seen = {row.cells for run in runs for row in run.above}
    content = [row for row in between if _is_content(row)]
    stray = [row for row in content if row.cells not in seen]
    if stray and all(frequency_column(row) is None for row in content):
        raise table.error(
            f"{table.name}, line {stray[0].line}: {stray[0].cells[0][:40]!r} stands among the "
            "numbers; correct or remove the line. A further table needs titles of its own."
        )
    return bool(stray)


def _block(table: Table, run: _Run, before: Block | None, hints: Hints) -> Block:
    titles, title_row = _titles(table, run)
    same_shape = before and len(before.titles) == len(titles) and not is_marker_table(before)
    if before and same_shape and not any(title.text for title in titles):
        titles = list(before.titles)
    for column, cell in enumerate(run.rows[0].cells[: len(titles)]):
        parts = measure(cell)
        own = parts and (parts[1] or unit_after(run.rows[0], column))
        if own and titles[column].unit is None:
            titles[column] = replace(titles[column], unit=Unit(own.base))
    text = [row for row in run.above if row is not title_row]
    header = (*(before.header if before else ()), *text)
    return Block(table, header, tuple(run.rows), tuple(titles), hints, next(_labels(text), ""))


def _labels(text: list[Row]) -> Iterator[str]:
    names = [" ".join(row.cells).strip() for row in reversed(text)]
    yield from (name for name in names if re.match(r"(?i)\W*trace( name)? ?\w\b|\[.+\]$", name))
    yield from names


def _titles(table: Table, run: _Run) -> tuple[list[Title], Row | None]:
    """One for each column of the table. Notes beside the table are left out."""
    rows, width = run.rows, max(len(row.cells) for row in run.rows)
    # Blanks part "150 kHz" into two cells, which have one title between them.
    spaced = table.separator == SPACES
    titled = [i for i in range(width) if not (spaced and i and unit_after(rows[0], i - 1))]
    numbers = sum(measure(cell) is not None for cell in rows[0].cells)
    widths = (len(titled), numbers) if spaced else (width,)
    if _is_damaged_data(run.above, widths):
        raise table.error(
            f"{table.name}, line {run.above[-1].line}: the first row is not all numbers; "
            "correct or remove the line."
        )
    found, title_row = find_titles(run.above, widths)
    by_column = dict(zip(titled, found, strict=False))
    titles = [by_column.get(column, Title()) for column in range(width)]
    end = max((column + 1 for column, title in enumerate(titles) if title.text), default=width)
    beyond = next((row for row in rows if any(map(is_number, row.cells[end : end + 1]))), None)
    # A decimal comma in a file that commas separate makes one value look like two.
    if beyond and table.separator == ",":
        raise table.error(
            f"{table.name}, line {beyond.line}: it has more numbers than there are titles; "
            "write decimals with a point, and give every column a title."
        )
    return titles if beyond or end < 2 else titles[:end], title_row


def _is_damaged_data(above: list[Row], widths: tuple[int, ...]) -> bool:
    """Whether the last line above the numbers is rather a first row with a typo."""
    if not above or not _is_content(above[-1]):
        return False
    cells = above[-1].cells if len(above[-1].cells) > 1 else above[-1].cells[0].split()
    if len(cells) < 2 or not any(map(is_number, cells)) or find_titles(above[-1:], widths)[1]:
        return False
    lost = is_number(cells[0]) or LOST.fullmatch(cells[0])
    return bool(lost or find_titles(above[-2:-1], widths)[1])
