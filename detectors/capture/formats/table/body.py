"""Reading the rows of samples, once, into columns on disk."""

import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np

from detectors.capture.capture import LARGEST_SAMPLE
from detectors.capture.formats.table.cells import is_cut_short
from detectors.capture.formats.table.layout import Layout
from detectors.capture.formats.table.parsing import Parser, Remark, Rows
from detectors.capture.formats.table.shape import OVERLOAD
from detectors.capture.formats.timed.columns import Floats, Spill, SpilledColumn
from detectors.capture.formats.timed.line_chunks import Chunk, line_chunks
from detectors.core.cores import available_cores
from detectors.core.errors import CaptureError

_WORTH_ARROW = 1 << 18
"""Importing Arrow takes as long as reading a file of this size without it."""
_MOST_THREADS = 4
_TAIL_BYTES = 1 << 13


class TableColumn(SpilledColumn):
    """Remembers where its numbers start and end, since edge rows may leave it empty."""

    first: int | None = None
    end = 0
    fault: int | None = None
    """The first row that is invalid, or empty between numbers."""

    def __init__(self, spill: Spill, is_time: bool) -> None:
        super().__init__(spill, np.float64 if is_time else np.float32)
        self._limit = np.inf if is_time else LARGEST_SAMPLE

    def append(self, values: Floats) -> None:
        start = len(self)
        super().append(values)
        if len(values) and -self._limit < values.min() and values.max() < self._limit:
            self._extend(start, start + len(values))
        elif len(filled := np.flatnonzero(~np.isnan(values))):
            low, high = int(filled[0]), int(filled[-1]) + 1
            self._extend(start + low, start + high)
            unsound = np.flatnonzero(~(np.abs(values[low:high]) < self._limit))
            if self.fault is None and len(unsound):
                self.fault = start + low + int(unsound[0])

    def _extend(self, first: int, end: int) -> None:
        if self.first is None:
            self.first = first
        elif first > self.end and self.fault is None:
            self.fault = self.end
        self.end = end


class Body:
    """The columns by their position in the file, and the rows at which a new run starts."""

    def __init__(self, path: Path, layout: Layout) -> None:
        self.path = path
        self._layout = layout
        clocks = sorted({each.clock.column for each in layout.inputs if each.clock})
        wanted = clocks + [column for each in layout.inputs for column in each.columns]
        self._parser = Parser(layout.shape, wanted, timed=bool(clocks))
        spill = Spill(path)
        self.columns = {column: TableColumn(spill, column in clocks) for column in wanted}
        self.run_starts: list[int] = []
        self.rows = 0
        self._first_rows: list[int] = []
        self._stray: Remark | None = None
        for rows in self._parsed():
            self._store(rows)

    def place(self, row: int, column: int) -> tuple[str, str]:
        """`file, line N` and the cell's text. Only errors ask, so the file is read again."""
        index = int(np.searchsorted(self._first_rows, row, "right")) - 1
        for number, chunk in enumerate(self._chunks()):
            lines = self._parser.parse_slowly(chunk).lines if number == index else ()
            if row - self._first_rows[index] < len(lines):
                line = lines[row - self._first_rows[index]]
                cells = self._layout.shape.cells(chunk.lines()[line - chunk.line])
                return f"{self.path}, line {line}", "".join(cells[column : column + 1])[:40]
        return f"{self.path}, row {row + 1} of the samples", ""

    def _chunks(self) -> Iterator[Chunk]:
        shape = self._layout.shape
        return line_chunks(self.path, shape.first_line, shape.line_end)

    def _parsed(self) -> Iterator[Rows]:
        if self.path.stat().st_size < _WORTH_ARROW:
            yield from map(self._parser.parse_slowly, self._whole_chunks())
            return
        threads = min(available_cores(), _MOST_THREADS)
        pending: deque[Future[Rows]] = deque()
        with ThreadPoolExecutor(threads) as pool:
            for chunk in self._whole_chunks():
                pending.append(pool.submit(self._parser.parse, chunk))
                if len(pending) > 2 * threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()

    def _whole_chunks(self) -> Iterator[Chunk]:
        tail = b""
        for chunk in self._chunks():
            tail = (tail + chunk.data[-_TAIL_BYTES:])[-_TAIL_BYTES:]
            if not chunk.data.endswith(b"\n"):
                lines = Chunk(tail, 0, chunk.encoding).lines()
                if is_cut_short(lines[1:] or lines, self._layout.shape):
                    line = chunk.line + chunk.data.count(b"\n")
                    raise CaptureError(
                        f"{self.path}, line {line}: the file is truncated in the middle of this "
                        f"line ({lines[-1][-40:]!r}). Save or copy it again."
                    )
            yield chunk

    def _store(self, rows: Rows) -> None:
        self._first_rows.append(self.rows)
        for remark in rows.remarks:
            self._consider(Remark(self.rows + remark.row, remark.line, remark.text))
        for column, values in zip(self.columns.values(), rows.columns, strict=True):
            column.append(values)
        self.rows += len(rows)
        if self._stray and self._stray.row < self.rows:
            raise self._not_a_sample(self._stray)

    def _consider(self, remark: Remark) -> None:
        """Words may follow the samples, but only comments and page headings interrupt them."""
        first_cell = "".join(self._layout.shape.cells(remark.text)[:1])
        dialect, repeated = self._layout.dialect, remark.text in self._layout.header
        text = remark.text.lstrip('"')
        opens_block = repeated and dialect.titles and text.startswith(dialect.titles)
        if opens_block or text.startswith("Step Information"):
            self.run_starts.append(remark.row)
        elif repeated or (dialect.varying and re.match(dialect.varying, remark.text)):
            pass
        elif dialect.varying:
            raise CaptureError(
                f"{self.path}, line {remark.line}: {remark.text[:60]!r} differs from the first "
                "header, so what follows is another measurement. Save each to its own file."
            )
        elif re.match(r"[-+.]?\d", first_cell) or OVERLOAD.fullmatch(first_cell):
            raise self._not_a_sample(self._stray or remark)
        elif not remark.text.startswith(("#", "//", "%")):
            self._stray = self._stray or remark

    def _not_a_sample(self, remark: Remark) -> CaptureError:
        return CaptureError(
            f"{self.path}, line {remark.line}: {remark.text[:60]!r} stands among the samples but "
            "has no valid time. Save the capture again, as one table to a file."
        )
