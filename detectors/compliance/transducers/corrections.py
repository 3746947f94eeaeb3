"""The corrections that a user asks for, and how they meet those that a result already has."""

import os
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from detectors.core.errors import LimitError, SettingsError
from detectors.core.files.outputs import StrPath
from detectors.core.frozen import frozen
from detectors.core.notices import Notice, unique
from detectors.core.units import parse_quantity
from detectors.spectrum.correcting import as_measured, corrected
from detectors.spectrum.spectrum import Correction, Spectrum
from detectors.spectrum.transducer import CALIBRATION, Transducer
from detectors.spectrum.transducer_doubts import (
    DROPPED,
    dropped_doubts,
    dropped_subject,
    table_doubts,
    with_doubts,
    without_doubts,
)
from detectors.text.tables.hints import file_of

LARGEST_OFFSET = 300.0
REPLACED = "correction-replaced"
NONE = "none"
"""Among the transducers: the others are all there is, whatever a set-up or a result lists."""


@frozen
class Displaced:
    """Among the transducers: one of a config or plan file, whose list the others replace."""

    name: StrPath


@frozen
class Corrections:
    """What to correct for. Whatever is left out stays as the spectrum has it."""

    transducers: tuple[Transducer, ...] = ()
    offset: float | None = None
    dropped: tuple[Transducer, ...] | None = None
    """The displaced tables that were not named again. Empty, not None, if NONE was given."""


def displacing(given: list[Any], listed: Iterable[Any]) -> list[Any]:
    """The given transducers, with a record of the listed ones that they replace."""
    return [*(given or [NONE]), *(Displaced(name) for name in listed if not is_none(name))]


def is_none(item: object) -> bool:
    return isinstance(item, str) and item.strip().lower() == NONE


def load_corrections(
    transducers: Iterable[StrPath | Transducer | Displaced] | None = None,
    offset: str | float | None = None,
) -> Corrections:
    """Checked corrections from file names, and from a number or text such as `10dB`."""
    items = list(transducers or ())
    tables = tuple(
        _table(each) for each in items if not (isinstance(each, Displaced) or is_none(each))
    )
    db = None if offset is None else parse_quantity(offset, "dB", "--offset")
    if db is not None and abs(db) > LARGEST_OFFSET:
        raise SettingsError(f"--offset {offset} cannot be right; give the dB to add, such as 10.")
    dropped = () if any(map(is_none, items)) else _dropped(items, tables) or None
    return Corrections(tables, db, dropped)


def _dropped(items: list[Any], tables: tuple[Transducer, ...]) -> tuple[Transducer, ...]:
    """A file that is named again counts as kept, whichever column or sign is taken from it."""
    named = {file_of(each).resolve() for each in items if isinstance(each, str | os.PathLike)}
    dropped = []
    for name in (each.name for each in items if isinstance(each, Displaced)):
        with suppress(LimitError):  # One that cannot be read was never in use.
            if file_of(name).resolve() not in named and (table := _table(name)) not in tables:
                dropped.append(table)
    return tuple(dropped)


def apply_corrections(spectrum: Spectrum, corrections: Corrections) -> Spectrum:
    """The spectrum with these corrections in place of any of the same kind that it has.

    Given transducers replace all stored ones, except that an SDR's calibration stays until
    another is given. Nothing is ever applied twice.
    """
    result = _applied(spectrum, corrections)
    if corrections.dropped == ():
        return without_doubts(result, DROPPED)
    for table in corrections.transducers:
        result = without_doubts(result, DROPPED, dropped_subject(table))
    listed = corrections.dropped or ()
    taken_out = (each for each in _taken_out(spectrum, corrections) if each not in listed)
    return with_doubts(result, dropped_doubts((*listed, *taken_out)))


def _taken_out(spectrum: Spectrum, corrections: Corrections) -> list[Transducer]:
    """The stored tables that are not named again. A file of the same name is a revision."""
    stored = spectrum.correction.transducers if spectrum.correction else ()
    chain = _chain(stored, corrections)
    named = {dropped_subject(table) for table in chain}
    left = Counter(stored) - Counter(chain)
    return [each for each in left if each.unit == "dB" and dropped_subject(each) not in named]


def _applied(spectrum: Spectrum, corrections: Corrections) -> Spectrum:
    stored = spectrum.correction
    if stored is None:
        return corrected(spectrum, corrections.transducers, corrections.offset or 0.0)
    transducers = _chain(stored.transducers, corrections)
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


def _chain(stored: tuple[Transducer, ...], corrections: Corrections) -> tuple[Transducer, ...]:
    given = corrections.transducers
    if not given and corrections.dropped != ():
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
        if not table_doubts([table]) or all(table.name != each.name for each in transducers)
    ]
    if stored.offset and stored.offset != offset:
        messages.append(f"the stored offset of {stored.offset:+g} dB is now {offset:+g} dB.")
    return [Notice.of(REPLACED, message) for message in messages]
