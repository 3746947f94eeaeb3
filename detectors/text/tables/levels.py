"""The unit of a column of levels, and its conversion to ours. Traces and limits share both."""

import math
import re

import numpy as np

from detectors.core.ranges import Floats
from detectors.text.headings import Unit, parse_unit
from detectors.text.tables.block import Block

# By a file's unit: ours, and the dB to add. Powers also need the impedance.
LEVELS = {
    "dBuV": ("dBuV", 0), "dBmV": ("dBuV", 60), "dBV": ("dBuV", 120), "V": ("dBuV", 120),
    "dBuA": ("dBuA", 0), "dBmA": ("dBuA", 60), "dBA": ("dBuA", 120), "A": ("dBuA", 120),
    "dBm": ("dBuV", 90), "dBW": ("dBuV", 120), "W": ("dBuV", 120),
    "dBuV/m": ("dBuV/m", 0), "dBuA/m": ("dBuA/m", 0), "dBFS": ("dBFS", 0), "dBpW": ("dBpW", 0),
}  # fmt: skip
DETECTOR_KEY = r"(trace |scan |final )?(d[eé]te[ck]t(or|eur|ion)?|det)( type| mode| function)?"
_UNIT_KEY = r"(y[- ]?(axis)?|level|ampl\w*|data|trace|rf|power|vertical)? ?units?"
_IMPEDANCE_KEY = (
    r"((rf )?input|ref\w*|system) ?(imp\w*\.?|z)( corr\w*)?|(eingangs)?imp[eé]dan(ce|z)|z0|zin"
)


def declared_unit(block: Block) -> str:
    """As the header writes it. R&S's `LEVEL_DBUV_M` comes as `DBUV/M`."""
    # "(Unit:dBm)" is how the N9340B puts it.
    bracketed = re.search(r"(?i)\(unit:(.+?)\)", " ".join(row.cells[0] for row in block.header))
    written = bracketed[1] if bracketed else block.setting(_UNIT_KEY)
    return written.removeprefix("LEVEL_").replace("_", "/")


def stated_unit(block: Block, column: int) -> Unit | None:
    """By the column's title, else by the header. Plain dB is no unit of a level."""
    title = block.titles[column]
    if title.unit and title.unit.base != "dB":
        return Unit(title.unit.base)  # `Block.values` has applied its prefix.
    if title.unknown_unit.lower().startswith("db"):
        return Unit(title.unknown_unit)
    written = declared_unit(block)
    unit = parse_unit(written) or (Unit(written) if written.lower().startswith("db") else None)
    return None if unit and unit.base == "dB" else unit


def in_our_unit(block: Block, values: Floats, unit: Unit) -> tuple[Floats, str]:
    """`unit.base` is a key of LEVELS."""
    ours, db = LEVELS[unit.base]
    if not unit.base.startswith("dB"):
        if (values < 0).any():
            raise block.fault("it has negative amplitudes; if it is a capture, use `cispr scan`.")
        per_decade = 10 if unit.base == "W" else 20
        values = per_decade * np.log10(np.maximum(values * unit.factor, 1e-30))
    if unit.base in ("dBm", "dBW", "W"):
        values = values + 10 * math.log10(_impedance(block))
    return values + db, ours


def _impedance(block: Block) -> float:
    if ohms := block.quantity(_IMPEDANCE_KEY):
        return abs(ohms)
    # Many code pages lose the Ω, and an "RF Input" may also be a connector's number.
    written = (block.setting(key) for key in (_IMPEDANCE_KEY, "rf input", "input"))
    titled = any(re.search(r"(?i)\b75 ?(ohm|Ω)", title.text) for title in block.titles)
    return 75.0 if titled or any(re.search(r"(?<![\d.])75(?!\d)", w) for w in written) else 50.0
