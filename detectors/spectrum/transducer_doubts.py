"""What a table of unknown sign or unit, or one that was left out, may do to the readings."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import PureWindowsPath

import numpy as np

from detectors.core.bounds import Bound, Effect
from detectors.core.frozen import frozen
from detectors.core.notices import Notice, unique
from detectors.spectrum.spectrum import Source, Spectrum
from detectors.spectrum.transducer import Transducer

SIGN_ASSUMED = "sign-assumed"
DECIBELS_ASSUMED = "decibels-assumed"
COLUMN_ASSUMED = "column-assumed"
LENGTH_ASSUMED = "length-assumed"
TABLE_DOUBTS = (SIGN_ASSUMED, DECIBELS_ASSUMED, COLUMN_ASSUMED, LENGTH_ASSUMED)
DROPPED = "transducer-dropped"

_POINTS = 128
_LONGEST_CABLE = 100.0
_SAY_SIGN = (
    "Add ::gain to the file's name if it is a gain or an S21, ::loss if it is a loss, or "
    "::correction to add it as it stands."
)


@frozen
class Doubt:
    notice: Notice
    """Always shown. It blocks nothing itself."""
    bounds: tuple[Bound, ...]


def table_doubts(transducers: Iterable[Transducer]) -> list[Doubt]:
    doubts = []
    for table in transducers:
        if table.sign_assumed:
            doubts.append(_other_sign(table))
        if table.decibels_assumed:
            doubts.append(_as_ratio(table))
        if table.unread_db:
            doubts.append(_other_columns(table, table.unread_db))
        if table.per_metres:
            doubts.append(_other_length(table, table.per_metres))
    return doubts


def _other_sign(table: Transducer) -> Doubt:
    """Where a value is negative, the other sign reads higher by twice as much."""
    message = f"{table.name} does not say if it is a gain or a loss, so it was added. {_SAY_SIGN}"
    notice = Notice.of(SIGN_ASSUMED, message, spare_pass=True)
    return Doubt(notice, _bound(notice, "low", table, -2))


def _as_ratio(table: Transducer) -> Doubt:
    message = (
        f"{table.name} may hold ratios, but its values were taken as dB. Export it in dB, or if "
        "it is in dB, add ::unit=dB to the file's name."
    )
    notice = Notice.of(DECIBELS_ASSUMED, message, spare_pass=True, spare_fail=True)
    taken = np.array(table.db)
    meant = np.sign(taken) * 20 * np.log10(np.abs(taken))
    highest = np.abs(meant) if table.sign_assumed else meant
    low, high = (replace(table, db=tuple(each - taken)) for each in (highest, meant))
    return Doubt(notice, _bound(notice, "low", low, 1) + _bound(notice, "high", high, -1))


def _other_columns(table: Transducer, db: float) -> Doubt:
    message = (
        f"{table.name} has further columns of up to {db:.1f} dB, which were not applied. Add "
        "::column=NUMBER to the file's name, and give the file once for each column that is in "
        "the signal path."
    )
    notice = Notice.of(COLUMN_ASSUMED, message, spare_pass=True)
    flat = replace(table, frequency=table.span, db=(db, db))
    return Doubt(notice, _bound(notice, "low", flat, 1))


def _other_length(table: Transducer, metres: float) -> Doubt:
    message = (
        f"{table.name} names a loss per {metres:g} m, but its values were added as they stand. Add "
        "your cable's length to the file's name, as in ::length=3m. If the values are for the "
        f"whole cable, add ::length={metres:g}m to keep them."
    )
    notice = Notice.of(LENGTH_ASSUMED, message, spare_pass=True, spare_fail=True)
    loss = replace(table, db=tuple(map(abs, table.db)))
    longer = max(_LONGEST_CABLE / metres - 1, 0)
    return Doubt(notice, _bound(notice, "low", loss, longer) + _bound(notice, "high", loss, 1))


def dropped_subject(table: Transducer) -> str:
    """How the warning about this table begins."""
    return f"{PureWindowsPath(table.name).name} is left out"


def dropped_doubts(dropped: Iterable[Transducer]) -> list[Doubt]:
    doubts = []
    for table in dropped:
        message = (
            f"{dropped_subject(table)}, as the given transducers replace the list that has it. "
            "Name it too if it is in the signal path; if not, add the transducer `none`."
        )
        notice = Notice.of(DROPPED, message, spare_pass=True, spare_fail=True)
        bounds = _bound(notice, "low", table, 1) + _bound(notice, "high", table, -1)
        # An antenna or a probe can only have been exchanged, or the unit would be wrong.
        doubts.append(Doubt(notice, bounds if table.unit == "dB" else ()))
    return doubts


def with_doubts(spectrum: Spectrum, doubts: list[Doubt]) -> Spectrum:
    if not doubts:
        return spectrum
    bounds = [bound for doubt in doubts for bound in doubt.bounds]
    sources = tuple(
        replace(source, bounds=(*source.bounds, *(b for b in bounds if b not in source.bounds)))
        for source in spectrum.sources or (Source("spectrum"),)
    )
    warnings = unique((*spectrum.warnings, *(doubt.notice for doubt in doubts)))
    return replace(spectrum, sources=sources, warnings=warnings)


def without_doubts(spectrum: Spectrum, code: str, subject: str = "") -> Spectrum:
    """A CSV export keeps the bounds of a table that is inside its levels, and those stay."""
    settled = [n for n in spectrum.warnings if n.code == code and _is_about(n, subject)]
    if not settled:
        return spectrum
    said = " ".join(notice.message for notice in settled)
    sources = tuple(
        replace(s, bounds=tuple(b for b in s.bounds if b.code != code or b.message not in said))
        for s in spectrum.sources
    )
    warnings = tuple(notice for notice in spectrum.warnings if notice not in settled)
    return replace(spectrum, sources=sources, warnings=warnings)


def _is_about(notice: Notice, subject: str) -> bool:
    """A merge puts the names of its inputs before a message."""
    return notice.message.startswith(subject) or f": {subject}" in notice.message


def _bound(notice: Notice, effect: Effect, table: Transducer, times: float) -> tuple[Bound, ...]:
    """An error of `times` the table's values, where that is above zero."""
    error = replace(table, db=tuple(times * value for value in table.db))
    if max(error.db) <= 0:
        return ()
    known = np.array(table.frequency)
    grid = np.geomspace(known[known > 0][0], known[-1], _POINTS)
    frequency = np.union1d(grid, known)
    db = error.at(frequency)
    if len(frequency) > 3 * _POINTS:  # Each point that is kept takes the most on both its sides.
        kept = np.union1d(grid, known[:1])
        cells = np.maximum.reduceat(db, frequency.searchsorted(kept))
        frequency, db = kept, np.maximum(cells, np.r_[cells[0], cells[:-1]])
    return (Bound.of(notice.code, notice.message, effect, frequency, db=db),)
