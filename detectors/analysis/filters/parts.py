"""Capacitors, inductors and chokes with their parasitics, and how users write them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from detectors.core.errors import SettingsError
from detectors.core.units import format_quantity, parse_quantity

Complexes = NDArray[np.complex128]
Written = str | float | Mapping[str, str | float]
"""A value such as `470n`, perhaps with more: `470n,esr=20m` or `{"c": "470n", "esr": 0.02}`."""

ESL_LOSS = 200.0
"""Ohms across a capacitor's ESL. Without them, a transient simulation often fails to converge."""

_UNITS = {"c": "F", "cp": "F", "l": "H", "esl": "H", "leakage": "H"}
_POSSIBLE = {"F": (1e-15, 0.1), "H": (1e-12, 1.0), "ohm": (1e-6, 1e9)}
_PREFIX_AS_POINT = re.compile(r"^(\d+)([pnuµμmkR])(\d+)")
_IN_CAPITALS = re.compile(r"(?<=[\d. ])[PNU](?=[FH]?$)")


def laplace(frequency: ArrayLike) -> Complexes:
    return np.asarray(2j * np.pi * np.asarray(frequency, float))


def parallel(first: Any, second: Any) -> Complexes:
    return np.asarray(first * second / (first + second))


@dataclass(frozen=True)
class Capacitor:
    c: float
    esr: float
    esl: float

    def impedance(self, s: Complexes) -> Complexes:
        return self.esr + parallel(s * self.esl, ESL_LOSS) + 1 / (s * self.c)

    def __str__(self) -> str:
        return f"{_shown(self.c, 'F')} (ESR {_shown(self.esr, 'Ω')}, ESL {_shown(self.esl, 'H')})"

    def to_json(self) -> dict[str, float]:
        return {"capacitance_f": self.c, "esr_ohm": self.esr, "esl_h": self.esl}


@dataclass(frozen=True)
class Inductor:
    """An inductor, or one of the two windings of a common-mode choke."""

    inductance: float
    r: float
    cp: float
    rp: float
    """The core's loss, across the winding. It is the impedance at self-resonance."""
    leakage: float | None = None
    """Of a choke: the inductance that a differential current meets in both windings together."""

    @property
    def coupling(self) -> float:
        return 0.0 if self.leakage is None else 1 - self.leakage / (2 * self.inductance)

    def impedance(self, s: Complexes, common: bool) -> Complexes:
        """Of one winding, while the other carries the same current or the opposite one."""
        effective = self.inductance * (1 + self.coupling if common else 1 - self.coupling)
        return 1 / (1 / (self.r + s * effective) + s * self.cp + 1 / self.rp)

    def __str__(self) -> str:
        leakage = "" if self.leakage is None else f"leakage {_shown(self.leakage, 'H')}, "
        return (
            f"{_shown(self.inductance, 'H')} ({leakage}winding {_shown(self.cp, 'F')} and "
            f"{_shown(self.r, 'Ω')}, core {_shown(self.rp, 'Ω')})"
        )

    def to_json(self) -> dict[str, float]:
        values = {
            "inductance_h": self.inductance, "resistance_ohm": self.r,
            "winding_capacitance_f": self.cp, "core_loss_ohm": self.rp,
        }  # fmt: skip
        return values if self.leakage is None else values | {"leakage_h": self.leakage}


def capacitor(c: float, dc: bool, **given: float) -> Capacitor:
    """With the parasitics of a ceramic chip on a DC port, else of a leaded safety capacitor."""
    if dc:
        typical = {"esr": max(5e-3, 0.015 * (1e-6 / c) ** 0.4), "esl": 2e-9}
    else:
        typical = {"esr": 0.04 * (1e-6 / c) ** 0.4, "esl": 15e-9 if c > 22e-9 else 10e-9}
    return Capacitor(c, **({key: _round(value) for key, value in typical.items()} | given))


def inductor(inductance: float, **given: float) -> Inductor:
    cp = given.get("cp", _round(5e-12 * (inductance / 1e-6) ** 0.25))
    r, rp = 0.006 * (inductance / 1e-6) ** 0.6, 3 * math.sqrt(inductance / cp)
    return Inductor(inductance, **({"r": _round(r), "cp": cp, "rp": _round(rp)} | given))


def choke(inductance: float, **given: float) -> Inductor:
    cp = given.get("cp", _round(10e-12 * (inductance / 1e-3) ** 0.3))
    typical = {
        "r": _round(0.04 * (inductance / 1e-3) ** 0.7), "cp": cp,
        "rp": _round(2 * math.sqrt(inductance / cp)), "leakage": _round(0.01 * inductance),
    }  # fmt: skip
    if given.get("leakage", 0.0) >= inductance:
        raise SettingsError("--choke: the leakage is not less than the inductance; check both.")
    return Inductor(inductance, **(typical | given))


def read_values(written: Written, keys: tuple[str, ...], flag: str) -> dict[str, float]:
    """A value without a key belongs to the first of `keys`."""
    pairs: list[tuple[str, Any]]
    if isinstance(written, Mapping):
        pairs = list(written.items())
    elif isinstance(written, str):
        pairs = [item.rpartition("=")[::2] for item in re.split("[,;]", written)]
    else:
        pairs = [("", written)]
    values: dict[str, float] = {}
    for name, text in pairs:
        key = name.strip().lower() or keys[0]
        if key not in keys or key in values:
            raise SettingsError(
                f"{flag} {written}: give each of {', '.join(keys)} at most once, such as "
                f"{keys[0]}=4.7u,{keys[1]}=10n. Write decimals with a point."
            )
        unit = _UNITS.get(key, "ohm")
        values[key] = parse_quantity(_plain(text), unit, flag)
        low, high = _POSSIBLE[unit]
        if values[key] and not low <= values[key] <= high:
            raise SettingsError(
                f"{flag} {written}: {values[key]:g} {unit} is not possible for {key}; give "
                f"{low:g} to {high:g}, with a prefix such as 470n or 10m."
            )
    return values


def _plain(text: str | float) -> str | float:
    """From the spellings of schematics and netlists: 4n7, 1R5, 470N and 1meg."""
    if not isinstance(text, str):
        return text
    text = _PREFIX_AS_POINT.sub(r"\1.\3\2", text.strip()).removesuffix("R")
    return re.sub("(?i)meg$", "M", _IN_CAPITALS.sub(lambda found: found[0].lower(), text))


def read_part(
    written: Written, keys: tuple[str, ...], flag: str, largest: float
) -> tuple[float, dict[str, float]]:
    """The main value, which is 0 for no part, and the parasitics that were given."""
    values = read_values(written, keys, flag)
    if keys[0] not in values:
        raise SettingsError(f"{flag} {written}: the part's value is missing; write it first.")
    main, unit = values.pop(keys[0]), _UNITS[keys[0]]
    if main > largest:
        raise SettingsError(
            f"{flag} {written}: that is {_shown(main, unit)}, and such a part has at most "
            f"{_shown(largest, unit)}; add a prefix, such as 470n or 10m."
        )
    refuse_megohms(values.get("esr", values.get("r", 0.0)), written, flag)
    # An ideal part gets the least possible parasitic, which SPICE accepts where it refuses 0.
    return main, {key: v or _POSSIBLE[_UNITS.get(key, "ohm")][0] for key, v in values.items()}


def refuse_megohms(series: float, written: Written, flag: str) -> None:
    """In a netlist, M means milli."""
    if series >= 1e6:
        raise SettingsError(
            f"{flag} {written}: {_shown(series, 'Ω')} in series cannot be right; write milliohms "
            "with a small m."
        )


def _round(value: float) -> float:
    return float(f"{value:.2g}")


def _shown(value: float, unit: str) -> str:
    return format_quantity(value, unit, 3)
