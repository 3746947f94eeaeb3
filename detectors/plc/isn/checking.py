"""ISN1, the network on the mains port, against its specification."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from detectors.core import ranges
from detectors.core.files.outputs import StrPath
from detectors.core.keyword_errors import names_keywords
from detectors.core.notices import Notice
from detectors.core.outcome import overall
from detectors.core.units import format_hz
from detectors.plc.inputs import PlanError, choose
from detectors.plc.isn.isn_files import Curve, read_curves
from detectors.plc.items import NOT_MEASURED, Item, not_measured, unproven

RANGE = (150e3, 30e6)
SIGNAL_ATTENUATION = {"indoor": 20.0, "outdoor": 40.0}
_END_SLACK = 1e-6
_WIDEST_STEP = 5e6


@dataclass(frozen=True)
class IsnResult:
    outcome: str
    use: str
    items: tuple[Item, ...]
    """Each at its worst frequency, against the nearer end of its tolerance."""
    warnings: tuple[Notice, ...]

    def __getitem__(self, name: str) -> Item:
        return {item.name: item for item in self.items}[name]

    def to_json(self) -> dict[str, Any]:
        return {
            "outcome": self.outcome,
            "use": self.use,
            "items": [item.to_json() for item in self.items],
            "warnings": [notice.to_json() for notice in self.warnings],
        }


@names_keywords
def check_isn(
    files: StrPath | Sequence[StrPath], *, use: str = "outdoor", ports: Sequence[int] | None = None
) -> IsnResult:
    """Check an ISN1 against its specification, as `cispr plc isn` does.

    Parameters
    ----------
    files : path, or a list
        Touchstone or CSV measurements. Several files may share the work.
    use : str
        `indoor` or `outdoor`. Outdoor modems need more isolation.
    ports : list of int
        The ports of a 4-port file: the modem side's two lines, then the mains side's.

    Returns
    -------
    IsnResult
        The outcome and the items. `result["lcl"]` is one item.

    Examples
    --------
    >>> from detectors import plc
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "isn.csv")
    ...     _ = path.write_text("Frequency (MHz),LCL (dB)\\n0.15,16.2\\n30,15.1\\n")
    ...     plc.check_isn(path)["lcl"].outcome
    'pass'
    """
    use = choose("--use", use, SIGNAL_ATTENUATION)
    paths = [files] if isinstance(files, str | os.PathLike) else files
    if not paths:
        raise PlanError("there is nothing to check; give a Touchstone or CSV file.")
    measured = [read_curves(Path(path), ports) for path in paths]
    specification = {
        "common-mode-impedance": (22.0, 28.0, "ohm"),
        "common-mode-phase": (-20.0, 20.0, "deg"),
        "differential-mode-impedance": (90.0, 110.0, "ohm"),
        "differential-mode-phase": (-25.0, 25.0, "deg"),
        "lcl": (13.0, 19.0, "dB"),
        "differential-mode-isolation": (SIGNAL_ATTENUATION[use], math.inf, "dB"),
        "common-mode-isolation": (35.0, math.inf, "dB"),
    }
    items = tuple(
        _judge(name, [curves[name] for curves in measured if name in curves], *bounds)
        for name, bounds in specification.items()
    )
    outcome = overall((item.outcome for item in items), [NOT_MEASURED])
    every = [curve for curves in measured for curve in curves.values()]
    return IsnResult(outcome, use, items, _sparse_warning(every))


def _judge(name: str, curves: Sequence[Curve], low: float, high: float, unit: str) -> Item:
    parts = [_within_range(curve) for curve in curves]
    if not any(len(part.frequency) for part in parts):
        why = "no measurement within 150 kHz to 30 MHz" if curves else "no file shows it"
        return not_measured(name, None if math.isfinite(high) else low, unit, why)
    frequency = np.concatenate([part.frequency for part in parts])
    values = np.concatenate([part.values for part in parts]).round(9)
    index = int(np.argmin(np.minimum(values - low, high - values)))
    value = float(values[index])
    allowed = f"{low:g} to {high:g}" if math.isfinite(high) else f"{low:g} or more"
    item = Item(
        name,
        round(value, 3),
        low if value - low <= high - value else high,
        unit,
        "pass" if low <= value <= high else "fail",
        f"at {format_hz(round(frequency[index]))}; allowed {allowed}",
    )
    covered = ranges.union((p.frequency[0], p.frequency[-1]) for p in parts if len(p.frequency))
    ends = RANGE[0] * (1 + _END_SLACK), RANGE[1] * (1 - _END_SLACK)
    if not any(first <= ends[0] and last >= ends[1] for first, last in covered):
        return unproven(item, f"measured only over {ranges.describe(covered)}")
    return item


def _within_range(curve: Curve) -> Curve:
    """The points in the range, and its ends wherever the sweep passes them."""
    frequency = np.unique(np.clip(curve.frequency, *RANGE))
    frequency = frequency[(frequency >= curve.frequency[0]) & (frequency <= curve.frequency[-1])]
    ends = np.setdiff1d(frequency, curve.frequency)
    inside = (curve.frequency >= RANGE[0]) & (curve.frequency <= RANGE[1])
    frequency = np.append(curve.frequency[inside], ends)
    values = np.append(curve.values[inside], np.interp(ends, curve.frequency, curve.values))
    order = np.argsort(frequency, kind="stable")
    return Curve(frequency[order], values[order])


def _sparse_warning(curves: Sequence[Curve]) -> tuple[Notice, ...]:
    step = max((np.diff(_within_range(c).frequency).max(initial=0) for c in curves), default=0)
    if step <= _WIDEST_STEP:
        return ()
    message = f"points up to {format_hz(step)} apart may miss a resonance; measure more of them."
    return (Notice.of("sparse-sweep", message),)
