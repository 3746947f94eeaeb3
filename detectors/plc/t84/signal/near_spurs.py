"""Spurious emissions that lie under the carrier's own sidebands."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.signal.windows import tukey

from detectors.core.ranges import Floats
from detectors.plc.density import usable_band
from detectors.plc.t84.signal.baseband import Complexes
from detectors.plc.t84.signal.carrier import ON_ONE_AXIS, power_line
from detectors.plc.t84.signal.decimation import decimated
from detectors.plc.t84.signal.keying import keyed_spectrum, on_axis
from detectors.plc.t84.signal.spurious import (
    GUARD,
    HIGHEST_NEEDED_HARMONIC,
    SPURIOUS_RANGE,
    Spurious,
    dbc,
)
from detectors.plc.t84.signal.transmitter import Stretch, Transmitter

_PIECE = 0.15
_MOST_PIECES = 4
_REACH = 400e3
"""Farther out, even the sidebands of hard keying are too weak to hide anything."""
_ENOUGH_RATE = 4e6
"""Keeps the third harmonic of any legal carrier."""
_MIRROR_REACH = 0.6
"""As a share of the carrier. Farther out, the sidebands that fold back at 0 Hz interfere."""
_FILTER_DETAIL = 6e3
_WIDTH = 1e3
_NEIGHBOURHOOD = 6e3
_OVER_NEIGHBOURS = 4.0


def find_near_spurs(stretch: Stretch, transmitter: Transmitter, carrier: float) -> list[Spurious]:
    """The strongest emission among the sidebands, or the strongest that they could hide.

    The sidebands of BPSK and AM mirror each other, so one side predicts the other, and a spur is
    what remains. A pair of spurs mirrors too, so the keyed data predict the sidebands again.
    Other sidebands are spread thin by a fine grid, on which a steady line stands out.
    A harmonic is as wide as the signal, and is found by correlating with it.
    """
    capture, baseband, band = transmitter.capture, transmitter.baseband, stretch.band
    whole_factor = round(capture.sample_rate / baseband.rate)
    most = max(int(capture.sample_rate / _ENOUGH_RATE), 1)
    first_factor = next(n for n in range(most, 0, -1) if whole_factor % n == 0)
    factor = whole_factor // first_factor
    low, high = usable_band(capture)
    pieces = _pieces(stretch.bodies, baseband.rate)
    lines = [power_line(baseband.samples[first:end], 2) for first, end in pieces]
    mirrored = min(share for share, _ in lines) > ON_ONE_AXIS
    size = factor * fft.next_fast_len(2 * max(end - first for first, end in pieces))
    step = capture.sample_rate / first_factor / size
    reach = min(int(_REACH / step), (size - 1) // 2)
    bins = np.arange(-reach, reach + 1)
    offset = bins * step
    close = np.abs(offset) < _MIRROR_REACH * carrier
    detail = math.ceil(_FILTER_DETAIL / step)
    smoothing = max(round(baseband.rate / max(stretch.channel.width, _WIDTH) / 2), 1)
    line, rest, unkeyed = np.zeros((3, len(bins)))
    line_gain = rest_gain = 0.0
    orders = [n for n in range(2, HIGHEST_NEEDED_HARMONIC + 1) if n * carrier < high]
    harmonics = np.zeros(len(orders))
    for (first, end), (_, turns) in zip(pieces, lines, strict=True):
        tuned = baseband.center + turns * baseband.rate if mirrored else carrier
        samples = decimated(
            capture, tuned, first_factor, first * whole_factor, (end - first) * factor
        )
        window = tukey(len(samples), 0.3).astype(np.float32)
        whole = fft.fft(samples * window, size)
        spectrum = whole[bins].astype(complex)
        rest_gain += size * float(np.square(window).sum(dtype=float))
        taper = window[::factor]
        own = baseband.samples[first:][: len(taper)] * taper
        harmonics += [
            _harmonic(whole, own, n, (n * baseband.center - tuned) / step, size // factor)
            for n in orders
        ]
        line += np.abs(spectrum) ** 2
        line_gain += float(window.sum(dtype=float)) ** 2
        if mirrored:
            rest += _unexplained(spectrum, spectrum[::-1].conj(), detail)
            axis = on_axis(baseband.samples[first:][: len(taper)], turns)
            if keyed := keyed_spectrum(axis, smoothing, taper, offset[close] / baseband.rate):
                # Within the main lobe, the shape of the symbols is no smooth filter.
                beyond = np.abs(offset[close]) > keyed[1] * baseband.rate
                unkeyed[close] += beyond * _unexplained(spectrum[close], keyed[0], detail // 2)

    frequency = carrier + offset
    searched = (
        (np.abs(offset) > min(GUARD, carrier / 2))
        & (frequency >= max(low, SPURIOUS_RANGE[0]))
        & (frequency <= high)
    )
    to_carrier = 0.5 / stretch.carrier_power
    found = [
        Spurious(dbc(power * to_carrier / rest_gain, 1), order * carrier, -math.inf)
        for order, power in zip(orders, harmonics.tolist(), strict=True)
    ]
    if mirrored:
        width = math.ceil(_WIDTH / step)
        for left in (rest, unkeyed):
            level = uniform_filter1d(left, width) * width * to_carrier / rest_gain
            found += _strongest(level, frequency, searched & close, level, 1.5 * _WIDTH)
        searched &= ~close
    else:
        margin = _NEIGHBOURHOOD if transmitter.modulation == "fm" else 0
        searched &= (frequency < band.core_low - margin) | (frequency > band.core_high + margin)
    level = line * to_carrier / line_gain
    # A preamble has lines of its own, which stand on both sides of the carrier.
    apart = max(_WIDTH / 4, 8 * step)
    return found + _strongest(level, frequency, searched, level[::-1], apart)


def _pieces(bodies: Sequence[slice], rate: float) -> list[tuple[int, int]]:
    """The longest few, since a short one resolves little."""
    most = round(_PIECE * rate)
    pieces = [
        (first, min(first + most, body.stop))
        for body in bodies
        for first in range(body.start, body.stop, most)
    ]
    longest = max(end - first for first, end in pieces)
    pieces = [(first, end) for first, end in pieces if end - first >= longest / 2]
    return pieces[:: math.ceil(len(pieces) / _MOST_PIECES)]


def _harmonic(spectrum: Complexes, own: Complexes, order: int, at: float, size: int) -> float:
    """The energy near bin `at` that follows the signal's own phase, multiplied by `order`."""
    turns = order * np.angle(own) + 2 * np.pi * (at - round(at)) / size * np.arange(len(own))
    shape = fft.fft(np.abs(own) * np.exp(1j * turns), size)
    bins = round(at) + np.rint(fft.fftfreq(size, 1 / size)).astype(int)
    common = np.vdot(shape, spectrum.take(bins, mode="wrap"))
    return float(abs(common) ** 2 / np.vdot(shape, shape).real)


def _unexplained(
    spectrum: NDArray[np.complex128], model: NDArray[np.complex128], detail: int
) -> Floats:
    """The power that `model` does not predict through a filter, smooth over `detail` bins."""
    common = uniform_filter1d(spectrum * model.conj(), detail)
    power = uniform_filter1d(np.abs(model) ** 2, detail)
    gain = np.divide(common, power, out=np.zeros_like(common), where=power > 0)
    return np.asarray(np.abs(spectrum - gain * model) ** 2)


def _strongest(
    level: Floats, frequency: Floats, searched: NDArray[np.bool_], other: Floats, apart: float
) -> list[Spurious]:
    """The highest level is a spur if it stands out of `level` and `other` nearby; else a floor."""
    if not searched.any():
        return []
    peak = int(np.argmax(np.where(searched, level, 0)))
    distance = np.abs(frequency - frequency[peak])
    beside = searched & (distance < _NEIGHBOURHOOD) & (distance > apart)
    rivals = [level[beside]] if other is level else [level[beside], other[distance < apart]]
    rival = float(np.concatenate(rivals).max(initial=0))
    if level[peak] > _OVER_NEIGHBOURS * rival:
        return [Spurious(dbc(level[peak], 1), float(frequency[peak]), dbc(rival, 1))]
    return [Spurious(-math.inf, math.nan, dbc(level[peak], 1))]
