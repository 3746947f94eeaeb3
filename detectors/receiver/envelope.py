"""The receiver's own envelope and quasi-peak detector, sample by sample, for the analyses."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from detectors.capture.capture import Capture
from detectors.core.errors import SettingsError
from detectors.receiver._kernel import Detectors, trace_quasi_peak
from detectors.receiver.bands import Band
from detectors.receiver.engine.filter_bank import FilterBank
from detectors.receiver.engine.jobs import Job, refuse_too_short
from detectors.receiver.engine.layout import Singles
from detectors.receiver.engine.timing import plan_timing
from detectors.receiver.engine.variants import chosen_kernel
from detectors.receiver.engine.workers import Workers
from detectors.receiver.offsets import dc_level
from detectors.receiver.receiver import Progress
from detectors.receiver.records import record_of
from detectors.receiver.settings import scan_settings
from detectors.receiver.sweeps import Tuning, plan_sweeps

_OVERSAMPLING = 2
_YIELDED_VALUES = 1 << 20


class EnvelopeStream:
    """Yields arrays (samples, frequencies) of the RMS-scaled envelope, in the capture's unit."""

    def __init__(self, job: Job, progress: Progress | None) -> None:
        self.interval = job.interval
        self.start = job.start
        self.band = job.sweep.band
        self.rbw = job.sweep.rbw
        self._job = job
        self._progress = progress

    def __iter__(self) -> Iterator[Singles]:
        job, kernel = self._job, chosen_kernel()
        as_given = np.argsort(job.sweep.columns)
        with Workers(None) as workers:
            filters = FilterBank(job, kernel, workers)
            for stretch in filters.stretches():
                for part in filters.split(stretch, _YIELDED_VALUES // len(as_given)):
                    count = math.ceil(part.length)
                    envelope = np.empty((count, len(as_given)), np.float32)
                    kernel.envelopes(filters.bank, replace(part, length=count), envelope)
                    yield np.ascontiguousarray(envelope[:, as_given])
                if self._progress:
                    self._progress((stretch.start + stretch.length) * job.interval, job.duration)


def stream_envelope(
    capture: Capture,
    frequencies: ArrayLike,
    *,
    band: str | None = None,
    rbw: float | None = None,
    periodic: bool = False,
    progress: Progress | None = None,
) -> EnvelopeStream:
    """The envelope of the capture's chosen segment at frequencies that share one filter."""
    settings = scan_settings(frequencies=frequencies, band=band, rbw=rbw)
    sweep, *others = plan_sweeps([Tuning(capture)], settings).sweeps[0]
    if others:
        raise SettingsError(
            f"{capture.name}: these frequencies lie in different bands; take one band at a time, "
            "or name one with --band."
        )
    record = record_of(capture)
    offset = 0 if capture.iq else dc_level(record)
    if periodic:
        record.reach(math.inf)
    else:
        refuse_too_short(record, sweep)
    job = Job(record, sweep, "periodic" if periodic else "once", offset, _OVERSAMPLING)
    return EnvelopeStream(job, progress)


class QuasiPeakTracker:
    """The diode, the capacitor and the meter, from rest."""

    def __init__(self, band: Band, interval: float, channels: int) -> None:
        if band.quasi_peak is None:
            raise SettingsError(f"band {band.name} has no quasi-peak; choose one of A to D.")
        self._detectors = Detectors(plan_timing(band, band.rbw, interval, ("qp",)))
        self._state = np.zeros((channels, 3))

    def feed(self, envelope: ArrayLike) -> tuple[Singles, Singles]:
        """The capacitor's and the meter's readings, scaled so that a sine reads its RMS value."""
        envelope = np.ascontiguousarray(envelope, np.float32)
        capacitor, meter = np.empty_like(envelope), np.empty_like(envelope)
        trace_quasi_peak(self._detectors, envelope, self._state, capacitor, meter)
        return capacitor, meter
