"""A verdict on the console."""

import math
from typing import TYPE_CHECKING

from detectors.cli.common.console import print_json, print_table, print_warnings, say
from detectors.core.units import display_unit, format_hz, format_quantity, format_seconds

if TYPE_CHECKING:
    from detectors.compliance.verdict.emissions import Emission
    from detectors.compliance.verdict.verdict import Verdict
    from detectors.spectrum.spectrum import Source

_MOST_SOURCES = 4


def print_verdict(verdict: "Verdict", as_json: bool = False) -> None:
    """Warnings to stderr; to stdout, the JSON or what was measured, the table and the outcome."""
    if as_json:
        print_warnings(verdict.warnings)
        print_json(verdict.to_json())
        return
    print_warnings(notice for notice in verdict.warnings if notice not in verdict.reasons)
    _print_heading(verdict)
    if verdict.emissions:
        say()
        _print_emissions(verdict)
    if verdict.limit is not None:
        say()
        say(_conclusion(verdict))
    for reason in verdict.reasons:
        say(f"  [{reason.code}] {reason.message}")
    if verdict.advice:
        say("To measure again:")
    for line in verdict.advice:
        say(f"  {line}")


def _print_heading(verdict: "Verdict") -> None:
    from detectors.core.ranges import describe

    spectrum, limit = verdict.spectrum, verdict.limit
    lines = [("Input", _describe_source(source)) for source in spectrum.sources[:_MOST_SOURCES]]
    if len(spectrum.sources) > _MOST_SOURCES:
        lines.append(("Input", f"and {len(spectrum.sources) - _MOST_SOURCES} more"))
    extent = describe(spectrum.coverage) or "the given frequencies"
    lines.append(("Range", f"{extent}; levels in {display_unit(spectrum.unit)}"))
    if spectrum.correction is not None:
        lines += [("Correction", line) for line in spectrum.correction.description]
    if limit is not None:
        title = "" if limit.title == limit.name else f": {limit.title}"
        lines.append(("Limit", f"{limit.name}{title} ({limit.confidence})"))
        lines += [("Test plan", choice) for choice in verdict.choices]
    if spectrum.path is not None:
        lines.append(("Result", str(spectrum.path)))
    width = max(len(title) for title, _ in lines)
    for title, text in lines:
        say(f"{title:<{width}}  {text}")


def _describe_source(source: "Source") -> str:
    facts = [source.instrument or source.format]
    if source.channel:
        facts.append(f"channel {source.channel}")
    if source.duration and source.sample_rate:
        count = f"{source.segments} segments of " if source.segments > 1 else ""
        rate = format_quantity(source.sample_rate, "S/s")
        facts.append(f"{count}{format_seconds(source.duration)} at {rate}")
    known = ", ".join(fact for fact in facts if fact)
    return f"{source.name} ({known})" if known else source.name


def _print_emissions(verdict: "Verdict") -> None:
    emissions = verdict.emissions
    titles = ["#", "frequency"]
    rows = [[str(n), _frequency(each)] for n, each in enumerate(emissions, 1)]
    for detector in verdict.spectrum.detectors:
        readings = [emission.readings.get(detector) for emission in emissions]
        limited = any(reading and not math.isnan(reading.limit) for reading in readings)
        titles += [detector, "limit", "margin"] if limited else [detector]
        for row, reading in zip(rows, readings, strict=True):
            level, limit = (reading.level, reading.limit) if reading else (math.nan, math.nan)
            row += [_db(level), _db(limit), _db(limit - level, "+")] if limited else [_db(level)]
    align = ">" * len(titles)
    notes = [_note(emission) for emission in emissions]
    if any(notes):
        titles.append("note")
        rows = [[*row, note] for row, note in zip(rows, notes, strict=True)]
    print_table(titles, rows, align)


def _frequency(emission: "Emission") -> str:
    """To about a thousandth of the bandwidth: further digits would be noise."""
    if math.isnan(emission.bandwidth):
        return format_hz(emission.frequency)
    return format_hz(round(emission.frequency, 2 - math.floor(math.log10(emission.bandwidth))))


def _note(emission: "Emission") -> str:
    notes = [emission.label, "ambient" if emission.ambient else ""]
    if emission.source:
        notes.append(f"from {emission.source}")
    if emission.limit_detector not in (None, emission.detector):
        notes.append(
            f"{emission.detector} against the {emission.limit_detector} limit of "
            f"{emission.limit:.2f}: {emission.margin:+.2f}"
        )
    return "; ".join(note for note in notes if note)


def _db(value: float, sign: str = "") -> str:
    return "-" if math.isnan(value) else f"{value:{sign}.2f}"


def _conclusion(verdict: "Verdict") -> str:
    outcome = verdict.outcome.upper()
    if not verdict.emissions:
        return outcome
    worst = verdict.emissions[0]
    required = f"; {verdict.rules.margin:g} dB required" if verdict.rules.margin else ""
    return (
        f"{outcome}: margin {verdict.margin:+.2f} dB at {_frequency(worst)} "
        f"({worst.detector}){required}"
    )
