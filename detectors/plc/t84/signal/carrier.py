"""A signal's carrier frequency and kind of modulation, without knowing its symbol rate."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from detectors.core.ranges import Floats
from detectors.plc.t84.signal.baseband import Baseband, Complexes
from detectors.plc.t84.signal.occupancy import Occupancy

_PHASE_COUNTS = (1, 2, 4, 8)
_LINE_OVER_NEIGHBOURS = 30.0


def guess_modulation(parts: Sequence[Complexes], baseband: Baseband, band: Occupancy) -> str:
    """`am`, `fm`, `pm` or `other`."""
    samples = np.concatenate(parts)
    power = np.square(np.abs(samples), dtype=float)
    # 1 for a constant envelope, 1.2 to 1.6 for shaped PSK, 2 for OFDM.
    kurtosis = float(np.mean(power**2) / np.mean(power) ** 2)
    if band.share < 0.75:
        return "other"
    phases, _ = _carrier_line(samples, baseband, band)
    if phases == 1:
        return "am" if kurtosis > 1.03 or _line_share(parts) > 0.9 else "fm"
    if phases and kurtosis < (1.75 if phases == 2 else 1.35):
        return "pm"
    return "fm" if kurtosis < 1.1 else "other"


def carrier_frequency(
    parts: Sequence[Complexes], baseband: Baseband, band: Occupancy, modulation: str
) -> float:
    """`parts` are stretches of transmission. `voice` is FM or PM by an analogue signal."""
    if modulation == "other":
        return (band.core_low + band.core_high) / 2
    if modulation in ("am", "pm"):
        return _carrier_line(np.concatenate(parts), baseband, band)[1]
    frequencies = [frequency_of(part, baseband.rate) for part in parts]
    if modulation == "voice":
        # The taper keeps a part of a cycle at either end from pulling the mean.
        weights = np.concatenate([np.hanning(len(f) + 2)[1:-1] for f in frequencies])
        return baseband.center + float(np.average(np.concatenate(frequencies), weights=weights))
    width = max(round(baseband.rate / max(band.core_width, 2e3) / 2), 1)
    smooth = np.concatenate([uniform_filter1d(f, width) for f in frequencies])
    return baseband.center + _between_tones(smooth)


def frequency_of(samples: Complexes, rate: float) -> Floats:
    """The instantaneous frequency, from the baseband's centre."""
    turns = np.angle(samples[1:] * samples[:-1].conj()) / (2 * np.pi)
    return np.asarray(turns * rate, float)


def _between_tones(frequency: Floats) -> float:
    """Midway between mark and space, however unevenly the data use them."""
    middle = float(np.mean(np.percentile(frequency, [1, 99])))
    for _ in range(4):
        space, mark = frequency[frequency < middle], frequency[frequency >= middle]
        if not len(space):
            break
        middle = float(np.median(space) + np.median(mark)) / 2
    return middle


def _carrier_line(samples: Complexes, baseband: Baseband, band: Occupancy) -> tuple[int, float]:
    """The lowest power of the signal that has a line at its middle, and that line's frequency.

    The Mth power strips M-phase keying. With no line: 0, and the spectrum's centroid.
    """
    duration = len(samples) / baseband.rate
    # The centroid's own uncertainty; lines farther off are sidebands.
    reach = 2 * math.sqrt(band.core_width / duration) + 2 / duration + 0.02 * band.core_width
    turns = (band.centroid - baseband.center) / baseband.rate * np.arange(len(samples))
    centred = samples * np.exp(-2j * np.pi * turns) / np.abs(samples).max()
    size = fft.next_fast_len(4 * len(samples))
    offset = fft.fftfreq(size, 1 / baseband.rate)
    window = np.hanning(len(samples) + 2)[1:-1]
    for phases in _PHASE_COUNTS:
        power = np.abs(fft.fft((centred**phases * window).astype(np.complex64), size)) ** 2
        near = np.flatnonzero(np.abs(offset) <= phases * reach)
        around = power[np.abs(offset) <= max(phases * reach, 20 / duration)]
        peak = near[np.argmax(power[near])]
        stands_out = power[peak] > _LINE_OVER_NEIGHBOURS * np.median(around)
        if stands_out and power[peak] > 0.25 * power.max():
            return phases, band.centroid + float(offset[peak]) / phases
    return 0, band.centroid


def _line_share(parts: Sequence[Complexes]) -> float:
    """The share of the power in the strongest line of the longest part."""
    samples = max(parts, key=len)
    power = np.abs(fft.fft(samples * np.hanning(len(samples) + 2)[1:-1])) ** 2
    return float(np.roll(power, 2 - int(np.argmax(power)))[:5].sum() / power.sum())
