"""Lines of samples into arrays: in bulk where they are regular, else one by one."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from detectors.capture.formats.table._plain_rows import parse_plain_rows
from detectors.capture.formats.table.cells import EMPTY, INVALID, read_cell, read_value
from detectors.capture.formats.table.shape import Shape
from detectors.capture.formats.timed.columns import Floats
from detectors.capture.formats.timed.line_chunks import Chunk
from detectors.core.frozen import frozen
from detectors.text.rows import SPACES

_HEADER_ROW = re.compile(rb'\n"?[A-Z*]')
_SMALLEST_FOR_ARROW = 1 << 13
_ARROW_BLOCK = 1 << 17
"""Small enough to stay in the processor's cache between splitting and converting."""


@frozen
class Remark:
    """A line that holds no sample, and the row that follows it."""

    row: int
    line: int
    text: str


@dataclass
class Rows:
    columns: list[Floats]
    """EMPTY and INVALID mark the cells that hold no number."""
    remarks: list[Remark] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    """Each row's line; only `parse_slowly` tells."""

    def __len__(self) -> int:
        return len(self.columns[0])


@frozen
class Parser:
    shape: Shape
    wanted: Sequence[int]
    """The columns to read."""
    timed: bool
    """The first of them is time, so a line without it is no sample."""

    def parse(self, chunk: Chunk) -> Rows:
        """Halve an irregular chunk, so that one odd line does not slow its many neighbours."""
        if len(chunk.data) < _SMALLEST_FOR_ARROW:
            return self.parse_slowly(chunk)
        columns = self._in_bulk(chunk.data)
        if columns is not None:
            return Rows(columns)
        middle = chunk.data.rfind(b"\n", 0, len(chunk.data) // 2) + 1
        if not middle:
            return self.parse_slowly(chunk)
        first, second = map(self.parse, chunk.split(middle))
        later = [Remark(len(first) + each.row, each.line, each.text) for each in second.remarks]
        joined = [np.concatenate(pair) for pair in zip(first.columns, second.columns, strict=True)]
        return Rows(joined, first.remarks + later)

    def parse_slowly(self, chunk: Chunk) -> Rows:
        table: list[list[float]] = []
        remarks, lines = [], []
        for number, line in enumerate(chunk.lines(), chunk.line):
            cells = self.shape.cells(line)
            if not cells:
                continue
            values = self._values(cells)
            is_comment = line.startswith(("# ", "//", "%"))
            is_header = self.shape.interrupted and _HEADER_ROW.match(f"\n{line[:2]}".encode())
            if is_comment or is_header or (self.timed and not math.isfinite(values[0])):
                remarks.append(Remark(len(table), number, line.strip()[:_SMALLEST_FOR_ARROW]))
            else:
                table.append(values)
                lines.append(number)
        array = np.array(table, np.float64).reshape(-1, len(self.wanted))
        return Rows(list(array.T), remarks, lines)

    def _values(self, cells: Sequence[str]) -> list[float]:
        shape, count = self.shape, len(cells)
        values = [read_value(cells, at, shape) for at in self.wanted]
        # With a number too many, or one lost between blanks, no cell is surely in its column.
        surplus = count > shape.width and math.isfinite(read_cell(cells[shape.width], shape))
        if surplus or (shape.separator == SPACES and 1 < count < shape.width):
            values[self.timed :] = [INVALID] * (len(values) - self.timed)
        return values

    def _in_bulk(self, data: bytes) -> list[Floats] | None:
        if not (self.shape.is_plain and self.shape.separator.isascii()):
            return None
        if self.shape.interrupted and _HEADER_ROW.search(b"\n" + data):
            return None
        return self._if_plain(data) or self._by_arrow(data)

    def _if_plain(self, data: bytes) -> list[Floats] | None:
        shape = self.shape
        fields = shape.width if shape.separator == SPACES else self._count_fields(data[: 1 << 16])
        if fields is None:
            return None
        marks = ord(shape.separator), ord(shape.decimal or ".")
        columns = parse_plain_rows(data, *marks, self.wanted, fields)
        return None if columns is None else list(columns)

    def _by_arrow(self, data: bytes) -> list[Floats] | None:
        import pyarrow as pa
        from pyarrow import csv as arrow_csv

        shape = self.shape
        buffer = pa.py_buffer(_single_spaced(data) if shape.separator == SPACES else data)
        fields = self._count_fields(buffer[: 1 << 16].to_pybytes())
        if fields is None:
            return None
        names = [str(at) for at in self.wanted]
        try:
            table = arrow_csv.read_csv(
                buffer,
                arrow_csv.ReadOptions(
                    use_threads=False,
                    block_size=_ARROW_BLOCK,
                    column_names=[str(at) for at in range(fields)],
                ),
                arrow_csv.ParseOptions(
                    delimiter=shape.separator, quote_char='"' if b'"' in data else False
                ),
                arrow_csv.ConvertOptions(
                    include_columns=names,
                    column_types=dict.fromkeys(names, pa.float64()),
                    null_values=[""],
                    decimal_point=shape.decimal,
                ),
            )
        except pa.ArrowInvalid:
            return None
        return self._without_empty_rows([_as_array(table[name]) for name in names])

    def _count_fields(self, data: bytes) -> int | None:
        """The fields of the first line, if it is a regular row. Arrow holds the rest to it."""
        line = data.lstrip(b"\r\n").partition(b"\n")[0].decode("latin-1").rstrip("\r")
        try:
            fields = next(csv.reader([line], delimiter=self.shape.separator))
        except csv.Error:
            return None
        width = self.shape.width
        regular = len(fields) >= width and not any(field.strip() for field in fields[width:])
        return len(fields) if regular else None

    def _without_empty_rows(self, columns: list[Floats]) -> list[Floats] | None:
        unfilled = ~np.isfinite(columns[0])
        if not unfilled.any():
            return columns
        empty = np.logical_and.reduce([np.isnan(column) for column in columns])
        # Only the slow way knows what stands in the other columns of such a row.
        if len(columns) < len(self.shape.numeric) or (self.timed and (unfilled & ~empty).any()):
            return None
        return [column[~empty] for column in columns]


def _as_array(column: Any) -> Floats:
    """Straight from Arrow's buffers, since its own conversion imports pandas."""
    array = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    if not len(array):
        return np.empty(0)
    validity, data = array.buffers()
    values = np.frombuffer(data, np.float64, len(array))
    if np.isnan(values).any():
        values = np.where(np.isnan(values), INVALID, values)
    if array.null_count:
        bits = np.unpackbits(np.frombuffer(validity, np.uint8), count=len(array), bitorder="little")
        values = np.where(bits, values, EMPTY)
    return values


def _single_spaced(data: bytes) -> Any:
    """Keep only the blanks that directly follow a cell."""
    import pyarrow as pa

    spaced = pa.py_buffer(data.replace(b"\t", b" "))
    codes = np.frombuffer(spaced, np.uint8)
    kept = codes != ord(" ")
    kept[1:] |= codes[:-1] > ord(" ")
    if kept.all():
        return spaced
    # Arrow's filter copies whole runs, which NumPy's does not.
    bits = pa.py_buffer(np.packbits(kept, bitorder="little"))
    mask = pa.Array.from_buffers(pa.bool_(), len(codes), [None, bits])
    result = pa.Array.from_buffers(pa.uint8(), len(codes), [None, spaced]).filter(mask)
    return result.buffers()[1][: len(result)]
