"""The product, the notes, the equipment and the photographs of a report."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple, fields, replace
from datetime import date

from detectors.report.charts.chart import RED
from detectors.report.content.document import (
    Block,
    Cell,
    Heading,
    Paragraph,
    Photos,
    Table,
    facts,
    section,
    table,
)
from detectors.report.content.wording import detail_pairs
from detectors.spectrum.details import Details, Equipment

_EQUIPMENT_TITLES = ("Instrument", "Serial number", "Calibrated", "Calibration due")


def split_details(parts: Sequence[Details]) -> tuple[Details, list[Details]]:
    """What all results have in common, which a report says once, and the rest of each."""
    names = [each.name for each in fields(Details)]
    alike = [name for name in names if len({getattr(part, name) for part in parts}) == 1]
    shared = Details(**{name: getattr(parts[0], name) for name in alike})
    return shared, [replace(part, **dict.fromkeys(alike)) for part in parts]


def opening_blocks(details: Details) -> Iterator[Block]:
    if (about := facts([*detail_pairs(details), ("Measurement", details.label)])).rows:
        yield about


def closing_blocks(details: Details, days: Sequence[str | None]) -> Iterator[Block]:
    """`days` are the dates of the tests that used the equipment."""
    if details.notes:
        yield Heading("Notes")
        yield from (Paragraph(line, body=True) for line in details.notes.splitlines() if line)
    if details.equipment:
        yield from section("Equipment", _equipment_table(details.equipment, days))
    if details.photos:
        yield Heading("Photographs")
        yield Photos(details.photos)


def _equipment_table(equipment: Sequence[Equipment], days: Sequence[str | None]) -> Table:
    rows: list[list[str | Cell]] = [[text or "–" for text in astuple(each)] for each in equipment]
    tested = [_day(part) for text in days for part in (text or "").split(";")]
    for row, each in zip(rows, equipment, strict=True):
        if (due := _day(each.due)) and any(day and day > due for day in tested):
            row[-1] = Cell(f"{each.due} (overdue)", RED)
    used = [n for n in range(len(_EQUIPMENT_TITLES)) if any(astuple(e)[n] for e in equipment)]
    return table([_EQUIPMENT_TITLES[n] for n in used], ([row[n] for n in used] for row in rows))


def _day(text: str) -> date | None:
    """Only with the year first: 03/04/2026 is another day in each country."""
    with suppress(ValueError):
        return date.fromisoformat(text.strip()[:10].replace("/", "-"))
    return None
