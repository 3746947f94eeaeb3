"""A spectrum's error bounds, which its sources carry."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from detectors.core.bounds import Bound
from detectors.core.quantiles import distinct
from detectors.core.ranges import Floats
from detectors.spectrum.correcting import total_db
from detectors.spectrum.spectrum import Source, Spectrum

_TABLE_TOLERANCE = 0.02


def with_bounds(spectrum: Spectrum, *bounds: Bound) -> Spectrum:
    """The spectrum with further bounds, whose levels are in the unit as measured."""
    sources = spectrum.sources or (Source("spectrum"),)
    return replace(
        spectrum, sources=tuple(replace(each, bounds=(*each.bounds, *bounds)) for each in sources)
    )


def bound_groups(sources: Iterable[Source]) -> list[list[Bound]]:
    """The sets of bounds that add up."""
    groups: dict[tuple[int, int], list[Bound]] = {}
    for number, source in enumerate(sources):
        for bound in source.bounds:
            groups.setdefault((number, bound.group), []).append(bound)
    return list(groups.values())


def pooled_bounds(sources: Iterable[Source]) -> tuple[Bound, ...]:
    """For one source that stands for all of these."""
    groups = enumerate(bound_groups(sources))
    return tuple(replace(bound, group=number) for number, group in groups for bound in group)


def bound_correction(spectrum: Spectrum, frequency: Floats) -> Floats:
    """The dB from the bounds' levels to the spectrum's."""
    applied = spectrum.correction
    if applied is None or applied.measured is None:  # A mixed merge has put it in already.
        return np.zeros(len(frequency))
    return total_db(frequency, applied.transducers, applied.offset)


def corrected_sources(spectrum: Spectrum) -> tuple[Source, ...]:
    """With the correction in their bounds, for where the record of the correction is lost."""
    if spectrum.correction is None or not any(each.bounds for each in spectrum.sources):
        return spectrum.sources
    frequency = distinct(spectrum.frequency)
    db = bound_correction(spectrum, frequency)
    # Only the points where the correction has moved, which keeps a bound small.
    moves = np.diff(np.round(db / _TABLE_TOLERANCE)) != 0
    kept = np.r_[True, moves] | np.r_[moves, True]
    return tuple(
        replace(source, bounds=tuple(b.shifted(frequency[kept], db[kept]) for b in source.bounds))
        for source in spectrum.sources
    )
