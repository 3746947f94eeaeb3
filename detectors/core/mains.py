"""The mains cycle, and how readings depend on how often an emission repeats."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from detectors.core.bounds import Bound
from detectors.core.errors import SettingsError

MAINS_CYCLES = {"50": 1 / 50, "60": 1 / 60}
LONGEST_CYCLE = max(MAINS_CYCLES.values())
NO_MAINS = "none"
UNSTATED = "unstated"
"""Of an instrument's file, when the user has not said what supplies the product."""

BY_REPETITION = {"qp": 0.5, "av": 1.0, "mean": 1.0, "rmsav": 0.5, "rms": 0.5}
"""The dB by which a detector's reading of pulses moves for each dB (20 log) of their rate."""


def parse_mains(value: Any) -> str:
    text = f"{value:g}" if isinstance(value, int | float) else str(value)
    text = text.lower().removesuffix("hz").strip()
    if text not in (*MAINS_CYCLES, NO_MAINS):
        raise SettingsError(
            f"--mains {value} is unknown; choose 50, 60, or none for a product on a DC supply."
        )
    return text


def possible_cycles(mains: str | None) -> tuple[float, ...]:
    """In seconds. There is none for an array or a simulation of which the user has said nothing."""
    return tuple(cycle for name, cycle in MAINS_CYCLES.items() if mains in (name, UNSTATED))


def length_for_periods(duration: float) -> float:
    """What to advise when a capture of this length has not shown whole periods."""
    return float(f"{3 * max(duration, LONGEST_CYCLE):.1g}")


def rarer_bounds(
    code: str, message: str, factor: ArrayLike, frequency: ArrayLike = (0.0, 1e12)
) -> list[Bound]:
    """Readings are too high if what was captured is really this many times rarer."""
    return [
        Bound.of(
            code, message, "high", frequency, db=20 * np.log10(factor) * slope,
            detectors=[name for name, own in BY_REPETITION.items() if own == slope],
        )
        for slope in sorted({*BY_REPETITION.values()})
    ]  # fmt: skip
