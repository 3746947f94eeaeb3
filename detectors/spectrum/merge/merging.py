"""Several measurements as one: line and neutral, antenna positions, an SDR's tunings."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from detectors.core import ranges
from detectors.core.errors import SpectrumError
from detectors.core.files.paths import shown_apart
from detectors.core.notices import unique
from detectors.core.ranges import Floats, Ranges
from detectors.spectrum.bounding import corrected_sources
from detectors.spectrum.correcting import as_measured, corrected
from detectors.spectrum.details import joint_details
from detectors.spectrum.merge import evenness
from detectors.spectrum.merge.conductors import conductors_of
from detectors.spectrum.merge.highest import detectors_of, highest, reach
from detectors.spectrum.merge.merge_checks import by_bandwidth, name_of, refuse_mismatch
from detectors.spectrum.merge.merge_warnings import (
    carried_warnings,
    missing_detector_warnings,
)
from detectors.spectrum.spectrum import Correction, Source, Spectrum


def merge(spectra: Sequence[Spectrum]) -> Spectrum:
    """The highest reading of each detector at each frequency that any input measured."""
    if not spectra:
        raise SpectrumError("there is nothing to merge; give at least one result or trace.")
    refuse_mismatch(spectra)
    shared = spectra[0].correction
    if len({_correction_key(spectrum) for spectrum in spectra}) > 1 or (
        shared is not None and shared.measured is None
    ):
        spectra = [replace(each, sources=corrected_sources(each)) for each in spectra]
        return _with_mixed_correction(_merge(spectra), spectra)
    if shared is None:
        return _merge(spectra)
    # Merged as measured, so that the result can take other corrections like any other.
    measured = _merge([as_measured(spectrum) for spectrum in spectra])
    return corrected(measured, shared.transducers, shared.offset)


def _merge(spectra: Sequence[Spectrum]) -> Spectrum:
    return replace(
        _highest_of(spectra),
        details=joint_details([spectrum.details for spectrum in spectra]),
        conductors=conductors_of(spectra, _highest_of),
    )


def _highest_of(spectra: Sequence[Spectrum]) -> Spectrum:
    inputs, sources = _numbered(spectra)
    detectors = detectors_of(inputs)
    coverage = _coverage(inputs)
    names = shown_apart([name_of(spectrum) for spectrum in spectra])
    parts, notices = [], carried_warnings(spectra, names, coverage)
    for group in by_bandwidth(inputs):
        parts.append(highest(group, detectors))
        notices += missing_detector_warnings(group, parts[-1])
    merged = replace(
        _joined(parts),
        coverage=coverage,
        requested=_requested(inputs),
        warnings=unique(notices),
        sources=sources,
        settings=_shared_settings(inputs) | {evenness.KEY: evenness.parts_record(spectra, names)},
        final=_finals(inputs, detectors, sources),
    )
    return evenness.with_evenness(merged, merged.requested or ranges.EVERYTHING)


def _numbered(spectra: Sequence[Spectrum]) -> tuple[list[Spectrum], tuple[Source, ...]]:
    """Each input with an `origin` that counts in the list of all the sources."""
    sources: list[Source] = []

    def number(part: Spectrum, first: int) -> Spectrum:
        if part.origin is not None:
            return replace(part, origin={key: row + first for key, row in part.origin.items()})
        everywhere = np.broadcast_to(np.int32(first), len(part))  # It takes no memory.
        return replace(part, origin=dict.fromkeys(part.levels, everywhere))

    inputs = []
    results = shown_apart([spectrum.path or "" for spectrum in spectra])
    for spectrum, result in zip(spectra, results, strict=True):
        final = None if spectrum.final is None else number(spectrum.final, len(sources))
        inputs.append(replace(number(spectrum, len(sources)), final=final))
        own = spectrum.sources or (Source(f"input {len(inputs)}"),)
        if spectrum.origin is None and spectrum.path:
            own = tuple(replace(source, result=result) for source in own)
        sources += own
    names = shown_apart([source.name for source in sources])
    return inputs, tuple(replace(s, name=name) for s, name in zip(sources, names, strict=True))


def _joined(parts: Sequence[Spectrum]) -> Spectrum:
    def together(arrays: Sequence[Mapping[str, Any] | None]) -> dict[str, Any]:
        return {k: np.concatenate([each[k] for each in arrays if each]) for k in parts[0].levels}

    joined = Spectrum(
        frequency=np.concatenate([part.frequency for part in parts]),
        levels=together([part.levels for part in parts]),
        unit=parts[0].unit,
        rbw=np.concatenate([part.rbw for part in parts]),
        step=np.concatenate([part.step for part in parts]),
        origin=together([part.origin for part in parts]),
    )
    return joined.take(np.lexsort((joined.rbw, joined.frequency)))


def _finals(
    inputs: Sequence[Spectrum], detectors: Sequence[str], sources: tuple[Source, ...]
) -> Spectrum | None:
    """The inputs' final measurements, less those that another input's reading hides."""
    measured = {n: s.final for n, s in enumerate(inputs) if s.final is not None and len(s.final)}
    if not measured:
        return None
    owner = np.concatenate([np.full(len(final), n) for n, final in measured.items()])
    frequency = np.concatenate([final.frequency for final in measured.values()])
    rbw = np.concatenate([final.rbw for final in measured.values()])
    order = np.argsort(frequency, kind="stable")
    ascending = frequency[order]
    rivals = {name: np.full(len(frequency), np.nan) for name in detectors}
    for number, other in enumerate(inputs):
        seen = reach(other, ascending)
        points = order[seen.targets]
        counts = (owner[points] != number) & ~(np.abs(other.rbw[seen.below] - rbw[points]) > 0)
        for name, own in other.levels.items():
            rivals[name][points] = np.fmax(
                rivals[name][points], np.where(counts, seen.of(own), np.nan)
            )
    finals, first = [], 0
    for final in measured.values():
        part = slice(first, first := first + len(final))
        levels = {k: np.where(rivals[k][part] > v, np.nan, v) for k, v in final.levels.items()}
        finals.append(replace(final, levels=levels, coverage=(), correction=None))
    joined = _joined([highest(group, detectors) for group in by_bandwidth(finals)])
    joined = joined.take(joined.has_reading)
    return replace(joined, sources=sources) if len(joined) else None


def _coverage(inputs: Sequence[Spectrum]) -> Ranges:
    """Two inputs adjoin if they are no further apart than their own points."""
    watched = ranges.union(span for spectrum in inputs for span in spectrum.coverage)

    owners = {edge: each for each in inputs[::-1] for span in each.coverage for edge in span}

    def step_at(edge: float) -> float:
        owner = owners[edge]
        nearest = np.abs(owner.frequency - edge).argmin()
        return float(np.fmin(owner.step[nearest], owner.rbw[nearest]))

    bridges = [
        (low, high)
        for (_, low), (high, _) in pairwise(watched)
        if high - low <= min(step_at(low), step_at(high)) * (1 + 1e-9)
    ]
    return ranges.union((*watched, *bridges))


def _requested(inputs: Sequence[Spectrum]) -> Ranges | None:
    """From the lowest to the highest, so that a hole between narrowed inputs is still a gap."""
    if not all(spectrum.requested for spectrum in inputs):
        return None
    if len({spectrum.requested for spectrum in inputs}) == 1:
        return inputs[0].requested
    return ranges.hull(span for spectrum in inputs for span in spectrum.requested or ())


def _shared_settings(inputs: Sequence[Spectrum]) -> dict[str, Any]:
    return {
        key: value
        for key, value in inputs[0].settings.items()
        if all(key in other.settings and other.settings[key] == value for other in inputs)
    }


def _correction_key(spectrum: Spectrum) -> object:
    applied = spectrum.correction
    if applied is None:
        return None
    tables = frozenset(Counter(applied.transducers).items())
    return tables, applied.offset, applied.measured is None, applied.measured_unit


def _with_mixed_correction(merged: Spectrum, spectra: Sequence[Spectrum]) -> Spectrum:
    """At each point, the dB in the input that gave the highest detector's reading."""
    assert merged.origin is not None
    winner = merged.origin[merged.detectors[0]]
    db: Floats = np.full(len(merged), np.nan)
    first = 0
    for spectrum in spectra:
        end = first + max(1, len(spectrum.sources))
        seen = reach(spectrum, merged.frequency)
        own = seen.of(spectrum.correction.db if spectrum.correction else np.zeros(len(spectrum)))
        won = (winner[seen.targets] >= first) & (winner[seen.targets] < end)
        db[seen.targets[won]] = own[won]
        first = end
    applied = [spectrum.correction for spectrum in spectra if spectrum.correction]
    tables = tuple(dict.fromkeys(table for each in applied for table in each.transducers))
    return replace(merged, correction=Correction(db, applied[0].measured_unit, tables))
