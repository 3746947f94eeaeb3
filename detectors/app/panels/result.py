"""One run: its verdict, spectrum and tables, and a closer look at one of its peaks."""

from dataclasses import replace
from typing import Any

import numpy as np

from detectors.analysis.harmonics.labelling import find_harmonics
from detectors.analysis.zerospan import zero_span
from detectors.app import form as forms
from detectors.app.folder import Folder
from detectors.app.panels.blocks import Blocks, warning_table
from detectors.app.runs import Runs
from detectors.bench.measuring import Progress
from detectors.compliance.transducers.corrections import Corrections
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.errors import InputError
from detectors.core.units import display_unit, format_hz
from detectors.report.charts.analysis_charts import zero_span_charts
from detectors.report.charts.spectrogram_chart import spectrogram_chart
from detectors.report.charts.spectrum_chart import spectrum_chart
from detectors.report.content import tables, wording
from detectors.report.content.conductors import with_conductor_names
from detectors.report.content.document import Block, Paragraph
from detectors.report.content.spectrum_sections import banner, setup_facts, table_key, untitled
from detectors.report.content.verdict_words import capture_names
from detectors.spectrum.spectrum import Spectrum


def overview(blocks: Blocks, name: str, verdict: Verdict) -> dict[str, Any]:
    spectrum = verdict.spectrum
    emissions: list[Block] = [
        tables.emission_table(with_conductor_names(verdict), verdict.rules.margin),
        Paragraph(table_key(verdict.unit, verdict.limit is not None)),
    ]
    notices = dict.fromkeys((*verdict.reasons, *verdict.warnings))
    parts: dict[str, list[Block]] = {
        "banner": [banner(verdict)],
        "spectrum": [untitled(spectrum_chart(verdict))],
        "emissions": emissions if verdict.emissions else [Paragraph("No emission was found.")],
        "warnings": warning_table(notices) or [Paragraph("There is no warning.")],
        "facts": [
            setup_facts(verdict),
            *tables.correction_section(
                spectrum.correction.description if spectrum.correction else ()
            ),
            *tables.source_section(spectrum.sources),
        ],
    }
    return {
        "name": name, "label": spectrum.details.label, "notes": spectrum.details.notes,
        "peaks": [each.frequency for each in verdict.emissions], "warned": len(notices),
        "basis": _basis(spectrum),
        **{part: blocks.to_json("result", content) for part, content in parts.items()},
    }  # fmt: skip


def _basis(spectrum: Spectrum) -> list[str]:
    """Shown beside the verdict, where a wrong file or a forgotten probe catches the eye."""
    channels = ", ".join(dict.fromkeys(filter(None, (each.channel for each in spectrum.sources))))
    plain = replace(spectrum, sources=tuple(replace(s, channels=1) for s in spectrum.sources))
    applied, parts = spectrum.correction, []
    if applied:
        parts = [wording.file_name(each.name) for each in applied.transducers]
        parts += [f"offset {applied.offset:+g} dB"] * bool(applied.offset)
    corrections = ", ".join(parts or (applied.description if applied else ()))
    return [
        " · ".join(filter(None, (capture_names(plain), channels))),
        corrections or "no transducer or offset",
    ]


def spectrogram(verdict: Verdict) -> list[Block]:
    chart = spectrogram_chart(verdict.spectrum)
    if chart is None:
        return [Paragraph("This result has no spectrogram.")]
    if chart.cells:  # It lines up with the spectrum above it.
        subtitle = f"{chart.subtitle}, in {display_unit(verdict.unit)}"
        chart = replace(chart, x=spectrum_chart(verdict).x, subtitle=subtitle)
    return [chart]


def peak_between(verdict: Verdict, low: float, high: float) -> tuple[float, str]:
    """The frequency and detector of the worst listed emission there, or else the highest point."""
    for emission in verdict.emissions:
        if low <= emission.frequency <= high:
            return emission.frequency, emission.detector
    spectrum = verdict.spectrum
    detector = next(name for name in spectrum.detectors if np.isfinite(spectrum[name]).any())
    near = (spectrum.frequency >= low) & (spectrum.frequency <= high)
    near[_nearest(spectrum, (low + high) / 2)] = True
    level = np.where(near & np.isfinite(spectrum[detector]), spectrum[detector], -np.inf)
    if not np.isfinite(level.max()):
        raise InputError("nothing was measured there; click on a trace.")
    return float(spectrum.frequency[level.argmax()]), detector


def family(verdict: Verdict, frequency: float, detector: str) -> dict[str, Any]:
    found = find_harmonics(verdict.spectrum, [frequency], [detector])
    origin = found.origins[0]
    own = next((each for each in found.families if each.fundamental == origin.fundamental), None)
    text = f"{format_hz(round(frequency))}: {str(origin) or 'its nature cannot be told'}."
    members = []
    if own is not None:
        text += (
            f" Triangles mark its {len(own.orders)} clear {'odd ' * own.odd_only}harmonics, from "
            f"{own.orders[0]} to {own.orders[-1]}."
        )
        members = [order * own.fundamental for order in own.orders]
    return {"frequency": frequency, "detector": detector, "text": text, "members": members}


def against_time(
    folder: Folder, runs: Runs, name: str, frequency: float, detector: str, progress: Progress
) -> list[Block]:
    """Zero span with the run's own samples, channel, bandwidth and corrections."""
    spectrum = runs.verdict(name).spectrum
    index = _nearest(spectrum, frequency)
    source = spectrum.source_at(index, detector if detector in spectrum else spectrum.detectors[0])
    capture = runs.capture(name, source.channel if source and source.channels > 1 else None)
    setup = forms.setup_of(folder, runs.form(name, ("band", "dwell", "periodic", "mains")))
    band = None if "/" in (setup.scan.band or "") else setup.scan.band
    setup = replace(setup, scan=replace(setup.scan, band=band, rbw=float(spectrum.rbw[index])))
    if applied := spectrum.correction:
        setup = replace(setup, corrections=Corrections(applied.transducers, applied.offset))
    result = zero_span(capture, frequency, setup=setup, progress=progress)
    charts = (replace(chart, title="") for chart in zero_span_charts(result))
    return [*charts, *warning_table(w for w in result.warnings if w not in spectrum.warnings)]


def _nearest(spectrum: Spectrum, frequency: float) -> int:
    return int(np.abs(spectrum.frequency - frequency).argmin())
