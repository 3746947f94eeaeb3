"""What the user asked to scan, and what the capture can show."""

import math
from collections.abc import Iterator
from dataclasses import replace

from detectors.capture.capture import Capture
from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen
from detectors.receiver.bands import BANDS, Band, band_at, bands_named
from detectors.receiver.settings import ScanSettings, Span

REAL_SKIRT = 2.0
"""In bandwidths. Nearer to 0 Hz or to Nyquist, a sine's mirror image would reach the filter."""
IQ_SKIRT = 0.85
IQ_USABLE_SHARE = 0.8


@frozen
class Piece:
    """A range with one filter and one set of time constants; its grid is anchor + k * step."""

    start: float
    stop: float
    band: Band
    rbw: float
    step: float
    anchor: float


def usable_range(capture: Capture, rbw: float) -> tuple[float, float]:
    """Where a filter of `rbw` reads true, in Hz. The range is empty if low is above high."""
    rate = capture.sample_rate
    if not capture.iq:
        return REAL_SKIRT * rbw, min(rate / 2 - REAL_SKIRT * rbw, capture.bandwidth or math.inf)
    half = min((capture.bandwidth or IQ_USABLE_SHARE * rate) / 2, rate / 2 - IQ_SKIRT * rbw)
    return max(center_of(capture) - half, REAL_SKIRT * rbw), center_of(capture) + half


def sampled_range(capture: Capture) -> tuple[float, float]:
    """Up to Nyquist: what the samples hold at all."""
    half = capture.sample_rate / 2
    if not capture.iq:
        return 0.0, half
    return max(center_of(capture) - half, 0.0), center_of(capture) + half


def center_of(capture: Capture) -> float:
    if capture.center is None:
        raise CaptureError(
            f"{capture.name}: the centre frequency of these IQ samples is not in the capture; "
            "give it with --center (center= in Python)."
        )
    return capture.center


def requested_ranges(settings: ScanSettings) -> tuple[tuple[float, float], ...] | None:
    """What the user narrowed the scan to, if anything."""
    if settings.frequencies:
        return tuple((frequency, frequency) for frequency in sorted(set(settings.frequencies)))
    if not (settings.band or settings.start or settings.stop):
        return None
    bands = bands_named(settings.band) if settings.band else ()
    low, high = (bands[0].start, bands[-1].stop) if bands else (0.0, math.inf)
    return ((settings.start or low, settings.stop or high),)


def wanted_pieces(settings: ScanSettings, centers: list[float]) -> list[Piece]:
    """Ascending, whatever the capture can reach. `centers` is empty for real samples."""
    pieces: list[Piece] = []
    for span in _wanted_spans(settings, centers):
        for piece in _split_by_band(span, settings):
            before = pieces[-1] if pieces else None
            if before and before.stop == piece.start and before.step == piece.step:
                piece = replace(piece, anchor=before.anchor)
                if before.rbw == piece.rbw and before.band.detects_like(piece.band):
                    piece = replace(pieces.pop(), stop=piece.stop)
            pieces.append(piece)
    return pieces


def band_for(frequency: float, settings: ScanSettings) -> Band:
    """The frequency's own band, or the nearest of those that the user named."""
    if not settings.band:
        return band_at(frequency)
    named = bands_named(settings.band)
    return next((band for band in named if frequency < band.stop), named[-1])


def _wanted_spans(settings: ScanSettings, centers: list[float]) -> Iterator[Span]:
    low, high = (requested_ranges(settings) or ((0.0, math.inf),))[0]
    if settings.spans:
        for span in settings.spans:
            start, stop = max(span.start, low), min(span.stop, high)
            if start < stop or start == stop == low == high:
                yield Span(start, stop, span.rbw)
        return
    homes = [band_at(center) for center in sorted(centers)] or [BANDS["B"]]
    if not low:
        low = homes[0].start if homes[0].start < high else _band_below(high).start
        low = min(low, high)
    if math.isinf(high):
        high = max(homes[-1].stop, band_at(low).stop, low)
    if low <= high:
        yield Span(low, high)


def _split_by_band(span: Span, settings: ScanSettings) -> Iterator[Piece]:
    start = span.start
    while True:
        band = band_for(start, settings)
        open_ended = band_for(math.inf, settings) is band
        stop = span.stop if open_ended else min(span.stop, band.stop)
        rbw = settings.rbw or span.rbw or band.rbw
        yield Piece(start, stop, band, rbw, settings.step or rbw / 4, start)
        if stop == span.stop:
            return
        start = stop


def _band_below(frequency: float) -> Band:
    return band_at(math.nextafter(frequency, 0))
