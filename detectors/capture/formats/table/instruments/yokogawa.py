"""Yokogawa DL and DLM: each header row is a name and one value for each channel."""

from collections.abc import Sequence
from pathlib import Path

from detectors.capture.formats import scope_faults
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
from detectors.core.errors import CaptureError

_LONGEST_HEADER = 60
_SETTINGS = {
    "interval": "HResolution", "x unit": "HUnit", "length": "BlockSize", "model": "Model Name",
}  # fmt: skip


def describe(path: Path, lines: Sequence[str]) -> Description:
    header = lines[: last_line_with(lines[:_LONGEST_HEADER], "[A-Z][a-zA-Z]{2}")]
    shape = shape_below(path, lines, len(header))
    names, units = (values_of(key, header, shape) for key in ("TraceName", "VUnit"))
    settings = Settings({name: values_of(key, header, shape) for name, key in _SETTINGS.items()})
    if len(set(settings.each("interval"))) > 1 or len(set(settings.each("x unit"))) > 1:
        raise CaptureError(
            f"{path}: its traces have different horizontal axes. Save one trace to a file."
        )
    settings.values["interval"] = settings.each("interval")[:1] + settings.each("x unit")[:1]
    if shape.numeric[0] and len(shape.numeric) == 2 * len(names):
        raise scope_faults.peak_detect(path)
    # With "Time Info" on, the first cell of each row holds the time; else it is empty.
    timed = len(shape.numeric) == len(names) + 1 and shape.numeric[0] == 0
    if len(shape.numeric) - timed != len(names) or len(units) != len(names):
        raise mismatch(path, shape, len(names))
    blocks = values_of("BlockNumber", header, shape)
    settings.values["segments"] = blocks[:1]
    headings = [channel(*each) for each in zip(names, units, strict=True)]
    return Description(shape, [TIME] * timed + headings, settings)
