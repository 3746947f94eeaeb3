"""The highest of several spectra at each frequency, whatever their grids."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from detectors.core import ranges
from detectors.core.detector_table import DETECTORS, HIGHER
from detectors.core.ranges import Floats
from detectors.spectrum.spectrum import Spectrum

_DECIMALS = 3
"""Frequencies that agree to a millihertz are one."""


@dataclass(frozen=True)
class Reach:
    """One spectrum seen from other frequencies: the points on either side, and how far along."""

    targets: NDArray[np.intp]
    below: NDArray[np.intp]
    above: NDArray[np.intp]
    share: Floats

    def of(self, values: Floats) -> Floats:
        """Straight lines in dB, which never rise above the readings that they join."""
        low, high = values[self.below], values[self.above]
        with np.errstate(invalid="ignore"):
            return np.where(low == high, low, low * (1 - self.share) + high * self.share)

    def highest_near(self, values: Floats) -> Floats:
        return np.fmax(values[self.below], values[self.above])


def reach(spectrum: Spectrum, frequency: Floats) -> Reach:
    """Its own points, and whatever lies between two of them without a gap.

    `frequency` ascends, so that the cost does not depend on what lies beyond the spectrum.
    """
    order = np.argsort(spectrum.frequency, kind="stable")
    own = np.round(spectrum.frequency[order], _DECIMALS)
    if np.array_equal(spectrum.frequency, frequency) and (np.diff(own) > 0).all():
        points = np.arange(len(frequency))
        return Reach(points, points, points, np.zeros(len(frequency)))
    first, end = np.searchsorted(frequency, [own[0] - 1, own[-1] + 1])
    wanted = np.round(frequency[first:end], _DECIMALS)
    inside = np.flatnonzero((wanted >= own[0]) & (wanted <= own[-1]))
    targets, wanted = first + inside, wanted[inside]
    above = np.searchsorted(own, wanted, side="left")
    exact = own[above] == wanted
    below = np.where(exact, np.searchsorted(own, wanted, side="right") - 1, above - 1)
    spacing = own[above] - own[below]
    step = spectrum.step[order]
    watched = (
        ranges.within(wanted, spectrum.coverage)
        & ranges.within((own[above] + own[below]) / 2, spectrum.coverage)
        & (spacing <= 1.5 * np.maximum(step[above], step[below]))
    )
    keep = exact | watched
    share = (wanted - own[below]) / np.where(exact, 1.0, spacing)
    return Reach(targets[keep], order[below[keep]], order[above[keep]], share[keep])


def all_frequencies(spectra: Sequence[Spectrum]) -> Floats:
    grids = {spectrum.frequency.tobytes(): spectrum.frequency for spectrum in spectra}
    every = np.concatenate(list(grids.values()))
    frequency: Floats = every[np.unique(np.round(every, _DECIMALS), return_index=True)[1]]
    return frequency


def detectors_of(spectra: Sequence[Spectrum]) -> list[str]:
    return [name for name in DETECTORS if any(name in spectrum for spectrum in spectra)]


def highest(spectra: Sequence[Spectrum], detectors: Sequence[str]) -> Spectrum:
    """Spectra of one bandwidth, each with an `origin`, on all their frequencies together."""
    frequency = all_frequencies(spectra)
    levels = {name: np.full(len(frequency), np.nan) for name in detectors}
    origin = {name: np.full(len(frequency), -1, np.int32) for name in detectors}
    step = np.zeros(len(frequency))
    for spectrum in spectra:
        assert spectrum.origin is not None
        seen = reach(spectrum, frequency)
        step[seen.targets] = np.maximum(step[seen.targets], seen.highest_near(spectrum.step))
        for name, own in spectrum.levels.items():
            values = np.where(seen.share == 0, seen.highest_near(own), seen.of(own))
            wins = ~np.isnan(values) & ~(values <= levels[name][seen.targets])
            nearest = np.where(seen.share < 0.5, seen.below, seen.above)
            levels[name][seen.targets[wins]] = values[wins]
            origin[name][seen.targets[wins]] = spectrum.origin[name][nearest[wins]]
    rbw = np.full(len(frequency), spectra[0].rbw[0])
    return Spectrum(frequency, levels, spectra[0].unit, rbw, step, origin=origin)


def unbounded_detectors(spectrum: Spectrum, merged: Spectrum) -> list[str]:
    """The merged readings that this input lacks, and might have exceeded."""
    seen = reach(spectrum, merged.frequency)
    own = {name: seen.of(levels) for name, levels in spectrum.levels.items()}
    measured = ~np.isnan(list(own.values())).all(axis=0)
    lacking = []
    for name, levels in merged.levels.items():
        there = levels[seen.targets]
        unknown = measured & ~np.isnan(there)
        if name in own:
            unknown &= np.isnan(own[name])
        for higher in set(HIGHER[name]) & set(own):
            unknown &= ~(own[higher] <= there)
        if unknown.any():
            lacking.append(name)
    return lacking
