"""Everything that a table's first lines tell about it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from detectors.capture.containers import NotACaptureError
from detectors.capture.formats import scope_faults
from detectors.capture.formats.table.cells import read_cell
from detectors.capture.formats.table.dialects import PLAIN, Dialect, companion_header, find_dialect
from detectors.capture.formats.table.roles import (
    Candidate,
    Input,
    assign_roles,
)
from detectors.capture.formats.table.settings import Settings, read_settings
from detectors.capture.formats.table.shape import Shape, find_shape
from detectors.capture.formats.table.titles import UNTITLED, find_titles, names_time
from detectors.capture.registry import HEAD_BYTES
from detectors.core.errors import CaptureError
from detectors.text.decoding import MEBIBYTE, decode, looks_like_text
from detectors.text.headings import Heading, parse_heading, parse_unit
from detectors.text.numbers import clean

LONGEST_HEADER = 4 * MEBIBYTE
_FREQUENCY_NAME = re.compile(r"(?i)f|fr[eé][qck].*|周波数|频率|частота")
_INSTRUMENT_OPENING = re.compile(
    r"LECROY\w+\W+\d|Record Length\W+\w|x-axis\W|X,CH\d|Model,(MSO|DPO|MDO)|#Digilent WaveForms"
)
_TOUCHSTONE = re.compile(r"(?i)#\s*[kmg]?hz\s+[syzgh]\s")
_ROWS_FOR_ROLES = 400
_ROWS_OF_SETTINGS = 40
_LINES_FOR_DIALECT = 200
_LONGEST_TITLE_LINE = 1 << 16


@dataclass(frozen=True)
class Layout:
    shape: Shape
    dialect: Dialect
    settings: Settings
    inputs: Sequence[Input]
    header: frozenset[str]
    """The lines above the samples, which some programs repeat on every page."""
    companions: tuple[Path, ...] = ()

    @property
    def instrument(self) -> str | None:
        model = "".join(filter(str.isprintable, self.settings.text("model").partition(":")[0]))
        has_model = self.dialect.maker and model and not self.dialect.simulator
        return f"{self.dialect.maker} {model[:40]}" if has_model else self.dialect.maker


def is_table(path: Path, head: bytes) -> bool:
    """A table of numbers, or its header with too little below it."""
    if not looks_like_text(head):
        return False
    lines = _whole_lines(head, HEAD_BYTES)
    shape = find_shape(lines)
    if shape is None:
        return _is_bare_header(lines)
    header = lines[: shape.first_line - 1][:_LINES_FOR_DIALECT]
    if any(map(_TOUCHSTONE.match, header)):
        return False
    if not shape.words or _is_spectrum(shape) or find_dialect(_plain(header)).maker:
        return True
    # Logs and reports mix words with numbers; a capture that does so starts with its time.
    first, *others = find_titles(header, shape) or [UNTITLED]
    if others:
        return shape.numeric[0] == 0 and names_time(first)
    return bool(_FREQUENCY_NAME.fullmatch(first.name))


def _is_bare_header(lines: Sequence[str]) -> bool:
    filled = [line for line in lines if line.strip()]
    if _INSTRUMENT_OPENING.match(_plain(filled[:1])):
        return True
    titles = re.split(r"[,;\t]", _plain(filled[:1]))
    return len(filled) < 5 and len(titles) > 1 and names_time(parse_heading(titles[0]))


def _plain(lines: Sequence[str]) -> str:
    return "\n".join(clean(line[:300]).replace('"', "") for line in lines)


def read_layout(path: Path) -> Layout:
    lines, shape = _first_lines(path)
    if _is_spectrum(shape):
        raise _spectrum(path, PLAIN)
    if shape.decimal is None:
        raise CaptureError(
            f"{path}, line {shape.first_line}: the comma in {lines[shape.first_line - 1][:40]!r} "
            "could be a decimal mark or not; write decimal points, or add a row of titles."
        )
    if shape.line_end:
        lines = lines[0].split(shape.line_end)
    header = [line[:_LONGEST_TITLE_LINE] for line in lines[: shape.first_line - 1] if line.strip()]
    described = lines[:_ROWS_OF_SETTINGS] if shape.beside else header[:_LINES_FOR_DIALECT]
    text = _plain(described)
    dialect = find_dialect(text)
    settings = read_settings(described, shape.separator, shape.beside)
    if dialect.amend:
        dialect.amend(text, settings)
    companion = companion_header(path) if dialect is PLAIN else None
    if companion:
        dialect, settings = Dialect("Rohde & Schwarz"), companion[1]
    _refuse_other_records(path, settings)
    columns = _candidates(shape, _headings(path, header, shape, settings), lines)
    axis = settings.unit("x unit") or columns[0].heading.unit
    if (axis and axis.base == "Hz") or _FREQUENCY_NAME.fullmatch(columns[0].heading.name):
        raise _spectrum(path, dialect)
    inputs = assign_roles(path, columns, settings)
    repeated = frozenset(line.strip() for line in header)
    return Layout(shape, dialect, settings, inputs, repeated, companion[:1] if companion else ())


def _whole_lines(data: bytes, asked: int) -> list[str]:
    lines = decode(data).split("\n")
    return lines[:-1] if len(data) >= asked and len(lines) > 1 else lines


def _first_lines(path: Path) -> tuple[list[str], Shape]:
    for size in (HEAD_BYTES, LONGEST_HEADER):
        with path.open("rb") as file:
            lines = _whole_lines(file.read(size), size)
        if shape := find_shape(lines):
            return lines, shape
    raise CaptureError(
        f"{path}: no rows of samples follow its first {len(lines)} lines; the file is empty or "
        "truncated, or no table. Save the waveform again."
    )


def _is_spectrum(shape: Shape) -> bool:
    """Some analysers write the units in every row."""
    units = (parse_unit(word) for word in shape.words)
    return any(unit and unit.base == "Hz" for unit in units) and len(shape.words) < 4


def _spectrum(path: Path, dialect: Dialect) -> CaptureError:
    """An oscilloscope's FFT is a capture gone wrong; any other table over frequency is none."""
    if dialect.maker:
        return scope_faults.spectrum_export(path)
    return NotACaptureError(
        f"{path}: an FFT, a spectrum or an AC analysis over frequency, not samples in time. "
        "Save the waveform itself; an analyser's trace can go to `cispr check`."
    )


def _refuse_other_records(path: Path, settings: Settings) -> None:
    kinds = {kind.upper() for kind in settings.each("kind")}
    if settings.text("points").upper() == "ENV" or (settings.count("values per time") or 1) > 1:
        raise scope_faults.peak_detect(path)
    if kinds == {"DIGITAL"}:
        raise scope_faults.digital_only(path)
    if any(kind.startswith(("RF_", "SV_", "SPECTRUM", "FREQ")) for kind in kinds) and not (
        kinds & {"ANALOG"}
    ):
        raise scope_faults.spectrum_export(path)
    if "IQ" in kinds:
        raise CaptureError(f"{path}: an IQ export as text is not supported; save it as .wfm.")


def _headings(path: Path, header: Sequence[str], shape: Shape, settings: Settings) -> list[Heading]:
    first_row = shape.cells(header[0]) if header else ()
    if "interval" in settings and first_row[:1] == ("",) and "Data:" in header[-1]:
        return _infiniium_headings(first_row[1:], len(shape.numeric))
    headings = find_titles(header[-_LINES_FOR_DIALECT:], shape)
    if headings is None:
        raise CaptureError(
            f"{path}: the units above line {shape.first_line} cannot be matched to the columns; "
            "give each column one title, such as Time (ms), with the separator of the samples."
        )
    return headings


def _infiniium_headings(names: Sequence[str], columns: int) -> list[Heading]:
    """Its first row names the waveforms; below are values alone, or time and value for each."""
    headings = [Heading(name, None) for name in names if name]
    time = Heading("time", None)
    if columns == 2 * len(headings):
        return [each for heading in headings for each in (time, heading)]
    return ([time] * columns + headings)[-columns:]


def _candidates(shape: Shape, headings: Sequence[Heading], lines: Sequence[str]) -> list[Candidate]:
    first = shape.first_line - 1
    rows = [shape.cells(line) for line in lines[first : first + _ROWS_FOR_ROLES]]
    candidates = []
    for column, heading in zip(shape.numeric, headings, strict=True):
        values = (read_cell(row[column], shape) for row in rows if column < len(row))
        candidates.append(Candidate(column, heading, list(filter(math.isfinite, values))))
    return candidates
