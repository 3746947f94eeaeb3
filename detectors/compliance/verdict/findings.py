"""Everything that the readings show against a limit, and the highest emissions among them."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from detectors.compliance.limits.limit import Limit
from detectors.compliance.verdict.ambient import Ambient
from detectors.compliance.verdict.comparison import Comparison, compare, line_scope
from detectors.compliance.verdict.emissions import Emission, Reading
from detectors.compliance.verdict.peaks import distinct_peaks
from detectors.compliance.verdict.plan.judged_ranges import asked_ranges
from detectors.compliance.verdict.plan.rules import Rules
from detectors.compliance.verdict.traces import FINE_STEP, SILENCE, Trace, traces_of
from detectors.core.detector_table import DETECTORS
from detectors.core.frozen import frozen
from detectors.core.ranges import Floats, Ranges, intersect, part_of, union, within
from detectors.spectrum.spectrum import Spectrum

RELEVANT_WITHIN = 20.0
"""An emission this near to the limit, in dB, is always worth listing."""
DYNAMIC_RANGE = 90.0
"""Any other that is this far under the highest may be the receiver's own rounding."""

_FAILING_FIRST = 1e4


@frozen(eq=False)
class Peak:
    trace: Trace
    index: int
    rank: float
    worst: Comparison | None
    """The comparison in which it comes off worst; None without a limit."""
    detector: str
    levels: Floats
    """The whole trace's, by that detector."""
    room: tuple[float, float]
    """The unmeasured stretch on either side, within which its true frequency lies."""

    @property
    def frequency(self) -> float:
        return float(self.trace.frequency[self.index])

    @property
    def level(self) -> float:
        return float(self.levels[self.index])

    @property
    def final(self) -> bool:
        widest = max(self.frequency - self.room[0], self.room[1] - self.frequency)
        return widest == 0 or widest <= 1.01 * FINE_STEP * self.trace.rbw


class Findings:
    def __init__(self, spectrum: Spectrum, limit: Limit | None, rules: Rules) -> None:
        self.spectrum, self.limit, self.rules = spectrum, limit, rules
        self.asked = asked_ranges(spectrum, rules)
        uncertainty = rules.uncertainty if limit else None
        method = limit.usual_method if limit else "other"
        self.traces = traces_of(spectrum, uncertainty, method)
        self.ambient = Ambient(rules.ambient, spectrum, uncertainty, method)
        self.comparisons: list[Comparison] = []
        self.scope: Ranges = self.asked
        """The part of the limit that was asked for."""
        if limit is not None:
            self.comparisons = compare(limit, self.traces, self.asked, rules.margin, self.ambient)
            self.scope = union(p for line in limit.lines for p in line_scope(line, self.asked))
        ranked = (
            _peaks_by_excess(trace, self.comparisons)
            if limit
            else _peaks_by_level(trace, self.asked)
            for trace in self.traces
        )
        self._ranked = [(list[Peak](), rest) for rest in ranked]
        """For each trace, the peaks that were asked for so far, and the rest."""

    @property
    def failing(self) -> bool:
        return any(comparison.failing.any() for comparison in self.comparisons)

    def peaks(self, count: int) -> list[Peak]:
        """Failures first, then by falling excess; without a limit, by falling level."""
        for known, rest in self._ranked:
            known += islice(rest, max(count - len(known), 0))
        peaks = [peak for known, _ in self._ranked for peak in known[:count]]
        floor = max((peak.level for peak in peaks), default=0.0) - DYNAMIC_RANGE
        peaks.sort(key=lambda peak: -peak.rank)
        return [
            peak
            for number, peak in enumerate(peaks)
            if number == 0
            or peak.level > max(floor, SILENCE + 100)
            or (peak.worst and peak.rank > -RELEVANT_WITHIN - self.rules.margin)
        ][:count]

    def emission(self, peak: Peak) -> Emission:
        trace, index, worst = peak.trace, peak.index, peak.worst
        readings = {}
        for name in DETECTORS:
            if name in trace.levels and not math.isnan(trace.levels[name][index]):
                lines = (
                    c for c in self.comparisons if c.trace is trace and c.line.detector == name
                )
                limit = np.fmin.reduce([math.nan, *(c.limit[index] for c in lines)])
                readings[name] = Reading(float(trace.levels[name][index]), float(limit))
        names = np.full(len(peak.levels), peak.detector)
        return Emission(
            frequency=peak.frequency,
            detector=peak.detector,
            level=peak.level,
            limit=float(worst.limit[index]) if worst else math.nan,
            limit_detector=worst.line.detector if worst else None,
            readings=readings,
            bandwidth=trace.rbw,
            final=peak.final,
            ambient=bool(self.ambient.explains(trace, peak.levels, names)[index]),
            source=self.spectrum.label_near(peak.frequency, peak.detector),
        )


def _peaks_by_level(trace: Trace, asked: Ranges) -> Iterator[Peak]:
    level, names = trace.first_measured(DETECTORS)
    level[~within(trace.frequency, asked)] = np.nan
    for index in distinct_peaks(trace, level, level):
        yield _peak(trace, index, level[index], None, str(names[index]), asked)


def _peaks_by_excess(trace: Trace, every: list[Comparison]) -> Iterator[Peak]:
    comparisons = [c for c in every if c.trace is trace]
    if not comparisons:
        return
    excess = np.array([c.level - c.limit for c in comparisons])
    rank = excess + _FAILING_FIRST * np.array([c.failing for c in comparisons])
    worst = np.argmax(np.nan_to_num(rank, nan=-np.inf), axis=0), np.arange(excess.shape[1])
    for index in distinct_peaks(trace, excess[worst], rank[worst]):
        own, own_rank = comparisons[worst[0][index]], rank[worst[0][index], index]
        yield _peak(trace, index, own_rank, own, str(own.detector[index]), own.seen)


def _peak(
    trace: Trace, index: int, rank: float, worst: Comparison | None, detector: str, scope: Ranges
) -> Peak:
    frequency, step = trace.frequency.item(index), trace.step.item(index)
    low = max([frequency - step, *trace.frequency[max(index - 1, 0) : index].tolist()])
    high = min([frequency + step, *trace.frequency[index + 1 : index + 2].tolist()])
    allowed = part_of(scope, low, high)
    if part_of(trace.coverage, low, high) != ((low, high),):
        allowed = intersect(allowed, trace.coverage or allowed)
    room = next((r for r in allowed if r[0] <= frequency <= r[1]), (frequency, frequency))
    return Peak(trace, index, float(rank), worst, detector, trace.levels[detector], room)
