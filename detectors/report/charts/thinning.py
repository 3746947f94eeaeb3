"""Fewer points for display, with every peak and every gap still there."""

import numpy as np
from numpy.typing import NDArray

from detectors.core.quantiles import distinct
from detectors.core.ranges import Floats
from detectors.spectrum.spectrum import Spectrum

Indices = NDArray[np.intp]


def thin(position: Floats, level: Floats, columns: int) -> Indices:
    """Which points to draw: each column's highest and lowest, and both sides of every gap.

    `position` ascends from 0 at the left of the picture to 1 at its right. A NaN level is a gap.
    """
    if len(level) <= 2 * columns:
        return np.arange(len(level))
    gap = np.isnan(level)
    column = np.floor(np.clip(position * columns, -1, columns))
    edge = np.flatnonzero(gap[1:] != gap[:-1]) + 1
    starts = distinct(np.append(np.flatnonzero(np.diff(column, prepend=-2)), edge))
    group = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(level)))
    kept = [np.array([0, len(level) - 1]), edge - 1, edge]
    for extreme in (np.fmax, np.fmin):
        hits = np.flatnonzero(level == extreme.reduceat(level, starts)[group])
        kept.append(hits[np.diff(group[hits], prepend=-1) > 0])
    return distinct(np.concatenate(kept))


def with_gaps(spectrum: Spectrum, detector: str) -> tuple[Floats, Floats]:
    """A trace in ascending order, with a NaN between any two points that no line should join."""
    order = np.argsort(spectrum.frequency, kind="stable")
    order = order[spectrum.frequency[order] > 0]
    frequency, level = spectrum.frequency[order], spectrum[detector][order]
    level = np.where(np.isfinite(level), level, np.nan)
    exact = spectrum.step[order] == 0
    ends = np.array([high for _, high in spectrum.coverage])
    apart = exact[1:] | exact[:-1] | (np.diff(np.searchsorted(ends[:-1], frequency)) > 0)
    breaks = np.flatnonzero(apart) + 1
    return np.insert(frequency, breaks, frequency[breaks]), np.insert(level, breaks, np.nan)


def isolated(level: Floats) -> NDArray[np.bool_]:
    """The points with a gap on both sides, which a line would not show."""
    gap = np.isnan(np.concatenate([[np.nan], level, [np.nan]]))
    return np.asarray(~gap[1:-1] & gap[:-2] & gap[2:])
