"""A LISN's two outputs: their modes, and the prediction for a filter."""

from collections.abc import Iterator, Mapping
from typing import Any

from detectors.analysis.filters.circuit import PARTS
from detectors.analysis.filters.filter_results import FilterDesign
from detectors.analysis.filters.parts import Capacitor
from detectors.analysis.filters.prediction import CAVEAT
from detectors.analysis.modes.mode_results import Modes
from detectors.app.panels.blocks import warning_table
from detectors.core.errors import SettingsError
from detectors.core.units import format_hz, format_quantity
from detectors.report.charts.analysis_charts import mode_charts
from detectors.report.charts.filter_charts import filter_charts
from detectors.report.content.document import Banner, Block, facts, table
from detectors.report.content.spectrum_sections import banner, capital, untitled
from detectors.report.content.wording import decibels

FILTER_FIELDS = [
    {"key": key, "title": title} for key, title in (PARTS | {"stages": "Stages"}).items()
]


def mode_blocks(modes: Modes) -> Iterator[Block]:
    yield banner(modes.verdict)
    first, *others = sorted(map(untitled, mode_charts(modes)), key=lambda c: -len(c.markers))
    yield first
    titles = (
        "Frequency",
        "Detector",
        "Level",
        "CM",
        "DM",
        "Dominant",
        "Cut CM (dB)",
        "Cut DM (dB)",
    )
    rows = [
        [
            format_hz(round(each.frequency)), each.detector.upper(),
            *map(decibels, (each.level, each.common, each.differential)), each.dominant,
            *map(decibels, (each.common_attenuation, each.differential_attenuation)),
        ]
        for each in modes.emissions
    ]  # fmt: skip
    if rows:
        yield table(titles, rows, ">>>>><>>")
    yield from others
    yield from warning_table(modes.warnings)


def filter_blocks(design: FilterDesign) -> Iterator[Block]:
    """A prediction is grey, whatever its margin: it is no pass."""
    yield Banner("prediction", capital(design.predicted.summary), (CAVEAT,))
    yield from map(untitled, filter_charts(design))
    yield facts(
        (design.filter.title(key, design.port.dc), str(part))
        for key, part in design.filter.parts.items()
    )
    yield from warning_table(design.warnings)


def filter_values(design: FilterDesign) -> dict[str, str]:
    """The filter as the page's fields would give it."""
    values = {"stages": str(design.filter.stages)}
    for key, part in design.filter.parts.items():
        value = part.c if isinstance(part, Capacitor) else part.inductance
        values[key] = format_quantity(value, "", 4).replace(" ", "")
        if key == "damping" and isinstance(part, Capacitor):
            values[key] += f",r={part.esr:.4g}"
    return values


def with_values(design: FilterDesign, values: Mapping[str, Any]) -> FilterDesign:
    """Only the values of parts are taken, so the page cannot name a file here."""
    stages = str(values.get("stages") or 1)
    if stages not in ("1", "2"):
        raise SettingsError(f"a filter cannot have {stages[:20]} stages here; give 1 or 2.")
    parts = {key: str(values.get(key) or 0) for key in PARTS}
    return design.what_if(stages=int(stages), **parts)
