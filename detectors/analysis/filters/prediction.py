"""The spectrum and the margin that a filter is predicted to give."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from detectors.analysis.filters.circuit import Filter
from detectors.analysis.filters.levels import Levels
from detectors.analysis.filters.port import STABILITY_FACTOR, Port
from detectors.analysis.tuning import rounded
from detectors.core.notices import Notice
from detectors.core.ranges import Floats
from detectors.core.units import format_hz, format_quantity

ALLOWANCE = 1.0
"""The dB added at each end of the range, because a filter also changes how a converter runs."""
CAVEAT = (
    "A prediction, not a measurement and not a pass. Layout and coupling are not modelled. "
    "Check the parts' safety ratings yourself."
)
_MEAN_COSINE = 2 / math.pi
_MOST_CREDIBLE = 80.0
"""The dB beyond which coupling round a filter usually decides."""


@dataclass(frozen=True, eq=False, repr=False)
class Prediction:
    """What a filter should give. It has no outcome: only a measurement can pass."""

    filter: Filter
    frequency: Floats
    levels: Mapping[str, Floats]
    """By detector: the higher conductor, with the least favourable plausible source impedance."""
    lowest: Mapping[str, Floats]
    highest: Mapping[str, Floats]
    attenuation: Mapping[str, Floats]
    """For `common` and `differential`: the least that the filter takes off, in dB."""
    margin: float
    margin_range: tuple[float, float]
    worst_frequency: float
    worst_detector: str
    leakage_current: float | None
    output_impedance: tuple[float, float] | None
    """On a DC port: the peak in ohms, and its frequency."""
    warnings: tuple[Notice, ...]
    doubts: tuple[str, ...] = ()
    """The codes of the faults in the capture by which the margin may be under the range."""

    def __repr__(self) -> str:
        return f"<Prediction: {self.summary}>"

    @property
    def summary(self) -> str:
        low, high = self.margin_range
        doubts = f"; in doubt: {', '.join(self.doubts)}" if self.doubts else ""
        return (
            f"predicted margin {self.margin:+.1f} dB at {format_hz(self.worst_frequency)} "
            f"({self.worst_detector}), range {low:+.1f} to {high:+.1f} dB{doubts}"
        )

    def to_json(self) -> dict[str, Any]:
        ohms, hertz = self.output_impedance or (math.nan, math.nan)
        curves = {
            "levels": self.levels, "lowest": self.lowest, "highest": self.highest,
            "attenuation_db": self.attenuation,
        }  # fmt: skip
        return {
            "note": CAVEAT,
            "margin_db": rounded(self.margin),
            "margin_range_db": rounded(self.margin_range),
            "doubts": list(self.doubts),
            "worst_frequency_hz": self.worst_frequency,
            "worst_detector": self.worst_detector,
            "leakage_current_a": self.leakage_current and rounded(self.leakage_current, 7),
            "peak_output_impedance_ohm": rounded(ohms, 4),
            "peak_output_impedance_at_hz": rounded(hertz, 0),
            **{key: {k: rounded(row) for k, row in rows.items()} for key, rows in curves.items()},
        }


def predict(levels: Levels, port: Port, circuit: Filter, required: float) -> Prediction:
    """Each mode's readings times the filter's gain. The phase between the modes is unknown."""
    cm_least, cm_most = port.gains(circuit, levels.frequency, common=True)
    dm_least, dm_most = port.gains(circuit, levels.frequency, common=False)
    common, differential = 10 ** (levels.common / 20), 10 ** (levels.differential / 20)
    first, second = common * cm_most, differential * dm_most
    likely = 10 * np.log10(first**2 + second**2 + 2 * _MEAN_COSINE * first * second)
    highest = _db(first + second) + ALLOWANCE
    if levels.split:
        lowest = _db(np.maximum(common * cm_least, differential * dm_least)) - ALLOWANCE
    else:  # One of the modes is at least half of the higher conductor.
        lowest = levels.measured + _db(np.minimum(cm_least, dm_least) / 2) - ALLOWANCE
    if circuit.empty:
        likely = lowest = highest = levels.measured
    margins = levels.limit - likely
    row, column = np.unravel_index(np.nanargmin(margins), margins.shape)
    low, high = (float(np.nanmin(levels.limit - each)) for each in (highest, lowest))
    leakage, impedance = port.leakage_current(circuit), port.output_impedance(circuit)
    by_detector = (dict(zip(levels.detectors, x, strict=True)) for x in (likely, lowest, highest))
    attenuation = {"common": -_db(cm_most)} if port.lines == 2 else {}
    doubts = tuple(
        code
        for code, db in levels.shortfalls.items()
        if np.nanmin(levels.limit - highest - db) < min(low, required) - ALLOWANCE
    )
    warnings = (
        *_about_margin(levels, low, required),
        *_about_doubts(doubts),
        *_about_parts(port, leakage, impedance),
        *(circuit.measured.notices(levels.frequency[column]) if circuit.measured else ()),
    )
    return Prediction(
        circuit, levels.frequency, next(by_detector), next(by_detector), next(by_detector),
        attenuation | {"differential": -_db(dm_most)}, float(margins[row, column]), (low, high),
        float(levels.frequency[column]), levels.detectors[row], leakage, impedance, warnings,
        doubts,
    )  # fmt: skip


def _db(ratio: Floats) -> Floats:
    return np.asarray(20 * np.log10(ratio))


def _about_margin(levels: Levels, low: float, required: float) -> Iterator[Notice]:
    if low < required:
        yield Notice.of(
            "filter-may-not-suffice",
            f"With this filter the predicted margin may be as low as {low:+.1f} dB, and "
            f"{required:g} dB is required.",
        )
    gain = low - float(np.nanmin(levels.limit - levels.measured))
    if gain > _MOST_CREDIBLE:
        yield Notice.of(
            "filter-needs-screening",
            f"The prediction relies on {gain:.0f} dB of attenuation. Coupling round a filter "
            "usually allows less, unless the filter is screened.",
        )


def _about_doubts(doubts: tuple[str, ...]) -> Iterator[Notice]:
    if doubts:
        yield Notice.of(
            "prediction-in-doubt",
            f"The capture may understate an emission or a mode ({', '.join(doubts)}), so the true "
            "margin may be under the predicted range. Remedy that, and ask for the filter again.",
        )


def _about_parts(
    port: Port, leakage: float | None, impedance: tuple[float, float] | None
) -> Iterator[Notice]:
    if leakage and leakage > port.leakage:
        yield Notice.of(
            "leakage-exceeded",
            f"The Y capacitors carry up to {format_quantity(leakage, 'A', 3)} to earth. The bound "
            f"of --leakage is {format_quantity(port.leakage, 'A', 3)}.",
        )
    resistance = port.input_resistance
    if impedance and resistance and impedance[0] * STABILITY_FACTOR > resistance:
        yield Notice.of(
            "filter-may-oscillate",
            f"The filter's output impedance peaks at {impedance[0]:.3g} Ω. That is more than half "
            f"of the converter's input resistance of {resistance:.3g} Ω.",
        )
