"""From captures of a known sine to the transducer table that calibrates a receiver."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from detectors.bench.setup import Setup
from detectors.capture.capture import Capture
from detectors.capture.opening import CaptureLike, as_capture, read_options
from detectors.core.errors import CaptureError, SettingsError
from detectors.core.files.outputs import StrPath
from detectors.core.files.paths import shown
from detectors.core.units import format_hz, parse_positive, parse_quantity
from detectors.receiver.bands import band_at
from detectors.receiver.ranges import usable_range
from detectors.receiver.scan import scan_capture
from detectors.receiver.settings import ScanSettings
from detectors.spectrum.spectrum import Spectrum
from detectors.text.csv_writing import write_csv

DBM_TO_DBUV = 90 + 10 * math.log10(50)
LEAST_PROMINENCE = 20.0
"""dB over the noise floor, which then adds 0.04 dB."""
LEAST_LEAD = 6.0
"""dB over the next line, so that there is no doubt which one is the sine."""
MOST_UNSTEADINESS = 0.1
"""dB between the envelope's RMS and its mean."""
MOST_DISAGREEMENT = 1.0
TUNING_ERROR = 200e-6

Quantities = str | float | Sequence[str | float]

_TITLES = {"dBFS": "Factor (dBuV/FS)", "dBuV": "Correction (dB)"}


@dataclass(frozen=True)
class Tone:
    """One capture of the sine."""

    name: str
    frequency: float
    reading: float
    unit: str
    level: float
    """The true level, in dBµV."""
    usable: tuple[float, float]
    """The range that the capture shows."""
    files: tuple[Path, ...] = ()

    @property
    def factor(self) -> float:
        return self.level - self.reading


@dataclass(frozen=True)
class Calibration:
    """What `calibrate` found."""

    tones: tuple[Tone, ...]
    rows: tuple[tuple[float, float], ...]
    """The transducer table: (Hz, dB)."""
    ripple: tuple[float, ...] = ()
    """The dB that a sweep adds, at even steps across a tuning; empty for captures."""

    def to_json(self) -> dict[str, Any]:
        table = [{"frequency_hz": hertz, "factor_db": db} for hertz, db in self.rows]
        return {"outcome": "done", "factors": table, "ripple_db": list(self.ripple)}


def measure_tones(
    captures: CaptureLike | Sequence[CaptureLike],
    setup: Setup,
    level: Quantities | None,
    frequency: Quantities | None,
    center: Quantities | None,
) -> list[Tone]:
    """`level`, `frequency` and `center` are each one value for all captures, or a list."""
    listed: list[Any] = list(captures) if isinstance(captures, list | tuple) else [captures]
    count = len(listed)
    each = zip(
        listed, for_each(level, "--level", count), for_each(frequency, "--frequency", count),
        for_each(center, "--center", count), strict=True,
    )  # fmt: skip
    return [
        measure_tone(
            as_capture(source, replace(setup.read, center=read_options(center=tuning).center)),
            parse_level(true_level),
            hertz_or_none(wanted, "--frequency"),
        )
        for source, true_level, wanted, tuning in each
    ]


def for_each(given: Quantities | None, flag: str, count: int) -> list[Any]:
    values = list(given or [None]) if isinstance(given, list | tuple) else [given]
    if len(values) not in (1, count):
        raise SettingsError(
            f"{flag} is given {len(values)} times for {count} captures; give it once, or for each."
        )
    return values * (count // len(values))


def hertz_or_none(text: str | float | None, flag: str) -> float | None:
    return None if text is None else parse_positive(text, "Hz", flag)


def parse_level(text: str | float | None) -> float:
    """`80`, `80dBuV` or `-27dBm` (at 50 Ω), in dBµV."""
    if text is None:
        raise SettingsError("give the source's true --level, such as 70 or -37dBm.")
    in_dbm = str(text).strip().lower().endswith("dbm")
    number = re.sub(r"(?i)\s*db(m|[uµμ]v)\s*$", "", str(text))
    level = parse_quantity(number, "", "--level") + (DBM_TO_DBUV if in_dbm else 0)
    if not 0 <= level <= 180:
        raise SettingsError(f"--level {text} cannot be right in dBµV; write dBm like -40dBm.")
    return level


def measure_tone(capture: Capture, level: float, frequency: float | None = None) -> Tone:
    """Read the sine near `frequency`, or else the capture's strongest line."""
    rbw = band_at(frequency or capture.center or capture.sample_rate / 4).rbw
    if not capture.iq and frequency is None:
        rbw = min(rbw, band_at(1e6).rbw)
    low, high = usable_range(capture, rbw)
    low = max(low, 5 * rbw)
    settings = ScanSettings(start=low, stop=high, rbw=rbw, detectors=("rms", "mean"), dwell="once")
    spectrum = scan_capture(capture, settings)
    for notice in spectrum.warnings:
        if notice.code in ("clipped", "interrupted"):
            raise CaptureError(f"{capture.name}: it cannot calibrate anything: {notice.message}")
    exact = _line(capture.name, spectrum, frequency)
    final = scan_capture(capture, replace(settings, start=None, stop=None, frequencies=(exact,)))
    reading = float(final["rms"][0])
    if reading - final["mean"][0] > MOST_UNSTEADINESS:
        raise CaptureError(
            f"{capture.name}: the line at {format_hz(exact)} is not a steady sine; switch off "
            "modulation and automatic gain, or leave out the start with --from."
        )
    return Tone(
        shown(capture.name), exact, reading, spectrum.unit, level, (low, high), capture.files
    )


def calibration_table(
    tones: Sequence[Tone], start: float | None = None, stop: float | None = None
) -> list[tuple[float, float]]:
    """Rows of (Hz, dB). The ends are held to the captures' edges, or to `start` and `stop`."""
    units = {tone.unit for tone in tones}
    if len(units) != 1 or not units <= set(_TITLES):
        raise CaptureError(
            f"the captures read in {' and '.join(sorted(units))}; "
            "calibrate with captures that are all uncalibrated, or all in volts."
        )
    groups: list[list[Tone]] = []
    for tone in sorted(tones, key=lambda each: each.frequency):
        if groups and tone.frequency <= groups[-1][0].frequency * (1 + TUNING_ERROR):
            _refuse_disagreement(groups[-1][0], tone)
            groups[-1].append(tone)
        else:
            groups.append([tone])
    rows = [(group[0].frequency, fmean(tone.factor for tone in group)) for group in groups]
    low = start or min(tone.usable[0] for tone in tones)
    high = stop or max(tone.usable[1] for tone in tones)
    below = [(float(math.floor(low)), rows[0][1])] if low < rows[0][0] else []
    above = [(float(math.ceil(high)), rows[-1][1])] if high > rows[-1][0] else []
    if len(below + rows + above) < 2:
        raise SettingsError("--start and --stop leave no range; put them either side of the sine.")
    return below + rows + above


def write_calibration(
    path: StrPath,
    tones: Sequence[Tone],
    rows: Sequence[tuple[float, float]],
    comments: Sequence[str] = (),
) -> None:
    lines: list[Sequence[object]] = [(line,) for line in comments]
    lines.append(("Frequency (Hz)", _TITLES[tones[0].unit]))
    lines += [(round(hertz), round(db, 3)) for hertz, db in rows]
    write_csv(path, lines, [file for tone in tones for file in tone.files])


def _line(name: str, spectrum: Spectrum, wanted: float | None) -> float:
    """The frequency of the sine."""
    frequency, levels, rbw = spectrum.frequency, spectrum["rms"], float(spectrum.rbw[0])
    near = np.isfinite(levels)
    place = "in the capture"
    if wanted is not None:
        near &= np.abs(frequency - wanted) <= rbw + TUNING_ERROR * wanted
        place = f"near {format_hz(wanted)}"
    remedy = "Put the sine about a quarter of the sample rate from the centre"
    candidates = np.where(near, levels, -np.inf)
    top = int(candidates.argmax())
    if candidates[top] < np.nanmedian(levels) + LEAST_PROMINENCE:
        raise CaptureError(
            f"{name}: no sine stands {LEAST_PROMINENCE:g} dB over the noise {place}. {remedy}, "
            "and raise its level."
        )
    trio = slice(max(top - 1, 0), top + 2)
    even = len(levels[trio]) == 3 and np.ptp(frequency[trio]) < 2.5 * spectrum.step[top]
    if not (even and levels[top] >= levels[trio].max()):
        raise CaptureError(
            f"{name}: the strongest level {place}, at {format_hz(frequency[top])}, is at the "
            f"edge of what can be used. {remedy}, or name it with --frequency."
        )
    others = np.where(np.abs(frequency - frequency[top]) > 2 * rbw, candidates, -np.inf)
    if others.max() > levels[top] - LEAST_LEAD:
        raise CaptureError(
            f"{name}: the lines at {format_hz(frequency[top])} and "
            f"{format_hz(frequency[others.argmax()])} are about as strong; "
            "name the sine with --frequency."
        )
    # A Gaussian filter's response is a parabola in dB.
    left, middle, right = levels[trio]
    shift = 0.5 * (left - right) / (left - 2 * middle + right)
    return float(frequency[top] + shift * spectrum.step[top])


def _refuse_disagreement(one: Tone, other: Tone) -> None:
    if (difference := abs(one.factor - other.factor)) > MOST_DISAGREEMENT:
        raise CaptureError(
            f"{one.name} and {other.name} differ by {difference:.1f} dB at "
            f"{format_hz(one.frequency)}; use one fixed gain, and give each capture's --level."
        )
