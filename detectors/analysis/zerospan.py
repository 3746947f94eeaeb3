"""The receiver held at one frequency: its envelope, quasi-peak detector and meter against time."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from detectors.analysis import tuning
from detectors.analysis.plottable import Plottable
from detectors.analysis.repetition import RepetitionFinder
from detectors.analysis.thinning import PeakThinner
from detectors.analysis.tuning import Envelope, LevelScale, Progress, rounded
from detectors.bench.keywords import takes_options
from detectors.bench.setup import Setup
from detectors.capture.capture import Capture
from detectors.capture.opening import CaptureLike, as_capture
from detectors.core import options
from detectors.core.errors import SettingsError
from detectors.core.files.outputs import StrPath
from detectors.core.files.paths import shown
from detectors.core.notices import Notice, unique
from detectors.core.ranges import Floats
from detectors.core.units import LEVEL_UNITS, format_hz, format_seconds, parse_positive
from detectors.receiver.envelope import EnvelopeStream, QuasiPeakTracker, stream_envelope
from detectors.receiver.health import timing
from detectors.receiver.health.checks import capture_warnings
from detectors.receiver.receiver import LONGEST_REPEATED
from detectors.receiver.scan import scan_capture
from detectors.receiver.settings import SHORTEST_ONCE, ScanSettings

MOST_POINTS = 4000
_SETTLING = 3.0
"""Seconds after which detector and meter have forgotten that they started from rest."""
_RUN_OUT = 1.0
_DWELL_CODES = ("repetition-assumed", "whole-periods", "edge-event", "not-periodic")


@dataclass(frozen=True, eq=False, repr=False)
class ZeroSpan(Plottable):
    """Levels in dB against time. Each point is the highest until the next, so no peak is lost."""

    name: str
    frequency: float
    rbw: float
    unit: str
    time: Floats
    """In seconds from the first sample that was analysed."""
    envelope: Floats
    quasi_peak: Floats
    """The detector's capacitor. NaN, like `meter`, where the standard defines no quasi-peak."""
    meter: Floats
    readings: dict[str, float]
    """`pk`, `qp`, `mean` and `rms` of the whole capture."""
    duration: float
    repetition_rate: float | None
    """In Hz; None if nothing repeats."""
    repetition_strength: float | None
    """The envelope's correlation with itself a period later, up to 1."""
    warnings: tuple[Notice, ...] = ()

    def __repr__(self) -> str:
        return f"<ZeroSpan at {format_hz(self.frequency)}: {format_seconds(self.duration)}>"

    def to_json(self) -> dict[str, Any]:
        return {
            "frequency_hz": self.frequency,
            "rbw_hz": self.rbw,
            "unit": self.unit,
            "duration_s": self.duration,
            "readings": {name: rounded(level) for name, level in self.readings.items()},
            "repetition_rate_hz": self.repetition_rate,
            "repetition_strength": self.repetition_strength,
            "time_s": rounded(self.time, 9),
            "envelope": rounded(self.envelope),
            "qp": rounded(self.quasi_peak),
            "meter": rounded(self.meter),
            "warnings": [notice.to_json() for notice in self.warnings],
        }


@takes_options(options.ZERO_SPAN)
def zero_span(
    source: CaptureLike,
    frequency: float,
    *,
    setup: Setup,
    plot: StrPath | None = None,
    progress: Progress | None = None,
) -> ZeroSpan:
    """Watch one frequency against time, like `cispr zerospan`.

    Parameters
    ----------
    source : path, Capture or array
        The file that the instrument saved, an open capture, or an array of volts.
    frequency : float
        The frequency to watch, in Hz.
    plot : path
        Draw the result to a .png, .svg or .pdf file.

    Examples
    --------
    >>> result = detectors.analysis.zero_span("captures/converter.isf", 195e3)
    >>> figure = result.plot()
    """
    scan = setup.scan
    band, rbw, dwell, periodic = scan.band, scan.rbw, scan.dwell, scan.periodic
    capture = as_capture(source, setup.read)
    frequency = parse_positive(frequency, "Hz", "--at")
    (scale,) = tuning.level_scales(capture, [frequency], setup.corrections)
    stream = stream_envelope(
        capture, [frequency], band=band, rbw=rbw, periodic=periodic, progress=progress
    )
    blocks = tuning.until_ctrl_c(capture, stream)
    tracker, repeated, notices = None, False, timing.first_segment_warnings(capture)
    if stream.band.has_quasi_peak(stream.rbw):
        tracker = QuasiPeakTracker(stream.band, stream.interval, 1)
        head = _take(blocks, SHORTEST_ONCE / stream.interval)
        blocks = chain(head, blocks)
        short = capture.duration < SHORTEST_ONCE
        repeated = periodic or dwell == "repeat" or (dwell == "auto" and short)
        if repeated:
            _settle(tracker, capture, stream, np.concatenate(head) if short else None)
            notices += [] if periodic else [timing.repetition_assumed(capture.duration)]
        elif short:
            notices.append(timing.meters_unsettled(capture.duration))

    thinner, finder = PeakThinner(3, MOST_POINTS), RepetitionFinder(stream.interval)
    total = total_square = 0.0
    for block in blocks:
        detected = tracker.feed(block) if tracker else (np.full_like(block, np.nan),) * 2
        thinner.feed(np.hstack([block, *detected]))
        finder.feed(block[:, 0])
        total += float(block.sum(dtype=float))
        total_square += float(np.square(block, dtype=float).sum())
    peak, _, quasi_peak = thinner.highest.max(axis=0)
    if tracker and not repeated:
        silence = np.zeros((round(_RUN_OUT / stream.interval), 1), np.float32)
        quasi_peak = max(quasi_peak, tracker.feed(silence)[1].max())

    mean, rms = total / thinner.count, math.sqrt(total_square / thinner.count)
    volts = {"pk": peak, "qp": quasi_peak, "mean": mean, "rms": rms}
    readings = {name: float(scale.level(value)) for name, value in volts.items()}
    envelope, capacitor, meter = scale.level(thinner.highest).T
    repetition = finder.finish() if peak > _rounding_floor(capture) else None
    notices += [] if periodic else timing.edge_warnings(capture, stream.band.width_6db(stream.rbw))
    if (
        (periodic or dwell == "auto")
        and capture.duration < LONGEST_REPEATED
        and not capture.sequential
    ):
        scanned, said = _as_scanned(capture, scan, frequency, scale, bool(tracker))
        if repeated and scanned["pk"] < readings["pk"] + 1:  # The same events, in whole periods.
            capacitor, meter = (
                trace + scanned["qp"] - readings["qp"] for trace in (capacitor, meter)
            )
        readings |= scanned
        notices = [*timing.first_segment_warnings(capture), *said]
    return ZeroSpan(
        name=shown(capture.name),
        frequency=frequency,
        rbw=stream.rbw,
        unit=scale.unit,
        time=stream.start
        + np.arange(len(envelope), dtype=float) * thinner.stride * stream.interval,
        envelope=envelope,
        quasi_peak=capacitor,
        meter=meter,
        readings=readings,
        duration=capture.duration,
        repetition_rate=repetition.rate if repetition else None,
        repetition_strength=round(repetition.strength, 2) if repetition else None,
        warnings=unique(
            [*capture_warnings([capture], [frequency], stream.rbw), *scale.warnings, *notices]
        ),
    ).drawn_to(plot)


def _as_scanned(
    capture: Capture, scan: ScanSettings, frequency: float, scale: LevelScale, with_qp: bool
) -> tuple[dict[str, float], list[Notice]]:
    """The scan's readings of a short capture, which it continues to whole periods."""
    names = ("pk", "mean", "rms", "qp")[: 4 if with_qp else 3]
    settings = replace(scan, frequencies=(frequency,), detectors=names, keep_dc=True)
    spectrum = scan_capture(next(capture.each_segment()), settings)
    said = [notice for notice in spectrum.warnings if notice.code in _DWELL_CODES]
    correction = scale.db - LEVEL_UNITS[capture.unit][1]
    return {name: float(spectrum[name][0]) + correction for name in names}, said


def _take(blocks: Iterator[Envelope], samples: float) -> list[Envelope]:
    """The first blocks, until they hold that many samples. A pipe's length is known only so."""
    head = []
    for block in blocks:
        head.append(block)
        samples -= len(block)
        if samples <= 0:
            break
    return head


def _rounding_floor(capture: Capture) -> float:
    """100 dB under the signal, rounding errors repeat with the filter's own blocks."""
    return 0.0 if capture.sequential else 1e-5 * float(capture.read(0, 1 << 16).std())


def _settle(
    tracker: QuasiPeakTracker, capture: Capture, stream: EnvelopeStream, whole: Envelope | None
) -> None:
    """Play the envelope until the meter is steady; `whole` is all of it, if it is short."""
    period: Iterable[Envelope] = stream
    duration = capture.duration
    if whole is not None:
        period = [np.tile(whole, (math.ceil(0.1 / (len(whole) * stream.interval)), 1))]
        duration = max(len(whole) * stream.interval, 0.1)
    elif capture.sequential:
        raise SettingsError(
            f"{capture.name}: a pipe of 1 s or more cannot be played twice; record it to a file, "
            "or leave out --dwell repeat and --periodic."
        )
    for _ in range(math.ceil(_SETTLING / duration)):
        for block in period:
            tracker.feed(block)
