"""The product's source impedance, given or only plausible, and a filter's gain with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from detectors.analysis.filters.circuit import Thevenin
from detectors.analysis.filters.parts import (
    Complexes,
    Written,
    laplace,
    read_values,
    refuse_megohms,
)
from detectors.core.errors import SettingsError
from detectors.core.ranges import Floats
from detectors.core.units import format_quantity

_HIGHEST_Q = 30.0
_UNITS = {"r": "Ω", "l": "H", "c": "F"}


@dataclass(frozen=True)
class GivenSource:
    """Branches in parallel, each a resistor, an inductor and a capacitor in series."""

    branches: tuple[dict[str, float], ...]

    def impedance(self, frequency: Floats) -> Complexes:
        s = laplace(frequency)
        admittance = np.zeros_like(s)
        for each in self.branches:
            series = each.get("r", 1e-6) + s * each.get("l", 0.0)
            admittance += 1 / (series + 1 / (s * each["c"]) if "c" in each else series)
        return 1 / admittance

    def corners(self, frequency: Floats) -> Complexes:
        return self.impedance(frequency)[None]

    def __str__(self) -> str:
        return " in parallel with ".join(
            " + ".join(format_quantity(value, _UNITS[key], 3) for key, value in each.items())
            for each in self.branches
        )

    def to_json(self) -> dict[str, Any]:
        return {"given": True, "description": str(self)}


@dataclass(frozen=True)
class PlausibleSource:
    """Every series circuit with values in these ranges. Where it is inductive, Q is at most 30."""

    resistance: tuple[float, float]
    capacitance: tuple[float, float]
    inductance: float

    def corners(self, frequency: Floats) -> Complexes:
        """At each frequency, a polygon around those impedances."""
        omega = 2 * np.pi * frequency
        least, most = self.resistance
        low = -1 / (omega * self.capacitance[0])
        high = omega * self.inductance - 1 / (omega * self.capacitance[1])
        reactance = np.array([low, np.clip(least * _HIGHEST_Q, low, high), high, high, low])
        resistance = np.maximum(least, reactance / _HIGHEST_Q)
        resistance[-2:] += most
        return np.asarray(resistance + 1j * reactance)

    def __str__(self) -> str:
        r, c = (
            " to ".join(format_quantity(value, unit) for value in pair)
            for pair, unit in ((self.resistance, "Ω"), (self.capacitance, "F"))
        )
        most = format_quantity(self.inductance, "H")
        return f"unknown: {r}, {c}, up to {most} (no choke at the product's input)"

    def to_json(self) -> dict[str, Any]:
        return {"given": False, "description": str(self)}


Source = GivenSource | PlausibleSource

# First from both lines together to earth: stray capacitance, or Y capacitors that are fitted.
# Then between the lines: a bulk capacitor, on mains behind a rectifier that may be off.
ON_MAINS = (
    PlausibleSource((1.0, 1e3), (2e-12, 10e-9), 2e-6),
    PlausibleSource((0.02, 1e3), (100e-9, 10e-3), 2e-6),
)
ON_DC = (  # No leakage current bounds the capacitors to the chassis.
    PlausibleSource((0.02, 1e3), (2e-12, 1e-6), 2e-6),
    PlausibleSource((0.002, 100.0), (1e-6, 10e-3), 1e-6),
)


def read_source(written: Written | Sequence[Written], flag: str) -> GivenSource:
    listed = [written] if isinstance(written, str) or not isinstance(written, Sequence) else written
    branches = tuple(
        {key: value for key, value in read_values(each, tuple(_UNITS), flag).items() if value}
        for each in listed
    )
    if not branches or not all(branches):
        raise SettingsError(f"{flag}: the impedance is zero; write it like r=50m,l=10n,c=47u.")
    for each, branch in zip(listed, branches, strict=True):
        if len(branch) > 1:
            refuse_megohms(branch.get("r", 0.0), each, flag)
        elif branch.get("r", 1.0) < 1e-3:
            raise SettingsError(
                f"{flag} {each}: a bare value is in ohms; write a capacitor as c=47u, and an "
                "inductor as l=10u."
            )
    return GivenSource(branches)


def gain_range(corners: Complexes, load: Complexes, drive: Thevenin) -> tuple[Floats, Floats]:
    """The least and the most of (LISN voltage with the filter) / (without), over a polygon.

    The gain is (Z + load) / (load (voltage + Z current)). It has no pole or zero at a passive Z,
    so its extremes lie on the edges, where its square is a ratio of two quadratics.
    """
    if len(corners) == 1:
        gain = np.abs((corners[0] / load + 1) / (drive.voltage + corners[0] * drive.current))
        return gain, gain
    # From an edge's far end, a resonance at a few ohms would be lost in rounding.
    ends = np.array([corners, np.roll(corners, -1, 0)])
    near, far = np.where(np.abs(ends[0]) <= np.abs(ends[1]), ends, ends[::-1])
    top, bottom = near / load + 1, drive.voltage + near * drive.current
    rise, fall = (far - near) / load, (far - near) * drive.current
    a, b, c = np.abs(rise) ** 2, (top * rise.conj()).real, np.abs(top) ** 2
    d, e, f = np.abs(fall) ** 2, (bottom * fall.conj()).real, np.abs(bottom) ** 2
    square, linear, constant = a * e - b * d, a * f - c * d, b * f - c * e
    root = np.sqrt(np.maximum(linear**2 - 4 * square * constant, 0))
    half = -(linear + np.copysign(root, linear)) / 2
    with np.errstate(divide="ignore", invalid="ignore"):
        along = np.array([np.zeros_like(half), np.ones_like(half), half / square, constant / half])
    along = np.clip(np.nan_to_num(along), 0, 1)
    gains = np.abs((top + along * rise) / (bottom + along * fall))
    return gains.min(axis=(0, 1)), gains.max(axis=(0, 1))
