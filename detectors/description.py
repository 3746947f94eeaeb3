"""What a capture holds, what it can show, and what the user must still supply."""

from dataclasses import dataclass, replace
from typing import Any

from detectors.bench.fitness import capture_fitness
from detectors.bench.keywords import takes_options
from detectors.bench.setup import Setup
from detectors.capture.capture import Capture
from detectors.capture.opening import inspect_capture
from detectors.capture.recording import ReadOptions
from detectors.core import options
from detectors.core.errors import SettingsError
from detectors.core.notices import Notice
from detectors.core.outputs import StrPath
from detectors.core.paths import shown
from detectors.core.ranges import union
from detectors.receiver.bands import BANDS, Band
from detectors.receiver.engine.geometry import settling_time
from detectors.receiver.ranges import usable_range


@dataclass(frozen=True)
class BandReach:
    """A part of a CISPR band that the capture can cover."""

    band: str
    start: float
    stop: float
    whole: bool
    shortest: float
    """The seconds of capture that the band's filter and its shortest measurement need."""

    def to_json(self) -> dict[str, Any]:
        return {
            "band": self.band,
            "start_hz": self.start,
            "stop_hz": self.stop,
            "whole": self.whole,
            "shortest_capture_s": self.shortest,
        }


@dataclass(frozen=True)
class Description:
    """Of the chosen channel and segment. What is not known is None."""

    file: str
    format: str
    instrument: str | None
    channels: tuple[str, ...]
    channel: str
    segments: int
    sample_rate: float | None
    samples: int | None
    duration: float | None
    unit: str
    iq: bool
    center: float | None
    bands: tuple[BandReach, ...]
    missing: tuple[str, ...]
    """The arguments of `open_capture` that the file leaves to the user."""
    warnings: tuple[Notice, ...]
    limit: str | None = None
    advice: tuple[str, ...] = ()
    """With a limit: the range, the sample rate and the length that suit it."""

    def to_json(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "format": self.format,
            "instrument": self.instrument,
            "channels": list(self.channels),
            "channel": self.channel,
            "segments": self.segments,
            "sample_rate_hz": self.sample_rate,
            "samples": self.samples,
            "duration_s": self.duration,
            "unit": self.unit,
            "iq": self.iq,
            "center_hz": self.center,
            "bands": [reach.to_json() for reach in self.bands],
            "missing": [options.OPTIONS[options.KEY_OF[name]].flag for name in self.missing],
            "warnings": [notice.to_json() for notice in self.warnings],
            "limit": self.limit,
            "advice": list(self.advice),
        }


@takes_options(options.INFO)
def describe(source: StrPath | Capture, *, setup: Setup) -> Description:
    """Tell what a capture holds, even one whose rate is unknown, like `cispr info`.

    Parameters
    ----------
    source : path or Capture
        The file that the instrument saved, or an open capture.

    Notes
    -----
    With a `limit`, it also checks the samples and tells how to capture for that limit.

    Examples
    --------
    >>> detectors.describe("captures/converter.isf").unit
    'V'
    >>> advice = detectors.describe("captures/converter.isf", limit="cispr32-b-mains").advice
    """
    if not isinstance(source, Capture):
        capture = inspect_capture(source, setup.read)
    elif setup.read != ReadOptions():
        raise SettingsError(f"{source.name}: it is already open; give options to open_capture.")
    else:
        capture = source
    rate = None if "sample_rate" in capture.missing else capture.sample_rate
    samples = None if capture.sequential else len(capture)
    placed = rate is not None and "center" not in capture.missing
    description = Description(
        file=shown(capture.name),
        format=capture.format,
        instrument=capture.instrument,
        channels=capture.channels,
        channel=capture.channel,
        segments=capture.segments,
        sample_rate=rate,
        samples=samples,
        duration=samples / rate if samples and rate else None,
        unit=capture.unit,
        iq=capture.iq,
        center=capture.center,
        bands=_bands(capture) if placed else (),
        missing=capture.missing,
        warnings=capture.warnings,
    )
    if setup.limit is None or not placed:
        return description
    warnings, advice = capture_fitness(capture, setup.limit, setup)
    return replace(description, warnings=warnings, limit=setup.limit.name, advice=advice)


def _bands(capture: Capture) -> tuple[BandReach, ...]:
    tunings = [capture]
    if len(capture.centers) > 1:
        tunings = list({part.center: part for part in capture.each_segment()}.values())
    return tuple(
        BandReach(band.name, start, stop, (start, stop) == (band.start, band.stop), _shortest(band))
        for band in BANDS.values()
        for start, stop in union(filter(None, (_reach(part, band) for part in tunings)))
    )


def _shortest(band: Band) -> float:
    return max(band.shortest_measurement, 2 * settling_time(band.width_6db(band.rbw)))


def _reach(capture: Capture, band: Band) -> tuple[float, float] | None:
    low, high = usable_range(capture, band.rbw)
    start, stop = max(low, band.start), min(high, band.stop)
    return (start, stop) if start < stop else None
