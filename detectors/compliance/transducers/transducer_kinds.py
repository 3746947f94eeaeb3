"""From a column's title to what its numbers mean: the sign, and the unit that results."""

import math
import re
from dataclasses import replace

import numpy as np

from detectors.compliance.transducers.transducer_words import AMPLIFIER, kind_of, length_in
from detectors.core.ranges import Floats
from detectors.spectrum.transducer import CALIBRATION
from detectors.text.headings import parse_unit
from detectors.text.tables.block import Block
from detectors.text.tables.titles import Title

ANTENNA_GAIN_TO_FACTOR = 10 * math.log10(4 * math.pi * 376.730313 / 50) - 20 * math.log10(
    299.792458
)
"""The antenna factor at 1 MHz of an isotropic antenna into 50 Ω, in dB/m."""
RETITLE = (
    "title it `Correction (dB)` to add it, `Gain (dB)` or `S21 (dB)` to subtract it, "
    "`Antenna factor (dB/m)` or `Transfer impedance (dBohm)`"
)

_SAY = f"add ::gain, ::loss, ::correction or ::unit=dB/m to the file's name, or {RETITLE}"
_NEGATIVE = -0.05
"""In dB. A network analyser's noise takes a lossless cable this far below zero."""
_DIPOLE_GAIN = 2.15
"""In dBi; dBd are counted from it."""
_NEEDS_TITLE = ("calibration", "magnetic", "antenna gain", "antenna", "impedance", "clamp", "gain")
_PLAINLY_GAIN = re.compile(r"(?i)gain|s ?21|transmission")
"""Under any other word for a gain, a table has always opened. It gets the warning instead."""
_HEADED_ANTENNA = re.compile(r"(?i)\W*antenn\w* ?fa[ck]tor")
_RATIO = re.compile(r"\b(ratio|numeric)\b|verh(ä|ae)ltnis|\brapport\b|倍率|分圧比|分压比")
_VENDOR_MARKS = re.compile(r"(?i)amplitude correction|rs_transducerfactor")
# By the unit that an analyser shows with the table switched on.
_VENDOR_KINDS = {
    "": "correction", "none": "correction", "db": "correction", "dbuv": "correction",
    "dbuvm": "antenna", "dbuam": "magnetic", "dbua": "admittance", "dbpw": "clamp",
}  # fmt: skip
_UNITS = {
    "calibration": CALIBRATION, "magnetic": "dBS/m", "antenna gain": "dB/m", "antenna": "dB/m",
    "admittance": "dBS", "impedance": "dBS", "clamp": "dBpW/uV",
}  # fmt: skip
_SUBTRACTED = ("gain", "other path", "antenna gain", "impedance")


def factors(block: Block, column: int) -> tuple[Floats, str, bool]:
    """The dB to add at each row, their unit as a Transducer has it, and if the sign is assumed."""
    title, scale = _with_unit(block, block.titles[column])
    values = block.values(column) * scale
    in_ohms = title.unit is not None and title.unit.base == "ohm"
    kind = _vendor_kind(block) or kind_of(title.text)
    if kind == "per length":
        kind, title = "loss", replace(title, unit=None)
    if in_ohms and block.hints.unit:
        kind = "impedance"
    if (
        kind == "factor"
        and not (block.hints.sign or block.hints.unit)
        and _is_antennas(block, title)
    ):
        kind = "antenna"
    kind = _with_sign(block, "" if kind == "other" else kind)
    if block.hints.sign == "loss" and _is_negative(values):
        values = -values  # A loss is as often written as the negative gain.
    _refuse_other_units(block, title, kind)
    _refuse_doubt(block, title, kind)
    if kind == "impedance" and in_ohms:
        if (values <= 0).any():
            raise block.fault("a transfer impedance in ohms must be above zero; or write dBohm.")
        values = 20 * np.log10(values)
    if kind == "antenna gain":
        megahertz = np.maximum(block.frequency(block.axis_of(column)), 1) / 1e6
        values = values + _DIPOLE_GAIN * ("dbd" in title.text.lower())
        values = values - 20 * np.log10(megahertz) - ANTENNA_GAIN_TO_FACTOR
    assumed = not block.hints.sign and _is_sign_open(block, title, kind, values)
    return (0.0 - values if kind in _SUBTRACTED else values), _UNITS.get(kind, "dB"), assumed


def stated_length(block: Block, column: int) -> float | None:
    """The metres of cable that a column's values are for, by its title or by the text around it."""
    title = _with_unit(block, block.titles[column])[0].text
    around = (" ".join(row.cells) for row in (*reversed(block.header), *block.footer))
    is_plain = not _vendor_kind(block) and kind_of(title) in ("", "loss", "factor")
    return next(filter(None, map(length_in, (title, *(around if is_plain else ())))), None)


def _is_antennas(block: Block, title: Title) -> bool:
    """A column titled just `Factor`, under a first line that says which factor."""
    heading = next((row.cells[0] for row in block.header if re.search(r"\w{4}", row.cells[0])), "")
    is_bare = title.name.lower() in ("factor", "faktor")
    return is_bare and bool(_HEADED_ANTENNA.match(heading))


def _is_negative(values: Floats) -> bool:
    """A cable or a low-pass filter may be near 0 dB in most rows, so the largest value decides."""
    return bool(values.min() < min(_NEGATIVE, -values.max()) or np.median(values) < _NEGATIVE)


def _is_sign_open(block: Block, title: Title, kind: str, values: Floats) -> bool:
    if kind == "loss":
        return _is_negative(values)
    if kind == "correction":
        return bool(re.search(r"(?i)(?<![a-z])s ?21", title.text)) and _is_negative(values)
    if kind == "factor":
        # It is added by definition, but a negative one is often a raw S21.
        said = (kind_of(" ".join(row.cells)) for row in block.header)
        to_subtract = AMPLIFIER.search(title.name) or any(each in _SUBTRACTED for each in said)
        return bool(values.min() < _NEGATIVE or to_subtract)
    return not kind


def may_be_ratio(block: Block, column: int) -> bool:
    """Whether the title and the values suggest a plain ratio, although dB is possible too."""
    text = _with_unit(block, block.titles[column])[0].text.lower().replace("_", " ")
    values = block.values(column)
    if "db" in text or "log" in text or (values <= 0).any():
        return False
    is_magnitude = re.search(r"(?<![a-z])(s ?[1-4][1-4]|mag(nitude)?\b)", text)
    return bool(_RATIO.search(text) or (is_magnitude and (values <= 1).all()))


def _with_unit(block: Block, title: Title) -> tuple[Title, float]:
    """With the unit that the user or the header gives, and that unit's prefix."""
    given = block.hints.unit
    if title.unit and title.unit.base != "dB":
        if given and given.base != title.unit.base:
            raise block.fault(f"it says its values are in {title.unit.base}; leave out ::unit.")
        return title, 1.0
    unit = given or (None if title.unknown_unit else parse_unit(block.setting("units?")))
    if unit is None or not (given or unit.base == "ohm" or kind_of(unit.base) in _UNITS):
        return title, 1.0
    return replace(title, text=f"{title.text} ({unit.base})".strip(), unit=unit), unit.factor


def _with_sign(block: Block, kind: str) -> str:
    sign = block.hints.sign
    if sign and kind in _UNITS:
        raise block.fault(f"its unit settles the sign; leave out ::{sign}.")
    return sign or kind


def _vendor_kind(block: Block) -> str | None:
    """Keysight's and R&S's files hold what to add, and name the resulting unit."""
    is_vendors = any(_VENDOR_MARKS.fullmatch(cell) for row in block.header for cell in row.cells)
    written = block.setting(r"(antenna|transducer) unit|yaxisunit")
    if not is_vendors and not written:
        return None
    unit = re.sub(r"level|[^a-z]", "", written.lower().replace("μ", "u"))
    if unit not in _VENDOR_KINDS:
        raise block.fault(
            f"it gives {written}; only dB, dBµV/m, dBµA/m, dBµA and dBpW can be judged."
        )
    return _VENDOR_KINDS[unit]


def _named(title: Title) -> str:
    return f"the column {title.text!r}" if title.text else "the column of values"


def _refuse_other_units(block: Block, title: Title, kind: str) -> None:
    base, says_db = title.unit.base if title.unit else "dB", "db" in title.text.lower()
    if kind in _UNITS:
        known = base.startswith("dB") or (kind == "impedance" and base == "ohm")
        if kind == "impedance" and not title.unit and not says_db:
            raise block.fault(
                f"{_named(title)} could be in ohm or dBohm; add ::unit=ohm or ::unit=dBohm to the "
                "file's name."
            )
    else:
        is_linear = not says_db and (title.unknown_unit or re.search(r"(?i)\blin", title.text))
        known = not is_linear and (base == "dB" or (base == "dBuV" and bool(kind)))
    if not known:
        raise block.fault(f"{_named(title)} is not a factor in dB; convert it, and {RETITLE}.")


def _refuse_doubt(block: Block, title: Title, kind: str) -> None:
    """A wrong sign moves every reading by twice the factor."""
    if kind in ("either", "unclear"):
        raise block.fault(f"{_named(title)} could be to add or to subtract; {_SAY}.")
    if not kind:
        for row in block.header:
            hint = kind_of(line := " ".join(row.cells))
            if hint in _NEEDS_TITLE and (hint != "gain" or _PLAINLY_GAIN.search(line)):
                raise block.fault(
                    f"this line suggests {hint}, but {_named(title)} does not; {_SAY}.", row
                )
