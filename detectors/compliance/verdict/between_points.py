"""How high a level can be between two measured frequencies.

Behind a Gaussian filter, the level in dB plus the filter's own parabola is convex in frequency.
So the parabola through two readings bounds what lies between them, and a sine meets that bound.
"""

import numpy as np

from detectors.compliance.limits.limit import Line
from detectors.compliance.verdict.traces import FINE_STEP, Mask, Trace
from detectors.core.frozen import frozen
from detectors.core.ranges import Floats, Ranges, subtract, union, within


@frozen(eq=False)
class Cells:
    """Stretches without a measurement, in which the level may be over the limit."""

    start: Floats
    stop: Floats
    peak: Floats
    """Where a sine that explains the neighbours would be."""
    excess: Floats
    """The most by which the level can exceed the limit, in dB."""


def with_edges(trace: Trace, runs: Ranges, scope: Ranges, bandwidth: float) -> Ranges:
    """The grid's runs with the ends of the scope, which a grid misses by up to a step."""
    ends = {end for run in runs for end in run}
    edges = []
    for low, high in subtract(scope, runs):
        step = float(np.interp(low, trace.frequency, trace.step))
        reach = min(step, max(step, bandwidth) / 2) if trace.swept else step
        if (low in ends or high in ends) and high - low <= reach * 1.001:
            edges.append((low, high))
    return union((*runs, *edges))


def open_cells(
    trace: Trace, levels: Floats, over: Mask, line: Line, region: Ranges, allowed: float
) -> Cells:
    """Where in `region` the level may exceed the line by more than `allowed`, unseen.

    Cells beside a point that is marked as `over` already are left out.
    """
    usable = (trace.on_grid | (not trace.merged)) & ~np.isnan(levels)
    nodes, step = trace.frequency[usable], trace.step[usable]
    levels, over = levels[usable], over[usable]
    if not len(nodes) or not region:
        return Cells(*np.empty((4, 0)))
    lowest = min(min(piece.first, piece.last) for piece in line.pieces) + allowed
    high = _ceilings(trace.curvature, nodes, levels, step, region) > lowest
    edges = np.sort(np.concatenate([nodes[high[:-1] | high[1:]], line.corners, np.ravel(region)]))
    inside = (np.diff(edges) > 0) & within((edges[:-1] + edges[1:]) / 2, region)
    start, stop = edges[:-1][inside], edges[1:][inside]
    above = np.searchsorted(nodes, (start + stop) / 2)
    start, stop, above = (row[high[above]] for row in (start, stop, above))
    left, right = np.maximum(above - 1, 0), np.minimum(above, len(nodes) - 1)
    # At the end of a run there is one neighbour, or a second one far beyond a gap.
    lone = nodes[right] - nodes[left] > 2.5 * step[left]
    nearest = np.where(start - nodes[left] <= nodes[right] - stop, left, right)
    left, right = np.where(lone, nearest, left), np.where(lone, nearest, right)
    limits = line.beside(start, +1), line.beside(stop, -1)
    ends = (nodes[left], levels[left]), (nodes[right], levels[right])
    peak, excess = _highest(trace.curvature, *ends, (start, stop), limits)
    width = nodes[right] - nodes[left]
    if trace.merged:
        # Where the inputs' grids interleave, each still has its whole step between its own points.
        whole = np.maximum(width, step[left])
        excess += np.where(width > 0, trace.curvature * (whole**2 - width**2) / 4, 0.0)
        width = whole
    measured = (start == nodes[left]) & (stop == nodes[right])
    fine = measured & (width <= 1.01 * FINE_STEP * trace.rbw)
    is_open = (excess > allowed + 1e-6) & ~fine & ~over[left] & ~over[right]
    return Cells(start[is_open], stop[is_open], peak[is_open], excess[is_open])


def _ceilings(
    curvature: float, nodes: Floats, levels: Floats, step: Floats, region: Ranges
) -> Floats:
    """A generous bound below each node, and above the last, which rules out most cells cheaply."""
    around = np.concatenate([[region[0][0]], nodes, [region[-1][1]]])
    reach = np.maximum(np.diff(around), step.max())
    higher = np.maximum(np.append(levels[0], levels), np.append(levels, levels[-1]))
    return np.asarray(higher + (curvature and curvature * reach**2))


def sine_between(
    curvature: Floats, left: tuple[Floats, Floats], right: tuple[Floats, Floats]
) -> tuple[Floats, Floats]:
    """The frequency and level of the highest sine between two (frequency, level) readings."""
    zero = np.zeros_like(left[0])
    return _highest(curvature, left, right, (left[0], right[0]), (zero, zero))


def _highest(
    curvature: float | Floats,
    left: tuple[Floats, Floats],
    right: tuple[Floats, Floats],
    cell: tuple[Floats, Floats],
    limits: tuple[Floats, Floats],
) -> tuple[Floats, Floats]:
    """Where in each cell the level's bound peaks, and its highest excess over the limit."""
    (low, low_level), (high, high_level), (start, stop) = left, right, cell
    slope = (high_level - low_level) / np.maximum(high - low, 1e-9)
    limit_slope = (limits[1] - limits[0]) / np.maximum(stop - start, 1e-9)

    def excess_at(where: Floats) -> Floats:
        # With a single neighbour, this is the loss of a sine at that offset.
        bulge = curvature * np.abs((where - low) * (high - where))
        bound = low_level + slope * (where - low) + bulge
        return bound - limits[0] - limit_slope * (where - start)

    def vertex(tilt: Floats) -> Floats:
        shift: Floats = tilt / (2 * np.maximum(curvature, 1e-30))
        return np.clip((low + high) / 2 + shift, start, stop)

    places = (start, stop, vertex(slope - limit_slope))
    return vertex(slope), np.max([excess_at(where) for where in places], axis=0)
