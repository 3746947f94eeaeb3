"""The columns of levels in an instrument's trace: their detector and their unit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from detectors.core.notices import Notice
from detectors.core.ranges import Floats
from detectors.spectrum.io.traces.trace_detectors import UNRELIABLE, detector_named, judged_as
from detectors.spectrum.io.traces.trace_settings import MODE_KEY, lowering_switch
from detectors.text.headings import Unit
from detectors.text.tables.block import NO_READING, Block
from detectors.text.tables.levels import (
    DETECTOR_KEY,
    LEVELS,
    declared_unit,
    in_our_unit,
    stated_unit,
)
from detectors.text.tables.settings import setting

UNUSED_BELOW = -400.0
"""Keysight fills unused traces with about -893 or -2147."""
OVERLOAD_ABOVE = 400.0

_NO_LEVEL = re.compile(
    r"(?i)limit|margin|delta|diff|phase|corr|ampcor|transd|factor|loss|angle|azimuth|height|source"
    r"|warning|bounds|position|table|time|date|grenzwert|%|°(?! ?c)"
    r"|\blim\b|threshold|\bmask\b|\bref\w*\.? level"
    r"|^(no\.?|nr\.?|#|id|index|point|row|sig|trc|mrk|range|att\w*)$"
)
_LEVEL = re.compile(r"(?i)trace|level|pegel|amp|mag|power|reading|value|result|max|min|^y\d?$")
_MAYBE_LIMIT = re.compile(r"(?i)\bclass [a-d1-5]\b")
_LOWERING_MODE = re.compile(r"(?i)min(imum)?[ _-]?hold|(trace |video )?(avg|averag(e|ing))")


@dataclass(frozen=True)
class Column:
    detector: str
    levels: Floats
    unit: str
    notices: tuple[Notice, ...]

    @property
    def doubtful(self) -> bool:
        return any(notice.blocks_pass for notice in self.notices)


def level_columns(block: Block) -> tuple[list[Column], list[Notice]]:
    """The traces in a block, and a warning for each column that nothing explains."""
    traces, unexplained = _traces(block)
    chosen = block.chosen_columns if block.hints.columns else traces
    found = []
    for column in chosen:
        values = block.values(column, NO_READING)
        values[values < UNUSED_BELOW] = np.nan
        # The console of a tinySA prints a column of zeros after the levels.
        is_padding = column != chosen[0] and not block.titles[column].text and not values.any()
        if np.isnan(values).all() or is_padding:
            continue
        file_unit, assumed = _unit(block, column, values)
        levels, unit = _levels(block, values, file_unit)
        position = traces.index(column) if column in traces else 0
        mode = _mode(block, column, position)
        for written, own in _by_detector(block, column, position, levels):
            detector, notices = judged_as(block, written, mode)
            found.append(Column(detector, own, unit, (*notices, *assumed)))
    if block.hints.columns or not unexplained:
        return found, []
    message = (
        f"{block.table.name}: these columns do not look like readings, so they were "
        f"not judged: {block.names(unexplained)}. If one holds readings, choose it with --column."
    )
    return found, [Notice.of("column-ignored", message)]


def _traces(block: Block) -> tuple[list[int], list[int]]:
    """The columns that hold readings, and those that may."""
    titles = block.titles
    columns = [
        column
        for column in block.value_columns
        if not _NO_LEVEL.search(f"{titles[column].name} {titles[column].unknown_unit}".strip())
        and (titles[column].unit or Unit("")).base not in ("s", "ohm")
    ]
    with_unit = [i for i in columns if (titles[i].unit or Unit("")).base not in ("", "dB")]
    named = [i for i in columns if detector_named(titles[i].text)]
    alike = [] if with_unit else [i for i in columns if _LEVEL.search(titles[i].name)]
    sure = sorted({*with_unit, *named, *alike}) or columns
    sure = [i for i in sure if not _MAYBE_LIMIT.search(titles[i].name)] or sure
    return sure, [column for column in columns if column not in sure]


def _by_detector(
    block: Block, column: int, position: int, levels: Floats
) -> Iterator[tuple[str, Floats]]:
    """The detector as written, with its levels. A list of results may name one in each row."""
    title = block.titles[column]
    beside = [i for i, each in enumerate(block.titles) if re.fullmatch(r"(?i)det\w*\.?", each.name)]
    numbered = _numbered(block, column, "det(ector)?( type| mode)?")
    stated = _of_trace(block, DETECTOR_KEY, position) or " ".join(dict.fromkeys(numbered))
    if named := detector_named(title.text):
        # A script may title any trace "Peak", whereas the header is the instrument's.
        contradicted = named == "pk" and detector_named(stated) == UNRELIABLE
        yield stated if contradicted else title.text, levels
    elif beside:
        cells = np.array(block.cells(beside[0]))
        for written in dict.fromkeys(cells.tolist()):
            yield written, np.where(cells == written, levels, np.nan)
    else:
        yield stated, levels


def _of_trace(block: Block, key: str, position: int) -> str:
    """A setting is given once for all traces or once for each, with or without its key again."""
    cells = setting(block.header, key)
    again = [i + 1 for i, cell in enumerate(cells[:-1]) if re.fullmatch(f"(?i){key}", cell)]
    cells = tuple(cells[i] for i in (0, *again)) if again else cells
    return cells[0] if len(cells) == 1 else "".join(cells[position : position + 1])


def _numbered(block: Block, column: int, key: str) -> list[str]:
    """Settings like `Trace 2 Mode`: this column's, or every trace's if its title has no number."""
    own = re.search(r"(?i)trace ?([1-6A-F])\b", f"{block.titles[column].name} {block.label}")
    values = (
        block.setting(f"trace ?{each}[ _]{key}") for each in (own[1] if own else "123456ABCDEF")
    )
    return list(filter(None, values))


def _mode(block: Block, column: int, position: int) -> str:
    """Any word for a mode that lowers the readings, wherever it stands; else the stated mode."""
    name = block.titles[column].name
    if re.search(r"(?i)(?<![a-z])min(imum|hold)?(?![a-z])", name):
        return name
    others = (*_numbered(block, column, "(mode|type)"), *map(block.setting, ("mode", "trace")))
    stated = _of_trace(block, MODE_KEY, position)
    lowering = "" if stated else next(filter(_LOWERING_MODE.fullmatch, others), "")
    return lowering or lowering_switch(block) or stated


def _unit(block: Block, column: int, values: Floats) -> tuple[Unit, tuple[Notice, ...]]:
    stated, given = stated_unit(block, column), block.hints.unit
    if stated and given and given.base != stated.base:
        raise block.fault(f"it says its levels are in {stated.base}; leave out --unit.")
    if unit := stated or given:
        return unit, ()
    if not declared_unit(block) and not block.titles[column].text and np.nanmedian(values) < -20:
        message = (
            f"{block.table.name} names no unit; its levels are taken as dBm, as a tinySA saves "
            "them. Confirm that with --unit dBm."
        )
        return Unit("dBm"), (Notice.of("unit-assumed", message),)
    raise block.fault(
        "the levels have no unit that is known; give it with --unit, "
        "or title the column like `Peak (dBuV)`."
    )


def _levels(block: Block, values: Floats, unit: Unit) -> tuple[Floats, str]:
    if unit.base not in LEVELS:
        raise block.fault(
            f"{unit.base} is not a level that can be judged; export the trace in dBµV or dBm."
        )
    levels, ours = in_our_unit(block, values, unit)
    if (over := levels > OVERLOAD_ABOVE).any():
        raise block.fault(
            f"a level of {values[over][0]:g} is an overload mark or no level; measure again.",
            block.rows[int(over.argmax())],
        )
    return levels, ours
