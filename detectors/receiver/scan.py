"""A capture in, a spectrum out."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from detectors.capture.capture import Capture
from detectors.core.errors import CaptureError, SettingsError
from detectors.core.files.fingerprint import fingerprint_of
from detectors.core.notices import Notice, unique
from detectors.core.ranges import Floats
from detectors.core.units import LEVEL_UNITS, format_hz
from detectors.receiver.bands import Band, band_at
from detectors.receiver.engine.jobs import Job
from detectors.receiver.engine.variants import chosen_kernel
from detectors.receiver.engine.workers import Workers
from detectors.receiver.health import dc_spike, dwell, scan_warnings
from detectors.receiver.health.checks import examine
from detectors.receiver.pattern.learning import Learner
from detectors.receiver.provenance import describe_source, sample_file, spot_check
from detectors.receiver.ranges import requested_ranges
from detectors.receiver.receiver import Progress, Receiver
from detectors.receiver.settings import DEFAULT_DETECTORS, ScanSettings
from detectors.receiver.spectrogram import Spectrogram, choose_interval
from detectors.receiver.sweeps import Plan, Sweep, plan_exact, plan_sweeps
from detectors.spectrum.spectrum import SpectrogramSink, Spectrum
from detectors.version import ENGINE_VERSION


def scan_capture(
    capture: Capture,
    settings: ScanSettings,
    *,
    spectrogram: SpectrogramSink | None = None,
    progress: Progress | None = None,
    fingerprint: bool = False,
    room: int = 0,
) -> Spectrum:
    """The highest readings over the capture's segments; `fingerprint` also hashes its file.

    `room` is the bytes that may be held to spare the first final measurement a second pass.
    """
    path = sample_file(capture) if fingerprint else None
    hashing = fingerprint_of(path) if path else None
    try:
        with Workers(settings.threads) as workers:
            run = partial(_scan, capture, settings, workers, spectrogram, progress, room)
            spectrum = _until_ctrl_c(run, capture, workers) if capture.sequential else run()
        if hashing:
            source = replace(spectrum.sources[0], sha256=hashing.result())
            spectrum = replace(spectrum, sources=(source,))
        return spectrum
    finally:
        if hashing:
            hashing.abandon()


def _until_ctrl_c(run: Callable[[], Spectrum], capture: Capture, workers: Workers) -> Spectrum:
    """Ctrl-C ends the pipe, and a second one the scan. Neither lands in half-done work."""
    with ThreadPoolExecutor(1) as pool:
        scanning = pool.submit(run)
        while not scanning.done():
            try:
                wait([scanning], timeout=0.2)  # Windows delivers Ctrl-C only between waits.
            except KeyboardInterrupt:
                if capture.interrupted:
                    workers.cancel()
                capture.interrupt()
        return scanning.result()


def _scan(
    capture: Capture,
    settings: ScanSettings,
    workers: Workers,
    sink: SpectrogramSink | None,
    progress: Progress | None,
    room: int,
) -> Spectrum:
    receiver = Receiver(capture, settings, room)
    plan = plan_sweeps(receiver.tunings, settings)
    detectors, warnings = _defined_detectors(plan, settings)
    jobs = receiver.jobs(plan)
    unit = LEVEL_UNITS[capture.unit][0]
    rows = None
    if sink is not None:
        interval = choose_interval(jobs, len(plan.frequency), settings.interval)
        if settings.interval and interval > settings.interval:
            warnings.append(scan_warnings.interval_raised(interval))
        rows = Spectrogram(sink, interval, settings.interval is not None, capture.unit)
        sink.begin(plan.frequency, detectors, interval, unit)
    at_edges = dwell.edge_events(receiver, plan)
    levels = receiver.measure(jobs, len(plan.frequency), detectors, workers, rows, progress)
    receiver.learner.remember()
    warnings += dwell.dwell_warnings(receiver, jobs, detectors, at_edges)
    warnings += _scan_warnings(receiver, plan)
    health = examine([segment.record.capture for segment in receiver.segments])
    warnings += health.warnings
    durations = [segment.record.duration or 0.0 for segment in receiver.segments]
    source = replace(
        describe_source(capture, durations, None), mains=receiver.mains,
        bounds=tuple(dwell.dwell_bounds(receiver, jobs, plan.frequency, levels)),
    )  # fmt: skip
    return Spectrum(
        plan.frequency, levels, unit, plan.rbw, plan.step, plan.coverage,
        requested=requested_ranges(settings),
        warnings=unique([*capture.warnings, *plan.warnings, *warnings]),
        sources=(health.noted_in(source),),
        settings=_as_json(settings, detectors, jobs, receiver.learner),
        remeasure=None if capture.sequential else _FinalMeasurement(receiver, plan, detectors),
    )  # fmt: skip


class _FinalMeasurement:
    """Measures exact frequencies in the way that the scan measured their neighbours."""

    def __init__(self, receiver: Receiver, plan: Plan, detectors: tuple[str, ...]) -> None:
        self._receiver = receiver
        self._detectors = detectors
        self._sweeps = [sweep for own in plan.sweeps for sweep in own]
        self._checksum = spot_check(receiver.capture)

    def __call__(self, frequencies: Floats, rbws: Floats) -> Spectrum:
        receiver, capture = self._receiver, self._receiver.capture
        if spot_check(capture) != self._checksum:
            raise CaptureError(
                f"{capture.name}: the samples have changed since they were scanned, so the final "
                "measurement cannot be made. Scan them again, or check before reusing the array."
            )
        frequencies = np.asarray(frequencies, float)
        pairs = zip(frequencies.tolist(), np.asarray(rbws, float).tolist(), strict=True)
        filters = [(self._band(frequency, rbw), rbw) for frequency, rbw in pairs]
        plan = plan_exact(receiver.tunings, frequencies, filters, slack=0.25)
        with Workers(receiver.settings.threads) as workers:
            levels = receiver.measure_finally(plan, self._detectors, workers)
        return Spectrum(frequencies, levels, LEVEL_UNITS[capture.unit][0], plan.rbw, plan.step)

    def _band(self, frequency: float, rbw: float) -> Band:
        def distance(sweep: Sweep) -> float:
            return float(max(sweep.frequency[0] - frequency, frequency - sweep.frequency[-1], 0))

        alike = [sweep for sweep in self._sweeps if sweep.rbw == rbw]
        return min(alike, key=distance).band if alike else band_at(frequency)


def _defined_detectors(plan: Plan, settings: ScanSettings) -> tuple[tuple[str, ...], list[Notice]]:
    detectors = settings.detectors or DEFAULT_DETECTORS
    sweeps = [sweep for own in plan.sweeps for sweep in own]
    without = [sweep for sweep in sweeps if not sweep.band.has_quasi_peak(sweep.rbw)]
    if "qp" not in detectors or not without:
        return detectors, []
    if len(without) == len(sweeps):
        if settings.detectors and not (settings.spans and len(detectors) > 1):
            raise SettingsError(
                f"the standard defines no quasi-peak at a bandwidth of {format_hz(without[0].rbw)} "
                f"in band {without[0].band.name}; leave qp out of --detectors, or scan bands A to "
                "D with their own bandwidths."
            )
        detectors = tuple(name for name in detectors if name != "qp")
    return detectors, [] if settings.spans else [scan_warnings.no_quasi_peak(without)]


def _scan_warnings(receiver: Receiver, plan: Plan) -> Iterator[Notice]:
    for index, (tuning, sweeps) in enumerate(zip(receiver.tunings, plan.sweeps, strict=True)):
        for sweep in sweeps:
            yield from scan_warnings.near_zero(receiver.capture, sweep)
            if receiver.measures_spike(index, sweep):
                yield dc_spike.spike_measured(tuning.capture.center or 0.0)
            if (sweep.columns < 0).any():
                yield dc_spike.spike_left_out(tuning.capture.center or 0.0)


def _as_json(
    settings: ScanSettings, detectors: tuple[str, ...], jobs: list[Job], learner: Learner
) -> dict[str, Any]:
    once = {id(job.sweep) for job, _ in learner.found if job.dwell == "once"}
    dwells = {"once" if id(job.sweep) in once else job.dwell for job in jobs}
    given = {name: getattr(settings, name) for name in ("band", "start", "stop", "step", "rbw")}
    return {name: value for name, value in given.items() if value is not None} | {
        "detectors": list(detectors),
        "dwell": "/".join(sorted(dwells)),
        "periodic": bool(settings.periodic),
        "keep_dc": bool(settings.keep_dc),
        "kernel": chosen_kernel().name,
        "engine_version": ENGINE_VERSION,
    }
