"""Telling distinct emissions apart from the skirts and ripples of one."""

import bisect
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from detectors.compliance.verdict.traces import Trace
from detectors.core.ranges import Floats

EXCURSION = 3.0
"""The dip in dB that must separate an emission from a higher one."""


def distinct_peaks(trace: Trace, height: Floats, rank: Floats) -> Iterator[int]:
    """The indices of the peaks, by falling `rank`. NaN marks points to leave out."""
    points = np.flatnonzero(~np.isnan(height))
    if not len(points):
        return iter(())
    if not trace.on_grid.any():
        return map(int, points[np.argsort(-rank[points], kind="stable")])
    # Each gap, and each end, becomes a point that is lower than everything.
    gaps = np.flatnonzero(np.diff(trace.frequency[points]) > 2.5 * trace.step[points][1:]) + 1
    places = np.r_[0, gaps, len(points)]
    heights, ranks = (np.insert(row[points], places, -np.inf) for row in (height, rank))
    tops = np.flatnonzero((ranks[1:-1] > ranks[:-2]) & (ranks[1:-1] >= ranks[2:])) + 1
    tops = _prominent(tops, heights, ranks)
    ranked = np.insert(points, places, -1)[tops[np.argsort(-ranks[tops], kind="stable")]]
    return _apart(trace, ranked.tolist())


def _prominent(tops: NDArray[np.intp], heights: Floats, ranks: Floats) -> NDArray[np.intp]:
    """Drop each top that no real dip parts from a higher neighbour, until none is left."""
    while len(tops) > 1:
        dips = np.minimum.reduceat(heights, tops)[:-1]
        rising = ranks[tops[1:]] > ranks[tops[:-1]]
        lower = np.arange(len(dips)) + ~rising
        ripples = lower[heights[tops[lower]] - dips < EXCURSION]
        if not len(ripples):
            break
        tops = np.delete(tops, ripples)
    return tops


def _apart(trace: Trace, ranked: list[int]) -> Iterator[int]:
    """Without those within a bandwidth of a higher one, as a step in the limit makes."""
    taken: list[float] = []
    for index in ranked:
        frequency = float(trace.frequency[index])
        place = bisect.bisect(taken, frequency)
        neighbours = taken[max(place - 1, 0) : place + 1]
        if not any(abs(frequency - other) < trace.rbw for other in neighbours):
            taken.insert(place, frequency)
            yield index
