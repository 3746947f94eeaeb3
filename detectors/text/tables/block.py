"""One table of numbers against frequency, with the text that stands above it."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

import numpy as np

from detectors.core.errors import InputError
from detectors.core.frozen import frozen
from detectors.core.ranges import Floats
from detectors.text.headings import Unit, parse_unit
from detectors.text.numbers import clean, is_number, split_number
from detectors.text.rows import Row, Table
from detectors.text.tables import settings
from detectors.text.tables.hints import Hints
from detectors.text.tables.titles import Title

LOWEST_TOP_IN_HZ = 100e3
"""A table without a unit that ends below this may as well be in kHz or MHz."""
LOWEST_TOP_OF_LEVELS = 9e3
"""A limit or a trace may really end this low, as one from 30 Hz to 10 kHz does."""
HIGHEST_FREQUENCY = 1e12
EMPTY = ("", "-")
NO_READING = (*EMPTY, "nan", "--", "---", "n/a", "na", "#n/a", "-inf")
# A spreadsheet's #REF! or #N/A is a value that was lost, not a comment.
LOST = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|#{3,})|Err:\d+")
_BANDWIDTH = re.compile(r"(?i)rbw|(if ?|res\w*\.? ?|meas\w*\.? ?)?(bw|bandwidth)")
_COUNTER = re.compile(r"(?i)(no|nr|num|n°|#|id|idx|index|point|row|sig|item|番号|序号)?\.?")
_FREQUENCY_UNIT = r"(x[- ]?(axis)?|freq\w*|horizontal|f) ?units?"
_START = r"start( ?freq\w*)?|freq\w* (start|range)"
_POINTS = r"values|(num(ber)?|no) ?(of)? ?points"
_THOUSANDS = re.compile(r"\d{1,3}|[1-9]\d{0,2}\.\d{3}")


@frozen
class Block:
    table: Table
    header: tuple[Row, ...]
    """All the text above it but its titles, including that of earlier tables in the file."""
    rows: tuple[Row, ...]
    titles: tuple[Title, ...]
    hints: Hints
    label: str = ""
    """The sheet or the heading that sets it apart from other tables."""
    footer: tuple[Row, ...] = ()
    number: int = 1
    """Among the file's tables."""

    def fault(self, message: str, row: Row | None = None) -> InputError:
        place = f", line {row.line}" if row else ""
        return self.table.error(f"{self.table.name}{place}: {message}")

    def setting(self, name: str) -> str:
        return settings.first_setting(self.header, name)

    def quantity(self, name: str) -> float | None:
        return settings.quantity(self.header, name, self.table.decimal)

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def names(self, columns: Iterable[int]) -> str:
        """For a message: `2 'L (dB)', 3 'N (dB)'`."""
        titled = ((column + 1, self.titles[column].text[:40]) for column in list(columns)[:8])
        return ", ".join(f"{number} {text!r}" if text else str(number) for number, text in titled)

    @cached_property
    def bandwidth_column(self) -> int | None:
        return next((i for i in self._numeric if _BANDWIDTH.fullmatch(self.titles[i].name)), None)

    @cached_property
    def frequency_columns(self) -> list[int]:
        columns = [i for i in self._numeric if self.titles[i].is_frequency]
        return [i for i in columns if i != self.bandwidth_column] or self._numeric[:1]

    @cached_property
    def value_columns(self) -> list[int]:
        taken = (*self.frequency_columns, self.bandwidth_column)
        return [column for column in self._numeric if column not in taken]

    @cached_property
    def chosen_columns(self) -> list[int]:
        """The value columns that the user named; all of them if the user named none."""
        chosen: list[int] = []
        for wanted in self.hints.columns:
            names = {i: (self.titles[i].text, self.titles[i].name) for i in self.value_columns}
            if not (found := matching(wanted, names)):
                raise self.fault(
                    f"it has no column of values {wanted!r}; choose from "
                    f"{self.names(self.value_columns)}."
                )
            chosen += found
        return sorted(set(chosen)) or self.value_columns

    def axis_of(self, column: int) -> int:
        """The column of frequencies that belongs to a column of values."""
        before = [each for each in self.frequency_columns if each < column]
        return before[-1] if before else self.frequency_columns[0]

    def values(self, column: int, blanks: Collection[str] = ()) -> Floats:
        """A column's numbers, scaled by their unit's prefix. A cell in `blanks` is NaN."""
        return np.array([self.value(row, column, blanks) for row in self.rows])

    def value(self, row: Row, column: int, blanks: Collection[str] = ()) -> float:
        return self._value(row, column, self.titles[column].unit, blanks)

    def frequency(self, column: int | None = None, lowest_top: float = LOWEST_TOP_IN_HZ) -> Floats:
        """In Hz, in the file's order."""
        column = self.frequency_columns[0] if column is None else column
        # People thin a table out and leave its comments as they are.
        stated = [row for row in self.header if not row.cells[0].startswith("#")]
        promised = settings.quantity(stated, _POINTS, self.table.decimal)
        if promised is not None and promised > len(self.rows):
            raise self.fault(
                f"it promises {promised:g} points but holds {len(self.rows)}; export it again."
            )
        unit = self.frequency_unit(column)
        hertz = np.array([self._value(row, column, unit, ()) for row in self.rows])
        hertz = _with_thousands(hertz, self.cells(column))
        wrong = (hertz < 0) | (hertz > HIGHEST_FREQUENCY)
        if wrong.any():
            raise self.fault(
                f"{hertz[wrong][0]:g} Hz cannot be right; check the column's unit. "
                "If the file is a capture, use `cispr scan`.",
                self.rows[int(wrong.argmax())],
            )
        if unit is None and hertz.max() < lowest_top:
            raise self.fault(
                f"the frequencies ({hertz.min():g} to {hertz.max():g}) have no unit; add ::Hz, "
                "::kHz, ::MHz or ::GHz to the file's name, or title them like `Frequency (MHz)`."
            )
        return np.round(hertz, 4)  # So that 4.65 MHz is 4650000 Hz exactly.

    def may_be_kilohertz(self, column: int) -> bool:
        return (
            not self.frequency_unit(column) and self.frequency(column, 0).max() < LOWEST_TOP_IN_HZ
        )

    def frequency_unit(self, column: int) -> Unit | None:
        title, given = self.titles[column], self.hints.frequency_unit
        declared = parse_unit(self.setting(_FREQUENCY_UNIT).removeprefix("FREQ_"))
        unit = title.unit or declared or self._unit_by_start(column)
        if (unit and unit.base != "Hz") or re.match(r"(?i)time|zeit", title.name):
            raise self.fault("its rows are not frequencies; if it is a capture, use `cispr scan`.")
        if unit and given and unit != given:
            raise self.fault("it names another frequency unit; leave out the one that you gave.")
        return unit or given

    def _unit_by_start(self, column: int) -> Unit | None:
        """A start frequency with a unit, which the first row repeats without one."""
        stated = " ".join(settings.setting(self.header, _START)[:2])
        start, first = self.quantity(_START), self.table.value(self.cells(column)[0])
        if not start or not first or "hz" not in stated.lower():
            return None
        factors = (f for f in (1.0, 1e3, 1e6, 1e9) if math.isclose(first * f, start, rel_tol=0.01))
        return next((Unit("Hz", factor) for factor in factors), None)

    @cached_property
    def _numeric(self) -> list[int]:
        """The columns that hold numbers, except one that only counts the rows."""
        columns = [i for i in range(len(self.titles)) if self._holds_numbers(i)]
        return columns[1:] if len(columns) > 2 and self._counts_rows(columns[0]) else columns

    def _holds_numbers(self, column: int) -> bool:
        """Or held them: a column of levels that a spreadsheet lost whole must not vanish."""
        title, cells = self.titles[column], self.cells(column)
        is_titled = bool(title.unit or title.detector)
        return any(map(measure, cells)) or (is_titled and any(map(LOST.fullmatch, cells)))

    def _counts_rows(self, column: int) -> bool:
        title, cells = self.titles[column], self.cells(column)
        if title.unit or not _COUNTER.fullmatch(title.name):
            return False
        if title.name:
            return all(cell.isdecimal() for cell in cells)
        # Untitled, 1, 2, 3 could be the frequencies.
        counts = any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))
        return counts and any(other.is_frequency for other in self.titles)

    def _value(self, row: Row, column: int, unit: Unit | None, blanks: Collection[str]) -> float:
        cell = row.cells[column] if column < len(row.cells) else ""
        number = self.table.value(cell)
        if number is not None:
            own = unit_after(row, column)
        elif (parts := measure(cell)) is not None:
            number, own = self.table.value(parts[0]), parts[1]
        if number is None:
            return math.nan if clean(cell).lower() in blanks else self.table.number(row, column)
        if own and unit and own.base != unit.base:
            raise self.fault(f"{cell!r} is not in {unit.base} like the rest; correct it.", row)
        unit = own or unit
        return number * unit.factor if unit else number


def matching(wanted: str, names: Mapping[int, tuple[str, ...]]) -> list[int]:
    """The items with this number (counted from 1), else this name, else these words in a name."""
    if wanted.isdecimal() and len(wanted) < 9 and int(wanted) - 1 in names:
        return [int(wanted) - 1]

    def words(text: str) -> str:
        return " {} ".format(" ".join(re.findall(r"[^\W_]+", clean(text).lower())))

    key = words(wanted)
    exact = [item for item, texts in names.items() if key in map(words, texts)]
    return exact or [item for item, texts in names.items() if any(key in words(t) for t in texts)]


def measure(cell: str) -> tuple[str, Unit | None] | None:
    """`150 kHz`, `150k`, `3 dB` or a bare number, as its digits and its unit."""
    if is_number(cell):
        return cell, None
    parts = split_number(cell)
    if parts is None:
        return None
    word = "M" if parts[1].lower() == "meg" else parts[1]
    unit = parse_unit(word + "Hz" if word in ("k", "K", "M", "G") else word)
    return (parts[0], unit) if unit else None


def unit_after(row: Row, column: int) -> Unit | None:
    """Rigol gives each number's unit a cell of its own."""
    cell = row.cells[column + 1] if column + 1 < len(row.cells) else ""
    return parse_unit(cell) if cell.lower().endswith("hz") or cell[:2].lower() == "db" else None


def _with_thousands(hertz: Floats, cells: list[str]) -> Floats:
    """In 30, 200, 1.000, 6.000 the point marks thousands: only so are the rows in order."""

    def in_order(values: Floats) -> bool:
        return bool((np.diff(values) >= 0).all() or (np.diff(values) <= 0).all())

    if in_order(hertz) or not all(map(_THOUSANDS.fullmatch, cells)):
        return hertz
    grouped = hertz * [1000 if "." in cell else 1 for cell in cells]
    return np.asarray(grouped) if in_order(grouped) else hertz
