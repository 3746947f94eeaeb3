"""Quantities as people type and read them. Everything inside the package is SI."""

import math
import re
import unicodedata
from decimal import Decimal

from detectors.core.errors import SettingsError

PREFIX_EXPONENTS = {
    "f": -15, "p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "": 0,
    "k": 3, "K": 3, "M": 6, "G": 9, "g": 9,
}  # fmt: skip

IMPULSE_PER_6DB_BANDWIDTH = math.sqrt(math.pi / (4 * math.log(2)))
"""A Gaussian filter's impulse bandwidth over its -6 dB bandwidth."""

# The level unit of each sample unit, and the dB to add to 20 log10 of an RMS envelope.
# Full scale is a magnitude of 1, which is 3 dB above that envelope.
LEVEL_UNITS = {
    "V": ("dBuV", 120.0),
    "A": ("dBuA", 120.0),
    "FS": ("dBFS", 10 * math.log10(2)),
}

_SPELLINGS = {
    "Hz": ("hz", "s/s", "sa/s", "sps"),
    "s": ("sec", "s"),
    "ohm": ("ohms", "ohm", "ω"),
}
_EXAMPLES = {"Hz": "150k, 2.4M or 30e6", "s": "10ms, 0.5 or 2s"}
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(.*)")


def parse_quantity(value: str | float, unit: str, name: str) -> float:
    """Read `150k`, `2.4 MHz` or `10ms` as a finite number of `unit`; errors mention `name`."""
    number = _parse_text(value, unit) if isinstance(value, str) else _as_float(value)
    if number is None or not math.isfinite(number):
        example = _EXAMPLES.get(unit, f"2.5 or 10m{unit}")
        raise SettingsError(f"{name}: cannot read {value!r} as a number; write it like {example}.")
    return number


def parse_positive(value: str | float, unit: str, name: str) -> float:
    number = parse_quantity(value, unit, name)
    if number <= 0:
        raise SettingsError(f"{name}: {value!r} is not above zero; give a positive value.")
    return number


def format_quantity(value: float, unit: str, digits: int = 6) -> str:
    """`195000, "Hz"` as `195 kHz`."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g} {unit}"
    rounded = float(f"{value:.{digits}g}")
    exponent = min(max(3 * math.floor(math.log10(abs(rounded)) / 3), -12), 0 if unit == "s" else 9)
    prefix = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}[exponent]
    return f"{rounded / 10.0**exponent:.{max(digits, 3)}g} {prefix}{unit}"


def format_hz(value: float) -> str:
    return format_quantity(value, "Hz", 7)


def format_seconds(value: float) -> str:
    return format_quantity(value, "s", 4)


def rounded_up(value: float, steps: tuple[float, ...] = (1, 2, 5)) -> float:
    """To the next setting of an instrument's knob."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (*steps, 10) if step * decade >= value * 0.999999)


def scope_rate(least: float) -> float:
    return rounded_up(least, (1, 2.5, 5))


def faster_rate(rate: float) -> float:
    """What to advise when a sample rate has proved too low."""
    return scope_rate(2.5 * rate)


def display_unit(unit: str) -> str:
    """`dBuV`, as files and JSON spell it, for people: `dBµV`."""
    return unit.replace("dBu", "dBµ")


def format_figure(value: float | None, unit: str, missing: str = "-") -> str:
    """A measured or a required value in a table, whatever its unit."""
    if value is None:
        return missing
    if unit in ("W", "W/10kHz", "V", "Hz", "s"):
        return format_quantity(value, unit)
    shown = {"ohm": " Ω", "deg": "°", "count": ""}.get(unit, f" {display_unit(unit)}")
    return f"{value:.4g}{shown}"


def _as_float(value: float) -> float | None:
    try:
        return None if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return None


def _parse_text(text: str, unit: str) -> float | None:
    match = _NUMBER.fullmatch(unicodedata.normalize("NFKC", text).replace("\u2212", "-").strip())
    if not match:
        return None
    prefix = match[2]
    if unit == "s" and prefix == "min":
        return 60 * float(match[1])
    for spelling in _SPELLINGS.get(unit, (unit.lower(),)):
        if spelling and prefix.lower().endswith(spelling):
            prefix = prefix[: -len(spelling)].strip()
            break
    if unit == "Hz" and prefix == "m":
        # Nobody means millihertz here, and reading it so would be a silent factor of 1e9.
        prefix = "M"
    if prefix not in PREFIX_EXPONENTS:
        return None
    # Decimal keeps 4.65M exactly 4650000.
    return float(Decimal(match[1]).scaleb(PREFIX_EXPONENTS[prefix]))
