"""A limit as a table: a row for each corner, or a row for each band."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from detectors.compliance.limits.limit import Limit, Piece
from detectors.compliance.limits.limit_layouts import DIALECTS, is_linear, refuse_other_meanings
from detectors.compliance.limits.limit_parts import (
    MOST_PIECES,
    USERS_OWN,
    checked,
    limit_unit,
    make_pieces,
    too_many,
)
from detectors.core.detector_table import DETECTORS
from detectors.core.errors import LimitError
from detectors.core.files.outputs import StrPath
from detectors.core.ranges import Floats
from detectors.text.decoding import MEBIBYTE
from detectors.text.headings import Unit
from detectors.text.tables.block import (
    EMPTY,
    LOWEST_TOP_IN_HZ,
    LOWEST_TOP_OF_LEVELS,
    Block,
    measure,
)
from detectors.text.tables.hints import PLACE, parse_hints
from detectors.text.tables.levels import DETECTOR_KEY, LEVELS, in_our_unit, stated_unit
from detectors.text.tables.reading import only_block, read_blocks
from detectors.text.tables.settings import setting
from detectors.text.tables.titles import detector_in

_EXAMPLE = "start the file with a line such as: Frequency (MHz),QP (dBuV),AV (dBuV)"
_END = re.compile(r"(?i)stop|end|(?<![a-z])to\b")
_NOT_DBUV = re.compile(r"(?i)\bdB ?\(?([uμµ](A|V ?/ ?m)|m|mV|pW)\b")
_START = re.compile(r"(?i)start|begin|from")


@dataclass(frozen=True)
class _Column:
    index: int
    detector: str | None
    unit: str | None
    levels: Floats
    bandwidth: float | None
    """As the header states it, and the distance likewise."""
    distance: float | None


def read_csv_limit(name: StrPath) -> Limit:
    """Hints may follow the file's name, as in `house.csv::MHz::unit=dBm`."""
    file, hints = parse_hints(name, (*PLACE, "unit", "detector"))
    block = only_block(read_blocks(file, hints, LimitError, MEBIBYTE, DIALECTS))
    if len(block.rows) > MOST_PIECES:
        raise too_many(file)
    refuse_other_meanings(block)
    if lost := next((row for row in block.footer if any(map(measure, row.cells[1:]))), None):
        raise block.fault("the row has a level but no frequency; correct or remove it.", lost)
    starts_first = sorted(
        block.frequency_columns, key=lambda i: bool(_END.search(block.titles[i].text))
    )
    axes = [_frequency(block, column) for column in starts_first]
    columns = [_column(block, index) for index in block.chosen_columns]
    columns.sort(key=lambda column: DETECTORS.index(column.detector or "qp"))
    by_band = len(axes) == 2 and _has_bands(block)
    if not by_band and len({block.axis_of(index) for index in block.value_columns}) < len(axes):
        raise block.fault(
            f"it has several columns of frequencies ({block.names(block.frequency_columns)}); "
            "keep one, or two that are titled Start and Stop."
        )
    lines = _lines(block, columns, by_band)
    pieces = [
        piece
        for first, last in lines
        for piece in (_bands(block, axes, first, last) if by_band else _corners(block, first))
    ]
    if not pieces:
        raise block.fault(
            "a limit needs two or more rows of frequency and level that span a range."
        )
    unit, assumed = _unit_and_assumptions(block, columns)
    path = Path(file)
    limit = Limit(
        path.stem, path.stem, unit, tuple(pieces), confidence=USERS_OWN, path=path, assumed=assumed,
        doubts=tuple(_doubts(block, columns, axes)) or None,
    )  # fmt: skip
    return checked(limit, file)


def _frequency(block: Block, column: int) -> Floats:
    return block.frequency(column, LOWEST_TOP_OF_LEVELS)


def _doubts(block: Block, columns: list[_Column], axes: list[Floats]) -> Iterator[str]:
    """Conducted limits in kHz start at 9, 10 or 150, or end at 30000. One in dBm is negative."""
    is_usual = np.min(axes) in (9, 10, 150) or np.max(axes) == 30e3
    if is_usual and all(map(block.may_be_kilohertz, block.frequency_columns)):
        yield "frequency-unit-assumed"
    if not any(column.unit or (column.levels >= 0).any() for column in columns):
        yield "limit-unit-assumed"
    lines = [" ".join(row.cells) for row in block.header]
    other_detector = any(column.detector is None for column in columns) and any(
        detector_in(line) not in (None, "qp") for line in lines
    )
    other_unit = not any(column.unit for column in columns) and any(map(_NOT_DBUV.search, lines))
    if other_detector or other_unit:
        yield "limit-heading-ignored"


def _has_bands(block: Block) -> bool:
    first, second = block.frequency_columns
    if np.array_equal(block.frequency(first, 0), block.frequency(second, 0)):
        return False
    return second == first + 1 or any(_END.search(block.titles[i].text) for i in (first, second))


def _column(block: Block, index: int) -> _Column:
    title, hints, levels = block.titles[index], block.hints, block.values(index, EMPTY)
    detector = title.detector or detector_in(block.setting(DETECTOR_KEY))
    unit = stated_unit(block, index)
    if unit is None and not hints.unit and re.search(r"[VAW]\b", title.unknown_unit):
        unit = Unit("" if detector_in(title.unknown_unit) else title.unknown_unit)
    unit = unit if unit and unit.base else None
    if hints.detector and detector not in (None, hints.detector):
        raise block.fault(f"column {index + 1} says {detector}; leave out ::detector.")
    if hints.unit and unit and unit.base != hints.unit.base:
        raise block.fault(f"column {index + 1} says {unit.base}; leave out ::unit.")
    unit = unit or hints.unit
    base = unit.base if unit else None
    if unit and unit.base in LEVELS and unit.base.startswith("dB"):
        levels, base = in_our_unit(block, levels, unit)
    place = f"{block.table.name}, column {index + 1}"
    stated = block.quantity("rbw"), _distance(block)
    ours = base and limit_unit(base, place)
    return _Column(index, detector or hints.detector, ours, levels, *stated)


def _lines(block: Block, columns: list[_Column], by_band: bool) -> list[tuple[_Column, _Column]]:
    """Each detector's column; in a table of bands, those of its start and its stop."""
    lines = []
    for detector in dict.fromkeys(column.detector for column in columns):
        own = [column for column in columns if column.detector == detector]
        own.sort(key=lambda column: bool(_END.search(block.titles[column.index].text)))
        texts = [block.titles[column.index].text for column in own]
        sloped = by_band and len(own) == 2 and _START.search(texts[0]) and _END.search(texts[1])
        if len(own) > 1 + bool(sloped) or (detector is None and len(own) < len(columns)):
            raise block.fault(
                "each level column needs a detector of its own, but the columns are "
                f"{block.names(sorted(column.index for column in columns))}. Add ::column=NUMBER "
                f"to the file's name for each one that applies, or {_EXAMPLE}"
            )
        lines.append((own[0], own[-1]))
    return lines


def _unit_and_assumptions(block: Block, columns: list[_Column]) -> tuple[str, str]:
    units = {column.unit for column in columns if column.unit}
    if len(units) > 1:
        raise block.fault("the columns differ in unit; choose some with ::column=NUMBER.")
    assumed = []
    if any(column.detector is None for column in columns):
        assumed.append("It names no detector, so it is read as a quasi-peak limit.")
    if not units:
        assumed.append("It names no level unit, so it is read as dBµV.")
    axis = block.frequency_columns[-1]
    if not block.frequency_unit(axis) and block.frequency(axis, 0).min() < LOWEST_TOP_IN_HZ:
        assumed.append("It names no frequency unit, so it is read as hertz.")
    return units.pop() if units else "dBuV", " ".join(assumed)


def _corners(block: Block, column: _Column) -> Iterator[Piece]:
    """Straight lines from row to row. A repeated frequency is a step, an empty cell a gap."""
    frequency = _frequency(block, block.axis_of(column.index)).tolist()
    rows = range(len(frequency))[:: -1 if frequency == sorted(frequency, reverse=True) else 1]
    for one, other in pairwise(rows):
        span = frequency[one], frequency[other]
        if span[1] < span[0]:
            raise block.fault("the frequency falls; sort the rows by frequency.", block.rows[other])
        if span[0] < span[1]:
            yield from _pieces(block, other, column, span, column.levels[[one, other]])


def _bands(block: Block, axes: list[Floats], first: _Column, last: _Column) -> Iterator[Piece]:
    for row, span in enumerate(zip(axes[0].tolist(), axes[1].tolist(), strict=True)):
        levels = np.array([first.levels[row], last.levels[row]])
        if np.isnan(levels).sum() == 1:
            raise block.fault(
                "the band has a level at one end only; add the other.", block.rows[row]
            )
        yield from _pieces(block, row, first, span, levels)


def _distance(block: Block) -> float | None:
    written = " ".join(setting(block.header, r"((test|measur\w+) )?distance")[:2])
    metres = re.fullmatch(r"([\d.,]+) ?m", written)
    return (block.table.value(metres[1]) or None) if metres else None


def _pieces(
    block: Block, row: int, column: _Column, span: tuple[float, float], levels: Floats
) -> Iterator[Piece]:
    if np.isnan(levels).any():
        return
    place = f"{block.table.name}, line {block.rows[row].line}"
    first, last = levels.tolist()
    slope = "linear" if first != last and is_linear(block) else None
    width = block.bandwidth_column
    bandwidth = column.bandwidth if width is None else block.value(block.rows[row], width, EMPTY)
    if bandwidth is not None and not bandwidth >= 1:
        bandwidth = None
    yield from make_pieces(
        place, column.detector or "qp", span, (first, last), bandwidth, column.distance, slope
    )
