"""The final measurement: off the grid, wherever the grid could mislead."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from detectors.compliance.verdict.between_points import Cells, open_cells, sine_between
from detectors.compliance.verdict.findings import Findings, Peak
from detectors.compliance.verdict.traces import FINE_STEP, Trace
from detectors.core.ranges import Floats, within
from detectors.spectrum.spectrum import Spectrum

MOST_PASSES = 3
"""Each reads the whole capture. One is the rule; a coarse grid takes two."""
MOST_FREQUENCIES = 4000
"""Per pass, besides those of the listed emissions."""

_COARSE_STEP = 1 / 4
_SKIRT = 2.0
"""In bandwidths: a sine further off is invisible."""
_RUNNERS_UP = 2
_CONTENDERS = 200
_RIVAL_FREQUENCIES = 64


def with_final_measurements(findings: Findings) -> Findings:
    for done in range(MOST_PASSES):
        spectrum = findings.spectrum
        if spectrum.remeasure is None:
            break
        wanted = _wanted(findings, first=not done)
        if not wanted:
            break
        frequency, rbw = np.array(wanted).T.copy()
        final = _joined(spectrum.final, spectrum.remeasure(frequency, rbw))
        findings = Findings(replace(spectrum, final=final), findings.limit, findings.rules)
    return findings


def _wanted(findings: Findings, *, first: bool) -> list[tuple[float, float]]:
    """Ascending (frequency, bandwidth) pairs that are within reach and not measured yet."""
    top = findings.rules.top
    unsettled = [peak for peak in findings.peaks(top) if not peak.final]
    if unsettled:
        peaks = findings.peaks(top + _CONTENDERS)
        # The grid may have ranked them wrongly, so take the best by their likely levels too.
        ranks = _sines_at(peaks)[1] + [peak.rank - peak.level for peak in peaks]
        likely = [peaks[index] for index in np.argsort(-ranks, kind="stable")]
        unsettled += [peak for peak in likely[: top + _RUNNERS_UP] if not peak.final]
    places = _sines_at(unsettled)[0].tolist() if unsettled else []
    combs = [(_around(p, place), p.trace) for p, place in zip(unsettled, places, strict=True)]
    if first:
        combs += _rivals_of_the_worst(findings)
    # One proven excess decides, and is not worth more passes.
    if first or not findings.failing:
        cells = [(c.cells, c.trace) for c in findings.comparisons]
        combs += _across(cells, MOST_FREQUENCIES)
    wanted: set[tuple[float, float]] = set()
    for comb, trace in combs:
        nearest = np.minimum(trace.frequency.searchsorted(comb), len(trace.frequency) - 1)
        new = comb[within(comb, trace.coverage) & (trace.frequency[nearest] != comb)]
        wanted.update((frequency, trace.rbw) for frequency in new.tolist())
    return sorted(wanted)


def _sines_at(peaks: list[Peak]) -> tuple[Floats, Floats]:
    """The frequency and level of the sine that would explain each peak and its higher neighbour."""
    nearby = [[max(p.index - 1, 0), p.index, min(p.index + 1, len(p.levels) - 1)] for p in peaks]
    frequency = np.array([p.trace.frequency[at] for p, at in zip(peaks, nearby, strict=True)]).T
    level = np.array([p.levels[at] for p, at in zip(peaks, nearby, strict=True)]).T
    curvature, rbw, *room = np.array([(p.trace.curvature, p.trace.rbw, *p.room) for p in peaks]).T
    places, heights = sine_between(
        curvature, (frequency[:2], level[:2]), (frequency[1:], level[1:])
    )
    gap = np.diff(frequency, axis=0)
    heights[~((gap > 0) & (gap <= rbw)) | np.isnan(heights)] = -np.inf
    best = heights.argmax(axis=0), np.arange(len(peaks))
    found = heights[best] > -np.inf
    place = np.clip(places[best], room[0], room[1])
    return np.where(found, place, frequency[1]), np.where(found, heights[best], level[1])


def _around(peak: Peak, likeliest: float) -> Floats:
    centre, rbw = peak.frequency, peak.trace.rbw
    low, high = np.clip(peak.room, centre - _SKIRT * rbw, centre + _SKIRT * rbw)
    return np.concatenate([_comb(low, centre, rbw), _comb(centre, high, rbw), [likeliest]])


def _rivals_of_the_worst(findings: Findings) -> Iterator[tuple[Floats, Trace]]:
    """Within a broad emission, the worst margin may lie well away from the grid's highest point."""
    for peak in findings.peaks(1):
        if (worst := peak.worst) is not None and not peak.final:
            excess = peak.level - float(worst.limit[peak.index])
            trace, unwanted = worst.trace, worst.ambient & ~worst.ambient[peak.index]
            cells = open_cells(trace, worst.level, unwanted, worst.line, worst.seen, excess)
            yield from _across([(cells, trace)], _RIVAL_FREQUENCIES)


def _across(groups: Iterable[tuple[Cells, Trace]], room: int) -> Iterator[tuple[Floats, Trace]]:
    """The likeliest cells first, for as many frequencies as there is room."""
    cells = [
        (*cell, trace)
        for group, trace in groups
        for cell in zip(group.excess, group.start, group.stop, group.peak, strict=True)
    ]
    for _, start, stop, peak, trace in sorted(cells, key=lambda cell: -cell[0]):
        room -= _parts(start, stop, trace.rbw)
        if room < 0:
            return
        yield np.r_[_comb(start, stop, trace.rbw), peak], trace


def _parts(start: float, stop: float, rbw: float) -> int:
    """A wide stretch is first brought to the default grid, and looked at again."""
    step = rbw * (FINE_STEP if stop - start <= rbw / 2 else _COARSE_STEP)
    return max(1, math.ceil((stop - start) / step - 1e-6))


def _comb(start: float, stop: float, rbw: float) -> Floats:
    return np.linspace(start, stop, _parts(start, stop, rbw) + 1)


def _joined(earlier: Spectrum | None, new: Spectrum) -> Spectrum:
    parts = [new] if earlier is None else [earlier, new]
    frequency = np.concatenate([part.frequency for part in parts])
    order = np.argsort(frequency, kind="stable")
    levels = {
        name: np.concatenate([p.levels.get(name, np.full(len(p), np.nan)) for p in parts])[order]
        for name in dict.fromkeys(name for part in parts for name in part.levels)
    }
    rbw = np.concatenate([part.rbw for part in parts])[order]
    return Spectrum(frequency[order], levels, new.unit, rbw, np.zeros(len(rbw)))
