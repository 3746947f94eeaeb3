"""From a column's title to what its numbers mean: the sign, and the unit that results."""

import math
import re

import numpy as np

from detectors.core.ranges import Floats
from detectors.spectrum.io.traces.frequency_table import Block
from detectors.spectrum.io.traces.table_header import Title, first_setting
from detectors.spectrum.transducer import CALIBRATION

ANTENNA_GAIN_TO_FACTOR = 10 * math.log10(4 * math.pi * 376.730313 / 50) - 20 * math.log10(
    299.792458
)
"""The antenna factor at 1 MHz of an isotropic antenna into 50 Ω, in dB/m."""

# The first that matches a title decides. Titles are in small letters, with u for µ.
_KINDS = {
    "other": r"phase|deg\b|angle|vswr|return|isolation|uncert|toleran|noise|\bs(11|22|12)\b",
    "calibration": r"dbuv ?/ ?(db)?fs|dbfs.*dbuv|dbuv.*dbfs",
    "magnetic": r"db ?\(?(s ?/ ?m|ua ?/ ?m|1 ?/ ?\(?ohm ?[·*.]? ?m\b)",
    "antenna gain": r"dbi\b",
    "antenna": r"db ?\(?(uv|1)? ?/ ?m\b|db ?\(?m ?\^?-1|antenn\w* ?fa[ck]t|\ba[c]?f\b|アンテナ係数",
    "admittance": r"db ?\(?(s\b|1? ?/ ?ohm|ua\b)|admittan",
    "impedance": r"db ?\(?(ohm|v ?/ ?a)|transfer ?imped|transimped|\bz ?t\b",
    "correction": r"corr|korr|補正",
    "either": r"(gain|s ?21).*(loss|atten)|(loss|atten).*(gain|s ?21)",
    "gain": r"gain|\bs ?21\b|transmission|verstärk|利得|增益",
    "loss": r"loss|atten|\bil\b|dämpf|損失|损耗",
    "factor": r"fa[ck]t|vdf|division|offset",
    "unclear": r"amplifier|preamp|\blna\b|response",
}
_NEEDS_TITLE = ("calibration", "magnetic", "antenna gain", "antenna", "impedance", "gain")
_VENDOR_MARKS = re.compile(r"(?i)amplitude correction|rs_transducerfactor")
# By the unit that an analyser shows with the table switched on.
_VENDOR_KINDS = {
    "": "correction", "none": "correction", "db": "correction", "dbuv": "correction",
    "dbuvm": "antenna", "dbuam": "magnetic", "dbua": "admittance",
}  # fmt: skip
_UNITS = {
    "calibration": CALIBRATION, "magnetic": "dBS/m", "antenna gain": "dB/m", "antenna": "dB/m",
    "admittance": "dBS", "impedance": "dBS",
}  # fmt: skip
_RETITLE = (
    "title it `Correction (dB)` to add it, `Gain (dB)` or `S21 (dB)` to subtract it, "
    "`Antenna factor (dB/m)` or `Transfer impedance (dBohm)`"
)


def factors(block: Block, frequency: Floats) -> tuple[Floats, str]:
    """The dB to add to a reading at each row, and their unit as a Transducer names it."""
    column = _column(block)
    title = block.titles[column]
    kind = _vendor_kind(block) or _kind(title.text)
    values = block.values(column)
    _refuse_doubt(block, title, kind, values)
    if kind == "impedance" and title.unit and title.unit.base == "ohm":
        if (values <= 0).any():
            raise block.fault("a transfer impedance in ohms must be above zero; or write dBohm.")
        values = 20 * np.log10(values)
    if kind == "antenna gain":
        values = values - 20 * np.log10(np.maximum(frequency, 1) / 1e6) - ANTENNA_GAIN_TO_FACTOR
    subtracted = kind in ("gain", "antenna gain", "impedance")
    return (0.0 - values if subtracted else values), _UNITS.get(kind, "dB")


def _kind(text: str) -> str:
    plain = re.sub("[μµ]", "u", text.lower()).replace("ω", "ohm").replace("_", " ")
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, plain)), "")


def _vendor_kind(block: Block) -> str | None:
    """Keysight's and R&S's files hold what to add, and name the resulting unit."""
    is_vendors = any(_VENDOR_MARKS.fullmatch(cell) for row in block.header for cell in row.cells)
    written = first_setting(block.header, r"(antenna|transducer) unit|yaxisunit")
    if not is_vendors and not written:
        return None
    unit = re.sub(r"level|[^a-z]", "", written.lower().replace("μ", "u"))
    if unit not in _VENDOR_KINDS:
        raise block.fault(f"it gives {written}; only dB, dBµV/m, dBµA/m and dBµA can be judged.")
    return _VENDOR_KINDS[unit]


def _column(block: Block) -> int:
    def rank(column: int) -> int:
        title = block.titles[column]
        kind, in_db = _kind(title.text), "db" in title.text.lower()
        return {"other": 0, "": 1 + in_db, "antenna gain": 3}.get(kind, 4)

    best = max(map(rank, block.value_columns), default=0)
    if not best:
        raise block.fault(f"it has no column of factors; add one and {_RETITLE}.")
    columns = [column for column in block.value_columns if rank(column) == best]
    if len(columns) > 1:
        names = ", ".join(block.titles[i].text or f"column {i + 1}" for i in columns[:4])
        raise block.fault(
            f"several columns could be the factor ({names}); keep only the one that applies."
        )
    return columns[0]


def _refuse_doubt(block: Block, title: Title, kind: str, values: Floats) -> None:
    """A wrong sign moves every reading by twice the factor, so none is guessed."""
    column = f"the column {title.text!r}" if title.text else "the second column"
    base = title.unit.base if title.unit else "dB"
    plain_db = base in ("dB", "dBuV") and not (
        title.unknown_unit and "db" not in title.text.lower()
    )
    if kind in _UNITS:
        known = base.startswith("dB") or (kind == "impedance" and base == "ohm")
        if kind == "impedance" and not title.unit and "db" not in title.text.lower():
            raise block.fault(f"{column} could be in ohm or dBohm; add the unit in brackets.")
    else:
        known = plain_db and (base == "dB" or bool(kind))
    if not known:
        raise block.fault(f"{column} is not a factor in dB; convert it, and {_RETITLE}.")
    if kind in ("either", "unclear"):
        raise block.fault(f"{column} could be to add or to subtract; {_RETITLE}.")
    if kind == "loss" and np.median(values) < -0.05:
        raise block.fault(f"{column} is a negative loss, which could mean either; {_RETITLE}.")
    if not kind:
        for row in block.header:
            if (hint := _kind(" ".join(row.cells))) in _NEEDS_TITLE:
                raise block.fault(
                    f"this line suggests {hint}, but {column} does not; {_RETITLE}.", row
                )
