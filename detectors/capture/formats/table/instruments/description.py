"""What an instrument's own header says about its table."""

import re
from collections.abc import Sequence
from dataclasses import field, replace
from pathlib import Path

from detectors.capture.formats.table.settings import Settings
from detectors.capture.formats.table.shape import Shape, find_shape
from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen
from detectors.core.notices import Notice
from detectors.text.headings import Heading, Unit, parse_unit
from detectors.text.numbers import clean
from detectors.text.rows import SPACES, split_line

TIME = Heading("time", Unit("s"))


@frozen
class Description:
    shape: Shape
    headings: Sequence[Heading]
    """One for each numeric column, each with its unit."""
    settings: Settings = field(default_factory=Settings)
    warnings: tuple[Notice, ...] = ()


def shape_below(path: Path, lines: Sequence[str], header_lines: int) -> Shape:
    """The shape of the samples alone, so that numbers in the header cannot be taken for them."""
    shape = find_shape(lines[header_lines:])
    if shape is None:
        raise CaptureError(
            f"{path}: no rows of samples follow its first {header_lines} lines; the file is "
            "empty or truncated. Save the waveform again."
        )
    return replace(shape, first_line=shape.first_line + header_lines, decimal=shape.decimal or ".")


def last_line_with(lines: Sequence[str], pattern: str) -> int:
    """The number of the last line that starts with the pattern; 0 if none does."""
    starts = (re.match(pattern, clean(line[:200]).lstrip('" ')) for line in lines)
    return max((number for number, found in enumerate(starts, 1) if found), default=0)


def values_of(key: str, header: Sequence[str], shape: Shape) -> list[str]:
    """The cells of the first row that starts with `key`, without the key and its repetitions."""
    for line in header:
        text = clean(line).lstrip('" ')
        rest = text.removeprefix(key).lstrip('" ' if shape.separator != SPACES else '"')
        if text.startswith(key) and rest[:1] in ("", shape.separator, "\t", ",", ";"):
            separator = rest[:1] or ","
            cells = split_line(rest[1:].replace(key, ""), separator)
            return [cell for cell in cells if cell]
    return []


def channel(name: str, unit: str, gain: float = 1.0) -> Heading:
    """Anything but volts, amperes and levels is uncalibrated."""
    found = parse_unit(unit) or Unit("FS")
    if found.base not in ("V", "A") and not found.base.startswith("dB"):
        found = Unit("FS")
    return Heading(name, Unit(found.base, found.factor * gain))


def mismatch(path: Path, shape: Shape, channels: int) -> CaptureError:
    return CaptureError(
        f"{path}, line {shape.first_line}: the header describes {channels} channels, which does "
        f"not fit these {len(shape.numeric)} columns. Use the file as the instrument saved it."
    )
