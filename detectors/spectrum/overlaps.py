"""Spectra that hold two bandwidths over the same frequencies, as some limits ask for."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from detectors.core.quantiles import distinct
from detectors.core.ranges import Ranges
from detectors.spectrum.spectrum import Spectrum


def beneath_wider(spectrum: Spectrum) -> NDArray[np.bool_]:
    """The grid points at which a wider filter's grid runs too. The others make one trace."""
    beneath = np.zeros(len(spectrum), bool)
    rbw = np.where(spectrum.step > 0, spectrum.rbw, np.nan)
    for width in distinct(rbw[rbw > 0])[1:]:
        wide, narrow = rbw == width, np.flatnonzero(rbw < width)
        grid, where = np.sort(spectrum.frequency[wide]), spectrum.frequency[narrow]
        above = np.minimum(grid.searchsorted(where), len(grid) - 1)
        spacing = grid[above] - grid[np.maximum(above - 1, 0)]
        inside = (grid[0] < where) & (where < grid[-1])
        beneath[narrow] |= inside & (spacing <= 1.5 * spectrum.step[wide].max())
    return beneath


def layers(spectrum: Spectrum) -> list[Spectrum]:
    """The widest readings at each frequency, and then those beneath them by bandwidth."""
    beneath = beneath_wider(spectrum)
    if not beneath.any():
        return [spectrum]
    widths = distinct(spectrum.rbw[beneath])[::-1]
    parts = (spectrum.take(beneath & (spectrum.rbw == width)) for width in widths)
    return [spectrum.take(~beneath), *(replace(part, coverage=_runs(part)) for part in parts)]


def _runs(grid: Spectrum) -> Ranges:
    frequency = np.sort(grid.frequency)
    apart = np.diff(frequency) > 1.5 * grid.step.max()
    starts, stops = frequency[np.r_[True, apart]], frequency[np.r_[apart, True]]
    return tuple(zip(starts.tolist(), stops.tolist(), strict=True))
