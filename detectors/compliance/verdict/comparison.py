"""One limit line against one trace: what is proven over, what is cleared, what stays open."""

import math

import numpy as np
from numpy.typing import NDArray

from detectors.compliance.limits.limit import Limit, Line
from detectors.compliance.verdict.ambient import Ambient
from detectors.compliance.verdict.between_points import Cells, open_cells, with_edges
from detectors.compliance.verdict.traces import Mask, Trace, same_bandwidth
from detectors.core.detector_table import HIGHER, LOWER
from detectors.core.frozen import frozen
from detectors.core.ranges import Floats, Ranges, intersect, subtract, union, within

NARROWEST_FILTER = 0.75
"""The narrowest filter that can show a pass, as a share of the limit's bandwidth."""

_ROUNDING = 1e-9


@frozen(eq=False)
class Comparison:
    """The arrays have a value for each of the trace's points."""

    line: Line
    trace: Trace
    limit: Floats
    """NaN where the line does not judge the point."""
    level: Floats
    detector: NDArray[np.str_]
    """Of `level`: the line's own, or the one that stands in for it."""
    proven: Mask
    """Over the limit, whatever the right detector and bandwidth would read."""
    suspect: Mask
    """Over the limit, but with a higher detector or a wider filter than the line's."""
    may_be_over: Mask
    """Under the limit, by less than the readings may be too low."""
    may_be_under: Mask
    """Over the limit, by less than the readings may be too high."""
    ambient: Mask
    """The ambient explains the reading."""
    seen: Ranges
    """Measured at all."""
    cleared: Ranges
    """Measured in a way that can show a pass."""
    cells: Cells

    @property
    def failing(self) -> Mask:
        return self.proven & ~self.ambient & ~self.may_be_under


def line_scope(line: Line, asked: Ranges) -> Ranges:
    """Without the single points at which a range that was asked for only touches the line."""
    points = {low for low, high in asked if low == high}
    parts = intersect(line.ranges, asked)
    return tuple((low, high) for low, high in parts if low < high or low in points)


def compare(
    limit: Limit, traces: list[Trace], asked: Ranges, margin: float, ambient: Ambient
) -> list[Comparison]:
    comparisons: list[Comparison] = []
    for line in limit.lines:
        scope = line_scope(line, asked)
        seen: Ranges = ()
        # The line's own bandwidth judges wherever it was measured, and another only elsewhere.
        for fitting in (True, False):
            for trace in traces:
                if same_bandwidth(trace.rbw, line.bandwidth) != fitting:
                    continue
                judged = within(trace.frequency, scope)
                if not fitting:
                    judged &= ~within(trace.frequency, union((*seen, *_edges(limit, line, trace))))
                if judged.any():
                    comparisons.append(_compare(line, trace, scope, judged, margin, ambient))
            seen = union(part for c in comparisons if c.line is line for part in c.seen)
            scope = subtract(scope, seen)
    return comparisons


def _edges(limit: Limit, line: Line, trace: Trace) -> Ranges:
    """Where two bands only meet, each reading belongs to the line of its own bandwidth."""
    own = union(span[:2] for span in limit.spans if same_bandwidth(trace.rbw, span[2]))
    return tuple((low, high) for low, high in intersect(own, line.ranges) if low == high)


def _compare(
    line: Line, trace: Trace, scope: Ranges, judged: Mask, margin: float, ambient: Ambient
) -> Comparison:
    limit = np.where(judged, line.at(trace.frequency), np.nan)
    threshold = limit - margin + _ROUNDING
    high, high_name = trace.first_measured((line.detector, *HIGHER[line.detector]))
    low, low_name = trace.first_measured((line.detector, *LOWER[line.detector]))
    ratio = 1.0 if same_bandwidth(trace.rbw, line.bandwidth) else trace.rbw / line.bandwidth
    proven = low - _overstatement(ratio) > threshold
    most = trace.at_most.first_measured((line.detector, *HIGHER[line.detector]))[0]
    ceiling = high
    if ratio < 1:  # Such a reading clears the line only with room for the wider filter.
        most = most + _understatement(ratio)
        ceiling = np.where(np.isnan(most) | (most > threshold), np.nan, high)
    suspect = ~proven & (np.fmax(ceiling, low) > threshold)
    shows_low = proven | np.isnan(high)
    level, detector = np.where(shows_low, low, high), np.where(shows_low, low_name, high_name)
    cleared = _extent(trace, ~np.isnan(ceiling), scope, line)
    seen = _extent(trace, trace.measured, scope, line)
    explained = ambient.explains(trace, level, detector)
    most = np.where(np.isnan(ceiling), np.nan, most)
    least = trace.at_least.first_measured((line.detector, *LOWER[line.detector]))[0]
    may_be_over = ~proven & ~suspect & (most > threshold)
    may_be_under = proven & ~(least - _overstatement(ratio) > threshold)
    cells = open_cells(trace, most, proven | suspect | may_be_over, line, cleared, -margin)
    return Comparison(
        line, trace, limit, level, detector, proven, suspect, may_be_over, may_be_under,
        explained, seen, cleared, cells,
    )  # fmt: skip


def _overstatement(ratio: float) -> float:
    """The most by which a filter `ratio` times too wide reads high: that of an impulse."""
    # A much wider one also lets in signals from where the limit differs or ends.
    return math.inf if ratio > 2 else 20 * math.log10(max(ratio, 1.0))


def _understatement(ratio: float) -> float:
    """The most by which a filter `ratio` times too narrow reads low; NaN if it is far too narrow.

    An impulse reads in proportion to the bandwidth. Two tones on the skirts lose a little more.
    """
    if ratio < NARROWEST_FILTER:
        return math.nan
    return max(-20 * math.log10(ratio), 20 * math.log10(2) * (1 - ratio**2))


def _extent(trace: Trace, chosen: Mask, scope: Ranges, line: Line) -> Ranges:
    points = {low for low, high in scope if low == high}
    exact = points & set(trace.frequency[chosen].tolist()) if points else set()
    watched = intersect(with_edges(trace, trace.runs(chosen), scope, line.bandwidth), scope)
    return union((*watched, *((point, point) for point in exact)))
