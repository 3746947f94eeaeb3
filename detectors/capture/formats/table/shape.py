"""Where the numbers are in a table: its separator, its columns and its first row of samples."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field, replace
from itertools import pairwise

from detectors.capture.formats.table.clock_times import clock_time
from detectors.core.frozen import frozen
from detectors.text.headings import parse_unit
from detectors.text.numbers import clean, decimal_mark, is_number, is_suffixed, split_number
from detectors.text.rows import SPACES, detect_separator, split_line

FEWEST_ROWS = 3
OVERLOAD = re.compile(
    r"[-+]?(nan|inf|infinity|∞|ov(er)?[ _-]?(l|ld|load|flow|range)?|o\.?l\.?|1\.#\w+|#.+[!?]|#n/a"
    r"|n/a|null|\*+|-{2,9}|\?+)",
    re.IGNORECASE,
)
_SAMPLED_ROWS = 40
_STARTS_WITH_NUMBER = re.compile(r"""[\s,;|"']*[-+−–－＋]?[.,]?\d""")
_ONE_COMMA = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")
_ONLY_A_FRACTION = re.compile(r"^-0,|,0\d|,\d+[eE]")
_GROUPED = re.compile(r"\d[ '’]\d|\d[.,]\d{3}[.,]\d")


@frozen
class Shape:
    separator: str
    decimal: str | None
    """None where a comma could mean two things."""
    numeric: tuple[int, ...]
    """The columns that hold numbers, counted from 0."""
    width: int
    """The cells in a row of samples, up to the last that holds anything."""
    words: frozenset[str] = frozenset()
    """What the other columns hold."""
    grouped: bool = False
    """Thousands are marked."""
    beside: bool = False
    """Settings stand to the left of the first samples, in the same rows."""
    first_line: int = 1
    line_end: str = ""
    """The separator, if all values are on one line."""
    units: Mapping[int, str] = field(default_factory=dict)
    """The columns in which every number is followed by its own unit, and that unit's base."""
    interrupted: bool = False
    """Further headers may stand among the samples. Their rows start with a word."""
    suffixed: frozenset[int] = frozenset()
    """The columns with numbers such as `1.2u`."""
    clock_origin: int | None = None
    """If the first numeric column holds times of day: the second that they are counted from."""

    def cells(self, line: str) -> tuple[str, ...]:
        cells = split_line(line, self.separator)
        # Blanks cannot mark the empty cells beside the samples, so count from the right.
        return cells[-self.width :] if self.beside and self.separator == SPACES else cells

    def holds_samples(self, line: str) -> bool:
        cells = self.cells(line)
        filled = [cells[at] for at in self.numeric if at < len(cells) and cells[at]]
        # `phase,0.000` above rows like `,0.31` is a setting.
        alone = len(self.numeric) == 1 and not (self.words or self.beside)
        if alone and any(cells[: self.numeric[0]]):
            return False
        return (
            len(filled) >= min(len(self.numeric), 2)
            and len(cells) <= self.width
            and (self._is_value(cells[self.numeric[0]]) or bool(OVERLOAD.fullmatch(filled[0])))
        )

    def _is_value(self, cell: str) -> bool:
        return bool(
            is_number(cell)
            or (self.units and _base_after_number(cell))
            or (self.suffixed and is_suffixed(cell))
            or (self.clock_origin is not None and clock_time(cell))
        )

    @property
    def is_plain(self) -> bool:
        """Whether every cell is a number as a fast parser knows it."""
        return not (self.grouped or self.units or self.suffixed) and self.clock_origin is None


def find_shape(lines: Sequence[str]) -> Shape | None:
    """The shape of the table in a file's first lines; None if they hold no table of numbers."""
    numbered = [line for line in lines if _STARTS_WITH_NUMBER.match(line)]
    beside = _has_settings_beside(lines)
    if len(numbered) == 1 and not any(line.strip() for line in lines[1:]):
        return _one_line_shape(numbered[0])
    if len(numbered) < FEWEST_ROWS:
        return None
    body = numbered[len(numbered) // 3 :]
    body = body[:: len(body) // _SAMPLED_ROWS + 1]
    separator = detect_separator([lines[0], *body] if "sep=" in lines[0].lower() else body)
    shape = _columns(body, separator)
    if shape is None:
        return None
    shape = _located(replace(shape, beside=beside), lines)
    if shape and not beside:
        shape = _widened(shape, lines)
    if shape and separator == "," and all(_ONE_COMMA.fullmatch(clean(line)) for line in body):
        return _one_column_or_two(shape, lines, body)
    return shape


def _widened(shape: Shape, lines: Sequence[str]) -> Shape:
    """Where the last columns end early, the table starts with the longer rows above."""
    above = lines[: shape.first_line - 1][-FEWEST_ROWS:]
    rows = [shape.cells(line) for line in above]
    if len(rows) < FEWEST_ROWS or not all(
        len(row) > shape.width and all(is_number(cell) for cell in row if cell) for row in rows
    ):
        return shape
    wider = _columns(above, shape.separator)
    found = _located(replace(wider, decimal=shape.decimal), lines) if wider else None
    return _widened(found, lines) if found and found.first_line < shape.first_line else shape


def _has_settings_beside(lines: Sequence[str]) -> bool:
    first = next((clean(line) for line in lines[:8] if "Record Length" in line), "")
    return bool(
        re.search(r"Record Length\W+[\d.,eE+]+[\s,;\"]+(Source|Points|[-+]?\d+[.,]\d)", first)
    )


def _columns(body: Sequence[str], separator: str) -> Shape | None:
    rows = [split_line(line, separator) for line in body]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    rows = [row for row in rows if len(row) == width]
    numeric, words, cells, units = [], set(), [], {}
    suffixed, origin = set(), None
    for at in range(width):
        filled = [row[at] for row in rows if row[at]]
        numbers = [cell for cell in filled if is_number(cell) or OVERLOAD.fullmatch(clean(cell))]
        # One such cell may be a typo, and the same one throughout is a label such as `3m`.
        if len(set(short := list(filter(is_suffixed, filled)))) > 1:
            suffixed.add(at)
            numbers += short
        if len(numbers) > len(filled) / 2:
            numeric.append(at)
            cells += numbers
        elif not numeric and (origin := _clock_origin(filled)) is not None:
            numeric.append(at)
        elif base := _common(map(_base_after_number, filled)):
            numeric.append(at)
            cells += filled
            units[at] = base
        elif at - 1 in numeric and (base := _common(map(_base, filled))) and (units or base != "A"):
            units[at - 1] = base
        else:
            words.update(filled)
    if not numeric:
        return None
    grouped = any(_GROUPED.search(clean(cell)) for cell in cells)
    decimal = decimal_mark(cells, separator)
    if decimal == "." and any("," in cell for cell in cells):
        grouped = True
    shape = Shape(separator, decimal, tuple(numeric), width, frozenset(words), grouped, units=units)
    return replace(shape, suffixed=frozenset(suffixed), clock_origin=origin)


def _clock_origin(cells: Sequence[str]) -> int | None:
    """Only stamps that are finer than a second can time a capture; others belong to a log."""
    stamps = [stamp for stamp in map(clock_time, cells) if stamp]
    is_clock = len(stamps) > len(cells) / 2 and any(fraction for _, fraction in stamps)
    return stamps[0][0] if is_clock else None


def _base(word: str) -> str | None:
    unit = parse_unit(word)
    return unit.base if unit and unit.base in ("s", "V", "A") else None


def _base_after_number(cell: str) -> str | None:
    parts = split_number(cell)
    return _base(parts[1]) if parts else None


def _common(bases: Iterable[str | None]) -> str | None:
    counts = Counter(bases)
    return next((base for base, count in counts.items() if count > counts.total() / 2), None)


def _located(shape: Shape, lines: Sequence[str]) -> Shape | None:
    """Samples start where several rows in a row hold them, and go on for most of what follows."""
    filled = [(n, line) for n, line in enumerate(lines, 1) if line.strip(' \t,;"')]
    run = 0
    for index, (_, line) in enumerate(filled):
        run = run + 1 if shape.holds_samples(line) else 0
        if run == FEWEST_ROWS:
            first = _first_of_table(shape, [line for _, line in filled], index + 1 - run)
            later = filled[first :: (len(filled) - first) // _SAMPLED_ROWS + 1]
            if sum(shape.holds_samples(line) for _, line in later) < len(later) / 2:
                return None
            return replace(shape, first_line=filled[first][0])
    return None


def _first_of_table(shape: Shape, lines: Sequence[str], first: int) -> int:
    """Step back over a damaged row, so that it is reported and not taken for a title."""
    while first >= 2 and not shape.beside and shape.holds_samples(lines[first - 2]):
        first -= 2
        while first and shape.holds_samples(lines[first - 1]):
            first -= 1
    return first


def _one_column_or_two(shape: Shape, lines: Sequence[str], body: Sequence[str]) -> Shape | None:
    """`0,15` is one value with a decimal comma, or two whole numbers."""
    if shape.width == 1:
        return shape
    titles = [line for line in lines[: shape.first_line - 1] if re.search(r"[^\W\d]", line)]
    if not any(_ONLY_A_FRACTION.search(line) for line in body):
        counts = [int(clean(line).partition(",")[0]) for line in body if "," in line]
        if (titles and "," in titles[-1]) or all(a < b for a, b in pairwise(counts)):
            return shape
        if not titles:
            return replace(shape, decimal=None)
    elif titles and len(split_line(titles[-1], ",")) == 2:
        return shape
    return _located(Shape(";", ",", (0,), 1), lines)


def _one_line_shape(line: str) -> Shape | None:
    separator = detect_separator([line])
    cells = split_line(line, separator)[:-1][:_SAMPLED_ROWS]
    if len(cells) < _SAMPLED_ROWS or not all(map(is_number, cells)):
        return None
    return Shape(";", decimal_mark(cells, separator), (0,), 1, line_end=separator)
