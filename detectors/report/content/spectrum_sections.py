"""The report on one spectrum, and the comparison of several."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import ascii_uppercase

import numpy as np

from detectors.compliance.verdict.verdict import Verdict
from detectors.core.files.paths import shown
from detectors.core.ranges import Floats, describe
from detectors.core.units import display_unit, format_hz
from detectors.report.charts.chart import Axis, Chart
from detectors.report.charts.overlay_charts import overlay_charts
from detectors.report.charts.spectrogram_chart import spectrogram_chart
from detectors.report.charts.spectrum_chart import spectrum_chart
from detectors.report.content import tables, wording
from detectors.report.content.changes import change_blocks
from detectors.report.content.conductors import (
    conductor_listing,
    named_conductors,
    with_conductor_names,
)
from detectors.report.content.document import (
    Banner,
    Block,
    Cell,
    Heading,
    Paragraph,
    Table,
    facts,
    table,
)
from detectors.report.content.verdict_words import caution, conclusion, narrowing, shown_outcome

_DWELLS = {
    "once": "the capture, measured once",
    "repeat": "the capture, taken to repeat",
    "periodic": "the capture, as a whole number of periods",
}
_MOST_VALUES = 4
_MOST_RANGES = 20


def verdict_blocks(verdict: Verdict, prefix: str = "") -> Iterator[Block]:
    """`prefix` is the result's letter, where there are several."""
    spectrum = verdict.spectrum
    yield banner(verdict)
    chart = untitled(spectrum_chart(verdict))
    lettered = (replace(marker, label=prefix + marker.label) for marker in chart.markers)
    yield replace(chart, markers=tuple(lettered))
    if verdict.emissions:
        yield Heading("Emissions")
        yield tables.emission_table(with_conductor_names(verdict), verdict.rules.margin, prefix)
        yield Paragraph(table_key(verdict.unit, verdict.limit is not None))
    yield from _conductor_blocks(verdict, chart.x, prefix)
    yield from tables.warning_section(w for w in verdict.warnings if w not in verdict.reasons)
    if spectrogram := spectrogram_chart(spectrum):
        yield Heading("Spectrogram")
        yield spectrogram
    yield Heading("Set-up")
    yield setup_facts(verdict)
    yield from tables.correction_section(
        spectrum.correction.description if spectrum.correction else ()
    )
    yield from tables.source_section(spectrum.sources)


def _conductor_blocks(verdict: Verdict, x: Axis, prefix: str) -> Iterator[Block]:
    """On the same axes, so that they compare at a glance."""
    named = named_conductors(verdict.spectrum)
    listings = [conductor_listing(verdict, conductor) for _, conductor in named]
    charts = [untitled(spectrum_chart(listing)) for listing in listings]
    for (name, _), listing, chart in zip(named, listings, charts, strict=True):
        low, high = min(each.y.low for each in charts), max(each.y.high for each in charts)
        whose = f"{prefix}, {name}" if prefix else name
        yield Heading(": ".join(filter(None, (whose, conclusion(listing)))))
        yield replace(chart, x=x, y=replace(chart.y, low=low, high=high), compact=True)
        if listing.emissions:
            yield tables.emission_table(listing.emissions, verdict.rules.margin)


def comparison_blocks(verdicts: Sequence[Verdict], names: Sequence[str]) -> Iterator[Block]:
    rows: list[list[str | Cell]] = []
    for letter, name, verdict in zip(ascii_uppercase, names, verdicts, strict=False):
        worst = verdict.emissions[0] if verdict.emissions and verdict.limit else None
        limit = (verdict.limit.name, narrowing(verdict)) if verdict.limit else ("none",)
        rows.append([
            letter, name, tables.outcome_cell(verdict.outcome) if verdict.limit else "–",
            tables.margin_cell(verdict.margin, verdict.rules.margin),
            wording.tuned(worst) if worst else "–", worst.detector.upper() if worst else "–",
            ", ".join(filter(None, limit)),
        ])  # fmt: skip
    yield table(("", "Result", "Verdict", "Margin (dB)", "At", "Detector", "Limit"), rows, "<<<>>")
    yield from map(untitled, overlay_charts(verdicts, names))
    first_in: dict[str, tuple[str, Verdict]] = {}
    for letter, verdict in zip(ascii_uppercase, verdicts, strict=False):
        first_letter, first = first_in.setdefault(verdict.unit, (letter, verdict))
        if first_letter != letter:
            yield from change_blocks(first, verdict, (first_letter, letter))


def banner(verdict: Verdict) -> Banner:
    if verdict.limit is None:
        return Banner("done", "The levels were not judged.")
    reasons = (f"{reason.message} [{reason.code}]" for reason in verdict.reasons)
    lines = (
        capital(conclusion(verdict)),
        capital(narrowing(verdict)),
        capital(caution(verdict)),
        *reasons,
        *verdict.advice,
    )
    return Banner(shown_outcome(verdict), verdict.limit.title, lines)


def table_key(unit: str, limited: bool) -> str:
    margins = " Margin is limit less level, in dB; the worst comes first." if limited else ""
    return f"Levels in {display_unit(unit)}.{margins}"


def untitled(chart: Chart) -> Chart:
    """In a report, the text around a chart says all that."""
    return replace(chart, title="", subtitle="", outcome="", conclusion="")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def setup_facts(verdict: Verdict) -> Table:
    spectrum, limit, rules = verdict.spectrum, verdict.limit, verdict.rules
    dwells = str(spectrum.settings.get("dwell", "")).split("/")
    ambient = ", ".join(each.label for each in rules.ambient.sources) if rules.ambient else None
    detectors = (f"{wording.detector_name(name)} ({name.upper()})" for name in spectrum.detectors)
    steps = _values(spectrum.step)
    return facts([
        ("Limit", f"{limit.name}: {limit.title}" if limit else None),
        ("Edition", limit.edition if limit else None),
        ("Limit figures", limit.confidence if limit else None),
        ("Limit note", limit.note if limit else None),
        ("Distance", f"{limit.distance:g} m" if limit and limit.distance else None),
        ("Detectors judged", ", ".join(rules.judge or ()).upper() if limit else None),
        ("Bands judged", ", ".join(limit.services) if limit else None),
        ("Left out", "; ".join(map(str, verdict.excluded))),
        ("Required margin", f"{rules.margin:g} dB" if limit and rules.margin else None),
        ("Uncertainty U_lab", f"{rules.uncertainty:g} dB" if limit and rules.uncertainty else None),
        ("Ambient", ambient),
        ("Measured", describe(spectrum.coverage, _MOST_RANGES) or "exact frequencies"),
        ("Not measured", describe(verdict.uncovered, _MOST_RANGES)),
        ("Detectors", ", ".join(detectors)),
        ("Bandwidth", _values(spectrum.rbw) or "unknown"),
        ("Points", f"{len(spectrum):,}" + (f", every {steps}" if steps else "")),
        ("Dwell", "; ".join(_DWELLS.get(dwell, dwell) for dwell in dwells)),
        ("Result file", shown(spectrum.path) if spectrum.path else None),
    ])  # fmt: skip


def _values(hertz: Floats) -> str:
    values = np.unique(hertz[hertz > 0].round(3)).tolist()
    if len(values) > _MOST_VALUES:
        return f"{format_hz(values[0])} to {format_hz(values[-1])}"
    return ", ".join(map(format_hz, values))
