"""Choosing how a record repeats, from what its probes and its ends show."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from detectors.core.frozen import frozen
from detectors.core.mains import LONGEST_CYCLE, MAINS_CYCLES
from detectors.core.ranges import Floats
from detectors.receiver.engine.jobs import Job
from detectors.receiver.pattern.ends import EndEvent, end_events, may_join_ends
from detectors.receiver.pattern.periods import Periods
from detectors.receiver.pattern.probes import Probe

NEGLIGIBLE = 0.05
"""In dB."""
_FAINT = 1e-3
"""A probe this far under the strongest may show the engine's own rounding."""
_LARGER = 1.5
_SMALLER = 0.2
_MAINS_TOLERANCE = 0.015


@frozen(eq=False)
class Doubt:
    """In dB, how far the mean and the peaks' share may be from what was measured at a probe."""

    probe: Probe
    low: Floats
    high: Floats


@frozen(eq=False)
class Pattern:
    period: float = 0.0
    """In seconds; 0 if the record is repeated as it is."""
    cycle: float = 0.0
    """The whole periods to which the record is continued."""
    assumed: bool = False
    """The period is that of the mains. The record allows it, but is too short to confirm it."""
    ends: Literal["", "measured", "unmeasured"] = ""
    """Set if an end holds an event that the rest of the record does not explain."""
    doubts: tuple[Doubt, ...] = ()
    lone: bool = False
    """The record holds events, and nothing in it is seen to repeat."""


def choose_pattern(
    job: Job, probes: Sequence[Probe], mains: Sequence[float], *, locked: bool, keep: bool
) -> Pattern:
    """`mains` are the cycles that the product may follow, and `locked` says that it does.

    With `keep`, the record is repeated as it is, and only the doubts are found.
    """
    duration, strongest = job.duration or 0.0, max(probe.peak for probe in probes)
    seen = [
        (probe, Periods(probe.envelope, probe.interval, duration, job.sweep.width))
        for probe in probes
    ]
    varying = [pair for pair in seen if pair[0].peak > _FAINT * strongest and pair[1].has_pattern]
    varying.sort(key=lambda pair: -pair[1].spread)
    peaks = np.array([probe.peak for probe in probes])
    events = [] if job.dwell == "periodic" else list(end_events(job, _ranges(job, probes), peaks))

    # The probe that varies most decides, and the others may add doubts.
    pattern, first, doubts = None, None, []
    for probe, periods in varying:
        if first and pattern and pattern.period and periods.repeats_at(first):
            continue
        known = periods.confirmed or _reaching_an_end(job, periods, probe, probes, events)
        first = first or known
        cycles = [] if known else _allowed_cycles(periods, mains, duration)
        if known:
            own = _whole_periods(periods, known, duration)
            possible = [own.period or duration]
        else:
            middle = math.prod(cycles) ** (1 / len(cycles)) if cycles else duration
            own = replace(_whole_periods(periods, middle, duration), assumed=True)
            shorter = periods.allowed[periods.allowed <= max(cycles, default=duration)]
            possible = [*cycles, *(() if keep else shorter)]
            if cycles and locked:
                possible = [*cycles, *(each / 2 for each in cycles if periods.allows(each / 2))]
        if pattern is None and (known or cycles) and not keep:
            pattern = own
        doubts += [(probe, periods, possible)] if possible else []

    pattern = pattern or Pattern()
    larger = [e for e in events if np.any(e.peaks > _LARGER * peaks)]
    # A period explains a whole event, but is not known well enough to mend a split one.
    unmended = [e for e in events if not first or (e.split and may_join_ends(job))]
    if unexplained := larger or _like_the_rest(unmended, probes):
        cut = any(event.cut for event in unexplained) or not may_join_ends(job)
        pattern = replace(pattern, ends="unmeasured" if cut else "measured")
    return replace(
        pattern,
        doubts=tuple(_doubt(*each, pattern.period or duration) for each in doubts),
        lone=bool(varying) and not first,
    )


def _ranges(job: Job, probes: Sequence[Probe]) -> list[tuple[float, float]]:
    return [(job.offsets[each.region[0]], job.offsets[each.region[-1]]) for each in probes]


def _like_the_rest(events: Sequence[EndEvent], probes: Sequence[Probe]) -> list[EndEvent]:
    """Those that are whole, and large enough to count beside what was measured."""
    least = [_SMALLER * probe.peak for probe in probes]
    return [event for event in events if not event.cut and np.any(event.peaks > least)]


def _reaching_an_end(
    job: Job, periods: Periods, probe: Probe, probes: Sequence[Probe], events: Sequence[EndEvent]
) -> float | None:
    """The time from the strongest event to one like it in an end, if it can be the period."""
    peak, region = probe.peak, probes.index(probe)
    alike = [e for e in events if _SMALLER * peak < e.peaks[region] < _LARGER * peak]
    gaps = (abs(job.start + periods.strongest_time - event.time) for event in alike)
    possible = (gap for gap in gaps if gap < (job.duration or 0.0) and periods.allows(gap))
    return min(possible, default=None)


def _whole_periods(periods: Periods, period: float, duration: float) -> Pattern:
    """The shortest cycle that reads as whole periods do. Half cycles of the mains may differ."""
    choices = [period]
    if any(abs(2 * period / cycle - 1) < _MAINS_TOLERANCE for cycle in MAINS_CYCLES.values()):
        choices += [2 * period] if 2 * period <= duration else []
    changes = periods.change(choices)
    if period >= duration or np.abs(changes[:, -1]).max() < NEGLIGIBLE:
        return Pattern()
    if np.abs(changes[:, -1] - changes[:, 0]).max() >= NEGLIGIBLE:
        period = choices[-1]
    return Pattern(period, float(periods.cycle(period)))


def _allowed_cycles(periods: Periods, mains: Sequence[float], duration: float) -> list[float]:
    if not 0.9 * min(mains, default=0.0) < duration < 3 * LONGEST_CYCLE:
        return []  # A longer record would have confirmed the cycle.
    return [cycle for cycle in mains if periods.allows(cycle)]


def _doubt(probe: Probe, periods: Periods, possible: Sequence[float], used: float) -> Doubt:
    changes = periods.change([used, *possible])
    errors = changes[:, 1:] - changes[:, :1]
    return Doubt(probe, errors.max(axis=1).clip(min=0), (-errors).max(axis=1).clip(min=0))
