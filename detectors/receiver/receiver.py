"""Measuring a plan's frequencies in every segment of a capture."""

import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from detectors.capture.capture import Capture
from detectors.core.frozen import frozen
from detectors.core.mains import UNSTATED
from detectors.core.ranges import Floats
from detectors.receiver.engine.dwell import Measurement
from detectors.receiver.engine.filter_bank import FilterBank
from detectors.receiver.engine.geometry import settling_time
from detectors.receiver.engine.jobs import Job, plan_jobs, refuse_too_short
from detectors.receiver.engine.kept_bins import KeptBins
from detectors.receiver.engine.layout import Singles
from detectors.receiver.engine.variants import chosen_kernel
from detectors.receiver.engine.workers import Workers
from detectors.receiver.levels import to_db
from detectors.receiver.offsets import dc_level, dc_spike
from detectors.receiver.pattern.learning import Learner
from detectors.receiver.pattern.seam import repeats_its_start, whole_period_length
from detectors.receiver.records import Record, Shortened, record_of
from detectors.receiver.settings import SHORTEST_ONCE, ScanSettings
from detectors.receiver.spectrogram import Spectrogram
from detectors.receiver.sweeps import SPIKE_HALF_WIDTH, Plan, Sweep, Tuning

Progress = Callable[[float, float | None], None]
"""Told how much is done, and of how much; None while that is unknown."""

LONGEST_REPEATED = 2.0
"""Seconds. A meter has not quite settled after one, so `auto` still looks for a period."""
_LITTLE_BYTES = 64 << 20
_LONG_SETTLINGS = 10
_MANY_JOBS = 4
"""For each thread."""
_SMALL_BYTES = 8 << 20


@frozen
class Segment:
    record: Record
    tuning: int
    offset: complex
    dwell: str

    @cached_property
    def whole_periods(self) -> int | None:
        """If `--periodic` is seen to be wrong, the samples that do make whole periods."""
        if self.dwell != "periodic":
            return None
        length = whole_period_length(self.record)
        return length if length < len(self.record) else None


class Receiver:
    """A capture made ready to measure: its segments, their dwell and their DC."""

    def __init__(self, capture: Capture, settings: ScanSettings, room: int = 0) -> None:
        """In `room` bytes, the scan keeps bins for the final measurement that follows it."""
        self._room = 0 if capture.sequential else room
        self._kept: list[tuple[Job, KeptBins]] = []
        self.capture = capture
        self.settings = settings
        centers = capture.centers
        records = [record_of(segment) for segment in capture.each_segment()]
        self.segments = [
            Segment(
                record, centers.index(record.capture.center), self._dc(record), self._dwell(record)
            )
            for record in records
        ]
        self.tunings = [self._tuning(index) for index in range(len(centers))]
        self.mains = settings.mains or (UNSTATED if capture.from_instrument else None)
        self.learner = Learner(settings, self.mains, len(self.segments) > len(centers))

    def jobs(self, plan: Plan) -> list[Job]:
        jobs = [job for segment in self.segments for job in self._jobs_of(segment, plan)]
        if len(jobs) > 1 and not jobs[0].record.complete:
            jobs[0].record.reach(math.inf)  # Each job reads the pipe from its start.
            return self.jobs(plan)
        return jobs

    def measure_finally(
        self, plan: Plan, detectors: tuple[str, ...], workers: Workers
    ) -> dict[str, Floats]:
        jobs = [replace(job, final=True) for job in self.jobs(plan)]
        levels = self.measure(jobs, len(plan.frequency), detectors, workers)
        self._kept.clear()  # A spectrum that can be measured again must not hold so much.
        return levels

    def measure(
        self,
        jobs: list[Job],
        points: int,
        detectors: tuple[str, ...],
        workers: Workers,
        spectrogram: Spectrogram | None = None,
        progress: Progress | None = None,
    ) -> dict[str, Floats]:
        """Each detector's highest level over the segments; NaN where it was not measured."""
        kernel, highest = chosen_kernel(), _Highest()
        known = all(job.record.complete for job in jobs)
        total = sum(job.record.duration or 0.0 for job in jobs) if known else None
        done, lock = 0.0, threading.Lock()

        def report(seconds: float) -> None:
            if progress:
                progress(done + seconds, total)

        def measure_one(job: Job, workers: Workers, told: Callable[[float], None]) -> None:
            nonlocal done
            defined = job.sweep.band.has_quasi_peak(job.sweep.rbw)
            names = tuple(name for name in detectors if defined or name != "qp")

            def prepare(job: Job) -> Measurement:
                filters = FilterBank(job, kernel, workers)
                if job.shares_blocks:
                    self._share_bins(filters)
                return Measurement(filters, names, spectrogram, told)

            readings = self.learner.measure(job, prepare) if names else {}
            with lock:
                highest.add(job.sweep, readings)
                done += job.record.duration or 0.0
                report(0.0)

        if len(jobs) >= _MANY_JOBS * workers.count and all(map(_is_small, jobs)):
            # Sharing out a small job would keep the threads waiting for each other.
            workers.run(partial(measure_one, job, Workers(1), _untold) for job in jobs)
            self.learner.put_in_order(jobs)
        else:
            for job in jobs:
                measure_one(job, workers, report)
        return {name: to_db(highest.of(name, points), self.capture.unit) for name in detectors}

    def measures_spike(self, tuning: int, sweep: Sweep) -> bool:
        """Whether the user asked for the very place of an SDR's DC spike."""
        center = self.tunings[tuning].capture.center
        if center is None or not (self.tunings[tuning].spike and self.settings.frequencies):
            return False
        nearest = np.abs(np.array(self.settings.frequencies) - center).min()
        return bool(nearest < SPIKE_HALF_WIDTH * sweep.rbw)

    def _share_bins(self, filters: FilterBank) -> None:
        job = filters.job
        if job.final:
            for scanned, bins in self._kept:
                if _blocks_of(scanned) == _blocks_of(job) and filters.recall_bins(bins):
                    break
        elif job.sweep.step and (kept := filters.keep_bins(self._room)):
            self._room -= kept.nbytes
            self._kept.append((job, kept))

    def _jobs_of(self, segment: Segment, plan: Plan) -> Iterator[Job]:
        for sweep in plan.sweeps[segment.tuning]:
            record, dwell = self._as_measured(segment, sweep)
            if dwell != "periodic":
                refuse_too_short(record, sweep)
            offset = 0 if self.measures_spike(segment.tuning, sweep) else segment.offset
            yield from plan_jobs(record, sweep, dwell, offset)

    def _as_measured(self, segment: Segment, sweep: Sweep) -> tuple[Record, str]:
        record, duration = segment.record, segment.record.duration or 0.0
        if segment.whole_periods:
            if duration >= _LONG_SETTLINGS * settling_time(sweep.width):
                return record, "repeat"
            if repeats_its_start(record, segment.whole_periods):
                return Shortened(record, segment.whole_periods), "periodic"
        free = self.settings.dwell == "auto" and segment.dwell == "repeat"
        long = free and duration >= SHORTEST_ONCE
        if long and Job(record, sweep, "repeat").held_bytes > _LITTLE_BYTES:
            return record, "once"
        return record, segment.dwell

    def _dc(self, record: Record) -> complex:
        if not self.capture.iq:
            return dc_level(record)
        return dc_spike(record) if self.capture.sdr and not self.settings.keep_dc else 0

    def _dwell(self, record: Record) -> str:
        dwell = "periodic" if self.settings.periodic else self.settings.dwell
        if dwell == "auto":
            shortest = round(LONGEST_REPEATED * self.capture.sample_rate)
            record.reach(shortest)
            return "repeat" if len(record) < shortest else "once"
        if dwell != "once":
            record.reach(math.inf)
        return dwell

    def _tuning(self, index: int) -> Tuning:
        own = [segment for segment in self.segments if segment.tuning == index]
        return Tuning(own[0].record.capture, self.capture.iq and any(s.offset for s in own))


def _blocks_of(job: Job) -> tuple[object, ...]:
    """All that decides what a block's bins are."""
    return id(job.record), job.geometry, job.first_sample, job.offset


def _is_small(job: Job) -> bool:
    return job.solved and not job.shares_blocks and job.held_bytes < _SMALL_BYTES


def _untold(seconds: float) -> None:
    pass


class _Highest:
    """Each detector's highest reading. Segments share their sweeps, so those are placed once."""

    def __init__(self) -> None:
        self._by_sweep: dict[Sweep, dict[str, Singles]] = {}

    def add(self, sweep: Sweep, readings: dict[str, Singles]) -> None:
        own = self._by_sweep.setdefault(sweep, {})
        for name, values in readings.items():
            own[name] = np.fmax(own.get(name, values), values)

    def of(self, name: str, points: int) -> Floats:
        highest = np.full(points, np.nan)
        for sweep, own in self._by_sweep.items():
            if name in own:
                kept = sweep.columns >= 0
                columns = sweep.columns[kept]
                highest[columns] = np.fmax(highest[columns], own[name][kept])
        return highest
