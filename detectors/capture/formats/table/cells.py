"""One cell as a number, and whether the last one of a file is whole."""

import math
import re
from collections.abc import Sequence

from detectors.capture.formats.table.clock_times import clock_time
from detectors.capture.formats.table.shape import Shape
from detectors.text.headings import parse_measure
from detectors.text.numbers import clean, is_number, parse_number, parse_suffixed

EMPTY = math.nan
INVALID = math.inf

_PRINTED = re.compile(r"[-+]?\d*(?:[.,](\d*))?(?:[eE][-+]?(\d+))?")
_ENOUGH_EXAMPLES = 8
_ROWS_OF_A_HEAD = 4000


def read_cell(cell: str, shape: Shape) -> float:
    """The cell's value, EMPTY, or INVALID."""
    if not cell:
        return EMPTY
    if not shape.grouped and "_" not in cell:
        try:
            value = float(cell.replace(",", "."))
        except ValueError:
            pass
        else:
            return value if math.isfinite(value) else INVALID
    text = clean(cell)
    number = parse_number(text, shape.decimal or ".")
    if number is None:
        return INVALID if text else EMPTY
    return number


def read_value(cells: Sequence[str], column: int, shape: Shape) -> float:
    """A row's value in a column. One that carries its own unit comes in the base unit."""
    cell = cells[column] if column < len(cells) else ""
    if shape.clock_origin is not None and column == shape.numeric[0] and cell:
        stamp = clock_time(cell)
        return stamp[0] - shape.clock_origin + stamp[1] if stamp else INVALID
    if (
        column in shape.suffixed
        and (number := parse_suffixed(cell, shape.decimal or ".")) is not None
    ):
        return number
    if column not in shape.units or not cell:
        return read_cell(cell, shape)
    if is_number(cell) and column + 1 not in shape.numeric:
        cell = " ".join(cells[column : column + 2])
    value, unit = parse_measure(cell, shape.decimal or ".") or (INVALID, None)
    return value if value == 0 or (unit and unit.base == shape.units[column]) else INVALID


def read_column(
    lines: Sequence[str], shape: Shape, column: int, rows: int = _ROWS_OF_A_HEAD
) -> list[float]:
    """The sound values in a column's first rows."""
    first = shape.first_line - 1
    values = (read_value(shape.cells(line), column, shape) for line in lines[first : first + rows])
    return list(filter(math.isfinite, values))


def is_cut_short(lines: Sequence[str], shape: Shape) -> bool:
    """Whether the last line, which has no line end, is less than the rows above it."""
    last = shape.cells(lines[-1])
    above = [cells for cells in map(shape.cells, lines[:-1]) if len(cells) == shape.width]
    if not last or not re.match(r"[-+.\d]", next(cell for cell in last if cell)):
        return False
    if len(last) < shape.width:
        return len(lines) < 2 or len(shape.cells(lines[-2])) > len(last)
    column = shape.numeric[-1]
    value = read_value(last, column, shape)
    if not math.isfinite(value):
        return bool(re.fullmatch(r"[-+.,\deE]+", last[column]))
    if len(above) < _ENOUGH_EXAMPLES:
        return False
    forms = {_form(cells[column]) for cells in above}
    fraction, exponent = _form(last[column])
    fixed_fraction = len({each[0] for each in forms}) == 1
    if exponent < min(each[1] for each in forms) or (fixed_fraction and fraction < min(forms)[0]):
        return True
    # Where the digits vary, a lost exponent still shows as a value far beyond its neighbours.
    largest = max(abs(read_value(cells, column, shape)) for cells in above)
    return exponent < max(each[1] for each in forms) and abs(value) > 10 * largest


def _form(cell: str) -> tuple[int, int]:
    """How many digits the fraction and the exponent have."""
    match = _PRINTED.fullmatch(clean(cell))
    return (len(match[1] or ""), len(match[2] or "")) if match else (0, 0)
