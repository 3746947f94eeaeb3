"""The tables that several kinds of report share."""

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath

from detectors.compliance.verdict.emissions import Emission, Reading
from detectors.core.detector_table import DETECTORS
from detectors.core.notices import Notice
from detectors.core.units import format_hz, format_quantity, format_seconds
from detectors.report.charts.chart import INK, RED, outcome_color
from detectors.report.content import wording
from detectors.report.content.document import Block, Cell, Table, facts, section, table
from detectors.spectrum.spectrum import Source

_UNREAD = Reading(math.nan)


def outcome_cell(outcome: str) -> Cell:
    return Cell(outcome.upper(), outcome_color(outcome))


def margin_cell(margin: float, required: float = 0.0) -> Cell:
    return Cell(wording.decibels(margin, "+"), RED if margin < required else "")


def emission_table(emissions: Sequence[Emission], required: float = 0.0, prefix: str = "") -> Table:
    """Each detector's level, with its limit and margin if it has one."""
    titles = ["#", "Frequency"]
    rows: list[list[str | Cell]] = [
        [f"{prefix}{number}", wording.tuned(each)] for number, each in enumerate(emissions, 1)
    ]
    for detector in DETECTORS:
        readings = [emission.readings.get(detector, _UNREAD) for emission in emissions]
        if all(math.isnan(reading.level) for reading in readings):
            continue
        limited = any(not math.isnan(reading.limit) for reading in readings)
        titles += [detector.upper(), "Limit", "Margin"] if limited else [detector.upper()]
        for row, reading in zip(rows, readings, strict=True):
            row.append(wording.decibels(reading.level))
            if limited:
                row += [wording.decibels(reading.limit), margin_cell(reading.margin, required)]
    align = ">" * len(titles)
    for title, texts in (
        ("Input", _inputs(emissions)),
        ("Note", [_note(each) for each in emissions]),
    ):
        if any(texts):
            titles.append(title)
            rows = [[*row, text] for row, text in zip(rows, texts, strict=True)]
    return table(titles, rows, align)


def warning_section(warnings: Iterable[Notice]) -> Iterator[Block]:
    return section("Warnings", table((), ((w.code, w.message) for w in warnings)), "None.")


def correction_section(lines: Iterable[str]) -> Iterator[Block]:
    rows = ((f"Correction {number}", line) for number, line in enumerate(lines, 1))
    return section("Corrections", facts(rows), "None.")


def source_section(sources: Sequence[Source]) -> Iterator[Block]:
    rows = [pair for source in sources for pair in _source_facts(source)]
    return section(
        "Inputs" if len(sources) > 1 else "Capture", table((), (r for r in rows if r[1]))
    )


def _source_facts(source: Source) -> list[tuple[str | Cell, str]]:
    recorded = []
    if source.duration and source.sample_rate:
        count = f"{source.segments} segments of " if source.segments > 1 else ""
        rate = format_quantity(source.sample_rate, "S/s")
        recorded.append(f"{count}{format_seconds(source.duration)} at {rate}")
    if source.center is not None:
        recorded.append(f"IQ around {format_hz(source.center)}")
    about = [source.format and f"format {source.format}", source.size and f"{source.size:,} bytes"]
    details = ", ".join(part for part in about if part)
    return [
        (Cell("File", INK), f"{source.name} ({details})" if details else source.name),
        ("Merged from", source.result or ""),
        ("Instrument", source.instrument or ""),
        ("Channel", source.channel or ""),
        ("Recording", ", ".join(recorded)),
        ("SHA-256", source.sha256 or "not recorded"),
    ]


def _inputs(emissions: Sequence[Emission]) -> list[str]:
    """Of a merge: the file names, or the paths where the names are alike."""
    paths = [emission.source or "" for emission in emissions]
    names = [wording.file_name(path) if PurePath(path).suffix else path for path in paths]
    return names if len(set(names)) == len(set(paths)) else paths


def _note(emission: Emission) -> str:
    notes = [emission.label, "ambient" if emission.ambient else ""]
    if emission.limit_detector and emission.limit_detector != emission.detector:
        notes.append(
            f"{emission.detector.upper()} against the {emission.limit_detector.upper()} limit of "
            f"{emission.limit:.2f}: {emission.margin:+.2f}"
        )
    return "; ".join(note for note in notes if note)
