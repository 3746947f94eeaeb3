"""Finding the harmonic series that a spectral line belongs to.

Each strong line is tried as harmonic 1, 2, 3 ... of some fundamental. A guess scores the
log-likelihood ratio of "the other harmonics are there" against "lines fall at random as densely
as they do here", so a thicket of noise peaks earns nothing.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.analysis.harmonics.lines import Lines, Trace, nearest
from detectors.core.frozen import frozen
from detectors.core.ranges import Floats

_PRESENT = 0.75
"""The share of a true series that shows; the rest sit in nulls or under other lines."""
_LEAST_SCORE = 7.0
_LEAST_SCORE_IN_NOISE = 35.0
"""For a series whose lines could each be noise."""
_LEAST_SPACING = 1.2
"""In resolutions. Closer lines merge."""
_HIGHEST_ANCHOR_ORDER = 3000
_FIRST_REACH = 10
_FINALISTS = 6
CONTRAST = 12.0
"""Harmonics that stand this many dB over those between them have a source of their own."""
_FAINT = 20.0
"""This many dB under a known family, a series may be a by-product of it."""


@frozen
class Series:
    fundamental: float
    score: float
    orders: NDArray[np.intp]
    members: NDArray[np.intp]


class SeriesSearch:
    def __init__(self, trace: Trace, lines: Lines) -> None:
        self.trace = trace
        self.lines = lines
        self.claimed = np.zeros(len(lines), bool)
        index = np.arange(len(lines))
        low, high = np.maximum(index - 6, 0), np.minimum(index + 6, len(lines) - 1)
        extent = lines.frequency[high] - lines.frequency[low]
        self.density = (high - low) / (extent + lines.resolution)

    def claim(self, series: Series) -> None:
        """Take the series' lines out of the search, with those that a neighbour pulled aside."""
        lines = self.lines
        order = np.round(lines.frequency / series.fundamental)
        near = np.abs(lines.frequency - order * series.fundamental) <= 0.25 * lines.resolution
        within = (order >= series.orders[0]) & (order <= series.orders[-1])
        self.claimed |= near & within & ((order % 2 == 1) | np.any(series.orders % 2 == 0))
        self.claimed[series.members] = True

    def is_by_product(self, series: Series) -> bool:
        """Aliases and mixing products fit a series here and there, but not from its start."""
        level = self.lines.level
        top = series.members[np.argmax(level[series.members])]
        if level[top] > level[self.claimed].max(initial=-np.inf) - _FAINT:
            return False
        known = np.flatnonzero(self.claimed)
        place = int(np.searchsorted(known, top))
        beneath = np.any(level[known[max(place - 2, 0) : place + 2]] > level[top])
        earlier = np.arange(1, series.orders[0], 2)
        absent = np.count_nonzero(self._gains(earlier, series.fundamental, 0.0)[0] < 0)
        return bool(beneath and absent > 2)

    def best_series(self, anchor: int) -> Series | None:
        return _best(self._grow(anchor, *guess) for guess in self._guesses(anchor))

    def _guesses(self, anchor: int) -> list[tuple[int, int]]:
        """The anchor's likeliest orders, each with a stride: 2 for a series of odd harmonics."""
        frequency, tolerance = self.lines.frequency[anchor], self.lines.tolerance[anchor]
        most = frequency / (_LEAST_SPACING * self.lines.resolution[anchor])
        every = np.arange(1, min(int(most), _HIGHEST_ANCHOR_ORDER) + 1)
        odd = np.arange(1, min(int(2 * most), _HIGHEST_ANCHOR_ORDER) + 1, 2)
        order = np.concatenate([every, odd])[:, None]
        stride = np.repeat([1, 2], [len(every), len(odd)])[:, None]
        likely = self._has_neighbour(anchor, stride[:, 0] / order[:, 0])
        order, stride = order[likely], stride[likely]
        slots = order + stride * np.arange(-_FIRST_REACH, _FIRST_REACH + 1)
        gain, _ = self._gains(slots, frequency / order, tolerance / order)
        score = _run(gain[:, _FIRST_REACH + 1 :]) + _run(gain[:, _FIRST_REACH - 1 :: -1])
        score -= np.log(order[:, 0])
        best = np.argsort(-score)[:_FINALISTS]
        # Every multiple of a fundamental scores as well as it does, so add the finest good guess.
        good = np.flatnonzero(score >= max(_LEAST_SCORE, 0.5 * score.max(initial=0)))
        finest = good[np.argsort(stride[good, 0] / order[good, 0])[:2]]
        chosen = dict.fromkeys([*best[score[best] > score.max(initial=0) / 2], *finest])
        return [(int(order[i, 0]), int(stride[i, 0])) for i in chosen]

    def _has_neighbour(self, anchor: int, spacing: Floats) -> NDArray[np.bool_]:
        """A cheap sieve: is a free line one or two relative spacings from the anchor?"""
        free = np.flatnonzero(~self.claimed)
        frequency, tolerance = self.lines.frequency[free], self.lines.tolerance[free]
        factor = 1 + np.array([[-2], [-1], [1], [2]]) * spacing
        expected = factor * self.lines.frequency[anchor]
        line = nearest(frequency, expected)
        allowed = tolerance[line] + factor * self.lines.tolerance[anchor]
        return np.asarray(np.any(np.abs(frequency[line] - expected) <= allowed, axis=0))

    def _grow(self, anchor: int, order: int, stride: int) -> Series | None:
        """Follow a guess outwards, refitting the fundamental as higher harmonics sharpen it."""
        lines = self.lines
        fundamental, doubt = lines.frequency[anchor] / order, lines.tolerance[anchor] / order
        reach = _FIRST_REACH
        while True:
            below = min(reach, (order - 1) // stride)
            slots = order + stride * np.arange(-below, reach + 1)
            gain, line = self._gains(slots, fundamental, doubt)
            gain[below] = 0
            first = below - int(np.argmax(np.cumsum(gain[below::-1])))
            last = below + int(np.argmax(np.cumsum(gain[below:])))
            run = slice(first, last + 1)
            slots, gain, line = slots[run], gain[run], line[run]
            hit = gain > 0
            hit[below - first] = True
            orders, members = slots[hit], line[hit]
            weight = (orders / lines.tolerance[members]) ** 2
            fundamental = np.average(lines.frequency[members] / orders, weights=weight)
            doubt = 1 / np.sqrt(weight.sum())
            if max(below - first, last - below) < reach / 3:
                break
            reach *= 4
        series = Series(
            float(fundamental), float(gain.sum() - 1.5 * np.log(orders[0])), orders, members
        )
        if not (_is_one_source(slots, gain, hit) and self._is_credible(series)):
            return None
        divisor = _standing_out_every(order, orders, lines.level[members])
        if divisor == 1:
            return series
        coarser = order // divisor
        strides = (1, 2) if coarser % 2 else (1,)
        return _best(self._grow(anchor, coarser, stride) for stride in strides)

    def _is_credible(self, series: Series) -> bool:
        lines, members = self.lines, series.members
        if len(members) < 3 or series.score < _LEAST_SCORE:
            return False
        best = members[np.argsort(-lines.prominence[members])[:5]]
        clear = (self.trace.stands_out(lines.frequency[i], lines.level[i]) for i in best)
        if series.score < _LEAST_SCORE_IN_NOISE and sum(clear) < 2:
            return False
        return not _is_offset_comb(
            series.orders, lines.frequency[members], lines.tolerance[members]
        )

    def _gains(
        self, orders: NDArray[Any], fundamental: Any, doubt: Any
    ) -> tuple[Floats, NDArray[np.intp]]:
        """The evidence from each harmonic's place, and the line that is nearest to it."""
        lines = self.lines
        expected = orders * fundamental
        line = nearest(lines.frequency, expected)
        error = np.abs(lines.frequency[line] - expected)
        tolerance = np.hypot(lines.tolerance[line], orders * doubt)
        chance = np.minimum(2 * tolerance * self.density[line], _PRESENT)
        found = np.log(_PRESENT / chance) + 0.4 - 1.5 * (error / tolerance) ** 2
        gain = np.where(error <= tolerance, found, np.log(1 - _PRESENT))
        hidden = self.claimed[line] & (error <= lines.resolution[line])
        return np.where(hidden | ~self.trace.watches(expected), 0.0, gain), line


def _best(tried: Iterable[Series | None]) -> Series | None:
    return max(filter(None, tried), key=lambda series: series.score, default=None)


def _standing_out_every(anchor: int, orders: NDArray[np.intp], level: Floats) -> int:
    """The least n for which every n-th line, near the anchor, towers over the rest; else 1."""
    for divisor in 2 + np.flatnonzero(anchor % np.arange(2, anchor + 1) == 0):
        multiple = orders % divisor == 0
        near = np.flatnonzero(multiple)[np.argsort(np.abs(orders[multiple] - anchor))[:5]]
        if len(near) >= 3:
            span = slice(near.min(), near.max())
            between = np.sort(level[span][~multiple[span]])
            third = np.sort(level[near])[-3]
            if between.size and third - between[3 * between.size // 4] >= CONTRAST:
                return int(divisor)
    return 1


def _is_offset_comb(orders: NDArray[np.intp], frequency: Floats, tolerance: Floats) -> bool:
    """Sidebands and aliases are evenly spaced too, but their spacing does not lead to 0 Hz."""
    if len(orders) < 6:
        return False
    terms = np.column_stack([orders, np.ones(len(orders))]) / tolerance[:, None]
    through_zero, free = (
        float(np.linalg.lstsq(terms[:, :count], frequency / tolerance, rcond=None)[1].sum())
        for count in (1, 2)
    )
    return through_zero > max(4 * free, 0.01 * len(orders))


def _run(gains: Floats) -> Floats:
    """The best score of each row, for a series that may fade out anywhere along it."""
    return np.asarray(np.cumsum(gains, axis=1).max(axis=1, initial=0))


def _is_one_source(orders: NDArray[Any], gain: Floats, hit: NDArray[np.bool_]) -> bool:
    """Sources at 200 and 300 kHz fill much of a 100 kHz series, but never orders 1, 5, 7, 11."""
    telling = (orders % 2 != 0) & (orders % 3 != 0) & (hit | (gain < 0))
    found = np.count_nonzero(hit & telling)
    return bool(np.gcd.reduce(orders[hit]) == 1 and found >= 0.45 * np.count_nonzero(telling))
