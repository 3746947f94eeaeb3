"""Transducer tables from CSV, analysers' correction files and Touchstone."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

import numpy as np

from detectors.compliance.transducers.transducer_columns import factor_column, unread_db
from detectors.compliance.transducers.transducer_kinds import factors, may_be_ratio, stated_length
from detectors.compliance.transducers.transducer_touchstone import is_touchstone, read_loss
from detectors.core.errors import LimitError
from detectors.core.files.outputs import StrPath
from detectors.core.ranges import Floats
from detectors.core.units import format_hz
from detectors.spectrum.io.traces.dialects import fieldfox, ltspice_fft
from detectors.spectrum.radio_record import calibration_record
from detectors.spectrum.transducer import CALIBRATION, Transducer
from detectors.text.decoding import MEBIBYTE, read_text
from detectors.text.tables.block import Block
from detectors.text.tables.hints import PLACE, Hints, parse_hints
from detectors.text.tables.reading import read_blocks
from detectors.text.tables.workbooks import is_workbook

SIZE_LIMIT = 16 * MEBIBYTE
LARGEST_FACTOR = 300.0
_DIALECTS = (fieldfox.as_plain_table, ltspice_fft.as_gain_table)


def load_transducer(path: StrPath) -> Transducer:
    """Hints may follow the file's name, as in `pad.csv::gain`."""
    name, hints = parse_hints(path, (*PLACE, "unit", "sign", "length"))
    text = "" if is_workbook(name) else read_text(name, LimitError, SIZE_LIMIT)
    if is_touchstone(name, text):
        if hints != Hints():
            raise LimitError(f"{name}: a Touchstone file says all itself; leave out the :: hints.")
        return _transducer(name, *read_loss(name, text), "dB", "log")
    blocks = read_blocks(name, hints, LimitError, SIZE_LIMIT, _DIALECTS)
    block, column = factor_column(blocks)
    frequency = block.frequency(block.axis_of(column))
    _refuse_disorder(block, frequency)
    db, unit, assumed = factors(block, column)
    per_metres = stated_length(block, column) if unit == "dB" else None
    if hints.length:
        if not per_metres:
            raise block.fault(
                "it names no length that its values are for; leave out ::length, or title them "
                "like `Loss (dB/100m)`."
            )
        db = db * hints.length / per_metres
    table = _transducer(name, frequency.tolist(), db.tolist(), unit, _interpolation(block))
    ratio = unit == "dB" and may_be_ratio(block, column)
    radio = calibration_record(name, text) if unit == CALIBRATION else None
    return replace(
        table,
        sign_assumed=assumed or None,
        decibels_assumed=ratio or None,
        radio=radio,
        unread_db=unread_db(block, column),
        per_metres=None if hints.length else per_metres,
    )


def _refuse_disorder(block: Block, frequency: Floats) -> None:
    """Rows may come in any order, unless a step makes their order matter."""
    spacing = np.diff(frequency)
    if (spacing > 0).any() and (spacing < 0).any():
        rows = {(hertz, row.cells) for hertz, row in zip(frequency, block.rows, strict=True)}
        if len(rows) > len(set(frequency)):
            raise block.fault("its frequencies start again; keep to one table, in ascending order.")


def _interpolation(block: Block) -> str:
    written = block.setting(r"(freq\w* )?interpolation|x[- ]?axis ?(scal\w+)?")
    if not written or re.match(r"(?i)log", written):
        return "log"
    if re.match(r"(?i)lin", written):
        return "linear"
    raise block.fault(f"the interpolation {written!r} is unknown; write linear or log.")


def _transducer(
    name: str, frequency: list[float], db: Iterable[float], unit: str, interpolation: str
) -> Transducer:
    rows = list(zip(frequency, db, strict=True))
    if rows and frequency[0] > frequency[-1]:
        rows.reverse()
    rows = [row for row, _ in groupby(sorted(rows, key=lambda row: row[0]))]
    if not rows or rows[0][0] == rows[-1][0] or rows[0][0] < 0:
        raise LimitError(
            f"{name}: a table needs two frequencies or more, none of them negative; "
            "for a flat factor, use --offset."
        )
    for hertz, value in rows:
        if abs(value) > LARGEST_FACTOR:
            raise LimitError(
                f"{name}: {value:g} dB at {format_hz(hertz)} cannot be right; check the columns."
            )
    known, values = zip(*rows, strict=True)
    return Transducer(name, known, values, unit, interpolation)
