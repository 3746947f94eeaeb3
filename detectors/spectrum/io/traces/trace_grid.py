"""Which frequencies an imported trace watched, judged from the spacing of its points."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from detectors.core import ranges
from detectors.core.ranges import Floats, Ranges
from detectors.spectrum.overlaps import beneath_wider
from detectors.spectrum.spectrum import Spectrum

GAP_RATIO = 2.5
"""A spacing this many times wider than those on both sides of it is a gap."""
FEWEST_SWEEP_POINTS = 101
_MOST_BANDWIDTHS = 10


def with_grid(points: Spectrum) -> Spectrum:
    """With steps and coverage. Where two bandwidths run side by side, each has its own grid."""
    widths = np.unique(points.rbw[points.rbw > 0])
    if 1 < len(widths) <= _MOST_BANDWIDTHS:
        step = np.zeros(len(points))
        spans: list[tuple[float, float]] = []
        for own in (points.rbw == width for width in widths):
            part = points.take(own)
            step[own], coverage = steps_and_coverage(part.frequency, part.rbw, part.has_reading)
            spans.extend(coverage)
        apart = replace(points, step=step, coverage=ranges.union(spans))
        if beneath_wider(apart).any():
            return apart
    step, coverage = steps_and_coverage(points.frequency, points.rbw, points.has_reading)
    return replace(points, step=step, coverage=coverage)


def steps_and_coverage(
    frequency: Floats, rbw: Floats, measured: NDArray[np.bool_]
) -> tuple[Floats, Ranges]:
    """Each point's step, and the ranges between the gaps. Frequencies ascend."""
    if len(frequency) < 2:
        return np.zeros(len(frequency)), ()
    spacing = np.diff(frequency)
    typical = np.median(sliding_window_view(np.pad(spacing, 3, mode="reflect"), 3), axis=1)
    wide = spacing > GAP_RATIO * np.maximum(typical[: len(spacing)], typical[4:])
    joined = ~(wide & ~(spacing <= rbw[1:] / 2)) & measured[:-1] & measured[1:]
    before, after = np.append(False, joined), np.append(joined, False)
    spacing = np.where(joined, spacing, 0.0)
    step = np.maximum(np.append(0.0, spacing), np.append(spacing, 0.0))
    reach = np.fmin(step, rbw) / 2
    lows = np.maximum(frequency - reach, frequency / 2)[after & ~before]
    highs = (frequency + reach)[before & ~after]
    return step, ranges.union(zip(lows, highs, strict=True))


def is_sweep(frequency: Floats) -> bool:
    """Whether the points lie as a swept analyser's do: many, in even steps of f or log f."""
    if len(frequency) < FEWEST_SWEEP_POINTS:
        return False
    spacing = np.diff(frequency)
    return bool(np.mean(np.abs(np.diff(spacing)) <= 0.25 * spacing[1:]) > 0.9)
