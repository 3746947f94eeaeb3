"""How deep a broadband modem's notches are."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from detectors.capture.capture import Capture
from detectors.core.errors import SettingsError
from detectors.core.notices import Notice
from detectors.core.ranges import describe, union, within
from detectors.plc.density import Density
from detectors.receiver.scan import scan_capture
from detectors.receiver.settings import ScanSettings, Span
from detectors.signals.modems import AMATEUR_BANDS, GivenBands, checked_bands

Bands = tuple[tuple[float, float], ...]

_BANDWIDTH = 10e3
_NEIGHBOURHOOD = 500e3
_CLEAR_OF_NOISE = 6.0
_LEAST_DEPTH = 6.0
_LEAST_STEPS, _FINE_STEP = 5, 3e3
_SHOULDER = 75
"""The percentile of the neighbourhood that stands for it, which a notch's own slopes miss."""


@dataclass(frozen=True)
class Notch:
    """The figures are None if the capture does not show the band, or cannot resolve it."""

    start_hz: float
    stop_hz: float
    psd_dbm_hz: float | None = None
    """The band's median."""
    depth_db: float | None = None
    """Of that median, under the modem's level beside the band."""
    least_depth_db: float | None = None
    """At the band's highest 10 kHz."""
    peak_dbuv: float | None = None
    """The band's highest peak reading in 10 kHz."""


def checked_notches(notches: GivenBands | None) -> Bands:
    return AMATEUR_BANDS if notches is None else checked_bands(notches)


def measure_notches(
    capture: Capture, density: Density, bands: Bands, to_dbm: float
) -> tuple[Notch, ...]:
    notches = [_depth(density, band, bands, to_dbm) for band in bands]
    spans = [_peak_span(n) for n in notches if n.depth_db is not None and capture.unit == "V"]
    if not spans:
        return tuple(notches)
    settings = ScanSettings(
        detectors=("pk",), spans=tuple(Span(*s, _BANDWIDTH) for s in union(spans))
    )
    try:
        spectrum = scan_capture(capture, settings)
    except SettingsError:  # Every band lies in the filter's skirt at the capture's edge.
        return tuple(notches)

    def with_peak(notch: Notch) -> Notch:
        levels = spectrum["pk"][within(spectrum.frequency, (_peak_span(notch),))]
        known = notch.depth_db is not None and np.isfinite(levels).any()
        return replace(notch, peak_dbuv=round(float(np.nanmax(levels)), 2)) if known else notch

    return tuple(map(with_peak, notches))


def noise_warnings(
    notches: Sequence[Notch], silence: Density | None, to_dbm: float
) -> list[Notice]:
    """For the notches whose floor is the instrument's, as the silence between bursts shows it."""
    reached = [
        (n.start_hz, n.stop_hz)
        for n in notches
        if silence and n.psd_dbm_hz is not None and (n.depth_db or 0) > _LEAST_DEPTH
        if n.psd_dbm_hz - to_dbm - _CLEAR_OF_NOISE
        < _db(float(np.median(silence.between(n.start_hz, n.stop_hz).values)))
    ]
    if not reached:
        return []
    message = (
        f"the notches at {describe(union(reached))} are within 6 dB of the noise between the "
        "bursts, and may be deeper than they read; capture on a narrower vertical range."
    )
    return [Notice.of("notch-in-noise", message)]


def _depth(density: Density, band: tuple[float, float], bands: Bands, to_dbm: float) -> Notch:
    low, high = band
    # The window smears each edge over two steps.
    inset = min(2 * density.step, max((high - low - density.step) / 2, 0))
    inside = density.between(low + inset, high - inset)
    near = density.between(low - _NEIGHBOURHOOD, high + _NEIGHBOURHOOD)
    beside = ~within(near.frequency, union(bands))
    shown = density.frequency[0] <= low and high <= density.frequency[-1]
    # Short bursts give a coarse grid, on which a narrow notch would read too shallow.
    resolved = high - low >= _LEAST_STEPS * density.step or density.step <= _FINE_STEP
    if not (shown and resolved and len(inside.values) and beside.any()):
        return Notch(low, high)
    around = near.smoothed(5 * _BANDWIDTH).values[beside]
    shoulder = np.percentile(around, _SHOULDER, method="nearest")
    # The mean of what is near that percentile, which is free of the percentile's own bias.
    reference = _db(around[(around >= shoulder / 2) & (around <= 2 * shoulder)].mean())
    levels = inside.smoothed(_BANDWIDTH).values
    median, highest = _db(np.median(levels)), _db(levels.max())
    figures = (median + to_dbm, reference - median, reference - highest)
    return Notch(low, high, *(round(value, 2) for value in figures))


def _peak_span(notch: Notch) -> tuple[float, float]:
    """Far enough inside that the filter does not reach over the edges."""
    inset = min(2 * _BANDWIDTH, 0.45 * (notch.stop_hz - notch.start_hz))
    return notch.start_hz + inset, notch.stop_hz - inset


def _db(value: float) -> float:
    return 10 * math.log10(max(value, 1e-30))
