"""What a capture holds, what it can show, and what the user must still supply."""

from collections.abc import Iterator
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
from detectors.core.files.outputs import StrPath
from detectors.core.files.paths import shown
from detectors.core.notices import Notice
from detectors.core.ranges import union
from detectors.core.units import format_hz, format_quantity, format_seconds
from detectors.receiver.bands import BANDS, Band
from detectors.receiver.engine.geometry import settling_time
from detectors.receiver.ranges import usable_range

_UNITS = {"V": "V (levels in dBµV)", "A": "A (levels in dBµA)", "FS": "uncalibrated (dBFS)"}
_NEEDS = {
    "sample_rate": "--rate, the sample rate",
    "center": "--center, the frequency that the receiver was tuned to",
    "scale": "--scale, the volts at full scale (or a calibration), to compare with a limit",
}
_MOST_NAMES = 24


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


def described_rows(found: Description) -> Iterator[tuple[str, list[str]]]:
    """In words: a title and its lines."""
    yield "File", [found.file]
    yield "Format", [found.format]
    yield "Instrument", [found.instrument or "not stated"]
    yield "Channels", [_channels(found)]
    yield "Segments", [str(found.segments)]
    rate = format_quantity(found.sample_rate, "S/s", 7) if found.sample_rate else "unknown"
    yield "Sample rate", [f"{rate}, {'IQ' if found.iq else 'real'}"]
    if found.iq:
        yield "Centre", ["unknown" if found.center is None else format_hz(found.center)]
    yield "Length", [_length(found)]
    yield "Unit", [_UNITS.get(found.unit, found.unit)]
    yield "Bands", _band_lines(found)
    yield "To supply", [_NEEDS[name] for name in found.missing] or ["nothing"]
    if found.limit:
        yield "Limit", [found.limit]
        yield "Advice", list(found.advice)


def _channels(found: Description) -> str:
    names = ", ".join(found.channels[:_MOST_NAMES])
    if len(found.channels) > _MOST_NAMES:
        names += f" and {len(found.channels) - _MOST_NAMES} more"
    return names if len(found.channels) == 1 else f"{names} (described: {found.channel})"


def _length(found: Description) -> str:
    if found.samples is None:
        return "unknown (a pipe)"
    duration = f", {format_seconds(found.duration)}" if found.duration else ""
    return f"{found.samples} samples{duration}{' in this segment' if found.segments > 1 else ''}"


def _band_lines(found: Description) -> list[str]:
    if {"sample_rate", "center"} & set(found.missing):
        return ["unknown"]
    lines = []
    for reach in found.bands:
        extent = f"{format_hz(reach.start)} to {format_hz(reach.stop)}"
        line = f"{reach.band}: {extent} ({'whole' if reach.whole else 'part'})"
        if found.duration is not None and found.duration < reach.shortest:
            line += f"; too short, capture {format_seconds(reach.shortest * 1.0005)} or more"
        lines.append(line)
    return lines or [
        "none: the capture is too narrow for a band's filter, or outside 9 kHz to 18 GHz"
    ]
