"""Numbers against frequency in a text file: what traces and transducer tables share."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from detectors.core.errors import InputError
from detectors.core.ranges import Floats
from detectors.spectrum.io.traces.table_header import Title, find_titles, first_setting
from detectors.text.headings import Unit, parse_unit
from detectors.text.numbers import clean, is_number, split_number
from detectors.text.rows import SPACES, Row, Table, split_table

LOWEST_TOP_IN_HZ = 100e3
"""A table without a unit that ends below this may as well be in kHz or MHz."""
HIGHEST_FREQUENCY = 1e12
_BANDWIDTH = re.compile(r"(?i)rbw|(if ?|res\w* ?)?(bw|bandwidth)")
_NO_READING = ("", "nan", "-", "--", "---", "n/a", "na", "#n/a", "-inf")
_COMMENT = ("#", "!", "%", "//")


@dataclass(frozen=True)
class Block:
    """A run of rows of numbers, with all the text that stands above it."""

    table: Table
    header: tuple[Row, ...]
    rows: tuple[Row, ...]
    titles: tuple[Title, ...]

    def fault(self, message: str, row: Row | None = None) -> InputError:
        place = f", line {row.line}" if row else ""
        return self.table.error(f"{self.table.name}{place}: {message}")

    @cached_property
    def bandwidth_column(self) -> int | None:
        named = (i for i, title in enumerate(self.titles) if _BANDWIDTH.fullmatch(title.name))
        return next(named, None)

    @cached_property
    def frequency_columns(self) -> list[int]:
        columns = [i for i in self._numeric if self.titles[i].is_frequency]
        return [i for i in columns if i != self.bandwidth_column] or self._numeric[:1]

    @cached_property
    def value_columns(self) -> list[int]:
        taken = (*self.frequency_columns, self.bandwidth_column)
        return [column for column in self._numeric if column not in taken]

    def values(self, column: int, blanks: bool = False) -> Floats:
        """A column's numbers, scaled by their unit's prefix. With `blanks`, none is NaN."""
        unit = self.titles[column].unit
        return np.array([self._value(row, column, unit, blanks) for row in self.rows])

    def frequency(self, column: int | None = None) -> Floats:
        """In Hz, in the file's order."""
        column = self.frequency_columns[0] if column is None else column
        title = self.titles[column]
        unit = title.unit or self._declared_unit()
        if (unit and unit.base != "Hz") or re.match(r"(?i)time|zeit", title.name):
            raise self.fault("its rows are not frequencies; if it is a capture, use `cispr scan`.")
        hertz = np.array([self._value(row, column, unit, False) for row in self.rows])
        wrong = (hertz < 0) | (hertz > HIGHEST_FREQUENCY)
        if wrong.any():
            raise self.fault(
                f"{hertz[wrong][0]:g} Hz cannot be right; check the column's unit. "
                "If the file is a capture, use `cispr scan`.",
                self.rows[int(wrong.argmax())],
            )
        if unit is None and hertz.max() < LOWEST_TOP_IN_HZ:
            raise self.fault(
                f"the frequencies ({hertz.min():g} to {hertz.max():g}) have no unit; "
                "title the column like `Frequency (MHz)`."
            )
        return np.round(hertz, 4)  # So that 4.65 MHz is 4650000 Hz exactly.

    @cached_property
    def _numeric(self) -> list[int]:
        return [
            column
            for column in range(len(self.titles))
            if any(_measure(cell) for row in self.rows for cell in row.cells[column : column + 1])
        ]

    def _declared_unit(self) -> Unit | None:
        declared = first_setting(self.header, r"(x[- ]?(axis)?|freq\w*|horizontal) ?units?")
        return parse_unit(declared.removeprefix("FREQ_"))

    def _value(self, row: Row, column: int, unit: Unit | None, blanks: bool) -> float:
        cell = row.cells[column] if column < len(row.cells) else ""
        number = self.table.value(cell)
        if number is not None:
            own = _unit_after(row, column)
        elif (measure := _measure(cell)) is not None:
            number, own = self.table.value(measure[0]), measure[1]
        if number is None:
            if blanks and cell.lower() in _NO_READING:
                return math.nan
            return self.table.number(row, column)
        if own and unit and own.base != unit.base:
            raise self.fault(f"{cell!r} is not in {unit.base} like the rest; correct it.", row)
        unit = own or unit
        return number * unit.factor if unit else number


def read_blocks(text: str, name: str, error: type[InputError]) -> list[Block]:
    """The tables in a file: one, or several that each follow a line that starts with `Trace`."""
    table = split_table(text, name, error)
    lines = text.split("\n")
    runs: list[tuple[tuple[Row, ...], list[Row]]] = []
    header: list[Row] = []
    between: list[Row] = []
    for row in table.rows:
        if not _is_data(row, started=bool(runs) and not between):
            if not (runs and row.cells[0].startswith(_COMMENT)):
                between.append(row)
            continue
        if not runs or any(text.cells[0].lower().startswith("trace") for text in between):
            header += between
            runs.append((tuple(header), []))
        elif stray := [text for text in between if all(text.cells != h.cells for h in header)]:
            raise error(
                f"{name}, line {stray[0].line}: {stray[0].cells[0][:40]!r} stands among the "
                "numbers; correct or remove the line, and keep to one table in a file."
            )
        between = []
        runs[-1][1].append(row)
    if not runs:
        raise error(f"{name}: it has no rows of a frequency and a value; check that it is a table.")
    return [_block(table, lines, above, tuple(rows)) for above, rows in runs]


def _block(table: Table, lines: list[str], header: tuple[Row, ...], rows: tuple[Row, ...]) -> Block:
    width = max(len(row.cells) for row in rows)
    spaced = table.separator == SPACES
    # Blanks part "150 kHz" into two cells, which have one title between them.
    titled = [i for i in range(width) if not (spaced and i and _unit_after(rows[0], i - 1))]
    if header and _is_damaged_data(header, lines, len(titled), spaced):
        raise table.error(
            f"{table.name}, line {header[-1].line}: the first row is not all numbers; "
            "correct or remove the line."
        )
    titles = [Title()] * width
    for column, title in zip(titled, find_titles(header, lines, len(titled), spaced), strict=True):
        titles[column] = title
    for column, cell in enumerate(rows[0].cells):
        measure = _measure(cell)
        own = measure and (measure[1] or _unit_after(rows[0], column))
        if own and titles[column].unit is None:
            titles[column] = replace(titles[column], unit=Unit(own.base))
    block = Block(table, header, rows, tuple(titles))
    # A decimal comma in a file that commas separate makes one value look like two.
    named = [column for column, title in enumerate(titles) if title.text]
    if named and table.separator == ",":
        for row in rows:
            if any(map(is_number, row.cells[named[-1] + 1 :])):
                raise block.fault(
                    "it has more numbers than there are titles; write decimals with a point.", row
                )
    return block


def _is_damaged_data(header: tuple[Row, ...], lines: list[str], width: int, spaced: bool) -> bool:
    """Whether the last line of the header is rather a first row with a typo."""
    cells = header[-1].cells
    if cells[0].startswith(("# ", "!")) or not any(map(is_number, cells)):
        return False
    above = find_titles(header[-2:-1], lines, width, spaced)
    return is_number(cells[0]) or any(title.is_frequency for title in above)


def _is_data(row: Row, started: bool) -> bool:
    """Once the numbers have begun, a row that starts like one is one, so that typos are seen."""
    cells = [cell for cell in row.cells if cell]
    if started and re.match(r"[-+.,]?\d", clean(cells[0])):
        return len(cells) > 1 or _measure(cells[0]) is not None
    return _measure(cells[0]) is not None and any(map(_measure, cells[1:]))


def _measure(cell: str) -> tuple[str, Unit | None] | None:
    """`150 kHz`, `150k`, `3 dB` or a bare number, as its digits and its unit."""
    if is_number(cell):
        return cell, None
    parts = split_number(cell)
    if parts is None:
        return None
    unit = parse_unit(parts[1] + "Hz" if parts[1] in ("k", "K", "M", "G") else parts[1])
    return (parts[0], unit) if unit else None


def _unit_after(row: Row, column: int) -> Unit | None:
    """Rigol gives each number's unit a cell of its own."""
    cell = row.cells[column + 1] if column + 1 < len(row.cells) else ""
    return parse_unit(cell) if cell.lower().endswith("hz") or cell[:2].lower() == "db" else None
