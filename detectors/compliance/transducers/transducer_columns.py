"""Which column of which table holds a transducer's factor."""

import re

import numpy as np

from detectors.compliance.transducers.transducer_kinds import RETITLE, factors
from detectors.compliance.transducers.transducer_words import AMPLIFIER, kind_of
from detectors.core.errors import InputError
from detectors.text.tables.block import NO_READING, Block
from detectors.text.tables.reading import choose_table

_ROUNDING = 0.1
"""In dB. Two columns that differ by no more say the same, as one in ohms and one in dBΩ."""

_BESIDE_THE_PATH = re.compile(r"(?i)\bnf\b|p1 ?db|ip3|balance|symmetr|ripple|flatness|deviation")
_PART = re.compile(r"(?i)(?<![a-z])(re|im|real|imag(inary)?)(?![a-z])")

_Place = tuple[Block, int]


def factor_column(blocks: list[Block]) -> _Place:
    """The best column. If several are as good, they must agree or the user must choose."""
    for block in blocks:
        _refuse_complex(block)
    ranks = [(_rank(b, column), (b, column)) for b in blocks for column in b.chosen_columns]
    best = max((rank for rank, _ in ranks), default=0)
    if not best:
        raise blocks[0].fault(
            f"it has no column of factors; add one and {RETITLE}. To take another column, add "
            "::column=NUMBER to the file's name."
        )
    first, *others = (place for rank, place in ranks if rank == best)
    block = first[0]
    if differing := [other for other in others if not _adds_nothing(other, first)]:
        if any(other is not block for other, _ in differing):
            raise block.fault(f"it holds several tables; {choose_table(blocks)}.")
        names = block.names(column for _, column in (first, *differing))
        raise block.fault(
            f"several columns could be the factor ({names}); add ::column=NUMBER to the file's "
            "name to choose one."
        )
    return first


def _refuse_complex(block: Block) -> None:
    """Neither part is a factor, so choosing one of them would not help."""
    texts = [block.titles[column].text for column in block.value_columns]
    parts = [found[0][0].lower() for text in texts if (found := _PART.search(text))]
    if len(parts) == len(texts) and set(parts) == {"r", "i"}:
        raise block.fault(
            "it holds real and imaginary parts. Export the magnitude in dB, or a Touchstone file."
        )


def unread_db(block: Block, column: int) -> float | None:
    """The most that other columns may add, whose titles name only a part: `LISN (dB)`, `Total`."""
    taken, most = block.values(column), 0.0
    for other in () if block.hints.columns else block.value_columns:
        text = block.titles[other].text
        is_db = re.search(r"(?i)db(?![a-z/])|total|gesamt", text) and not kind_of(text)
        if other != column and is_db and not _BESIDE_THE_PATH.search(text):
            values = np.abs([block.table.value(cell) or 0.0 for cell in block.cells(other)])
            most += values.max() if np.abs(values - np.abs(taken)).max() > _ROUNDING else 0
    return float(most) if most > _ROUNDING else None


def _rank(block: Block, column: int) -> int:
    if block.hints.columns:
        return 1
    text = block.titles[column].text
    kind = kind_of(text)
    # Beside an antenna factor, a gain is the same antenna's.
    has_factor = any(kind_of(title.text) == "antenna" for title in block.titles)
    if kind == "gain" and has_factor and not AMPLIFIER.search(text):
        kind = "antenna gain"
    return {"other": 0, "": 1 + ("db" in text.lower()), "other path": 3, "antenna gain": 3}.get(
        kind, 4
    )


def _adds_nothing(other: _Place, first: _Place) -> bool:
    (block, column), (first_block, first_column) = other, first
    if block is first_block:
        values, taken = block.values(column, NO_READING), block.values(first_column, NO_READING)
        # A network analyser writes zeros for the second part of a formatted value.
        if block.titles[column] == block.titles[first_column] and not values.any():
            return True
        # With FUNIT, a row is a value and the two ends of its tolerance.
        if block.setting("funit") and len(block.value_columns) == 3:
            low, high = (block.values(each) for each in block.value_columns[1:])
            if ((low <= taken) & (taken <= high)).all():
                return True
    try:
        one, two = factors(*first), factors(*other)
        here, there = (b.frequency(b.axis_of(i)) for b, i in (first, other))
    except InputError:
        return False
    alike = np.array_equal(here, there) and one[1:] == two[1:]
    return alike and bool(np.abs(one[0] - two[0]).max() <= _ROUNDING)
