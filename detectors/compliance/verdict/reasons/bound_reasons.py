"""Why an error bound withholds a pass or a fail."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from detectors.compliance.verdict.comparison import Comparison
from detectors.core.bounds import Bound
from detectors.core.notices import Notice
from detectors.core.units import format_hz

_BLAMED_SHARE = 0.3
"""A bound is named if it makes this much of the largest one's error."""
_FAR = 30.0
_WORTH_SAYING = 3.0
"""In dB, beside a certain fail. Some other reading nearly always lies just at the limit."""


def bound_reasons(comparisons: Sequence[Comparison], fails: bool) -> Iterator[Notice]:
    """One for each cause, at the place where it matters most."""
    # Beside a reading that is over the limit, those just under it are not the question.
    upward = not (fails or any(each.may_be_under.any() for each in comparisons))
    least = _WORTH_SAYING if fails else 0.0
    found = [each for part in comparisons for each in _crossings(part, upward, least)]
    reasons: dict[str, Notice] = {}
    for _, notice in sorted(found, key=lambda each: -each[0]):
        reasons.setdefault(notice.code, notice)
    yield from reasons.values()


def _crossings(
    comparison: Comparison, upward: bool, least: float
) -> Iterator[tuple[float, Notice]]:
    points = comparison.may_be_over if upward else comparison.may_be_under
    if not points.any():
        return
    excess = comparison.level - comparison.limit
    index = int(np.argmax(np.where(points, excess, -np.inf)))
    trace, detector = comparison.trace, str(comparison.detector[index])
    level = trace.levels[detector][index]
    errors = {
        bound: abs(float(trace.readings.extreme([bound], detector, upward)[index] - level))
        for bounds in trace.bounds
        for bound in bounds
    }
    largest = min(max(errors.values()), _FAR)
    for bound, error in errors.items():
        if error >= max(_BLAMED_SHARE * largest, least):
            yield float(excess[index]), _reason(comparison, index, bound, error)


def _reason(comparison: Comparison, index: int, bound: Bound, error: float) -> Notice:
    excess = comparison.level[index] - comparison.limit[index]
    where = format_hz(round(float(comparison.trace.frequency[index]), -1))
    side = "low" if bound.effect == "low" else "high"
    doubt = f"up to {max(error, 0.1):.1f} dB too {side}" if error < _FAR else f"far too {side}"
    message = (
        f"{comparison.detector[index]} reads {abs(excess):.1f} dB "
        f"{'over' if excess > 0 else 'under'} the limit at {where}, but that may be {doubt}. "
        f"{bound.message}"
    )
    # A stored bound may have a code from a later release.
    return replace(Notice.of("error-bound", message), code=bound.code)
