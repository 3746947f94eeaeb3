"""rtl_power, soapy_power and hackrf_sweep: date, time, low, high, step, samples, then the bins."""

import math
import re

from detectors.text.numbers import parse_number
from detectors.text.rows import split_line
from detectors.text.tables.reading import LayoutError

_TIME = r"\d\d?:\d\d(:\d\d)?([.,]\d+)?"
# A spreadsheet may have changed the date and the separator.
_FIRST_ROW = re.compile(rf'(?m)^[^,;\t\n]+([,;\t])[ "]*{_TIME}("?\1[ "]*[\d.eE+]+){{4}}')
_NO_POWER = re.compile(r"(?i)-?(nan(\(ind\))?|inf|1\.#\w+)|")
_HACKRF_ROW_SPAN = 5e6


def as_plain_table(text: str) -> str | None:
    """The highest of all sweeps in each bin."""
    found = _FIRST_ROW.search(text[:2000])
    if not found:
        return None
    skipped = text.count("\n", 0, found.start())
    lines = text.split("\n")[skipped:]
    if (first := _row(split_line(lines[0], found[1]))) is None:
        return None
    highest: dict[float, float] = {}
    for number, line in enumerate(lines, skipped + 1):
        if not (cells := split_line(line, found[1])):
            continue
        row = _row(cells)
        if row is None or row[1] != first[1]:
            raise LayoutError(f"line {number} is not a whole row of the same sweep; remove it.")
        start, step, levels = row
        for index, level in enumerate(levels):
            hertz = round(start + index * step, 2)
            if not level <= highest.get(hertz, -math.inf) and not math.isnan(level):
                highest[hertz] = level
    # The tools average the power of a few short looks at each bin, with no calibration.
    head = f"RBW,{first[1]},Hz\nDetector,Sample\nFrequency (Hz),Level (dBFS)\n"
    return head + "\n".join(f"{hertz},{level}" for hertz, level in sorted(highest.items()))


def _row(row: tuple[str, ...]) -> tuple[float, float, list[float]] | None:
    """The first bin's frequency, the step and the levels."""
    cells = row[2:]
    numbers = [math.nan if _NO_POWER.fullmatch(cell) else parse_number(cell) for cell in cells]
    values = [number for number in numbers if number is not None]
    if len(values) < max(len(cells), 5) or not values[2]:
        return None
    low, high, step, _, *levels = values
    count = (high - low) / step
    if not (count >= 0.5 and -0.5 <= len(levels) - count <= 3):
        return None
    if high - low == _HACKRF_ROW_SPAN and len(levels) == round(count):
        return low + step / 2, step, levels  # hackrf_sweep names the edges of its bins.
    # rtl_power prints its last bin twice.
    return low, step, levels[:-1] if len(levels) > round(count) else levels
