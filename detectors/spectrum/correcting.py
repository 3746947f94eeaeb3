"""Putting a correction into a spectrum's levels, and taking it out again."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from detectors.core import ranges
from detectors.core.errors import LimitError
from detectors.core.notices import Notice, unique
from detectors.core.ranges import Floats
from detectors.core.units import display_unit, format_hz
from detectors.spectrum.flattening import flattened, throughout
from detectors.spectrum.spectrum import Correction, Spectrum
from detectors.spectrum.transducer import CALIBRATION, CONVERSIONS, Transducer
from detectors.spectrum.transducer_doubts import (
    TABLE_DOUBTS,
    table_doubts,
    with_doubts,
    without_doubts,
)

OUT_OF_RANGE = "transducer-range"


def corrected(measured: Spectrum, transducers: Sequence[Transducer], offset: float) -> Spectrum:
    """An uncorrected spectrum with the correction added. Beyond a table, it has no levels."""
    if not transducers and not offset:
        return measured
    unit = corrected_unit(measured.unit, transducers)
    for table in transducers:
        if table.radio is not None:
            measured = flattened(measured, table.name, table.radio)

    def add(spectrum: Spectrum) -> Spectrum:
        db = total_db(spectrum.frequency, transducers, offset)
        correction = Correction(
            db, spectrum.unit, tuple(transducers), offset, spectrum.levels, spectrum.coverage
        )
        coverage = spectrum.coverage
        for transducer in transducers:
            coverage = ranges.clip(coverage, *transducer.span)
        levels = {detector: level + db for detector, level in spectrum.levels.items()}
        return replace(spectrum, levels=levels, unit=unit, coverage=coverage, correction=correction)

    warnings = unique((*measured.warnings, *_range_warnings(measured.frequency, transducers)))
    result = replace(throughout(measured, add), warnings=warnings)
    return with_doubts(result, table_doubts(transducers))


def as_measured(spectrum: Spectrum) -> Spectrum:
    """The spectrum as it was before its correction."""
    applied = spectrum.correction
    if applied is None:
        return spectrum
    if applied.measured is None:
        raise LimitError(
            f"{spectrum.path or 'the spectrum'}: it was merged from inputs with different "
            "corrections, which cannot be changed now; give the new ones to `cispr merge` instead."
        )

    def remove(part: Spectrum) -> Spectrum:
        if part.correction and part.correction.measured is not None:
            levels, coverage = part.correction.measured, part.correction.measured_coverage
        else:  # Final measurements that were put together from several carry no record.
            db = total_db(part.frequency, applied.transducers, applied.offset)
            levels, coverage = {key: row - db for key, row in part.levels.items()}, part.coverage
        return replace(
            part, levels=levels, unit=applied.measured_unit, coverage=coverage, correction=None,
            warnings=tuple(notice for notice in part.warnings if notice.code != OUT_OF_RANGE),
        )  # fmt: skip

    measured = throughout(spectrum, remove)
    for code in TABLE_DOUBTS:
        measured = without_doubts(measured, code)
    return measured


def total_db(frequency: Floats, transducers: Sequence[Transducer], offset: float) -> Floats:
    db = np.full(len(frequency), float(offset))
    for transducer in transducers:
        db += transducer.at(frequency)
    return db


def corrected_unit(unit: str, transducers: Sequence[Transducer]) -> str:
    """The unit after the transducers, in whatever order they are listed."""
    for transducer in sorted(transducers, key=lambda each: each.unit != CALIBRATION):
        takes, gives = CONVERSIONS.get(transducer.unit, (unit, unit))
        if takes != unit:
            remedy = "leave it out, or give only one table that changes the unit"
            if unit == "dBFS":
                remedy = "add the receiver's calibration, which `cispr calibrate` makes"
            raise LimitError(
                f"{transducer.name}: it turns {display_unit(takes)} into {display_unit(gives)}, "
                f"but the readings are in {display_unit(unit)}; {remedy}."
            )
        unit = gives
    return unit


def _range_warnings(frequency: Floats, transducers: Sequence[Transducer]) -> list[Notice]:
    notices = []
    left = np.ones(len(frequency), bool)
    for transducer in transducers:
        inside = ~np.isnan(transducer.at(frequency))
        if inside.all():
            continue
        cause = (
            f"{transducer.name} covers {ranges.describe((transducer.span,))}, but the readings "
            f"run from {format_hz(frequency.min())} to {format_hz(frequency.max())}"
        )
        left &= inside
        if not left.any():
            raise LimitError(
                f"{cause}, and none is left that every table covers; give tables for this range, "
                "and check that each names its frequency unit."
            )
        message = f"{cause}. Nothing is extrapolated: the rest is left out. Extend the table."
        notices.append(Notice.of(OUT_OF_RANGE, message))
    return notices
