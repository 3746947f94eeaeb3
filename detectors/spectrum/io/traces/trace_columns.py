"""The columns of levels in an instrument's trace: their detector and their unit."""

import math
import re
from dataclasses import dataclass

import numpy as np

from detectors.core.notices import Notice
from detectors.core.ranges import Floats
from detectors.spectrum.io.traces.frequency_table import Block
from detectors.spectrum.io.traces.table_header import first_setting, setting
from detectors.spectrum.io.traces.trace_detectors import (
    UNRELIABLE,
    detector_named,
    low_reading_warnings,
    unknown_detector,
)
from detectors.text.headings import Unit, parse_measure, parse_unit

UNUSED_BELOW = -400.0
"""Keysight fills unused traces with about -893 or -2147."""
OVERLOAD_ABOVE = 400.0

# By a file's unit: ours, and the dB to add. Powers also need the impedance.
_LEVELS = {
    "dBuV": ("dBuV", 0), "dBmV": ("dBuV", 60), "dBV": ("dBuV", 120), "V": ("dBuV", 120),
    "dBuA": ("dBuA", 0), "dBmA": ("dBuA", 60), "dBA": ("dBuA", 120), "A": ("dBuA", 120),
    "dBm": ("dBuV", 90), "dBW": ("dBuV", 120), "W": ("dBuV", 120),
    "dBuV/m": ("dBuV/m", 0), "dBuA/m": ("dBuA/m", 0), "dBFS": ("dBFS", 0),
}  # fmt: skip
_NO_LEVEL = re.compile(
    r"(?i)limit|margin|delta|diff|phase|corr|factor|loss|angle|azimuth|height|source|warning"
    r"|^(no\.?|nr\.?|#|id|index|point|row)$"
)
_UNIT_KEYS = r"(y[- ]?(axis)?|level|amplitude|data|trace) ?units?|units?"


@dataclass(frozen=True)
class Column:
    detector: str
    levels: Floats
    unit: str
    notices: tuple[Notice, ...]

    @property
    def doubtful(self) -> bool:
        return any(notice.blocks_pass for notice in self.notices)


def level_columns(block: Block, detector: str | None, unit: Unit | None) -> list[Column]:
    """The traces in a block. `detector` and `unit` stand in for what the file does not say."""
    columns = [i for i in block.value_columns if not _NO_LEVEL.search(block.titles[i].name)]
    if any(block.titles[i].unit for i in columns):
        columns = [i for i in columns if block.titles[i].unit or _titled_detector(block, i)]
    written = setting(block.header, r"(trace )?(detector|detect(or)? type|det)( mode)?")
    modes = setting(block.header, r"trace (mode|type)")
    found = []
    for position, column in enumerate(columns):
        values = block.values(column, blanks=True)
        values[values < UNUSED_BELOW] = np.nan
        if np.isnan(values).all():
            continue
        name = block.table.name
        word, mode = _nth(written, position), _nth(modes, position)
        named = _titled_detector(block, column) or detector_named(word)
        notices = low_reading_warnings(
            name, named or detector or "pk", word or "sampling", mode, block.header
        )
        if named is None and detector is None:
            notices.append(unknown_detector(name))
        file_unit, assumed = _unit(block, column, values, unit)
        levels, level_unit = _in_our_unit(block, values, file_unit)
        kept_as = "pk" if named == UNRELIABLE else named or detector or "pk"
        found.append(Column(kept_as, levels, level_unit, (*notices, *assumed)))
    return found


def quantity(block: Block, key: str) -> float | None:
    """A setting such as `RBW;9000;Hz` or `RBW: 9 kHz`, in its base unit."""
    cells = setting(block.header, key)
    for text in (" ".join(cells[:2]), *cells[:1], *(f"{cell}Hz" for cell in cells[:1])):
        if measure := parse_measure(text, block.table.decimal or "."):
            return measure[0]
    return None


def _titled_detector(block: Block, column: int) -> str | None:
    title = block.titles[column]
    return detector_named(title.name) or detector_named(title.unknown_unit)


def _nth(cells: tuple[str, ...], position: int) -> str:
    """A setting is given once for all traces, or once for each."""
    return cells[0] if len(cells) == 1 else "".join(cells[position : position + 1])


def _unit(
    block: Block, column: int, values: Floats, given: Unit | None
) -> tuple[Unit, tuple[Notice, ...]]:
    stated = block.titles[column].unit
    # "(Unit:dBm)" is how the N9340B puts it.
    bracketed = re.search(r"(?i)\(unit:(.+?)\)", " ".join(r.cells[0] for r in block.header))
    declared = bracketed[1] if bracketed else first_setting(block.header, _UNIT_KEYS)
    if stated is None or stated.base == "dB":
        stated = parse_unit(declared)
        if stated and stated.factor != 1:
            values *= stated.factor
    if stated and stated.base != "dB":
        if given and given.base != stated.base:
            raise block.fault(f"it says its levels are in {stated.base}; leave out --unit.")
        return stated, ()
    if given:
        values *= given.factor
        return given, ()
    if not declared and not block.titles[column].text and np.nanmedian(values) < -20:
        message = (
            f"{block.table.name} names no unit; its levels are taken as dBm, as a tinySA saves "
            "them. Confirm that with --unit dBm."
        )
        return Unit("dBm"), (Notice.of("unit-assumed", message),)
    raise block.fault(
        "the levels have no unit that is known; give it with --unit, "
        "or title the column like `Peak (dBuV)`."
    )


def _in_our_unit(block: Block, values: Floats, unit: Unit) -> tuple[Floats, str]:
    if unit.base not in _LEVELS:
        raise block.fault(
            f"{unit.base} is not a level that can be judged; export the trace in dBµV or dBm."
        )
    ours, db = _LEVELS[unit.base]
    if not unit.base.startswith("dB"):
        if (values < 0).any():
            raise block.fault("it has negative amplitudes; if it is a capture, use `cispr scan`.")
        values = (10 if unit.base == "W" else 20) * np.log10(np.maximum(values, 1e-30))
    if (over := values > OVERLOAD_ABOVE).any():
        raise block.fault(
            f"a level of {values[over][0]:g} is an overload mark or no level; measure again.",
            block.rows[int(over.argmax())],
        )
    if unit.base in ("dBm", "dBW", "W"):
        ohms = quantity(block, r"(rf )?input (impedance|z)|impedance") or 50.0
        values = values + 10 * math.log10(abs(ohms))
    return values + db, ours
