"""Choosing how a record repeats, from what its probes and its ends show."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from detectors.core.mains import LONGEST_CYCLE, MAINS_CYCLES
from detectors.core.ranges import Floats
from detectors.receiver.engine.jobs import Job
from detectors.receiver.pattern.ends import EndEvent, end_events
from detectors.receiver.pattern.periods import Periods
from detectors.receiver.pattern.probes import Probe

NEGLIGIBLE = 0.05
"""In dB."""
_FAINT = 1e-3
"""A probe this far under the strongest may show the engine's own rounding."""
_LARGER = 1.5
_SMALLER = 0.2
_MAINS_TOLERANCE = 0.015


@dataclass(frozen=True, eq=False)
class Doubt:
    """In dB, how far the mean and the peaks' share may be from what was measured at a probe."""

    probe: Probe
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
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
    varying = [pair for pair in seen if not pair[1].steady and pair[0].peak > _FAINT * strongest]
    varying.sort(key=lambda pair: -pair[1].spread)
    events = [] if job.dwell == "periodic" else list(end_events(job, _ranges(job, probes)))
    larger = [e for e in events if np.any(e.peaks > [_LARGER * probe.peak for probe in probes])]

    known = {
        probe: periods.confirmed
        or _reaching_an_end(job, periods, probe.peak, probes.index(probe), events)
        for probe, periods in varying
    }
    pattern = Pattern()
    for probe, periods in [] if keep else varying:
        if period := known[probe]:
            pattern = _whole_periods(periods, period)
        elif periods.has_event and (cycles := _allowed_cycles(periods, mains, duration)):
            period = math.prod(cycles) ** (1 / len(cycles))
            pattern = replace(_whole_periods(periods, period), assumed=True)
        else:
            continue
        if pattern.period or periods.has_event:
            break
    if unexplained := larger or ([] if any(known.values()) else _like_the_rest(events, probes)):
        cut = any(event.cut for event in unexplained)
        pattern = replace(pattern, ends="unmeasured" if cut else "measured")
    doubts = [
        _doubt(probe, periods, pattern.period or duration, possible)
        for probe, periods in varying
        if len(possible := _possible(periods, known[probe], mains, duration, locked, keep))
    ]
    lone = not any(known.values()) and any(periods.has_event for _, periods in varying)
    return replace(pattern, doubts=tuple(doubts), lone=lone)


def _ranges(job: Job, probes: Sequence[Probe]) -> list[tuple[float, float]]:
    return [(job.offsets[each.region[0]], job.offsets[each.region[-1]]) for each in probes]


def _like_the_rest(events: Sequence[EndEvent], probes: Sequence[Probe]) -> list[EndEvent]:
    """Those that are whole, and large enough to count beside what was measured."""
    least = [_SMALLER * probe.peak for probe in probes]
    return [event for event in events if not event.cut and np.any(event.peaks > least)]


def _reaching_an_end(
    job: Job, periods: Periods, peak: float, region: int, events: Sequence[EndEvent]
) -> float | None:
    """The time from the strongest event to one like it in an end, if it can be the period."""
    alike = [e for e in events if _SMALLER * peak < e.peaks[region] < _LARGER * peak]
    if not (alike and periods.has_event):
        return None
    gaps = (abs(job.start + periods.strongest_time - event.time) for event in alike)
    possible = (gap for gap in gaps if gap < (job.duration or 0.0) and periods.allows(gap))
    return min(possible, default=None)


def _whole_periods(periods: Periods, period: float) -> Pattern:
    """The shortest cycle that reads as whole periods do. Half cycles of the mains may differ."""
    choices = [period]
    if any(abs(2 * period / cycle - 1) < _MAINS_TOLERANCE for cycle in MAINS_CYCLES.values()):
        choices += [2 * period] if 2 * period <= periods.allowed[-1] else []
    changes = periods.change(choices)
    if period > periods.allowed[-1] or np.abs(changes[:, -1]).max() < NEGLIGIBLE:
        return Pattern()
    if np.abs(changes[:, -1] - changes[:, 0]).max() >= NEGLIGIBLE:
        period = choices[-1]
    return Pattern(period, float(periods.cycle(period)))


def _allowed_cycles(periods: Periods, mains: Sequence[float], duration: float) -> list[float]:
    if not 0.9 * min(mains, default=0.0) < duration < 3 * LONGEST_CYCLE:
        return []  # A longer record would have confirmed the cycle.
    return [cycle for cycle in mains if periods.allows(cycle)]


def _possible(
    periods: Periods, known: float | None, mains: Sequence[float], duration: float, locked: bool,
    keep: bool,
) -> Floats:  # fmt: skip
    """The periods with which the readings must be compared."""
    if known:
        return np.array([_whole_periods(periods, known).period or duration])
    cycles = _allowed_cycles(periods, mains, duration) if periods.has_event else []
    if cycles and locked:
        return np.array([*cycles, *(each / 2 for each in cycles if periods.allows(each / 2))])
    return np.append(periods.allowed if periods.has_event and not keep else [], cycles)


def _doubt(probe: Probe, periods: Periods, used: float, possible: Floats) -> Doubt:
    errors = periods.change(possible) - periods.change(used)
    return Doubt(probe, errors.max(axis=1).clip(min=0), (-errors).max(axis=1).clip(min=0))
