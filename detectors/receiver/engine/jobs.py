"""A job is one reading of a record through one filter bank. A sweep takes one or several."""

import math
from collections.abc import Iterator
from functools import cached_property

from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen
from detectors.core.ranges import Floats
from detectors.core.units import format_hz, format_seconds
from detectors.receiver._kernel import CHUNK, LANES
from detectors.receiver.engine.geometry import (
    HOP,
    Brief,
    Geometry,
    plan_brief,
    plan_geometry,
    settling_time,
)
from detectors.receiver.engine.layout import bins_needed
from detectors.receiver.records import Record
from detectors.receiver.sweeps import Sweep

LONGEST_SOLVED = 4.0
"""Seconds. By then every detector has forgotten its start, so a longer record is simply rerun."""

_HELD_BYTES = 300 << 20
_LONGEST_BLOCK = 1 << 22
_MOST_CHANNELS = 1 << 17
_FEWEST_SAMPLES = 512
_FEW_FREQUENCIES = 512
_SHORTEST_SHARED = 0.1
"""Seconds."""


@frozen(eq=False)
class Job:
    record: Record
    sweep: Sweep
    dwell: str
    """`once`, `repeat` or `periodic`."""
    offset: complex = 0
    """Taken from every sample."""
    fixed_oversampling: int | None = None
    faded: bool = False
    """With `periodic`: the record is not whole periods, and its ends fade where they are joined."""
    final: bool = False
    """It measures again what a scan has measured."""
    continued: bool = False
    """The record goes on to whole periods."""

    @property
    def offsets(self) -> Floats:
        """The channels, in Hz from the capture's zero frequency."""
        center = self.record.capture.center
        return self.sweep.frequency - center if center else self.sweep.frequency

    @cached_property
    def geometry(self) -> Geometry:
        capture = self.record.capture
        low, high = self.offsets[[0, -1]].tolist()
        return plan_geometry(capture.sample_rate, capture.iq, low, high, self.sweep.width)

    @property
    def first_sample(self) -> int:
        """Of the decimated signal: the first output, in the middle of the time it stands for."""
        if self.dwell == "periodic":
            return 0
        interval = self.geometry.interval if self.final and self.shares_blocks else self.interval
        return self._settling_samples + int(interval * self.geometry.rate / 2)

    @property
    def shares_blocks(self) -> bool:
        """Whether a scan and its final measurement cut the record alike, to transform it once."""
        long = (self.record.duration or 0.0) >= _SHORTEST_SHARED
        return long and self.dwell != "periodic" and not self.geometry.stages

    @cached_property
    def _settling_samples(self) -> int:
        return math.ceil(settling_time(self.sweep.width) * self.geometry.rate)

    @property
    def start(self) -> float:
        return self.first_sample / self.geometry.rate

    @property
    def duration(self) -> float | None:
        """Of the envelope that is measured; None while a pipe is still open."""
        whole = self.record.duration
        if whole is None:
            return None
        if self.dwell == "periodic":
            return whole * math.ceil(2 * CHUNK * self.geometry.interval / whole)
        return max(whole - self._unsettled, 0.0)

    @cached_property
    def _unsettled(self) -> float:
        return self._settling_samples / self.geometry.rate + settling_time(self.sweep.width)

    @cached_property
    def oversampling(self) -> int:
        """More envelope samples wherever an error would not average out, or time runs slowly."""
        if self.fixed_oversampling:
            return self.fixed_oversampling
        factor = 2 if self.dwell == "periodic" or self.geometry.sparse else 1
        if not self.sweep.step:
            factor = 4 if len(self.offsets) <= _FEW_FREQUENCIES else 2
        interval, band = self.geometry.interval, self.sweep.band
        duration = math.inf if self.duration is None else self.duration
        while factor < 8 and duration * factor < _FEWEST_SAMPLES * interval:
            factor *= 2
        while factor < 16 and CHUNK * interval > factor * band.longest_step:
            factor *= 2
        return factor

    @property
    def interval(self) -> float:
        return self.geometry.interval / self.oversampling

    @property
    def samples(self) -> float | None:
        """Of the envelope; a fraction is the weight of the last."""
        duration = self.duration
        return None if duration is None else max(duration / self.interval, 1.0)

    @property
    def brief(self) -> Brief | None:
        whole, samples = self.record.duration, self.samples
        if not (whole and samples) or self.dwell == "periodic":
            return None
        if self.continued or self.shares_blocks:
            return None
        return plan_brief(
            self.geometry, whole, self.first_sample, self.oversampling, math.ceil(samples)
        )

    @property
    def solved(self) -> bool:
        """Whether every block is held, so that the repeated state can be solved for."""
        return self.dwell != "once" and (self.duration or 0.0) <= LONGEST_SOLVED

    @property
    def held_bytes(self) -> float:
        """Of all its blocks."""
        blocks = (self.duration or 0.0) / (HOP * self.geometry.interval) + 1
        return blocks * 8 * bins_needed(self.geometry, self.sweep.frequency, self.sweep.step)


def plan_jobs(record: Record, sweep: Sweep, dwell: str, offset: complex) -> Iterator[Job]:
    """The sweep as one job, or in parts if that would need too much memory."""
    job = Job(record, sweep, dwell, offset)
    # A pipe must show whether it is short, for a short record is sampled more finely.
    shortest = _FEWEST_SAMPLES * job.geometry.interval + 3 * settling_time(sweep.width)
    record.reach(shortest * record.capture.sample_rate)
    channels = len(sweep.frequency)
    parts = 2 if job.geometry.length > _LONGEST_BLOCK else math.ceil(channels / _MOST_CHANNELS)
    if parts == 1 and job.solved:
        parts = math.ceil(job.held_bytes / _HELD_BYTES)
    if parts == 1 or channels == 1:
        yield job
        return
    size = math.ceil(channels / parts)
    size += -size % LANES if size > 2 * LANES else 0
    for first in range(0, channels, size):
        yield from plan_jobs(record, sweep.part(first, first + size), dwell, offset)


def refuse_too_short(record: Record, sweep: Sweep) -> None:
    needed = 2 * settling_time(sweep.width)
    if record.duration is not None and record.duration < needed:
        capture = record.capture
        raise CaptureError(
            f"{capture.name}: {format_seconds(record.duration)} is too short for the "
            f"{format_hz(sweep.rbw)} filter, which needs {format_seconds(needed * 1.0005)} "
            f"({math.ceil(needed * capture.sample_rate)} samples) to settle. Capture for longer, "
            "or, if this is a whole number of periods, add --periodic."
        )
