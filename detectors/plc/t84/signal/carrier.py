"""A signal's carrier frequency, without knowing its symbol rate."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from detectors.core.ranges import Floats
from detectors.plc.t84.signal.baseband import Baseband, Complexes
from detectors.plc.t84.signal.occupancy import Occupancy

ON_ONE_AXIS = 0.93
"""The share of its square's power in one line, above which a signal is BPSK, AM or bare."""
_PHASE_COUNTS = (1, 2, 4, 8)
_LINE_OVER_NEIGHBOURS = 30.0


def carrier_frequency(
    parts: Sequence[Complexes], baseband: Baseband, band: Occupancy, modulation: str
) -> float:
    """`parts` are stretches of transmission. `voice` is FM or PM by an analogue signal."""
    if modulation == "other":
        return (band.core_low + band.core_high) / 2
    if modulation in ("am", "pm"):
        return _carrier_line(np.concatenate(parts), baseband, band)
    frequencies = [frequency_of(part, baseband.rate) for part in parts]
    if modulation == "voice":
        # The taper keeps a part of a cycle at either end from pulling the mean.
        weights = np.concatenate([np.hanning(len(f) + 2)[1:-1] for f in frequencies])
        return baseband.center + float(np.average(np.concatenate(frequencies), weights=weights))
    width = max(round(baseband.rate / max(band.core_width, 2e3) / 2), 1)
    smooth = np.concatenate([uniform_filter1d(f, width) for f in frequencies])
    return baseband.center + sum(two_tones(smooth)) / 2


def frequency_of(samples: Complexes, rate: float) -> Floats:
    """The instantaneous frequency, from the baseband's centre."""
    turns = np.angle(samples[1:] * samples[:-1].conj()) / (2 * np.pi)
    return np.asarray(turns * rate, float)


def two_tones(frequency: Floats) -> tuple[float, float]:
    """Space and mark, however unevenly the data use them."""
    space, mark = np.percentile(frequency, [1, 99]).tolist()
    for _ in range(4):
        is_space = frequency < (space + mark) / 2
        if not is_space.any():
            break
        space, mark = (float(np.median(frequency[side])) for side in (is_space, ~is_space))
    return space, mark


def power_line(samples: Complexes, phases: int) -> tuple[float, float]:
    """How far a signal keeps to so many phases (1: fully), and its carrier in turns per sample."""
    raised = (samples / np.abs(samples).max(initial=1e-30)) ** phases
    size, index = fft.next_fast_len(4 * len(raised)), np.arange(len(raised))
    turns = float(np.argmax(np.abs(fft.fft(raised, size)))) / size
    halves = [
        part.sum() for part in np.array_split(raised * np.exp(-2j * np.pi * turns * index), 2)
    ]
    turns += float(np.angle(halves[1] * np.conj(halves[0]))) / (np.pi * len(raised))
    share = abs(np.sum(raised * np.exp(-2j * np.pi * turns * index))) / (np.abs(raised).sum() or 1)
    # The power has several roots. The carrier is the one nearest to the mean frequency.
    mean = float(np.angle(np.vdot(samples[:-1], samples[1:]))) / (2 * np.pi)
    return float(share), (turns + round(mean * phases - turns)) / phases


def _carrier_line(samples: Complexes, baseband: Baseband, band: Occupancy) -> float:
    """The frequency of the line at the middle of the signal's lowest power that has one.

    The Mth power strips M-phase keying. With no line, it is the spectrum's centroid.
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
            return band.centroid + float(offset[peak]) / phases
    return band.centroid
