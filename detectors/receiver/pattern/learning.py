"""Measuring a job with the pattern that its own envelope shows, or that an earlier job found."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from detectors.core.mains import LONGEST_CYCLE, MAINS_CYCLES, possible_cycles
from detectors.receiver.engine.dwell import Measurement
from detectors.receiver.engine.geometry import mostly_settled
from detectors.receiver.engine.jobs import Job
from detectors.receiver.engine.layout import Singles
from detectors.receiver.pattern.choice import Pattern, choose_pattern
from detectors.receiver.pattern.probes import find_probes
from detectors.receiver.settings import SHORTEST_ONCE, ScanSettings


class Learner:
    """Keeps the scan's patterns, so that a final measurement is made in the same way."""

    def __init__(self, settings: ScanSettings, mains: str | None, segmented: bool) -> None:
        self.found: list[tuple[Job, Pattern]] = []
        self._segmented = segmented
        self._auto = settings.dwell == "auto"
        self._cycles, self._locked = possible_cycles(mains), mains in MAINS_CYCLES
        self._earlier: dict[tuple[int, float], list[tuple[Job, Pattern]]] = {}

    def put_in_order(self, jobs: Sequence[Job]) -> None:
        """After these were measured side by side."""
        order = {(id(job.record), id(job.sweep)): index for index, job in enumerate(jobs)}
        self.found.sort(key=lambda pair: order.get((id(pair[0].record), id(pair[0].sweep)), 0))

    def remember(self) -> None:
        """The scan is over; what follows are final measurements."""
        for job, pattern in self.found:
            self._earlier.setdefault(_kind(job), []).append((job, pattern))

    def measure(self, job: Job, prepare: Callable[[Job], Measurement]) -> dict[str, Singles]:
        measurement, pattern = prepare(job), Pattern()
        if job.solved and (job.dwell == "periodic" or (self._auto and self._period_matters(job))):
            earlier = self._earlier.get(_kind(job))
            if earlier:
                _, pattern = min(earlier, key=lambda each: _distance(each[0], job))
            else:
                pattern = self._choose(measurement)
            if (fitting := _fitting(job, pattern)) is not job:
                measurement = prepare(fitting)
            if fitting.faded and not earlier:
                pattern = replace(self._choose(measurement), ends="measured", lone=False)
            if not earlier:
                self.found.append((fitting, pattern))
        readings = measurement.run(pattern.period, pattern.cycle)
        if self._auto and measurement.filters.job.dwell == "once":
            # A meter that has run for ever reaches at least the mean, and qp is never under av.
            for name in {"qp", "av"} & readings.keys():
                readings[name] = np.maximum(readings[name], measurement.mean)
        return readings

    def _period_matters(self, job: Job) -> bool:
        """Very short segments cannot pass, and fail only if they would with any period."""
        duration = job.record.duration or 0.0
        gapped = self._segmented and duration < 0.999 * LONGEST_CYCLE
        return not gapped or mostly_settled(duration, job.sweep.width)

    def _choose(self, measurement: Measurement) -> Pattern:
        job = measurement.filters.job
        return choose_pattern(
            job, find_probes(measurement.filters, measurement.held), self._cycles,
            locked=self._locked, keep=job.dwell == "periodic" and not job.faded,
        )  # fmt: skip


def _fitting(job: Job, pattern: Pattern) -> Job:
    if pattern.ends == "measured":
        return replace(job, dwell="periodic", faded=True)
    if pattern.lone and job.dwell == "repeat" and (job.record.duration or 0.0) >= SHORTEST_ONCE:
        return replace(job, dwell="once")
    return replace(job, continued=True) if pattern.period and job.brief else job


def _kind(job: Job) -> tuple[int, float]:
    return id(job.record), job.sweep.width


def _distance(scanned: Job, job: Job) -> float:
    own, ends = job.sweep.frequency, scanned.sweep.frequency
    middle = (own[len(own) // 2] + own[(len(own) - 1) // 2]) / 2  # np.median imports much.
    return float(max(ends[0] - middle, middle - ends[-1], 0))
