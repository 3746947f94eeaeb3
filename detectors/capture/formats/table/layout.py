"""Everything that a table's first lines tell about it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from detectors.capture.containers import NotACaptureError
from detectors.capture.formats import scope_faults
from detectors.capture.formats.table.cells import read_column
from detectors.capture.formats.table.column_names import names_frequency, names_time
from detectors.capture.formats.table.dialects import (
    PLAIN,
    Dialect,
    companion_header,
    find_described,
    find_dialect,
    is_companion_header,
)
from detectors.capture.formats.table.roles import (
    Candidate,
    Input,
    assign_roles,
)
from detectors.capture.formats.table.settings import Settings, read_settings
from detectors.capture.formats.table.shape import Shape, find_shape
from detectors.capture.formats.table.titles import UNTITLED, Titles, find_titles
from detectors.capture.recognition.registry import HEAD_BYTES
from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen
from detectors.core.notices import Notice
from detectors.text.decoding import MEBIBYTE, decode, looks_like_text
from detectors.text.headings import Heading, Unit, parse_heading, parse_unit
from detectors.text.numbers import clean

LONGEST_HEADER = 4 * MEBIBYTE
_INSTRUMENT_OPENING = re.compile(
    r"LECROY\w+\W+\d|Record Length\W+\w|x-axis\W|X,CH\d|Model,(MSO|DPO|MDO)|#Digilent WaveForms"
)
_TOUCHSTONE = re.compile(r"(?i)#\s*[kmg]?hz\s+[syzgh]\s")
_ROWS_FOR_ROLES = 400
_ROWS_OF_SETTINGS = 40
_LINES_FOR_DIALECT = 200
_LONGEST_TITLE_LINE = 1 << 16


@frozen
class Layout:
    shape: Shape
    dialect: Dialect
    settings: Settings
    inputs: Sequence[Input] = ()
    header: frozenset[str] = frozenset()
    """The lines above the samples, which some programs repeat on every page."""
    companions: tuple[Path, ...] = ()
    warnings: tuple[Notice, ...] = ()
    unexplained: Sequence[str] = ()
    """In a layout that we do not know, the header's lines that are no title and no setting."""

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
    if find_described(_plain(lines[:_LINES_FOR_DIALECT])):
        return True
    shape = find_shape(lines)
    if shape is None:
        return _is_bare_header(lines) or is_companion_header(path, "\n".join(lines))
    header = lines[: shape.first_line - 1][:_LINES_FOR_DIALECT]
    if any(map(_TOUCHSTONE.match, header)):
        return False
    if not shape.words or _is_spectrum(shape) or find_dialect(_plain(header)).maker:
        return True
    # Logs and reports mix words with numbers; a capture that does so starts with its time.
    first, *others = find_titles(header, shape).headings
    if others:
        return (shape.numeric[0] == 0 or shape.clock_origin is not None) and names_time(first)
    return names_frequency(first)


def _is_bare_header(lines: Sequence[str]) -> bool:
    filled = [line for line in lines if line.strip()]
    if _INSTRUMENT_OPENING.match(_plain(filled[:1])):
        return True
    titles = re.split(r"[,;\t]", _plain(filled[:1]))
    return len(filled) < 5 and len(titles) > 1 and names_time(parse_heading(titles[0]))


def _plain(lines: Sequence[str]) -> str:
    return "\n".join(clean(line[:300]).replace('"', "") for line in lines)


def read_layout(path: Path) -> Layout:
    lines = _lines_from_start(path, HEAD_BYTES)
    dialect = find_described(_plain(lines[:_LINES_FOR_DIALECT]))
    if dialect and dialect.describe:
        described = dialect.describe(path, lines)
        layout = Layout(described.shape, dialect, described.settings, warnings=described.warnings)
        return _with_inputs(path, layout, described.headings, lines)
    lines, shape = _first_lines(path, lines)
    if _is_spectrum(shape):
        raise _spectrum(path, PLAIN)
    if shape.line_end:
        lines = lines[0].split(shape.line_end)
    header = _header(lines, shape)
    above = lines[:_ROWS_OF_SETTINGS] if shape.beside else header[:_LINES_FOR_DIALECT]
    text = _plain(above)
    dialect = find_dialect(text)
    settings = read_settings(above, shape.separator, shape.beside)
    if dialect.amend:
        dialect.amend(text, settings)
    companion = companion_header(path) if dialect is PLAIN else None
    if companion:
        dialect, settings = Dialect("Rohde & Schwarz"), companion[1]
    titles = _titles(header, shape, settings)
    layout = Layout(
        shape,
        dialect,
        settings,
        companions=companion[:1] if companion else (),
        unexplained=titles.others if dialect is PLAIN else (),
    )
    return _with_inputs(path, layout, titles.headings, lines)


def _with_inputs(
    path: Path, layout: Layout, headings: Sequence[Heading], lines: Sequence[str]
) -> Layout:
    shape, settings = layout.shape, layout.settings
    if shape.decimal is None:
        raise CaptureError(
            f"{path}, line {shape.first_line}: the comma in {lines[shape.first_line - 1][:40]!r} "
            "could be a decimal mark or not; write decimal points, or add a row of titles."
        )
    _refuse_other_records(path, settings)
    columns = [
        Candidate(
            column,
            _as_in_cells(path, heading, shape, column),
            read_column(lines, shape, column, _ROWS_FOR_ROLES),
        )
        for column, heading in zip(shape.numeric, headings, strict=True)
    ]
    axis = settings.unit("x unit")
    # pandas writes the rows' numbers in front of a spectrum's frequencies.
    numbered = len(columns) > 2 and set(columns[0].steps) == {1} and not names_time(headings[0])
    first = columns[1] if numbered and columns[1].steady else columns[0]
    if axis.base == "Hz" if axis else first.is_frequency:
        raise _spectrum(path, layout.dialect)
    header = frozenset(line.strip() for line in _header(lines, shape))
    return replace(layout, inputs=assign_roles(path, columns, settings), header=header)


def _as_in_cells(path: Path, heading: Heading, shape: Shape, column: int) -> Heading:
    """A unit in the cells themselves is trusted over the title."""
    if column in shape.suffixed and heading.unit and heading.unit.factor != 1:
        raise CaptureError(
            f"{path}: both the title of column {column + 1} and its numbers have a prefix such as "
            f"m or u. If only that of the numbers applies, write the title's unit as "
            f"{heading.unit.base}."
        )
    if shape.clock_origin is not None and column == shape.numeric[0]:
        return Heading(heading.name, Unit("s"))
    return Heading(heading.name, Unit(shape.units[column])) if column in shape.units else heading


def _header(lines: Sequence[str], shape: Shape) -> list[str]:
    return [line[:_LONGEST_TITLE_LINE] for line in lines[: shape.first_line - 1] if line.strip()]


def _lines_from_start(path: Path, size: int) -> list[str]:
    with path.open("rb") as file:
        return _whole_lines(file.read(size), size)


def _whole_lines(data: bytes, asked: int) -> list[str]:
    lines = decode(data).split("\n")
    return lines[:-1] if len(data) >= asked and len(lines) > 1 else lines


def _first_lines(path: Path, lines: list[str]) -> tuple[list[str], Shape]:
    if shape := find_shape(lines):
        return lines, shape
    lines = _lines_from_start(path, LONGEST_HEADER)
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


def _titles(header: Sequence[str], shape: Shape, settings: Settings) -> Titles:
    if "interval" in settings and header and header[-1].lstrip('" ').startswith("Data:"):
        first_row = shape.cells(header[0])
        names = first_row[1:] if first_row[:1] == ("",) else ()
        return Titles(_infiniium_headings(names, len(shape.numeric)), [])
    return find_titles(header[-_LINES_FOR_DIALECT:], shape)


def _infiniium_headings(names: Sequence[str], columns: int) -> list[Heading]:
    """Its first row names the waveforms; below are values alone, or time and value for each."""
    headings = [Heading(name, None) for name in names if name]
    time = Heading("time", None)
    headings = headings or [UNTITLED] * max(columns - 1, 1)
    if columns == 2 * len(headings):
        return [each for heading in headings for each in (time, heading)]
    return ([time] * columns + headings)[-columns:]
