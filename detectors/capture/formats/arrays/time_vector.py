"""The sample rate of an array of time stamps."""

import re
from pathlib import Path

import numpy as np

from detectors.capture.formats.arrays import keys
from detectors.capture.formats.arrays.variables import Variable
from detectors.capture.formats.timed.columns import Column, Floats
from detectors.capture.formats.timed.spacing import Kind, examine
from detectors.core.errors import CaptureError

_NAMED_WITH_UNIT = re.compile(r"(?:t|time)[ _(\[]+([mµμunp]?s)[)\]]?", re.IGNORECASE)
_BLOCK = 1 << 20
_PROBES = 64
# One missing sample moves some stamp half a step from the line through the first and the last.
_TOLERANCE_IN_STEPS = 0.25


def is_time(variable: Variable) -> bool:
    """Whether a named array is a time axis."""
    if variable.key in keys.TIME_ARRAYS or unit_in_name(variable):
        return variable.columns == 1 or looks_like_time(variable.column(1, ""))
    maybe = variable.key in ("x", "ts") or "time" in variable.key
    return maybe and variable.columns == 1 and looks_like_time(variable)


def unit_in_name(variable: Variable) -> str:
    """`us` for `time_us` or `Time (us)`."""
    match = _NAMED_WITH_UNIT.fullmatch(variable.name.rpartition("/")[2])
    return match[1] if match else ""


def looks_like_time(variable: Variable) -> bool:
    """Whether an unnamed column rises throughout, as no signal worth scanning does."""
    if variable.dtype.kind != "f" or variable.length < 3:
        return False
    places = np.unique(np.linspace(0, variable.length - 1, _PROBES).astype(np.int64))
    spread = np.array([variable.fetch(0, int(place), 1)[0] for place in places])
    start = variable.fetch(0, 0, min(_PROBES, variable.length))
    return bool((spread[1:] > spread[:-1]).all() and (start[1:] >= start[:-1]).all())


class VariableColumn(Column):
    def __init__(self, variable: Variable) -> None:
        self._variable = variable

    def __len__(self) -> int:
        return self._variable.length

    def read(self, start: int, count: int) -> Floats:
        return self._variable.fetch(0, start, count).astype(np.float64)


def without_last_repeat(times: Variable) -> Variable:
    """Many simulators write their last instant twice."""
    last = times.fetch(0, times.length - 2, 2) if times.length > 2 else (0, 1)
    return times.first(times.length - 1) if last[0] == last[1] else times


def even_step(path: Path, times: Variable) -> float | None:
    """The step between stamps on one line; None for steps that vary as a simulator's do."""
    first, last = (float(times.fetch(0, place, 1)[0]) for place in (0, times.length - 1))
    step = (last - first) / (times.length - 1)
    if not 0 < step < np.inf:
        raise CaptureError(
            f"{path}: time in {times.name!r} does not run forwards ({first:g} to {last:g}). "
            "Save the waveform again."
        )
    precision = float(np.finfo(times.dtype).eps) if times.dtype.kind == "f" else 0.0
    tolerance = _TOLERANCE_IN_STEPS * step + 2 * precision * max(abs(first), abs(last))
    for start in range(0, times.length, _BLOCK):
        stamps = times.fetch(0, start, min(_BLOCK, times.length - start))
        with np.errstate(invalid="ignore", over="ignore"):
            error = np.abs(stamps - (first + step * np.arange(start, start + len(stamps))))
        if not error.max() <= tolerance:
            if examine(VariableColumn(times)).kind is Kind.UNEVEN:
                return None
            raise CaptureError(
                f"{path}: time in {times.name!r} has a gap, runs backwards or steps unevenly near "
                f"sample {start + int(np.argmax(error))}. Save one evenly sampled record."
            )
    return step
