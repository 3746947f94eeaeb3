"""The rate at which an envelope repeats, from its autocorrelation.

A spectrum would offer a pulse train's harmonics as readily as its fundamental; the first lag at
which the envelope matches itself is the period. Ever coarser copies of the envelope reach long
periods in flat memory, and forgive jitter.
"""

from dataclasses import dataclass

import numpy as np

from detectors.analysis.tuning import Envelope
from detectors.core.ranges import Floats

_FRAME = 1 << 14
_COARSENING = 8
_SCALES = 6
_SMOOTHING = np.array([1, 8, 28, 56, 70, 56, 28, 8, 1]) / 256
"""Widens a pulse that fills one coarse sample, so that it matches itself at any fractional lag."""
_LEAST_DEPTH = 0.003
"""An envelope whose spread is a smaller share of its mean is steady."""
_LEAST_MATCH = (0.85, 0.6, 0.4, 0.25)
"""By how many multiples of the period the record is long enough to confirm."""
_MOST_CANDIDATES = 200


@dataclass(frozen=True)
class Repetition:
    rate: float
    """In Hz."""
    strength: float
    """The envelope's correlation with itself a period later, up to 1."""


class RepetitionFinder:
    def __init__(self, interval: float) -> None:
        self._scales = [_Scale(interval * _COARSENING**k, smooth=k > 0) for k in range(_SCALES)]

    def feed(self, envelope: Envelope) -> None:
        values = envelope.astype(float)
        for scale in self._scales:
            values = scale.feed(values)

    def finish(self) -> Repetition | None:
        """None for a steady envelope, noise, or a record of fewer than two periods."""
        chosen = None
        for scale in self._scales:
            scale.flush()
            found = scale.repetition()
            if found is None:
                continue
            if chosen is None or _supersedes(found, scale, chosen):
                chosen = found
        return chosen


class _Scale:
    """The autocorrelation at one time step, summed over frames."""

    def __init__(self, interval: float, smooth: bool) -> None:
        self.interval = interval
        self._smooth = smooth
        self._waiting: list[Floats] = []
        self._held = 0
        self._leftover = np.empty(0)
        self._power = np.zeros(_FRAME + 1)
        self._energy = np.zeros(_FRAME // 2 + 2)
        self._mean_energy = 0.0
        self._longest = 0
        self._count = 0

    @property
    def depth(self) -> float:
        return float(np.sqrt(self._energy[0] / self._mean_energy)) if self._mean_energy else 0.0

    def feed(self, values: Floats) -> Floats:
        """Returns the samples of the next coarser scale."""
        if not len(values):
            return values
        self._waiting.append(values)
        self._held += len(values)
        if self._held >= _FRAME:
            joined = np.concatenate(self._waiting)
            self._held %= _FRAME
            whole = len(joined) - self._held
            for frame in joined[:whole].reshape(-1, _FRAME):
                self._add(frame)
            self._waiting = [joined[whole:].copy()]
        joined = np.concatenate([self._leftover, values])
        whole = len(joined) - len(joined) % _COARSENING
        self._leftover = joined[whole:].copy()
        return np.asarray(joined[:whole].reshape(-1, _COARSENING).mean(axis=1))

    def flush(self) -> None:
        if self._held >= 4 * len(_SMOOTHING):
            self._add(np.concatenate(self._waiting))
        self._waiting, self._held = [], 0

    def repetition(self) -> Repetition | None:
        if self.depth < _LEAST_DEPTH:
            return None
        # A little past half, so that a record of just two periods shows its peak whole.
        lags = min(int(0.55 * self._longest), len(self._energy))
        energy = np.maximum(self._energy[:lags], 0.25 * self._energy[0])
        match = np.fft.irfft(self._power)[:lags] / energy
        period = _period(match, self._count)
        return period and Repetition(1 / (period[0] * self.interval), min(period[1], 1.0))

    def _add(self, frame: Floats) -> None:
        if self._smooth:
            frame = np.convolve(frame, _SMOOTHING, "valid")
        mean = frame.mean()
        frame = frame - mean
        transform = np.fft.rfft(frame, 2 * _FRAME)
        self._power += transform.real**2 + transform.imag**2
        # The energy of the parts that overlap at each lag, so that a perfect match is 1.
        running = np.cumsum(frame * frame)
        lags = min(len(frame), len(self._energy))
        before = np.append(0, running[: lags - 1])
        self._energy[:lags] += (running[::-1][:lags] + running[-1] - before) / 2
        self._mean_energy += mean * mean * len(frame)
        self._longest = max(self._longest, len(frame))
        self._count += len(frame)


def _supersedes(coarse: Repetition, scale: _Scale, fine: Repetition) -> bool:
    if abs(coarse.rate / fine.rate - 1) < 0.05:
        return coarse.strength > fine.strength + 0.05  # The same rate, seen with less noise.
    # Bursts of fast pulses repeat at the rate of the bursts, which show once the pulses blur.
    blurred = fine.rate * scale.interval > 0.25
    return blurred and scale.depth > 0.5 and coarse.strength > 0.8


def _period(match: Floats, samples: int) -> tuple[float, float] | None:
    """The shortest lag that matches about as well as the best, and how well its multiples do."""
    starts = 1 + np.flatnonzero((match[1:] > 0) & (match[:-1] <= 0))
    if not len(starts):
        return None
    central = int(np.argmax(match <= 0))
    chance = np.sqrt((2 * np.sum(match[:central] ** 2) - 1) / samples)  # Bartlett's formula
    candidates = []
    tall = np.maximum.reduceat(match, starts) >= _LEAST_MATCH[-1]
    ends = np.append(starts[1:], len(match))
    for start, end in list(zip(starts[tall], ends[tall], strict=True))[:_MOST_CANDIDATES]:
        lag = int(start + np.argmax(match[start:end]))
        heights = _heights_at_multiples(match, lag)
        if not heights or min(heights) < 0.5 * max(heights):
            continue
        strength, least = min(heights), _LEAST_MATCH[len(heights) - 1]
        # Noise never matches itself almost exactly, however short the record.
        if strength >= max(least, min(6 * chance, 0.97)):
            candidates.append((lag, heights[0], strength))
    if not candidates:
        return None
    best = min(max(strength for _, _, strength in candidates), 1.0)
    good_enough = best * (0.82 - 0.25 * (1 - best))
    lag, _, strength = next(each for each in candidates if each[1] >= good_enough)
    return _refined(match, lag), strength


def _heights_at_multiples(match: Floats, lag: int) -> list[float]:
    return [
        float(match[k * lag - k + 1 : k * lag + k].max())
        for k in range(1, len(_LEAST_MATCH) + 1)
        if k * (lag + 1) < len(match)
    ]


def _refined(match: Floats, lag: int) -> float:
    """The period to a fraction of a sample, from ever higher multiples while they hold up."""
    period, multiple, reach = float(lag), 1, max(1, lag // 8)
    while (middle := round(multiple * period)) + 1 < len(match):
        low = middle - reach
        top = low + int(np.argmax(match[low : min(middle + reach + 1, len(match) - 1)]))
        before, height, after = match[top - 1 : top + 2]
        if height < 0.7 * match[lag] or height <= before or height < after:
            break
        period = (top + 0.5 * (after - before) / (2 * height - before - after)) / multiple
        multiple *= 2
    return float(period)
