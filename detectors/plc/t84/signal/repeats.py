"""Whether one transmission repeats another, as a retry does."""

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from detectors.plc.t84.signal.baseband import Complexes
from detectors.plc.t84.signal.bursts import Transmission
from detectors.plc.t84.signal.transmitter import Transmitter

_SLACK = 1e-3
_RAMP = 0.4e-3
_LONGEST_COMPARED = 1.0
_NARROWEST, _NARROWEST_FSK = 1.5e3, 300.0
"""The carrier of AM holds most of its power, so its measured width is too narrow."""
_SHORTEST_WINDOW = 0.1e-3
_SAME, _DIFFERENT = 0.15, 0.3
"""The largest difference within about a symbol, as a share of the power. A changed bit gives 1."""
_NOISE_PEAKS = 40.0


def is_repeat(first: Transmission, second: Transmission, transmitter: Transmitter) -> bool | None:
    """Whether they match symbol by symbol, whatever the carrier's phase. None if it is unclear.

    A correlation over the whole frame would miss a counter and a CRC.
    """
    shorter, longer = sorted((first, second), key=lambda t: t.duration)
    if not shorter.cut and longer.duration - shorter.duration > _SLACK + 0.01 * longer.duration:
        return False
    channel = transmitter.channel_of(first)
    if channel is not transmitter.channel_of(second):
        return None
    baseband = transmitter.baseband
    count = int(min(shorter.duration, _LONGEST_COMPARED) * baseband.rate)
    # A frame whose start the capture missed is compared by its end.
    by_end = first.cut_at_start and first is shorter
    narrowest = _NARROWEST_FSK if transmitter.modulation == "fm" else _NARROWEST
    width = min(max(channel.width, narrowest), baseband.rate)
    size = fft.next_fast_len(count + 2 * round(_SLACK * baseband.rate))
    offset = fft.fftfreq(size, 1 / baseband.rate) + baseband.center - channel.middle
    gain = np.exp(-((offset / width) ** 2)).astype(np.float32)
    spectra = []
    for each in (first, second):
        start = int(each.end * baseband.rate) - count if by_end else int(each.start * baseband.rate)
        samples = baseband.samples[max(start, 0) :][:count]
        spectra.append(fft.fft(samples, size) * gain)
    rate = 2 * baseband.rate
    lag = max(round(rate / width / 2), 1)
    a, b = (_turns(spectrum, lag) for spectrum in spectra)
    delay = _delay(a, b, round(_SLACK * rate))
    b = _turns(spectra[1] * np.exp(-1j * np.pi * delay * fft.fftfreq(size)), lag)
    ramp = min(round(_RAMP * rate + abs(delay)), count // 2)
    inner = slice(ramp, 2 * count - ramp)
    difference = _difference(a[inner], b[inner], max(2 * lag, round(_SHORTEST_WINDOW * rate)))
    noise = transmitter.band.noise_density * float(np.mean(gain**2)) * baseband.rate
    if difference > max(_DIFFERENT, _NOISE_PEAKS * noise / min(first.power, second.power)):
        return False
    return True if difference < _SAME else None


def _turns(spectrum: Complexes, lag: int) -> Complexes:
    """Each sample against one half a symbol earlier, which no oscillator's phase or drift changes.

    The product is twice as wide as the signal, so it comes at twice the rate.
    """
    half = (len(spectrum) + 1) // 2
    padded = np.concatenate([spectrum[:half], np.zeros_like(spectrum), spectrum[half:]])
    samples: Complexes = fft.ifft(padded)
    return samples * np.roll(samples, lag).conj()


def _delay(a: Complexes, b: Complexes, slack: int) -> float:
    """How many samples `b` must be delayed to match `a`."""
    lags = np.arange(-slack - 1, slack + 2)
    match = np.abs(fft.ifft(fft.fft(a) * fft.fft(b).conj())[lags])
    best = 1 + int(np.argmax(match[1:-1]))
    before, at, after = match[best - 1 : best + 2].tolist()
    bend = before - 2 * at + after
    return float(lags[best] + (np.clip((before - after) / (2 * bend), -1, 1) if bend < 0 else 0))


def _difference(a: Complexes, b: Complexes, window: int) -> float:
    b = b * (np.exp(1j * np.angle(np.vdot(b, a))) * np.linalg.norm(a) / np.linalg.norm(b))
    power = uniform_filter1d(np.square(np.abs(a), dtype=float), window)
    error = uniform_filter1d(np.square(np.abs(a - b), dtype=float), window)
    # Weighted by itself, the power is that of the marks if the carrier is keyed.
    return float(error.max() / np.average(power, weights=power))
