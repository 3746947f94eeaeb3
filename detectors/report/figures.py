"""`--plot`: any result as a PNG, SVG or PDF picture."""

import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from detectors.core.errors import OutputError
from detectors.core.files.outputs import StrPath, refuse_inputs, replacing
from detectors.core.notices import Notice
from detectors.report.painter import paint

if TYPE_CHECKING:
    from detectors.report.charts.chart import Chart

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def check_plot_path(
    path: StrPath,
    inputs: Iterable[StrPath] = (),
    output: StrPath | None = None,
    suffixes: Sequence[str] = PICTURE_SUFFIXES,
) -> None:
    """Refuse a bad name before the work, which may take minutes. `output` is that of -o."""
    target = Path(path)
    if target.is_dir():
        raise OutputError(f"{target}: this is a folder; give the output a file name.")
    if target.suffix.lower() not in suffixes:
        choices = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise OutputError(f"{target}: the name does not say what to write; end it in {choices}.")
    if not target.parent.is_dir():
        raise OutputError(f"{target}: its folder does not exist; create the folder first.")
    if not os.access(target.parent, os.W_OK):
        raise OutputError(f"{target}: cannot write there; choose a folder that you can write to.")
    if output is not None and os.path.realpath(output) == os.path.realpath(target):
        raise OutputError(f"{target}: -o and --plot name the same file; give each its own.")
    refuse_inputs([target], inputs)


def save_plot(
    path: StrPath, result: Any, *, inputs: Iterable[StrPath] = (), title: str | None = None
) -> tuple[Notice, ...]:
    """Draw a Spectrum, a Verdict, a list of them, or an analysis. Returns any font warning."""
    return save_charts(path, charts_of(result), inputs=inputs, title=title)


def warn(notices: Iterable[Notice]) -> None:
    """Tell a Python caller of a picture's warnings, which no result carries."""
    for notice in notices:
        warnings.warn(str(notice), stacklevel=2)


def charts_of(result: Any) -> "list[Chart]":
    from detectors.report.charts import analysis_charts, click_charts, filter_charts
    from detectors.report.charts.overlay_charts import overlay_charts
    from detectors.report.charts.spectrum_chart import spectrum_chart
    from detectors.report.content.verdict_words import as_verdict

    if isinstance(result, list | tuple):
        return overlay_charts([as_verdict(each) for each in result])
    # By name, so that drawing one kind of result does not import all the others.
    makers: dict[str, Callable[[Any], list[Chart]]] = {
        "Spectrum": lambda spectrum: [spectrum_chart(spectrum)],
        "Verdict": lambda verdict: [spectrum_chart(verdict)],
        "ZeroSpan": analysis_charts.zero_span_charts,
        "AmplitudeDistribution": analysis_charts.distribution_charts,
        "Modes": analysis_charts.mode_charts,
        "FilterDesign": filter_charts.filter_charts,
        "TransmitPsd": analysis_charts.psd_charts,
        "Clicks": lambda clicks: click_charts.click_picture(clicks.to_json()),
    }
    return makers[type(result).__name__](result)


def save_charts(
    path: StrPath,
    charts: "Sequence[Chart]",
    *,
    inputs: Iterable[StrPath] = (),
    title: str | None = None,
) -> tuple[Notice, ...]:
    """One picture with the charts below each other."""
    check_plot_path(path)
    if title:
        charts = [replace(charts[0], title=title), *charts[1:]]
    with replacing(path, inputs) as partial:
        picture, notices = paint(charts, Path(path).suffix.lower()[1:])
        partial.write_bytes(picture)
    return notices
