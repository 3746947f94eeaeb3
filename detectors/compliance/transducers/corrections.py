"""The corrections that a user asks for, and how they meet those that a result already has."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from detectors.core.errors import SettingsError
from detectors.core.notices import Notice, unique
from detectors.core.outputs import StrPath
from detectors.core.units import parse_quantity
from detectors.spectrum.correcting import as_measured, corrected
from detectors.spectrum.spectrum import Correction, Spectrum
from detectors.spectrum.transducer import CALIBRATION, Transducer

LARGEST_OFFSET = 300.0
REPLACED = "correction-replaced"


@dataclass(frozen=True)
class Corrections:
    """What to correct for. Whatever is left out stays as the spectrum has it."""

    transducers: tuple[Transducer, ...] = ()
    offset: float | None = None


def load_corrections(
    transducers: Iterable[StrPath | Transducer] | None = None, offset: str | float | None = None
) -> Corrections:
    """Checked corrections from file names, and from a number or text such as `10dB`."""
    tables = tuple(_table(item) for item in transducers or ())
    db = None if offset is None else parse_quantity(offset, "dB", "--offset")
    if db is not None and abs(db) > LARGEST_OFFSET:
        raise SettingsError(f"--offset {offset} cannot be right; give the dB to add, such as 10.")
    return Corrections(tables, db)


def apply_corrections(spectrum: Spectrum, corrections: Corrections) -> Spectrum:
    """The spectrum with these corrections in place of any of the same kind that it has.

    Given transducers replace all stored ones, except that an SDR's calibration stays until
    another is given. Nothing is ever applied twice.
    """
    stored = spectrum.correction
    if stored is None:
        return corrected(spectrum, corrections.transducers, corrections.offset or 0.0)
    transducers = _chain(stored.transducers, corrections.transducers)
    offset = stored.offset if corrections.offset is None else corrections.offset
    same_tables = Counter(transducers) == Counter(stored.transducers)
    # What a mixed merge lists was applied to some of its inputs only, so it matches nothing.
    known = stored.measured is not None or corrections == Corrections()
    if same_tables and offset == stored.offset and known:
        return spectrum
    result = corrected(as_measured(spectrum), transducers, offset)
    notices = _replacement_warnings(stored, transducers, offset)
    return replace(result, warnings=unique((*result.warnings, *notices)))


def _table(item: StrPath | Transducer) -> Transducer:
    if isinstance(item, Transducer):
        return item
    from detectors.compliance.transducers.transducer_files import load_transducer

    return load_transducer(item)


def _chain(stored: tuple[Transducer, ...], given: tuple[Transducer, ...]) -> tuple[Transducer, ...]:
    if not given:
        return stored
    if any(table.unit == CALIBRATION for table in given):
        return given
    return (*(table for table in stored if table.unit == CALIBRATION), *given)


def _replacement_warnings(
    stored: Correction, transducers: tuple[Transducer, ...], offset: float
) -> list[Notice]:
    messages = [
        f"the stored transducer {table.name} was taken out, as the given ones replace it; "
        "name it too if it was in the signal path."
        for table in Counter(stored.transducers) - Counter(transducers)
    ]
    if stored.offset and stored.offset != offset:
        messages.append(f"the stored offset of {stored.offset:+g} dB is now {offset:+g} dB.")
    return [Notice.of(REPLACED, message) for message in messages]
