"""What a report says, whether it becomes HTML or PDF."""

from collections.abc import Iterable, Iterator, Sequence

from detectors.core.frozen import frozen
from detectors.report.charts.chart import Chart
from detectors.spectrum.details import Picture


@frozen
class Heading:
    text: str
    major: bool = False
    """It starts one of several results."""


@frozen
class Banner:
    outcome: str
    headline: str
    lines: tuple[str, ...] = ()

    @property
    def word(self) -> str:
        return "NO LIMIT" if self.outcome == "done" else self.outcome.upper()


@frozen
class Paragraph:
    text: str
    body: bool = False
    """It is the user's own text, and no footnote of ours."""


@frozen
class Photos:
    pictures: tuple[Picture, ...]


@frozen
class Cell:
    text: str
    color: str = ""
    """A coloured cell is bold too."""


@frozen
class Table:
    titles: tuple[str, ...]
    """Empty for a list of names and values."""
    rows: tuple[tuple[Cell, ...], ...]
    align: str
    """`<` or `>` for each column."""


Block = Heading | Banner | Paragraph | Photos | Table | Chart


@frozen
class Document:
    title: str
    byline: str
    blocks: tuple[Block, ...]
    logo: Picture | None = None
    subject: str = ""
    """The product, for the head of each page."""


def table(titles: Sequence[str], rows: Iterable[Sequence[str | Cell]], align: str = "") -> Table:
    cells = tuple(
        tuple(cell if isinstance(cell, Cell) else Cell(str(cell)) for cell in row) for row in rows
    )
    return Table(tuple(titles), cells, align.ljust(len(titles) or 2, "<"))


def facts(pairs: Iterable[tuple[str, str | None]]) -> Table:
    """Names and values; a name without a value is left out."""
    return table((), ((name, value) for name, value in pairs if value))


def section(heading: str, content: Table, otherwise: str = "") -> Iterator[Block]:
    """A table under its heading. An empty one gives `otherwise`, or nothing at all."""
    if content.rows or otherwise:
        yield Heading(heading)
        yield content if content.rows else Paragraph(otherwise)
