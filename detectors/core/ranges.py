"""Sets of frequency ranges."""

import bisect
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from detectors.core.units import format_hz

Floats = NDArray[np.float64]
Ranges = tuple[tuple[float, float], ...]

EVERYTHING: Ranges = ((0.0, float("inf")),)


def union(ranges: Iterable[tuple[float, float]]) -> Ranges:
    """The same frequencies as ascending ranges that do not touch."""
    joined: list[tuple[float, float]] = []
    for low, high in sorted(ranges):
        if joined and low <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], float(high)))
        else:
            joined.append((float(low), float(high)))
    return tuple(joined)


def hull(ranges: Iterable[tuple[float, float]]) -> Ranges:
    """One range from the lowest frequency to the highest."""
    joined = union(ranges)
    return ((joined[0][0], joined[-1][1]),)


def clip(ranges: Ranges, low: float, high: float) -> Ranges:
    parts = ((max(start, low), min(stop, high)) for start, stop in ranges)
    return tuple((start, stop) for start, stop in parts if start <= stop)


def part_of(ranges: Ranges, low: float, high: float) -> Ranges:
    """`clip` for ascending ranges, of which exact frequencies make thousands."""
    first = bisect.bisect_left(ranges, low, key=lambda each: each[1])
    end = bisect.bisect_right(ranges, high, key=lambda each: each[0])
    return clip(ranges[first:end], low, high)


def intersect(one: Ranges, other: Ranges) -> Ranges:
    few, many = sorted((one, other), key=len)
    return union(part for low, high in few for part in part_of(many, low, high))


def subtract(ranges: Ranges, removed: Ranges) -> Ranges:
    """What is left, without the single points at which ranges touch."""
    left = []
    for low, high in ranges:
        cuts = part_of(removed, low, high)
        if low == high and not cuts:
            left.append((low, high))
        starts = [low, *(stop for _, stop in cuts)]
        stops = [*(start for start, _ in cuts), high]
        left += [(start, stop) for start, stop in zip(starts, stops, strict=True) if start < stop]
    return union(left)


def within(frequency: Floats, ranges: Ranges) -> NDArray[np.bool_]:
    """Which frequencies lie in one of some ascending ranges."""
    if not ranges:
        return np.zeros(len(frequency), bool)
    lows, highs = np.array(ranges).T
    index = np.searchsorted(lows, frequency, side="right") - 1
    inside: NDArray[np.bool_] = (index >= 0) & (frequency <= highs[index])
    return inside


def describe(ranges: Ranges, most: int = 4) -> str:
    parts = [f"{format_hz(low)} to {format_hz(high)}" for low, high in ranges[:most]]
    return ", ".join(parts) + (f" and {len(ranges) - most} more" if len(ranges) > most else "")
