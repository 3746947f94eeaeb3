"""Why readings that show no failure may still not show a pass. Each reason names its remedy."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from detectors.compliance.limits.limit import Limit, Line
from detectors.compliance.verdict.comparison import Comparison, line_scope
from detectors.compliance.verdict.findings import Findings
from detectors.compliance.verdict.reasons.bound_reasons import bound_reasons
from detectors.compliance.verdict.traces import Mask, same_bandwidth
from detectors.core.notices import Notice, unique
from detectors.core.ranges import Floats, Ranges, describe, intersect, subtract, union
from detectors.core.units import format_hz


def uncovered_ranges(findings: Findings, limit: Limit) -> Ranges:
    """The parts of the limit that were asked for and not measured."""
    parts = union(part for line in limit.lines for part in _left(findings, line, lambda c: c.seen))
    # An exact frequency at which two bandwidths meet is measured with only one of them.
    seen = {part for comparison in findings.comparisons for part in comparison.seen}
    return tuple(part for part in parts if part[0] < part[1] or part not in seen)


def inconclusive_reasons(
    findings: Findings, limit: Limit, fails: bool = False
) -> tuple[Notice, ...]:
    found = [
        *_partial_coverage(findings, limit),
        *(notice for line in limit.lines for notice in _unfit_readings(findings, line)),
        *(notice for comparison in findings.comparisons for notice in _unproven(comparison)),
        *_ambient_excess(findings.comparisons),
        *_between_grid_points(findings),
    ]
    bounded = bound_reasons(findings.comparisons, fails)
    return unique([*(Notice.of(*each) for each in found), *bounded])


def _left(findings: Findings, line: Line, done: Callable[[Comparison], Ranges]) -> Ranges:
    parts = (part for c in findings.comparisons if c.line is line for part in done(c))
    return subtract(line_scope(line, findings.asked), union(parts))


def _partial_coverage(findings: Findings, limit: Limit) -> Iterator[tuple[str, str]]:
    if uncovered := uncovered_ranges(findings, limit):
        yield (
            "partial-coverage",
            f"the limit also applies over {describe(uncovered)}, which the readings do not cover. "
            "Measure the rest (a higher sample rate, or more tunings joined by `cispr merge`), or "
            "narrow the range with --start and --stop.",
        )


def _unfit_readings(findings: Findings, line: Line) -> Iterator[tuple[str, str]]:
    """Ranges that were measured, but only in a way that can read too low."""
    uncleared = _left(findings, line, lambda comparison: comparison.cleared)
    for comparison in findings.comparisons:
        if comparison.line is not line:
            continue
        trace = comparison.trace
        where = intersect(uncleared, subtract(comparison.seen, comparison.cleared))
        if where and trace.rbw < line.bandwidth and not same_bandwidth(trace.rbw, line.bandwidth):
            yield (
                "bandwidth-mismatch",
                f"over {describe(where)} the bandwidth is {format_hz(trace.rbw)}, and the limit's "
                f"{format_hz(line.bandwidth)} may read higher. Measure with the limit's bandwidth.",
            )
        elif where:
            yield (
                "detector-missing",
                f"over {describe(where)} there is no {line.detector} reading and none of a higher "
                f"detector. Measure with {line.detector} or pk.",
            )


def _unproven(comparison: Comparison) -> Iterator[tuple[str, str]]:
    """Readings over the limit that were taken in a way that can read too high."""
    if not comparison.suspect.any():
        return
    line, rbw = comparison.line, comparison.trace.rbw
    index, excess = _worst(comparison, comparison.suspect)
    detector = comparison.detector[index]
    fact = f"{detector} is {excess} the {line.detector} limit at {_where(comparison, index)}"
    if detector != line.detector:
        too = "" if same_bandwidth(rbw, line.bandwidth) else f" in {format_hz(line.bandwidth)}"
        yield (
            "detector-missing",
            f"{fact}, which proves nothing as {line.detector} may read lower. "
            f"Measure with the {line.detector} detector{too}.",
        )
    else:
        yield (
            "bandwidth-mismatch",
            f"{fact}, but in {format_hz(rbw)} instead of the limit's {format_hz(line.bandwidth)}. "
            "Measure with the limit's bandwidth.",
        )


def _ambient_excess(comparisons: Iterable[Comparison]) -> Iterator[tuple[str, str]]:
    masked = [c for c in comparisons if np.any(c.proven & c.ambient)]
    if masked:
        worst = max(masked, key=lambda c: _excess(c, c.proven & c.ambient).max())
        index, excess = _worst(worst, worst.proven & worst.ambient)
        yield (
            "ambient",
            f"{worst.detector[index]} is {excess} the limit at {_where(worst, index)}, but the "
            "ambient explains that and may hide the product. Lower the ambient (filter the "
            "supply, shield the bench) and measure again.",
        )


def _between_grid_points(findings: Findings) -> Iterator[tuple[str, str]]:
    comparisons = [c for c in findings.comparisons if len(c.cells.excess)]
    if not comparisons:
        return
    worst = max(comparisons, key=lambda comparison: comparison.cells.excess.max())
    trace, cells = worst.trace, worst.cells
    where = float(cells.peak[np.argmax(cells.excess)])
    step = float(np.interp(where, trace.frequency, trace.step))
    if trace.swept:
        remedy = "Measure that part again with more points."
    elif step > 0.505 * trace.rbw:
        remedy = f"A step of {format_hz(step)} is too coarse; scan with the default --step."
    elif trace.merged:
        remedy = "Scan each input with --limit, and go by their own verdicts."
    elif findings.spectrum.remeasure is not None:
        remedy = f"Scan with --step {trace.rbw / 16:g}."
    else:
        remedy = (
            "Without the capture it cannot be measured there: scan the file again with --limit, "
            f"or measure with a step of {format_hz(trace.rbw / 16)}."
        )
    yield (
        "grid-loss",
        f"near {format_hz(where)}, {worst.line.detector} may be over the limit between two "
        f"measured frequencies. {remedy}",
    )


def _excess(comparison: Comparison, points: Mask) -> Floats:
    return np.where(points, comparison.level - comparison.limit, -np.inf)


def _worst(comparison: Comparison, points: Mask) -> tuple[int, str]:
    index = int(np.argmax(_excess(comparison, points)))
    excess = comparison.level[index] - comparison.limit[index]
    return index, f"{excess:.1f} dB over" if excess > 0 else f"only {-excess:.1f} dB under"


def _where(comparison: Comparison, index: int) -> str:
    return format_hz(round(float(comparison.trace.frequency[index]), -1))
