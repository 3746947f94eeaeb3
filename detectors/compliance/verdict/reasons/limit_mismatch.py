"""Refusing a limit that does not fit the readings at all."""

from detectors.compliance.limits.limit import Limit
from detectors.compliance.verdict.comparison import line_scope
from detectors.compliance.verdict.plan.choices import applied_limit
from detectors.compliance.verdict.plan.rules import Rules
from detectors.core.errors import LimitError
from detectors.core.ranges import EVERYTHING, Ranges, describe
from detectors.core.units import display_unit

_MISSING_FACTOR = {
    "dBuA": "the current probe's transfer impedance (dBΩ)",
    "dBuV/m": "the antenna factor (dB/m)",
    "dBuA/m": "the loop antenna's magnetic factor (dBS/m)",
    "dBpW": "the absorbing clamp's factor (dBpW/µV)",
}
_SAY_UNIT = {"dBuA": "::unit=dBohm", "dBuV/m": "::unit=dB/m (or ::unit=dBi for a gain)"}
_CALIBRATION = "the receiver's calibration (`cispr calibrate` makes it; or give --scale)"


def refuse_other_unit(unit: str, limit: Limit) -> None:
    if unit == limit.unit:
        return
    missing = [_CALIBRATION] if unit == "dBFS" else []
    if unit in ("dBFS", "dBuV") and limit.unit in _MISSING_FACTOR:
        missing.append(_MISSING_FACTOR[limit.unit])
    remedy = f"choose a limit in {display_unit(unit)}, or check the probe and the transducers"
    if missing:
        remedy = f"add {' and '.join(missing)} with --transducer"
    if unit == "dBuV" and limit.unit in _SAY_UNIT:
        remedy += f". If a table that you gave holds it, add {_SAY_UNIT[limit.unit]} to its name"
    raise LimitError(
        f"the readings are in {display_unit(unit)} but {limit.name} is in "
        f"{display_unit(limit.unit)}; {remedy}."
    )


def refuse_other_rules(limit: Limit, rules: Rules) -> None:
    """So that a mistake shows before a long scan, and not after it."""
    refuse_other_range(rules.ranges or EVERYTHING, applied_limit(limit, rules))


def refuse_other_range(asked: Ranges, limit: Limit) -> None:
    if not any(line_scope(line, asked) for line in limit.lines):
        raise LimitError(
            f"{limit.name} applies over {describe(limit.ranges)}, which is outside the frequencies "
            "that were asked for; choose another limit or range."
        )
