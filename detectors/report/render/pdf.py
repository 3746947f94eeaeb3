"""A report on A4 pages, set with Matplotlib so that it needs no browser."""

import io
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages

from detectors.core.notices import Notice
from detectors.report.charts.chart import GRID, INK, MUTED, Chart, outcome_color
from detectors.report.content.document import (
    Banner,
    Block,
    Cell,
    Document,
    Heading,
    Paragraph,
    Photos,
    Table,
)
from detectors.report.content.wording import CAVEAT, plain
from detectors.report.render.fonts import Lettering, clipped_lines, text_width, wrap
from detectors.report.render.pdf_page import LINE, ChartFrame, PdfPage, house_style
from detectors.version import __version__

_PAGE = (595.28, 841.89)
_LEFT, _TOP, _BOTTOM = 45.0, 52.0, 780.0
_WIDTH = _PAGE[0] - 2 * _LEFT
_SIZE = 8.0
_PAD = 4.0
_TINT = "#f4f6f8"
_NAME_WIDTH = 115.0
_NARROWEST_WORDS = 70.0
_LOGO = (120.0, 40.0)
_PHOTO_GAP = 14.0
_PHOTO_WIDTH = (_WIDTH - _PHOTO_GAP) / 2
_PHOTO_HEIGHT = 0.75 * _PHOTO_WIDTH
_MOST_LINES = 50
"""Of one cell or banner, which has to fit a page."""


def write_pdf(document: Document, path: Path) -> tuple[Notice, ...]:
    """Returns any font warning."""
    details = {"Title": plain(document.title), "Creator": f"cispr-detectors {__version__}"}
    file = io.BytesIO()  # Matplotlib hides a failed write behind an error of its own.
    with house_style(), PdfPages(file, metadata=details) as pdf:
        pages = _Pages()
        pages.title(document)
        for index, block in enumerate(document.blocks):
            pages.add(block, document.blocks[index + 1 : index + 3])
        for number, paper in enumerate(pages.papers, 1):
            if number > 1:
                _header(paper, document)
            _footer(paper, f"{number} / {len(pages.papers)}")
            pdf.savefig(paper.figure, dpi=300)
    path.write_bytes(file.getbuffer())
    return pages.lettering.notices


class _Pages:
    """Sets blocks from the top down, turning the page where one does not fit."""

    def __init__(self) -> None:
        self.lettering = Lettering()
        self.papers: list[PdfPage] = []
        self._turn()

    def title(self, document: Document) -> None:
        width = _WIDTH
        if document.logo:
            self.papers[-1].picture(document.logo, _LEFT + _WIDTH - _LOGO[0], _TOP, *_LOGO, "E")
            width -= _LOGO[0] + 16
        self.lines(document.title, 18, INK, bold=True, width=width)
        self.lines(document.byline, _SIZE, MUTED, after=6)
        self.papers[-1].box(_LEFT, self._y, _WIDTH, 1.2, INK)
        self._y += 10

    def add(self, block: Block, following: Sequence[Block]) -> None:
        if isinstance(block, Heading):
            self._heading(block, following)
        elif isinstance(block, Banner):
            self._banner(block)
        elif isinstance(block, Paragraph):
            self.lines(block.text, _SIZE + block.body, INK if block.body else MUTED)
        elif isinstance(block, Photos):
            self._photos(block)
        elif isinstance(block, Table):
            self._table(block)
        else:
            frame = _frame(block)
            self._make_room(frame.height(block))
            self.papers[-1].chart(block, _LEFT, self._y, frame)
            self._y += frame.height(block) + _PAD

    def lines(
        self, text: str, size: float, color: str, bold: bool = False, after: float = 3,
        width: float = _WIDTH,
    ) -> None:  # fmt: skip
        # Only a heading is cut short. A user's notes run on to the next page.
        lines = (
            clipped_lines(text, width, size, _MOST_LINES, bold) if bold else wrap(text, width, size)
        )
        for line in lines:
            self._make_room(LINE * size)
            self.papers[-1].text(_LEFT, self._y, line, size, color, bold)
            self._y += LINE * size
        self._y += after

    def _turn(self) -> None:
        self.papers.append(PdfPage(*_PAGE, self.lettering))
        self._y = _TOP

    def _make_room(self, height: float) -> bool:
        """True if that took a new page."""
        full = self._y + height > _BOTTOM and self._y > _TOP
        if full:
            self._turn()
        return full

    def _heading(self, heading: Heading, following: Sequence[Block]) -> None:
        # A plot stays on one page with its table.
        together = 2 if following and isinstance(following[0], Chart) else 1
        below = sum(map(_unbroken_height, following[:together]))
        if not self._make_room(520 if heading.major else below + 32) and self._y > _TOP:
            self._y += 18 if heading.major else 9
        self.lines(heading.text, 14 if heading.major else 11, INK, bold=True)

    def _photos(self, photos: Photos) -> None:
        captions = [
            wrap(": ".join(filter(None, (f"Photograph {n}", each.caption))), _PHOTO_WIDTH, _SIZE)
            for n, each in enumerate(photos.pictures, 1)
        ]
        for first in range(0, len(captions), 2):
            height = (
                _PHOTO_HEIGHT + _PAD + LINE * _SIZE * max(map(len, captions[first : first + 2]))
            )
            self._make_room(height)
            for index in range(first, min(first + 2, len(captions))):
                paper, x = self.papers[-1], _LEFT + index % 2 * (_PHOTO_WIDTH + _PHOTO_GAP)
                paper.box(x, self._y, _PHOTO_WIDTH, _PHOTO_HEIGHT, _TINT)
                paper.picture(photos.pictures[index], x, self._y, _PHOTO_WIDTH, _PHOTO_HEIGHT)
                for number, line in enumerate(captions[index]):
                    top = self._y + _PHOTO_HEIGHT + _PAD + number * LINE * _SIZE
                    paper.text(x, top, line, _SIZE, MUTED)
            self._y += height + 10

    def _banner(self, banner: Banner) -> None:
        badge = min(text_width(banner.word, 14, True) + 32, _WIDTH / 2)
        room = _WIDTH - badge - 24
        lines = [(line, True) for line in wrap(banner.headline, room, 9, True)]
        lines += [(line, False) for text in banner.lines if text for line in wrap(text, room, 9)]
        for first in range(0, len(lines), _MOST_LINES):
            part = lines[first : first + _MOST_LINES]
            height = len(part) * LINE * 9 + 16
            self._make_room(height)
            paper, top = self.papers[-1], self._y
            paper.box(_LEFT, top, _WIDTH, height, _TINT)
            paper.box(_LEFT, top, badge, height, outcome_color(banner.outcome))
            middle = (_LEFT + badge / 2, top + height / 2 - 9)
            paper.text(*middle, banner.word, 14, "white", True, ha="center")
            for number, (line, bold) in enumerate(part):
                paper.text(_LEFT + badge + 12, top + 8.5 + number * LINE * 9, line, 9, INK, bold)
            self._y += height + 10

    def _table(self, table: Table) -> None:
        size, widths = _columns(table)
        titles = [Cell(title, INK) for title in table.titles]
        for number, row in enumerate(table.rows):
            # The first row needs room for the titles, and the last for the key below it.
            at_end = number in (0, len(table.rows) - 1) and titles
            ahead = _row_height(row, widths, size) + (2 * size + _PAD if at_end else 0)
            if (self._make_room(ahead) or not number) and titles:
                self.papers[-1].box(
                    _LEFT, self._y, _WIDTH, _row_height(titles, widths, size), _TINT
                )
                self._row(table, titles, widths, size)
            self._row(table, row, widths, size)
        self._y += _PAD if titles else 2 * _PAD

    def _row(self, table: Table, row: Sequence[Cell], widths: list[float], size: float) -> None:
        paper, x = self.papers[-1], _LEFT
        for cell, width, side, indent in zip(
            row, widths, table.align, _indents(table), strict=True
        ):
            x += indent
            color = cell.color or (MUTED if x == _LEFT and not table.titles else INK)
            at, align = (x + width - _PAD, "right") if side == ">" else (x + _PAD, "left")
            for number, line in enumerate(_cell_lines(cell, width, size)):
                top = self._y + 2.2 + number * LINE * size
                paper.text(at, top, line, size, color, bool(cell.color), ha=align)
            x += width
        self._y += _row_height(row, widths, size)
        paper.box(_LEFT, self._y - 0.5, _WIDTH, 0.5, GRID)


def _unbroken_height(block: Block) -> float:
    """How much of a block belongs on the page of its heading."""
    if isinstance(block, Chart):
        return _frame(block).height(block)
    if isinstance(block, Table) and block.titles:
        size, widths = _columns(block)
        return 30 + sum(_row_height(row, widths, size) for row in block.rows[:8])
    return _PHOTO_HEIGHT + 30 if isinstance(block, Photos) else 50


def _frame(chart: Chart) -> ChartFrame:
    short = chart.compact or chart.cells or chart.x.unit == "s"
    return ChartFrame(chart, _WIDTH, 130 if short else 205, _SIZE)


def _columns(table: Table) -> tuple[float, list[float]]:
    """The type size and the widths. Words wrap, and the type shrinks if numbers do not fit."""
    if not table.titles:
        return _SIZE, [_NAME_WIDTH, _WIDTH - _NAME_WIDTH]
    rows = [[Cell(title, INK) for title in table.titles], *table.rows]
    wanted = [
        max(text_width(plain(cell.text), _SIZE, bool(cell.color)) for cell in column) + 0.1
        for column in zip(*rows, strict=True)
    ]
    room = _WIDTH - 2 * _PAD * len(wanted) - sum(_indents(table))

    def capped(most: float) -> list[float]:
        sides = zip(wanted, table.align, strict=True)
        return [width if side == ">" else min(width, most) for width, side in sides]

    most = room
    while most > _NARROWEST_WORDS and sum(capped(most)) > room:
        most -= 2
    shrink = min(1.0, room / sum(capped(most)))
    spare = (room - shrink * sum(capped(most))) / len(wanted)
    return _SIZE * shrink, [shrink * width + spare + 2 * _PAD for width in capped(most)]


def _indents(table: Table) -> list[float]:
    """Words would touch the right-aligned numbers before them."""
    return [2 * _PAD * (pair == (">", "<")) for pair in pairwise("<" + table.align)]


def _cell_lines(cell: Cell, width: float, size: float) -> list[str]:
    return clipped_lines(cell.text, width - 2 * _PAD, size, _MOST_LINES, bool(cell.color))


def _row_height(row: Sequence[Cell], widths: list[float], size: float) -> float:
    lines = max(
        len(_cell_lines(cell, width, size)) for cell, width in zip(row, widths, strict=True)
    )
    return max(lines, 1) * LINE * size + _PAD


def _header(paper: PdfPage, document: Document) -> None:
    for text, x, align in (
        (document.title, _LEFT, "left"),
        (document.subject, _LEFT + _WIDTH, "right"),
    ):
        for line in clipped_lines(text, _WIDTH / 2 - 10, 7, 1):
            paper.text(x, _TOP - 26, line, 7, MUTED, ha=align)
    paper.box(_LEFT, _TOP - 14, _WIDTH, 0.5, GRID)


def _footer(paper: PdfPage, page: str) -> None:
    top = _BOTTOM + 14
    paper.box(_LEFT, top, _WIDTH, 0.5, GRID)
    for number, line in enumerate(wrap(CAVEAT, _WIDTH - 60, 7)):
        paper.text(_LEFT, top + 4 + number * LINE * 7, line, 7, MUTED)
    paper.text(_LEFT + _WIDTH, top + 4, page, 7, MUTED, ha="right")
