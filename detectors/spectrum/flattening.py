"""A radio's calibration meets readings that no sweep has checked or flattened for it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from detectors.core.bounds import UNBOUNDED, Bound
from detectors.core.notices import Notice, unique
from detectors.core.ranges import Floats
from detectors.core.units import format_hz, format_quantity
from detectors.spectrum.radio_record import RadioRecord
from detectors.spectrum.spectrum import Source, Spectrum

_CODE = "ripple-uncorrected"
_FAR = 1e12


def flattened(measured: Spectrum, name: str, record: RadioRecord) -> Spectrum:
    """With the ripple of the calibration `name` in the levels, or else in their error bounds."""
    for source in measured.sources:
        record.refuse_other(RadioRecord.from_text(source.radio), name, source.label)
    places = np.linspace(-0.5, 0.5, 65) * record.number("bandwidth")
    errors = [
        record.ripple.at(places) - RadioRecord.from_text(source.radio).ripple.at(places)
        for source in measured.sources
    ]
    if not np.any(errors):
        return measured
    first, rate = measured.sources[0], record.number("rate")
    alike = all(
        (source.center, source.radio, source.sample_rate) == (first.center, first.radio, rate)
        for source in measured.sources
    )
    if alike and first.center is not None:
        return _corrected(measured, first.center + places, errors[0], name, record)
    most = float(np.abs(errors).max())
    message = (
        f"{name} has a ripple of up to {most:.1f} dB, which can be corrected only in a single "
        f"tuning at {format_quantity(rate, 'S/s')}. Give the calibration to the sweep itself, or "
        "to the scan of each tuning."
    )
    bounds = Bound.of(_CODE, message, "low", db=most), Bound.of(_CODE, message, "high", db=most)
    sources = tuple(
        replace(source, bounds=tuple(dict.fromkeys((*source.bounds, *bounds))))
        for source in measured.sources
    )
    notice = Notice.of(_CODE, message, spare_pass=True, spare_fail=True)
    return replace(measured, sources=sources, warnings=unique((*measured.warnings, notice)))


def _corrected(
    measured: Spectrum, frequency: Floats, db: Floats, name: str, record: RadioRecord
) -> Spectrum:
    message = (
        f"{name} holds only for {format_hz(record.number('bandwidth'))} round the centre of a "
        "tuning. Scan with that --bandwidth."
    )
    outside = (
        Bound.of(_CODE, message, "low", (-_FAR, frequency[0] - 1), db=UNBOUNDED),
        Bound.of(_CODE, message, "low", (frequency[-1] + 1, _FAR), db=UNBOUNDED),
    )

    def noted(source: Source) -> Source:
        width = {"bandwidth": record.values["bandwidth"]}
        own = RadioRecord({**RadioRecord.from_text(source.radio).values, **width})
        bounds = (*(each.shifted(frequency, db) for each in source.bounds), *outside)
        return replace(source, radio=str(own.with_ripple(record.ripple)), bounds=bounds)

    def add(part: Spectrum) -> Spectrum:
        added = np.interp(part.frequency, frequency, db)
        levels = {detector: level + added for detector, level in part.levels.items()}
        return replace(part, levels=levels, sources=tuple(map(noted, part.sources)))

    return throughout(measured, add)


def throughout(spectrum: Spectrum, change: Callable[[Spectrum], Spectrum]) -> Spectrum:
    """Change the grid, the conductors, the final measurements and any later ones alike."""
    measure = spectrum.remeasure
    return replace(
        change(spectrum),
        final=None if spectrum.final is None else change(spectrum.final),
        remeasure=None if measure is None else lambda where, rbw: change(measure(where, rbw)),
        conductors=tuple(throughout(each, change) for each in spectrum.conductors),
    )
