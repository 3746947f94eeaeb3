"""Lines that the instrument makes: those of interleaved converters, and a radio's mirror image."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from detectors.capture.samples import Block
from detectors.core.bounds import Bound
from detectors.core.units import format_hz
from detectors.receiver.bands import band_at
from detectors.receiver.health.instrument.noise import Spectra, power_of
from detectors.receiver.levels import to_db

_CONVERTERS = 16
_SIGNIFICANT = 14.0
_LEAST_FRAMES = 4
_OFFSETS = np.linspace(-2, 2, 17)
"""In bandwidths."""
_SKIRT = 0.6 - 80 * math.log10(2) * _OFFSETS**2
"""The receiver's filter in dB, raised so that straight lines between these points stay above it."""
_WORST_IMAGE = {True: 0.18, False: 0.05}
"""By whether the samples are IQ. A larger mirror image belongs to the signal."""
_IMAGE_ALLOWANCE = 2.0
_CELLS = 128


def interleave_bounds(spectra: Spectra, most: float) -> Iterator[Bound]:
    """Converters with unequal offsets give lines that are locked to the sample clock."""
    capture, size = spectra.capture, spectra.frames.shape[1]
    for order in range(1, _CONVERTERS // 2):
        line = _steady(spectra.bins[:, order * size // _CONVERTERS])
        if not line:
            continue
        frequency = order * capture.sample_rate / _CONVERTERS
        rms = min(line * math.sqrt(3 / size), most)
        yield Bound.of(
            "instrument-spur",
            f"The line at {format_hz(frequency)} is locked to the sample clock, like a spur of "
            "interleaved converters. Use another sample rate or a more sensitive range.",
            "high",
            frequency + _OFFSETS * band_at(frequency).rbw,
            level=to_db(rms, capture.unit) + _SKIRT,
        )


def image_bounds(spectra: Spectra) -> Iterator[Bound]:
    """Unequal gains copy each signal: about a radio's centre, or about parts of a scope's rate."""
    capture, bins = spectra.capture, spectra.bins
    mean, count = spectra.power.mean(axis=0), bins.shape[1]
    strong = np.flatnonzero(mean > max(100 * spectra.noise**2, 1e-3 * mean.max()))
    strong = strong[np.argsort(mean[strong])[-64:]]
    # Each bin's image, and whether that is conjugate.
    own, half = np.arange(count), count // 2
    ways = [(count - own, True)]
    if not capture.iq:
        ways += [(half - own, True), (half + own, False), (own - half, False)]
    images = np.zeros(count)
    for places, conjugate in ways:
        exists = (places >= 0) & (places < count)
        chosen = strong[exists[strong]]
        chosen = chosen[mean[places[chosen]] < mean[chosen] / 10]
        if not len(chosen):
            continue
        source = bins[:, chosen].astype(complex)
        products = (bins[:, places[chosen]] * (source if conjugate else source.conj())).sum(axis=1)
        powers = power_of(source).sum(axis=1)
        active = powers > 0.1 * powers.max()
        ratio = _steady(products[active] / powers[active])
        if 0 < ratio < _WORST_IMAGE[capture.iq]:
            images[places[exists]] += ratio**2 * spectra.power.max(axis=0)[exists]
    if images.any():
        yield _image_bound(spectra, images)


def _image_bound(spectra: Spectra, power: Block) -> Bound:
    capture, edges = spectra.capture, spectra.edges(_CELLS)
    width = (edges[-1] - edges[0]) / len(power)
    reach = min(max(round(band_at(max(edges.mean(), 1.0)).rbw / width), 3), len(power) // 4)
    square = np.convolve(power, np.ones(2 * reach + 1), "same") * width / capture.sample_rate
    cells = np.pad(square.reshape(_CELLS, -1).max(axis=1), 2) * (0.5 if capture.iq else 2)
    rms = np.sqrt(sliding_window_view(cells, 4).max(axis=1))
    message = (
        "A stronger signal has a mirror image here, which the radio makes. Tune 10 % of the "
        "sample rate higher or lower, or switch on the radio's IQ correction."
        if capture.iq
        else "A stronger signal has an image here, which interleaved converters make. Use another "
        "sample rate, or filter the stronger signal out."
    )
    level = to_db(rms, capture.unit) + _IMAGE_ALLOWANCE
    return Bound.of("instrument-spur", message, "high", edges, level=level)


def _steady(values: Block) -> float:
    """The most that the part can be which is alike in all frames; 0 if chance explains it."""
    if len(values) < _LEAST_FRAMES:
        return 0.0
    size, error = abs(complex(values.mean())), float(values.std()) / math.sqrt(len(values) - 1)
    return size + 2 * error if size**2 > _SIGNIFICANT * error**2 else 0.0
