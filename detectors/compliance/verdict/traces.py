"""A spectrum's grid and final measurements as one ascending run of points per bandwidth."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from detectors.compliance.verdict.error_bounds import Readings
from detectors.compliance.verdict.plan.rules import added_uncertainty
from detectors.core.bounds import Bound
from detectors.core.frozen import frozen
from detectors.core.quantiles import distinct
from detectors.core.ranges import Floats, Ranges
from detectors.core.units import IMPULSE_PER_6DB_BANDWIDTH
from detectors.spectrum.bounding import bound_correction, bound_groups
from detectors.spectrum.spectrum import Spectrum

Mask = NDArray[np.bool_]

SILENCE = -400.0
"""Stands in for the level of no signal at all, so that differences stay finite."""
FINE_STEP = 1 / 16
"""In bandwidths. A sine midway between two such points reads 0.024 dB low."""

_GAUSSIAN_DB = 80 * math.log10(2)


@frozen(eq=False)
class Trace:
    rbw: float
    """NaN if unknown."""
    frequency: Floats
    levels: Mapping[str, Floats]
    on_grid: Mask
    step: Floats
    """Of the grid around each point; 0 if there is no grid."""
    merged: bool
    """The highest of several inputs. A final measurement is then of one input only."""
    swept: bool
    """From an analyser, each of whose points holds the highest level between its neighbours."""
    coverage: Ranges
    bounds: Sequence[Sequence[Bound]]
    """For each input."""
    correction: Floats
    """The dB from the bounds' levels to `levels`."""

    @property
    def readings(self) -> Readings:
        return Readings(self.frequency, self.rbw, self.levels, self.correction)

    @cached_property
    def at_most(self) -> "Trace":
        """With the highest levels that the error bounds allow."""
        return replace(self, levels=self.readings.extremes(self.bounds, upward=True))

    @cached_property
    def at_least(self) -> "Trace":
        return replace(self, levels=self.readings.extremes(self.bounds, upward=False))

    @property
    def measured(self) -> Mask:
        """The points that have a reading on any detector."""
        return ~np.isnan(self.first_measured(tuple(self.levels))[0])

    @property
    def curvature(self) -> float:
        """The filter's loss in dB is this times the square of the offset."""
        if self.swept:
            return 0.0
        by_impulse = self.rbw == 1e6 and self.frequency[-1] > 1e9
        return _GAUSSIAN_DB / (self.rbw / (IMPULSE_PER_6DB_BANDWIDTH if by_impulse else 1)) ** 2

    def first_measured(self, detectors: Sequence[str]) -> tuple[Floats, NDArray[np.str_]]:
        """At each point, the level and the name of the first of `detectors` that has one."""
        count, measured = len(self.frequency), [name for name in detectors if name in self.levels]
        if measured and not np.isnan(self.levels[measured[0]]).any():
            return self.levels[measured[0]].copy(), np.broadcast_to(np.str_(measured[0]), count)
        levels, names = np.full(count, np.nan), np.full(count, "", "U5")
        for detector in measured:
            fill = np.isnan(levels) & ~np.isnan(self.levels[detector])
            levels[fill], names[fill] = self.levels[detector][fill], detector
        return levels, names

    def runs(self, chosen: Mask) -> Ranges:
        """The ranges over which every grid point is `chosen` and none is missing."""
        frequency, step = self.frequency[self.on_grid], self.step[self.on_grid]
        chosen = chosen[self.on_grid]
        if not chosen.any():
            return ()
        part = np.searchsorted([low for low, _ in self.coverage], frequency, "right")
        near = np.diff(frequency) <= 1.5 * np.maximum(step[:-1], step[1:])
        linked = chosen[:-1] & chosen[1:] & near & (part[:-1] == part[1:])
        starts = frequency[chosen & np.r_[True, ~linked]]
        stops = frequency[chosen & np.r_[~linked, True]]
        return tuple(zip(starts.tolist(), stops.tolist(), strict=True))


def traces_of(
    spectrum: Spectrum, uncertainty: float | None = None, method: str = "other"
) -> list[Trace]:
    """With the CISPR 16-4-2 addition in their levels."""
    widths = distinct(np.nan_to_num(spectrum.rbw)).tolist()
    return [_trace(spectrum, width, uncertainty, method) for width in widths]


def _trace(spectrum: Spectrum, rbw: float, uncertainty: float | None, method: str) -> Trace:
    parts = [spectrum] if spectrum.final is None else [spectrum, spectrum.final]
    frequency = np.concatenate([part.frequency for part in parts])
    points = np.flatnonzero(np.nan_to_num(np.concatenate([part.rbw for part in parts])) == rbw)
    points = points[np.argsort(frequency[points], kind="stable")]
    firsts = np.flatnonzero(np.diff(frequency[points], prepend=-1.0))

    def highest(rows: Sequence[Floats]) -> Floats:
        """One value for each distinct frequency."""
        return np.fmax.reduceat(np.concatenate(rows).astype(np.float64)[points], firsts)

    where = frequency[points][firsts].astype(np.float64)
    step = highest([part.step for part in parts])
    on_grid = step > 0
    added = added_uncertainty(where, method, uncertainty)
    levels = {}
    for name in spectrum.detectors:
        row = highest([part.levels.get(name, np.full(len(part), np.nan)) for part in parts])
        row = np.clip(row, SILENCE, -SILENCE) + added
        if spectrum.final is not None and on_grid.any():
            # Merging blanks the final readings that another input's grid exceeds.
            row = np.where(np.isnan(row), np.interp(where, where[on_grid], row[on_grid]), row)
        levels[name] = row
    return Trace(
        rbw=rbw or math.nan,
        frequency=where,
        levels=levels,
        on_grid=on_grid,
        step=np.interp(where, where[on_grid], step[on_grid]) if on_grid.any() else step,
        merged=any(len(spectrum.sources) > source.channels for source in spectrum.sources),
        swept=_is_swept(spectrum, rbw, step),
        coverage=spectrum.coverage,
        bounds=bound_groups(spectrum.sources),
        correction=bound_correction(spectrum, where) + added,
    )


def _is_swept(spectrum: Spectrum, rbw: float, steps: Floats) -> bool:
    """A stepped receiver moves by half its bandwidth at most; other imported traces were swept."""
    imported = bool(spectrum.sources) and all(s.sample_rate is None for s in spectrum.sources)
    return not rbw or (imported and float(steps.max()) > 0.505 * rbw)


def same_bandwidth(one: float, other: float) -> bool:
    """An unknown bandwidth is taken for the right one; the verdict warns of that."""
    return math.isnan(one) or math.isnan(other) or math.isclose(one, other, rel_tol=0.01)
