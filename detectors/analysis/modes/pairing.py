"""Whether two channels were acquired together, and without skew.

Where one mode dominates, line and neutral are in phase or in antiphase. Twice their phase
difference is then zero at every emission, and a delay makes it grow in proportion to frequency.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from detectors.analysis.modes.mode_captures import Aligned
from detectors.core.notices import Notice
from detectors.core.ranges import Floats
from detectors.core.units import format_quantity

LONGEST_SKEW = 100e-9
"""20 m of cable. A longer delay comes from two triggers."""
_RESOLUTION, _LONGEST_FRAME, _FRAMES, _MOST_PEAKS = 4e3, 1 << 18, 16, 100
_ABOVE_FLOOR, _UNDER_TOP, _BALANCED = 12.0, 60.0, 3.0
_LEAST_COHERENCE = 0.4
_LEAST_MISFIT = 2e-4
"""A phase error of 0.01 rad, which puts a mode into the other at -46 dB."""
_LONGEST_DELAY, _MOST_DELAYS = 25e-6, 20_000
_NOT_TOGETHER = (
    "so they were probably not acquired together. The split into modes means nothing, and each "
    "mode is given the whole need. Record both channels in one acquisition."
)


@dataclass(frozen=True)
class _Peaks:
    frequency: Floats
    coherency: NDArray[np.complex128]
    """Of line against neutral. Its angle grows with frequency if the neutral is late."""
    weight: Floats

    def misfit(self, delays: Floats) -> Floats:
        """0 if each delay explains every phase; near 1 if it explains none."""
        return np.asarray(1 - np.cos(self._left(delays[:, None])) @ self.weight)

    def best_delay(self, longest: float) -> tuple[float, float]:
        """The shortest delay that fits about as well as any, and its misfit."""
        step = 1 / (32 * self.frequency.max())
        count = min(math.ceil(longest / step), _MOST_DELAYS)
        delays = step * np.arange(-count, count + 1)
        misfits = self.misfit(delays)
        near = delays[misfits <= misfits.min() + 0.02]
        delay, slope = float(near[np.abs(near).argmin()]), 4 * np.pi * self.frequency
        for _ in range(4):
            pull = (self.weight * slope) @ np.sin(self._left(delay))
            delay += float(pull / (self.weight @ slope**2))
        return delay, float(self.misfit(np.array([delay]))[0])

    def _left(self, delay: Floats | float) -> Floats:
        return np.asarray(2 * np.angle(self.coherency) - 4 * np.pi * self.frequency * delay)


def check_pair(pair: Aligned, start: float, stop: float, deskew: float) -> Notice | None:
    """From the emissions between `start` and `stop`. `pair` is corrected by `deskew` already."""
    peaks = None if pair.one_simulation and not deskew else _shared_peaks(pair, start, stop)
    if peaks is None:
        return None
    if np.abs(peaks.coherency) ** 2 @ peaks.weight < _LEAST_COHERENCE:
        message = f"Line and neutral have no steady phase to each other, {_NOT_TOGETHER}"
        return Notice.of("channels-not-together", message)
    as_given, count = float(peaks.misfit(np.zeros(1))[0]), len(peaks.frequency)
    if as_given < _LEAST_MISFIT:
        return None
    delay, misfit = peaks.best_delay(_LONGEST_DELAY if count > 2 else 0.25 / peaks.frequency.max())
    shown = format_quantity(delay + deskew, "s", 3)
    if abs(delay) > LONGEST_SKEW and count > 2:
        # Among so many delays, one fits a few random phases by chance.
        by_chance = min(4 / math.sqrt(2 * count), 0.97)
        if 1 - misfit > max(by_chance, 0.6) and as_given > max(4 * misfit, 0.1):
            message = f"The neutral seems shifted by {shown} against the line, {_NOT_TOGETHER}"
            return Notice.of("channels-not-together", message)
    if misfit < min(as_given / 4, 0.1):
        return Notice.of(
            "channel-skew",
            f"The phases fit a neutral channel that is {shown} late. Skew turns one mode into the "
            "other, but a real mix of modes can look the same. So feed one signal to both cables "
            "to measure the skew, and give it with "
            f"--deskew, such as --deskew={(delay + deskew) * 1e9:.3g}ns.",
        )
    return None


def _shared_peaks(pair: Aligned, start: float, stop: float) -> _Peaks | None:
    """The emissions that are about as strong on both channels. Others say nothing of timing."""
    rate = pair.line.sample_rate
    size = 1 << int(math.log2(max(min(rate / _RESOLUTION, len(pair) / 6, _LONGEST_FRAME), 1)))
    if size < 64:
        return None
    transform, axis = (np.fft.fft, np.fft.fftfreq) if pair.iq else (np.fft.rfft, np.fft.rfftfreq)
    frequency = axis(size, 1 / rate) + (pair.line.center or 0.0)
    order = np.argsort(frequency)
    order = order[(start <= frequency[order]) & (frequency[order] <= stop)]
    if len(order) < 16:
        return None
    window = np.blackman(size)
    starts = np.linspace(0, len(pair) - size, min(_FRAMES, 2 * len(pair) // size)).astype(int)
    first, second, cross = np.zeros(len(order)), np.zeros(len(order)), np.zeros(len(order), complex)
    for position in starts.tolist():
        a, b = (transform(window * (x - x.mean()))[order] for x in pair.read(position, size))
        first, second, cross = first + abs(a) ** 2, second + abs(b) ** 2, cross + a * b.conj()
    one, other = (10 * np.log10(each + 1e-60) for each in (first, second))
    level = (one + other) / 2
    floor = max(float(np.quantile(level, 0.1)) + _ABOVE_FLOOR, level.max() - _UNDER_TOP)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(level, 3, "edge"), 7).max(axis=1)
    chosen = (level >= around) & (level > floor) & (abs(one - other) < _BALANCED)
    tops = np.flatnonzero(chosen[1:-1]) + 1
    tops = tops[np.argsort(-level[tops])[:_MOST_PEAKS]]
    if not len(tops):
        return None
    before, here, after = level[tops - 1], level[tops], level[tops + 1]
    offset = (after - before) / (2 * np.maximum(2 * here - before - after, 1e-9))
    return _Peaks(
        frequency[order][tops] + offset * rate / size,
        cross[tops] / 10 ** (here / 10),
        (here - floor) / (here - floor).sum(),
    )
