"""GW Instek GDS: a pair of columns for each channel, in the settings as in the samples."""

from collections.abc import Sequence
from pathlib import Path

from detectors.capture.formats import scope_faults
from detectors.capture.formats.table.cells import read_column
from detectors.capture.formats.table.instruments.description import (
    TIME,
    Description,
    channel,
    last_line_with,
    mismatch,
    shape_below,
    values_of,
)
from detectors.capture.formats.table.settings import Settings
from detectors.text.headings import parse_measure

_CODES_PER_DIVISION = 25
_LARGEST_CODE = 255
_LONGEST_HEADER = 100
_SETTINGS = {"interval": "Sampling Period", "length": "Memory Length", "x unit": "Horizontal Units"}
_WIDE_CODES = scope_faults.uncertain_scale(
    "These GW Instek codes have more than 8 bits, and the file does not state how many make a "
    f"division; {_CODES_PER_DIVISION} are assumed.",
    remedy="Save it as Detail CSV.",
)


def describe(path: Path, lines: Sequence[str]) -> Description:
    header = lines[: last_line_with(lines[:_LONGEST_HEADER], "Waveform Data")]
    shape = shape_below(path, lines, len(header))
    names, units, scales, positions = (
        values_of(key, header, shape)
        for key in ("Source", "Vertical Units", "Vertical Scale", "Vertical Position")
    )
    settings = Settings({name: values_of(key, header, shape) for name, key in _SETTINGS.items()})
    interleaved = "".join(values_of("SincET Mode", header, shape)).startswith(("ET", "Equ"))
    acquired = (scope_faults.EQUIVALENT_TIME,) if interleaved else ()
    if not names or len(units) != len(names):
        raise mismatch(path, shape, len(names))
    if len(shape.numeric) == 2 * len(names):
        pairs = ((TIME, channel(*each)) for each in zip(names, units, strict=True))
        headings = [heading for pair in pairs for heading in pair]
        return Description(shape, headings, settings, acquired)
    codes = [code for column in shape.numeric for code in read_column(lines, shape, column)]
    if not len(shape.numeric) == len(scales) == len(names) or any(code % 1 for code in codes):
        raise mismatch(path, shape, len(names))
    gains = [_number(path, scale) / _CODES_PER_DIVISION for scale in scales]
    if min(gains) <= 0:
        raise scope_faults.damaged(path, "a vertical scale is not above zero")
    warnings = (
        (max(map(abs, codes), default=0) > _LARGEST_CODE, _WIDE_CODES),
        (any(_number(path, each) for each in positions), scope_faults.UNCERTAIN_OFFSET),
    )
    headings = [channel(*each) for each in zip(names, units, gains, strict=True)]
    doubts = tuple(notice for applies, notice in warnings if applies)
    return Description(shape, headings, settings, acquired + doubts)


def _number(path: Path, cell: str) -> float:
    measure = parse_measure(cell, "," if "," in cell else ".")
    if measure is None:
        raise scope_faults.damaged(path, f"the header holds {cell[:40]!r} in place of a number")
    return measure[0]
