"""The plots in a SPICE .raw file: each a header, then its points in binary or as text."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from detectors.capture.formats.scope_faults import damaged
from detectors.capture.formats.timed.columns import Column, Floats, Spill, SpilledColumn
from detectors.capture.formats.timed.line_chunks import Chunk, line_chunks
from detectors.capture.samples import BinaryFile
from detectors.core.errors import CaptureError
from detectors.text.decoding import MEBIBYTE, decode

LONGEST_HEADER = 16 * MEBIBYTE
_READ_BYTES = 4 * MEBIBYTE
_VARIABLE = re.compile(r"^[ \t]*\d+[ \t]+(\S+)[ \t]+(\S+)", re.MULTILINE)
_VALUES_LINE = re.compile(rb"^Values:[ \t\r]*\n", re.MULTILINE)


@dataclass(frozen=True)
class Header:
    analysis: str
    flags: frozenset[str]
    points: int
    variables: Sequence[tuple[str, str]]
    """The name and the type of each."""
    program: str

    @property
    def transient(self) -> bool:
        return self.variables[0][1].lower() == "time" and "complex" not in self.flags


@dataclass(frozen=True)
class Plot:
    header: Header
    columns: Sequence[Column]
    """One for each variable; none unless the analysis is transient."""


def read_plots(path: Path) -> list[Plot]:
    file = BinaryFile(path)
    _, _, binary = _header_at(file, 0)
    return list(_binary_plots(file) if binary else _text_plots(path))


def _parse_header(path: Path, text: str) -> Header:
    settings, _, listing = text.partition("\nVariables:")
    fields = {key.lower(): value for key, value in re.findall(r"(?m)^([^:\n]+):(.*)", settings)}
    variables = _VARIABLE.findall(listing)
    counts = [fields.get(key, "").strip() for key in ("no. variables", "no. points")]
    if not all(re.fullmatch("[0-9]{1,15}", count) for count in counts):
        raise damaged(path, "a header does not give its numbers of variables and points")
    if not 0 < len(variables) == int(counts[0]):
        raise damaged(path, f"a header announces {counts[0]} variables but lists {len(variables)}")
    program = re.search(r"(?i)(LT|ng|Q)spice[ -]?([IVX]+\b|[\d.]+)?", fields.get("command", ""))
    return Header(
        fields.get("plotname", "").strip(),
        frozenset(fields.get("flags", "").lower().split()),
        int(counts[1]),
        variables,
        program[0].strip() if program else "SPICE",
    )


def _header_at(file: BinaryFile, position: int) -> tuple[bytes, bool, bool]:
    """The header's bytes, whether they are UTF-16, and whether binary points follow."""
    for size in (1 << 14, LONGEST_HEADER):
        data = file.read(position, min(size, file.size - position))
        for encoding in ("ascii", "utf-16-le", "utf-16-be"):
            ends = (
                f"{word}:{end}" for word in ("Binary", "Values") for end in ("\n", "\r\n", "\r")
            )
            pattern = b"|".join(re.escape(end.encode(encoding)) for end in ends)
            if found := re.search(pattern, data):
                return data[: found.end()], encoding != "ascii", b"B" in found[0]
    raise damaged(file.path, f"the header at byte {position} is not followed by any points")


class _StoredColumn(Column):
    def __init__(
        self, file: BinaryFile, position: int, length: int, size: int, stride: int, is_time: bool
    ) -> None:
        self._file, self._position, self._length = file, position, length
        self._size, self._stride, self._is_time = size, stride, is_time

    def __len__(self) -> int:
        return self._length

    def read(self, start: int, count: int) -> Floats:
        values = np.empty(count, f"<f{self._size}")
        most = _READ_BYTES // self._stride + 1
        for done in range(0, count, most):
            rows = min(most, count - done)
            position = self._position + (start + done) * self._stride
            data = self._file.read_array(position, (rows - 1) * self._stride + self._size)
            values[done : done + rows] = np.ndarray(rows, values.dtype, data, 0, (self._stride,))
        # LTspice uses the sign of a time as a mark of its compression.
        return np.abs(values) if self._is_time else values


def _binary_plots(file: BinaryFile) -> Iterator[Plot]:
    position = 0
    while position < file.size:
        if file.size - position < 8 and not file.read(position, file.size - position).strip():
            return
        text, wide, _ = _header_at(file, position)
        header = _parse_header(file.path, decode(text))
        position += len(text)
        sizes = _sizes(header, wide or header.program.startswith("LT"))
        file.require(position, header.points * sum(sizes), f"{header.points} points")
        columns = []
        by_column = "fastaccess" in header.flags
        offset = 0
        for size in sizes if header.transient else ():
            start = position + offset * (header.points if by_column else 1)
            stride = size if by_column else sum(sizes)
            columns.append(_StoredColumn(file, start, header.points, size, stride, not offset))
            offset += size
        yield Plot(header, columns)
        position += header.points * sum(sizes)


def _sizes(header: Header, ltspice: bool) -> list[int]:
    """The bytes that each variable takes in a point."""
    count = len(header.variables)
    if "complex" in header.flags:
        return [8 if header.program.startswith("Q") else 16] + [16] * (count - 1)
    return [8] + [4 if ltspice and "double" not in header.flags else 8] * (count - 1)


class _TextPoints:
    """Each point is its number and then its values, over several lines."""

    def __init__(self, path: Path, header: Header, spill: Spill) -> None:
        self._path, self._header = path, header
        count = len(header.variables) if header.transient else 0
        self._columns = [SpilledColumn(spill, "f4" if at else "f8") for at in range(count)]
        self._rest: Floats = np.empty(0)

    def feed(self, chunk: Chunk) -> None:
        if not self._columns:
            return
        words = chunk.data.split()
        try:
            numbers = np.concatenate([self._rest, np.array(words, np.float64)])
        except ValueError:
            raise self._not_a_number(chunk) from None
        width = len(self._columns) + 1
        points = numbers[: len(numbers) // width * width].reshape(-1, width)
        expected = len(self._columns[0]) + np.arange(len(points))
        if len(wrong := np.flatnonzero(points[:, 0] != expected)):
            raise damaged(self._path, f"point {expected[wrong[0]]} is missing or out of place")
        self._rest = numbers[points.size :]
        for column, values in zip(self._columns, points.T[1:], strict=True):
            column.append(values)

    def finish(self) -> Plot:
        if self._columns and (len(self._rest) or len(self._columns[0]) != self._header.points):
            cause = f"it holds {len(self._columns[0])} of {self._header.points} announced points"
            raise damaged(self._path, cause)
        return Plot(self._header, self._columns)

    def _not_a_number(self, chunk: Chunk) -> CaptureError:
        for line, text in enumerate(chunk.data.split(b"\n"), chunk.line):
            try:
                np.array(text.split(), np.float64)
            except ValueError:
                shown = text.strip()[:40].decode("latin-1")
                return damaged(self._path, f"line {line} holds {shown!r} in place of a number")
        return damaged(self._path, f"no number follows line {chunk.line}")


def _text_plots(path: Path) -> Iterator[Plot]:
    spill = Spill(path)
    points: _TextPoints | None = None
    header = b""
    for chunk in line_chunks(path):
        if not chunk.data.endswith(b"\n") and not re.search(
            rb"[eE][-+]\d\d+\s*$|^\s*$", chunk.data
        ):
            raise damaged(path, f"it ends in the middle of line {chunk.line}")
        while chunk.data:
            if points is None:
                found = _VALUES_LINE.search(chunk.data)
                part, chunk = chunk.split(found.end() if found else len(chunk.data))
                header += part.data
                if len(header) > LONGEST_HEADER:
                    raise damaged(path, f"the header above line {chunk.line} has no end")
                if found:
                    points = _TextPoints(path, _parse_header(path, decode(header)), spill)
                    header = b""
            else:
                title = chunk.data.find(b"Title:")
                part, chunk = chunk.split(title if title >= 0 else len(chunk.data))
                points.feed(part)
                if title >= 0:
                    yield points.finish()
                    points = None
    if points is None:
        raise damaged(path, "its last header is not followed by any points")
    yield points.finish()
