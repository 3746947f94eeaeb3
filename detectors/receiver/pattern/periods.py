"""The periods that an envelope confirms or allows, and what it would read with each."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from detectors.core.ranges import Floats
from detectors.receiver.bands import filter_sigma

_BLUR = 1 / 250
"""Of the record. It forgives jitter, and hides only periods whose truncation does not matter."""
_STEADY = 0.01
"""An envelope whose spread is a smaller share of its mean has no pattern."""
_NOISE_SPREAD = 0.6
"""The envelope of noise spreads by 0.52 of its mean."""
_FEWEST_POINTS = 32
_MOST_ALLOWED = 64


class Periods:
    """Compares an envelope with itself at every lag. Times are in seconds."""

    def __init__(self, envelope: Floats, interval: float, duration: float, width: float) -> None:
        self._envelope, self._interval, self._duration = envelope, interval, duration
        self.spread = float(envelope.std())
        self._mean, self._width = float(envelope.mean()), width

    @property
    def has_pattern(self) -> bool:
        """Whether the envelope is neither steady nor like noise. The rest is only for such a one.

        Noise spreads little, and forgets itself as fast as the filter allows.
        """
        if len(self._envelope) < _FEWEST_POINTS or self.spread <= _STEADY * self._mean:
            return False
        averaged = max(self._interval * self._width / 2, 1)
        if self.spread > _NOISE_SPREAD * self._mean / math.sqrt(averaged):
            return True
        memory = 3.5 * math.hypot(filter_sigma(self._width), self._interval)
        return self._likeness(round(memory / self._interval)) > 0.5

    @cached_property
    def confirmed(self) -> float | None:
        """The shortest period at which a good part of the envelope is seen to repeat."""
        match, share = self._match
        peaks = 1 + np.flatnonzero((match[1:-1] > match[:-2]) & (match[1:-1] >= match[2:]))
        peaks = peaks[(match[peaks] > 0.8) & (share[peaks] > 0.2)]
        peaks = peaks[peaks > self._first_mismatch]
        for lag in peaks[match[peaks] >= match[peaks].max(initial=0) - 0.01]:
            if period := self._refined(int(lag)):
                return period * self._interval
        return None

    @cached_property
    def allowed(self) -> Floats:
        """Every period that nothing in the record contradicts, up to the record's length."""
        lags = np.flatnonzero(self._agrees)
        lags = lags[lags > self._first_mismatch]
        return np.append(lags[:: len(lags) // _MOST_ALLOWED + 1] * self._interval, self._duration)

    def allows(self, period: float) -> bool:
        lag = period / self._interval
        near = self._agrees[math.floor(0.997 * lag) : math.ceil(1.003 * lag) + 1]
        return period >= self._duration or (lag > self._first_mismatch and bool(near.any()))

    def repeats_at(self, period: float) -> bool:
        """A quick test of a period that another envelope has shown."""
        lag = round(period / self._interval)
        return lag < 0.7 * len(self._envelope) and self._likeness(lag) > 0.95

    @property
    def strongest_time(self) -> float:
        return (int(self._envelope.argmax()) + 0.5) * self._interval

    def cycle(self, period: ArrayLike) -> Floats:
        """The fewest whole periods that hold the record."""
        return np.asarray(np.ceil(self._duration / np.asarray(period) - 1e-9) * period)

    def change(self, period: ArrayLike) -> Floats:
        """In dB, how whole periods move the envelope's mean (row 0) and its peaks' share (row 1).

        A period that is longer than the record is filled up with the envelope's lowest level.
        """
        period, duration = np.atleast_1d(period), self._duration
        cycle = self.cycle(period)
        times = np.arange(len(self._envelope) + 1) * (duration / len(self._envelope))
        changes = []
        for sums, lowest in self._sums:
            added = np.interp(cycle - period, times, sums) - np.interp(
                duration - period, times, sums
            )
            added += lowest * np.maximum(period / duration - 1, 0)
            changes.append(20 * np.log10((1 + added) * duration / cycle))
        return np.array(changes)

    @cached_property
    def _sums(self) -> list[tuple[Floats, float]]:
        """Running sums that end at 1, each with what its lowest value would sum to."""
        peaks = np.maximum(self._envelope - 0.3 * self._envelope.max(), 0)
        return [
            (np.append(0, np.cumsum(each)) / each.sum(), float(each.min() / each.mean()))
            for each in (self._envelope, peaks)
        ]

    @cached_property
    def _match(self) -> tuple[Floats, Floats]:
        """By lag: the correlation of the parts that overlap, and their share of the energy."""
        count = len(self._envelope)
        reach = max(round(3 * _BLUR * count), 1)
        bell = np.exp(-0.5 * np.linspace(-3, 3, 2 * reach + 1) ** 2)
        values = np.convolve(self._envelope - _median(self._envelope), bell, "same")
        scatter = _median(np.abs(values))
        if np.abs(values).max() > 20 * scatter:  # Rare pulses: the noise between them is no clue.
            values[np.abs(values) < 6 * scatter] = 0
        else:
            values -= values.mean()
        size = 2 << count.bit_length()
        product = np.fft.irfft(np.abs(np.fft.rfft(values, size)) ** 2)[:count]
        running = np.cumsum(values**2)
        energy = (running[::-1] + running[-1] - np.append(0, running[:-1])) / 2
        return product / np.maximum(energy, 1e-6 * running[-1]), energy / running[-1]

    @cached_property
    def _agrees(self) -> NDArray[np.bool_]:
        match, share = self._match
        return np.asarray((1 - match) * share < 0.1 * share + 0.01)

    @cached_property
    def _first_mismatch(self) -> int:
        return int(np.argmax(self._match[0] < 0.5))

    def _likeness(self, lag: int) -> float:
        early, late = self._envelope[: -lag or None] - self._mean, self._envelope[lag:] - self._mean
        energy = float(early @ early + late @ late)
        return 2 * float(early @ late) / energy if energy > self.spread**2 * len(early) / 2 else 0.0

    def _refined(self, lag: int) -> float | None:
        """To a fraction of a step, from its multiples; None if one of them does not match."""
        match, share = self._match
        period, reach, multiple = float(lag), max(lag // 16, 1), 1
        while (middle := round(multiple * period)) + reach + 1 < len(match):
            top = middle - reach + int(np.argmax(match[middle - reach : middle + reach + 1]))
            before, height, after = match[top - 1 : top + 2]
            if share[top] > 0.15:
                if height < 0.6:
                    return None
                if height > 0.8 and before < height > after:
                    period = (
                        top + (after - before) / (4 * height - 2 * (before + after))
                    ) / multiple
            multiple += 1 + multiple // 4
        return float(period)


def _median(values: Floats) -> float:
    return float(np.partition(values, len(values) // 2)[len(values) // 2])
