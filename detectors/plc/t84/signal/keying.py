"""What the symbols of a keyed signal show, without knowing their rate."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal import czt

from detectors.core.ranges import Floats
from detectors.plc.t84.signal.baseband import Complexes

_FEWEST_REVERSALS = 8
_JITTER = 0.12
"""In symbols."""
_CLOCKS, _PHASES = 4, 8


def on_axis(samples: Complexes, turns: float) -> Floats:
    """BPSK or AM as a real signal. Its carrier makes `turns` per sample."""
    centred = samples * np.exp(-2j * np.pi * turns * np.arange(len(samples)))
    return np.asarray((centred * np.exp(-0.5j * np.angle(np.sum(centred**2)))).real)


def keyed_spectrum(
    axis: Floats, smoothing: int, window: Floats, frequency: Floats
) -> tuple[NDArray[np.complex128], float] | None:
    """The spectrum that hard keying with these data has, and the symbol rate.

    None unless `axis` is keyed between two levels, as by BPSK or on-off keying.
    `frequency` is an even grid. It and the symbol rate are in turns per sample.
    """
    smooth = uniform_filter1d(axis, smoothing)
    smooth -= np.mean(np.percentile(smooth, [2, 98]))
    before = np.flatnonzero((smooth[:-1] > 0) != (smooth[1:] > 0))
    if len(before) < _FEWEST_REVERSALS:
        return None
    times = before + smooth[before] / (smooth[before] - smooth[before + 1])
    gaps = np.diff(times)
    period = float(np.median(gaps[gaps < 1.5 * np.percentile(gaps, 10)]))
    for _ in range(3):
        symbols = np.append(0, np.cumsum(np.rint(gaps / period))).astype(int)
        period, start = np.polyfit(symbols, times, 1).tolist()
    late, rising = times - start - symbols * period, smooth[before] <= 0
    if np.std(late) > _JITTER * period:
        return None
    first, step = 2j * np.pi * period * np.array([frequency[0], frequency[1] - frequency[0]])
    edges = np.zeros(len(frequency), complex)
    # A keyer may turn on sooner than it turns off.
    for sign, own in ((1, rising), (-1, ~rising)):
        steps = np.bincount(symbols[own], sign * window[before[own]])
        delay = np.exp(-2j * np.pi * frequency * (start + late[own].mean()))
        edges += delay * czt(steps, len(frequency), np.exp(-step), np.exp(first))
    return np.asarray(edges / np.where(frequency, frequency, np.inf), complex), 1 / period


def ripple_of_symbols(power: Floats, slowest: float) -> float:
    """The power's variance over its squared mean, at the instant of a symbol where it is least.

    It is near 0 for PSK, however it is shaped between the symbols, and 0.32 or more for QAM.
    """
    size, index = fft.next_fast_len(16 * len(power), real=True), np.arange(len(power))
    swing = power - power.mean()
    least = float(np.var(power) / np.mean(power) ** 2)
    for clocked in (swing, swing**2 - np.mean(swing**2)):
        lines = np.abs(fft.rfft(clocked, size))
        lines[: int(slowest * size)] = 0
        lines[lines < maximum_filter1d(lines, 33)] = 0
        for line in np.argsort(lines)[-_CLOCKS:]:
            instant = (index * line * _PHASES // size) % _PHASES
            count, total, square = (np.bincount(instant, power**n) for n in range(3))
            seen = count > len(power) / _PHASES / 2
            least = min(least, float(np.min(square[seen] * count[seen] / total[seen] ** 2)) - 1)
    return least
