"""Column titles and the units in them."""

import re

from detectors.core.frozen import frozen
from detectors.core.units import PREFIX_EXPONENTS
from detectors.text.numbers import clean, parse_number, split_number

_BASE_UNITS = {
    "s": ("s", "sec", "secs", "second", "seconds", "sekunde", "sekunden", "秒", "с"),
    "Hz": ("hz", "hertz", "sa/s", "s/s", "sps", "гц"),
    "V": ("v", "volt", "volts", "в"),
    "A": ("a", "amp", "amps", "ampere", "amperes", "ampère", "а"),
    "W": ("w", "watt", "watts"),
    "ohm": ("ω", "ohm", "ohms"),
}
_PREFIXES = PREFIX_EXPONENTS | {
    "U": -6, "Μ": -6, "N": -9, "P": -12,
    "pico": -12, "nano": -9, "micro": -6, "milli": -3, "kilo": 3, "mega": 6, "giga": 9,
    "н": -9, "мк": -6, "м": -3, "к": 3, "М": 6, "ナノ": -9, "マイクロ": -6, "ミリ": -3,
    "纳": -9, "微": -6, "毫": -3,
}  # fmt: skip
_DECIBELS = {
    name.lower(): name
    for name in (
        "dB", "dBm", "dBW", "dBpW", "dBV", "dBmV", "dBuV", "dBA", "dBmA", "dBuA", "dBuV/m",
        "dBuA/m", "dB/m", "dBohm", "dBS", "dBS/m", "dBFS", "dBi", "dBc", "dBm/Hz", "dBpT",
        "dBpW/uV",
    )
} | {"db1/m": "dB/m", "dbohms": "dBohm"}  # fmt: skip
_BRACKETED = re.compile(r"(.*?)\s*[(\[{<]\s*((?:[^()\[\]]|\([^()]*\))*?)\s*[)\]}>]")
_AFTER_NAME = re.compile(r"\s+in\s+|^in\s+|\s*[/_,]\s*|\s+")


@frozen
class Unit:
    """`ms` is `Unit("s", 1e-3)`."""

    base: str
    """`s`, `Hz`, `V`, `A`, `W`, `ohm`, or a level such as `dB`, `dBm`, `dBuV`, `dBuA`, `dB/m`."""
    factor: float = 1.0


@frozen
class Heading:
    name: str
    unit: Unit | None
    unknown_unit: str = ""
    """What stood in brackets after the name, if that is no unit that we know."""


def parse_unit(text: str) -> Unit | None:
    """`µs`, `(mV)`, `MHZ`, `Volt` or `dB(µV)`; None for anything else."""
    word = clean(text)
    if word[:1] in "([{<" and word[-1:] in ")]}>":
        word = word[1:-1].strip()
    lower = word.lower()
    if lower.startswith("db"):
        lower = lower.replace("permeter", "/m")
        name = _DECIBELS.get(re.sub(r"[()\[\] ]", "", lower).replace("μ", "u").replace("ω", "ohm"))
        return Unit(name) if name else None
    if lower == "min":
        return Unit("s", 60.0)
    for base, spellings in _BASE_UNITS.items():
        for spelling in spellings:
            if lower.endswith(spelling):
                exponent = _exponent(word[: -len(spelling)], base)
                if exponent is not None:
                    return Unit(base, float(f"1e{exponent}"))
    return None


def parse_heading(cell: str) -> Heading:
    """`Time (µs)`, `CH1[V]`, `C1 in V`, `f/MHz`, `level_dBuV`, or a unit alone (name empty)."""
    text = clean(cell)
    unit = parse_unit(text)
    if unit:
        return Heading("", unit)
    bracketed = _BRACKETED.fullmatch(text) if len(text) < 200 else None
    if bracketed and not bracketed[1].lower().endswith("db"):
        unit = parse_unit(bracketed[2])
        return Heading(bracketed[1], unit) if unit else Heading(text, None, bracketed[2])
    for gap in _AFTER_NAME.finditer(text[:200]):
        word = text[gap.end() :]
        # "Channel A" is a name, not amperes.
        if word in ("A", "a") and gap[0] in (" ", "_") and not _names_current(text):
            continue
        unit = parse_unit(word)
        if unit:
            return Heading(text[: gap.start()], unit)
    return Heading(text, None)


def parse_measure(cell: str, decimal: str = ".") -> tuple[float, Unit | None] | None:
    """`20.00uS` as `(2e-05, Unit("s", 1e-06))`: the value is already in the base unit."""
    parts = split_number(cell)
    number = parse_number(parts[0], decimal) if parts else None
    if parts is None or number is None:
        return None
    if not parts[1]:
        return number, None
    unit = parse_unit(parts[1])
    return (float(f"{number * unit.factor:.15g}"), unit) if unit else None


def _names_current(text: str) -> bool:
    return bool(re.match(r"(?i)i[\d_ ]|.*(current|strom|courant)", text))


def _exponent(prefix: str, base: str) -> int | None:
    # Capitals are not to be trusted: nobody means millihertz, megaseconds or megavolts here.
    if prefix in ("m", "M") and base != "ohm":
        return 6 if base == "Hz" else -3
    return _PREFIXES.get(prefix if len(prefix) < 2 else prefix.lower())
