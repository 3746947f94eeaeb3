"""A Spectrum or a Verdict in a notebook: its display, and `plot()`."""

from dataclasses import replace
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from detectors.bench.measuring import judge
from detectors.bench.setup import make_setup
from detectors.compliance.limits.limit import Limit
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.errors import SettingsError
from detectors.core.files.outputs import StrPath
from detectors.report.charts.chart import MUTED, Chart, outcome_color
from detectors.report.charts.overlay_charts import overlay_charts
from detectors.report.charts.spectrum_chart import spectrum_chart
from detectors.report.content import spectrum_sections as sections
from detectors.report.content.document import facts
from detectors.report.content.tables import emission_table
from detectors.report.content.verdict_words import as_verdict, result_name
from detectors.report.content.wording import shortened
from detectors.report.figures import charts_of, save_plot, warn
from detectors.report.render.inline_svg import inline_svg
from detectors.report.render.templating import render
from detectors.spectrum.spectrum import Spectrum

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from detectors.report.render.fonts import Lettering

_COLUMNS = 20_000
"""Enough to zoom in."""
_GROUP = "cispr"
_LINE = 13
"""In points."""
# By an artist and not by its axes, so that clearing the axes forgets what they showed.
_SHOWN: "WeakKeyDictionary[Artist, list[tuple[Verdict, str]]]" = WeakKeyDictionary()


def as_html(result: Spectrum | Verdict) -> str:
    """With no script and no Matplotlib, so that it also shows in a saved notebook."""
    verdict = as_verdict(result)
    chart = spectrum_chart(verdict)
    correction = verdict.spectrum.correction
    notes = [
        *(("Correction", line) for line in (correction.description if correction else ())),
        *((each.code, each.message) for each in verdict.warnings if each not in verdict.reasons),
    ]
    emissions = emission_table(verdict.emissions, verdict.rules.margin)
    return render(
        "notebook.html", title=chart.title, summary=repr(verdict.spectrum).strip("<>"),
        banner=sections.banner(verdict) if verdict.limit else None, inline_svg=inline_svg(chart),
        tables=[each for each in (emissions, facts(notes)) if each.rows],
    )  # fmt: skip


def plot(
    result: Spectrum | Verdict,
    limit: Limit | StrPath | None,
    axes: "Axes | None",
    label: str | None,
) -> "Axes":
    """On axes that already show results of ours, all are drawn again as an overlay."""
    from detectors.report.render.axes import draw_chart
    from detectors.report.render.fonts import Lettering

    verdict = as_verdict(result)
    if limit is not None:
        verdict = judge(verdict.spectrum, make_setup(limit=limit))
    earlier = [pair for line in (axes.lines if axes else ()) for pair in _SHOWN.get(line, ())]
    shown = [*earlier, (verdict, label or result_name(verdict))]
    chart, *others = overlay_charts([each for each, _ in shown], [name for _, name in shown])
    if others:
        raise SettingsError("these axes show another unit, or six results already; use new axes.")
    if label and not earlier:
        chart = replace(chart, title=label)
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(figsize=(9, 5), layout="constrained")[1]
    for artist in axes.get_children():
        if earlier and artist.get_gid() == _GROUP:
            artist.remove()
    lettering = Lettering()
    artists = draw_chart(axes, chart, lettering, columns=_COLUMNS)
    for artist in artists:
        artist.set_gid(_GROUP)
    if artists:
        _SHOWN[artists[0]] = shown
    _set_titles(axes, chart, lettering)
    warn(lettering.notices)
    return axes


def plot_analysis(result: object, path: StrPath | None) -> "Figure | None":
    if path is not None:
        warn(save_plot(path, result))
        return None
    from matplotlib import pyplot

    from detectors.report.render.axes import draw_chart
    from detectors.report.render.fonts import Lettering

    charts, lettering = charts_of(result), Lettering()
    figure, grid = pyplot.subplots(
        len(charts), figsize=(9, 2 + 3 * len(charts)), layout="constrained", squeeze=False
    )
    for axes, chart in zip(grid[:, 0], charts, strict=True):
        draw_chart(axes, chart, lettering, columns=_COLUMNS)
        _set_titles(axes, chart, lettering)
    warn(lettering.notices)
    return figure


def _set_titles(axes: "Axes", chart: Chart, lettering: "Lettering") -> None:
    from detectors.report.render.fonts import clipped_lines

    width = axes.bbox.width * 72 / axes.figure.dpi
    lines = clipped_lines(chart.subtitle, width, 9, 4)
    for number, line in enumerate(reversed(lines)):
        note = axes.annotate(
            "", (0, 1), (0, 6 + _LINE * number), xycoords="axes fraction",
            textcoords="offset points", size=9, color=MUTED, gid=_GROUP,
        )  # fmt: skip
        lettering.set(note, line)
    verdict = f"{chart.outcome.upper()}: {chart.conclusion}".rstrip(": ") if chart.outcome else ""
    room = max(12, int(width / 7.5 - 0.8 * len(verdict)))
    pad = 7 + _LINE * len(lines)
    left = axes.set_title("", loc="left", pad=pad, size=11, weight="bold")
    lettering.set(left, shortened(chart.title, room))
    right = axes.set_title("", loc="right", pad=pad, size=9, color=outcome_color(chart.outcome))
    lettering.set(right, verdict)
