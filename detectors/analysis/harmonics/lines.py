"""The spectral lines of a trace, located between its grid points."""

import math

import numpy as np
from numpy.typing import NDArray

from detectors.core.frozen import frozen
from detectors.core.ranges import Floats
from detectors.spectrum.overlaps import beneath_wider
from detectors.spectrum.spectrum import Spectrum

LEAST_PROMINENCE = 6.0
NARROW = 1.4
"""The widest that a single carrier may look at -6 dB, in resolutions."""

_REACH = 6
"""How far either side of a line its valleys are sought, in resolutions."""
_MOST_POINTS_PER_RESOLUTION = 8
_DYNAMIC_RANGE = 100.0
"""Further down, single-precision rounding makes lines of its own."""


@frozen
class Trace:
    """One detector's readings: ascending, finite, and no finer than a line needs."""

    frequency: Floats
    level: Floats
    spacing: Floats
    resolution: Floats
    """The bandwidth, or two grid steps where those are wider."""
    duration: float | None
    """Of the capture; the shorter it is, the more the noise is speckled."""

    def stands_out(self, frequency: float, level: float) -> bool:
        """Whether a level is further above its surroundings than noise gets by chance."""
        resolution = float(self.resolution[nearest(self.frequency, np.array(frequency))])
        low, high = np.searchsorted(self.frequency, frequency + resolution * np.array([-16, 16]))
        around = np.sort(self.level[low:high])
        return bool(level - around[len(around) // 3] >= _excursion(self.duration, resolution))

    def watches(self, frequency: Floats) -> NDArray[np.bool_]:
        index = nearest(self.frequency, frequency)
        return np.asarray(np.abs(self.frequency[index] - frequency) <= self.spacing[index])


@frozen
class Lines:
    """Humps that stand clear of the trace on both sides, ascending."""

    frequency: Floats
    level: Floats
    prominence: Floats
    width: Floats
    """At -6 dB, in Hz."""
    resolution: Floats
    tolerance: Floats
    """How far off `frequency` may be, in Hz."""

    def __len__(self) -> int:
        return len(self.frequency)


def nearest(ascending: Floats, values: Floats) -> NDArray[np.intp]:
    above = np.minimum(np.searchsorted(ascending, values), len(ascending) - 1)
    below = np.maximum(above - 1, 0)
    return np.where(values - ascending[below] < ascending[above] - values, below, above)


def trace_of(spectrum: Spectrum, level: Floats) -> Trace | None:
    """None where the readings have no shape: too few, or at exact frequencies."""
    usable = np.flatnonzero(np.isfinite(level) & (spectrum.step != 0) & ~beneath_wider(spectrum))
    usable = usable[np.argsort(spectrum.frequency[usable], kind="stable")]
    usable = usable[np.diff(spectrum.frequency[usable], prepend=-np.inf) > 0]
    frequency = spectrum.frequency[usable]
    if len(frequency) < 5:
        return None
    resolution = np.fmax(spectrum.rbw[usable], 2 * _spacing(frequency))
    cell = np.floor(np.cumsum(_spacing(frequency) / resolution * _MOST_POINTS_PER_RESOLUTION))
    kept = np.diff(cell, prepend=-1) > 0
    if np.count_nonzero(kept) < 5:
        return None
    duration = min((s.duration for s in spectrum.sources if s.duration), default=None)
    frequency = frequency[kept]
    return Trace(frequency, level[usable][kept], _spacing(frequency), resolution[kept], duration)


def find_lines(trace: Trace) -> Lines:
    level = trace.level
    inner = level[1:-1]
    is_top = (inner > level[:-2]) & (inner >= level[2:]) & (inner > level.max() - _DYNAMIC_RANGE)
    tops = 1 + np.flatnonzero(is_top)
    (left_depth, left), (right_depth, right) = (_flank(trace, tops, side) for side in (-1, 1))
    prominence = np.minimum(left_depth, right_depth)
    clear = prominence >= LEAST_PROMINENCE
    tops, prominence, left, right = tops[clear], prominence[clear], left[clear], right[clear]

    resolution, width = trace.resolution[tops], right - left
    narrow = width <= NARROW * resolution
    frequency = np.where(narrow, _vertex(trace, tops), (left + right) / 2)
    tolerance = np.where(
        narrow, resolution * np.clip(0.4 * 10 ** (-prominence / 20), 0.04, None), 0.15 * width
    )
    # A trace that is coarser than its filter tells only which bin holds the line.
    coarse = resolution <= 2 * trace.spacing[tops] * (1 + 1e-6)
    tolerance = np.where(coarse, np.maximum(tolerance, 0.6 * trace.spacing[tops]), tolerance)
    order = np.argsort(frequency)
    order = order[~_lobes(frequency[order], width[order], narrow[order])]
    columns = (frequency, level[tops], prominence, width, resolution, tolerance)
    return Lines(*(column[order] for column in columns))


def _lobes(frequency: Floats, width: Floats, narrow: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """A single pulse's spectrum has evenly spaced humps too, but they fill their spacing."""
    lobe = np.zeros(len(frequency), bool)
    if np.count_nonzero(~narrow) > 1:
        lobe[~narrow] = width[~narrow] > 0.45 * _spacing(frequency[~narrow])
    return lobe


def _excursion(duration: float | None, resolution: float) -> float:
    """How far, in dB, the highest noise reading may stand above the lower third."""
    if duration is None:
        return 10.0
    # The filter settles in 3.6 / bandwidth, then gives 0.75 independent samples per 1 / bandwidth.
    samples = max(0.75 * (duration * resolution - 3.6), 1.0)
    return max(LEAST_PROMINENCE, 20 * math.log10(1 + 5.5 / math.sqrt(samples)))


def _spacing(frequency: Floats) -> Floats:
    """The distance to each point's nearer neighbour, so that a gap does not count."""
    steps = np.diff(frequency)
    return np.asarray(np.minimum(np.append(steps, np.inf), np.append(np.inf, steps)))


def _flank(trace: Trace, tops: NDArray[np.intp], side: int) -> tuple[Floats, Floats]:
    """How deep the trace falls before it rises above each top, and where it passes -6 dB."""
    points = min(float(np.max(trace.resolution / trace.spacing)), _MOST_POINTS_PER_RESOLUTION)
    steps = side * np.arange(int(_REACH * points) + 1)
    index = np.clip(tops[:, None] + steps, 0, len(trace.level) - 1)
    frequency = trace.frequency[index]
    fall = trace.level[tops, None] - trace.level[index]
    too_far = np.abs(frequency - frequency[:, :1]) > _REACH * trace.resolution[tops, None]
    fall[np.logical_or.accumulate(too_far | (fall < 0), axis=1)] = 0
    rows = np.arange(len(tops))
    outer = np.maximum(np.argmax(fall >= LEAST_PROMINENCE, axis=1), 1)
    before, after = fall[rows, outer - 1], fall[rows, outer]
    share = (LEAST_PROMINENCE - before) / np.maximum(after - before, 1e-9)
    start = frequency[rows, outer - 1]
    return fall.max(axis=1), start + share * (frequency[rows, outer] - start)


def _vertex(trace: Trace, tops: NDArray[np.intp]) -> Floats:
    """The top of the parabola through three points, which is exact for a Gaussian filter."""
    frequency, level = trace.frequency, trace.level
    below, above = frequency[tops] - frequency[tops - 1], frequency[tops + 1] - frequency[tops]
    rise, fall = level[tops] - level[tops - 1], level[tops] - level[tops + 1]
    shift = (rise * above**2 - fall * below**2) / (2 * (rise * above + fall * below))
    return np.asarray(frequency[tops] + shift)
