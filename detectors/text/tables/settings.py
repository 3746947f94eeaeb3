"""The settings that stand above a table, such as `RBW;9000;Hz` or `# Unit: dBuA`."""

import re
from collections.abc import Sequence

from detectors.text.headings import parse_measure
from detectors.text.numbers import clean, is_number
from detectors.text.rows import Row

_COUPLING = re.compile(r"(?i)[(\[]?\b(auto|man(ual)?|coupled)\b[)\]]?|^#")


def setting(rows: Sequence[Row], name: str) -> tuple[str, ...]:
    """What follows the last key that matches the pattern `name`; empty if there is none."""
    key = rf"(?i)[#!%/\s]*(?:{name})\s*(?:(?:[(\[]|(?:in |_|/)?(?=[kMG]?Hz\b))(?P<unit>\w+)[)\]]?)?"
    alone = re.compile(key + r"\s*[:=]?")
    # Without a colon only one word is a value: "RBW Filter Gaussian" is another key.
    with_value = re.compile(key + r"(?:\s*[:=,;\t]\s*|\s+(?=\S+$|\d))(?P<value>.+)")
    for row in reversed(rows):
        cells = [clean(cell) for cell in row.cells]
        for index, cell in enumerate(cells):
            if found := alone.fullmatch(cell):
                return _with_unit(cells[index + 1 :], found["unit"])
        if found := with_value.fullmatch(" ".join(cells)):
            return _with_unit([found["value"]], found["unit"])
    return ()


def first_setting(rows: Sequence[Row], name: str) -> str:
    return next(iter(setting(rows, name)), "")


def quantity(rows: Sequence[Row], name: str, decimal: str | None = ".") -> float | None:
    """A setting such as `RBW;9000;Hz` or `RBW: 9 kHz`, in its base unit."""
    cells = [cell for cell in setting(rows, name) if cell]
    # Keysight marks a value that was set by hand with #.
    cells = [bare for cell in cells if (bare := _COUPLING.sub("", cell).strip())]
    first = re.findall(r"^[\d.,]+ ?[kMG]?Hz\b", "".join(cells[:1]))  # Of `1kHz VBW:3kHz`.
    for text in (" ".join(cells[:2]), *cells[:1], *(f"{cell}Hz" for cell in cells[:1]), *first):
        if measure := parse_measure(text, decimal or "."):
            return measure[0]
    return None


def _with_unit(values: list[str], unit: str | None) -> tuple[str, ...]:
    """The key of `RBW [kHz];9` holds the unit."""
    return tuple(f"{value} {unit}" if unit and is_number(value) else value for value in values)
