"""An unknown layout is read only if no line of its header puts a column's unit in doubt."""

import re
from pathlib import Path

from detectors.capture.formats.table.layout import Layout
from detectors.capture.formats.table.roles import Input
from detectors.capture.recording import ReadOptions
from detectors.core.errors import CaptureError
from detectors.text.headings import parse_unit
from detectors.text.numbers import clean, is_number

# A unit that belongs to no number, such as `values in mV`; not `ripple 20 mV`, nor `ms/div`.
_LOOSE_UNIT = re.compile(r"(?:[(\[/:=]|\bin |\bunits? )\s*([^\W\d]{2,12})\b(?!/)")
# Elsewhere in a line only the exact symbol counts, as `NA`, `MS` and `contact us` are no units.
_SYMBOL = re.compile(r"(?<![\w/])(?:[mμuk]V|[mμu]A|[mμn]s|(?<=[,;\t])us)(?![\w/])")
_QUANTITY = re.compile(r"\d[\s,;\"]*[^\W\d]+")
_MULTIPLIER = re.compile(r"(?i)\W*(y\W?(mult|inc)\w*|multiplier|scale factor|volts? per \w+)\W+\d")
_CHANNEL = re.compile(r"(?i)\bch(annel)? ?\d\b")
_MOST_NUMERIC_SETTINGS = 20


def require_accounted(
    path: Path, layout: Layout, source: Input, options: ReadOptions, *, even: bool
) -> None:
    """The user's --scale settles the values. --rate settles the time, if its steps are `even`."""
    _refuse_other_tables(path, layout)
    clock = source.clock
    timed = options.sample_rate or "interval" in layout.settings or "rate" in layout.settings
    for line in map(clean, layout.unexplained):
        rest = _QUANTITY.sub("", _CHANNEL.sub("CH", line))
        units = map(parse_unit, (*_LOOSE_UNIT.findall(line), *_SYMBOL.findall(rest)))
        bases = {u.base for u in units if u and (u.factor not in (1, 60) or u.base[:2] == "dB")}
        in_levels = any(base.startswith("dB") for base in bases)
        if source.assumed and options.scale is None:
            if bases & {"V", "A"} or _MULTIPLIER.match(line):
                raise _doubt(
                    path, layout, line, "the values",
                    "the volts per unit with --scale (1 for volts, 0.001 for millivolts)",
                )  # fmt: skip
            if in_levels:
                raise _doubt(path, layout, line, "the values", "--scale 1 if they are volts")
        if clock and clock.assumed and not (timed and even) and bases & {"s", "Hz"}:
            option = "the sample rate with --rate" if even else ""
            raise _doubt(path, layout, line, "the first column", option)


def _refuse_other_tables(path: Path, layout: Layout) -> None:
    """Many rows of numbers above the samples are samples too, which would be lost."""
    rows = ([cell for cell in layout.shape.cells(line) if cell] for line in layout.unexplained)
    if sum(len(row) > 1 and all(map(is_number, row)) for row in rows) > _MOST_NUMERIC_SETTINGS:
        raise CaptureError(
            f"{path}: the rows of numbers above line {layout.shape.first_line} have other columns "
            "than those below it. Save one table to a file."
        )


def _doubt(path: Path, layout: Layout, line: str, what: str, option: str) -> CaptureError:
    start = f"Give {option}, or put" if option else "Put"
    return CaptureError(
        f"{path}: no title gives the unit of {what}, and the header's line {line[:60]!r} may or "
        f"may not apply. {start} titles such as Time (ms) and CH1 (mV) directly "
        f"above line {layout.shape.first_line}."
    )
