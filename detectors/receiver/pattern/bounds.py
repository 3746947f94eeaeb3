"""From doubt about how often an emission repeats to bounds on the readings."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from detectors.core.bounds import Bound, Effect
from detectors.core.mains import BY_REPETITION, LONGEST_CYCLE, length_for_periods, rarer_bounds
from detectors.core.ranges import Floats
from detectors.core.units import format_seconds
from detectors.receiver.engine.jobs import Job
from detectors.receiver.pattern.choice import Pattern

_LEAST_DOUBT = 0.15
"""In dB. The probes' own noise makes this much."""
_STEADY = 0.3
"""The dB from av to pk."""
_MEMORY = math.e * 0.16
"""Seconds. A meter reads one short event as it would the mean of one in each such time."""


def pattern_bounds(job: Job, pattern: Pattern, levels: Mapping[str, Floats]) -> Iterator[Bound]:
    """`levels` are the whole spectrum's, in dB."""
    duration = job.record.duration or 0.0
    message = (
        f"The capture of {format_seconds(duration)} does not show whole periods of this emission. "
        f"Capture {format_seconds(length_for_periods(duration))} or more"
        + (", or leave out --periodic." if job.dwell == "periodic" and not job.faded else ".")
    )
    # A meter follows a slow pattern, so its period matters less.
    weight = 1 / (1 + (duration / 2 / _MEMORY) ** 2)
    reach = max(job.sweep.step / 2 - 0.01, 0.01)  # Regions must not quite meet.
    doubts = sorted(pattern.doubts, key=lambda doubt: doubt.probe.channel)
    effects: tuple[Effect, ...] = ("low", "high")
    for effect in effects:
        for name in sorted(BY_REPETITION.keys() & levels.keys()):
            frequency, rows = [], []
            for doubt in doubts:
                mean, peaks = getattr(doubt, effect)
                column = job.sweep.columns[doubt.probe.channel]
                level, slope = levels[name][column], BY_REPETITION[name]
                if name == "qp" and "pk" in levels:
                    slope = _quasi_peak_slope(levels["pk"][column] - level)
                db = weight * slope * (mean if name in ("av", "mean") else peaks)
                if db < _LEAST_DOUBT or math.isnan(level):
                    continue
                # No channel in the region varies more than its probe, so none errs by more volts.
                error = level + 20 * math.log10(2 * (10 ** (db / 20) - 1))
                low, high = job.sweep.frequency[[doubt.probe.region[0], doubt.probe.region[-1]]]
                low, high = low - reach, high + reach
                frequency += [low - 1e-3, low, high, high + 1e-3]
                rows += [(0, error), (db, error), (db, error), (0, error)]
            if rows:
                order = np.argsort(frequency, kind="stable")
                dbs, errors = np.array(rows)[order].T
                yield Bound.of(
                    "period-unknown", message, effect, np.array(frequency)[order], db=dbs,
                    level=errors, detectors=[name],
                )  # fmt: skip


def _quasi_peak_slope(under_peak: float) -> float:
    """The dB of qp for each dB of pulse rate, from the diode's conduction angle.

    The factor allows for the pulses' Gaussian shape. It fits the standard's pulse response.
    """
    angle = math.acos(min(10 ** (-under_peak / 20), 0.9))
    return 0.85 * (1 - angle / math.tan(angle))


def segment_bounds(
    count: int, duration: float, measured: float, frequency: Floats, levels: Mapping[str, Floats]
) -> list[Bound]:
    """Each short segment was repeated without a gap, though its event may be rare."""
    message = (
        f"The {count} segments of {format_seconds(duration)} do not show what happened between "
        "them, and each was measured as if it repeated without a gap. Capture one record that "
        f"holds several of these events and lasts {format_seconds(LONGEST_CYCLE)} or more."
    )
    factors = np.full(len(frequency), max(_MEMORY / measured, 1))
    if {"pk", "av"} <= levels.keys():  # What is steady throughout was not chosen by a trigger.
        factors[levels["pk"] - levels["av"] < _STEADY] = 1
    order = np.argsort(frequency)
    moves = np.diff(factors[order]) != 0
    kept = order[np.r_[True, moves] | np.r_[moves, True]]
    return rarer_bounds("gaps-between-segments", message, factors[kept], frequency[kept])
