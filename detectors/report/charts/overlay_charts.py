"""Several results in one emission plot."""

from collections.abc import Iterator, Sequence
from string import ascii_uppercase

from detectors.compliance.verdict.verdict import Verdict
from detectors.report.charts.chart import Chart, Curve, Marker, Shade, level_axis
from detectors.report.charts.emission_frame import emission_axis, emission_marker, range_shades
from detectors.report.charts.guide_curves import ambient_curves, margin_curves
from detectors.report.charts.limit_curves import limit_curves
from detectors.report.charts.spectrum_chart import spectrum_chart
from detectors.report.charts.trace_curves import RESULT_COLORS, quietest_in_front, toned_curves
from detectors.report.content import wording
from detectors.report.content.verdict_words import conclusion, narrowing, result_name, shown_outcome

MOST_RESULTS = len(ascii_uppercase)
_MARKERS_IN_OVERLAY = 3


def overlay_charts(verdicts: Sequence[Verdict], names: Sequence[str] = ()) -> list[Chart]:
    """Results A, B ... on shared axes. Another unit, or too many colours, starts a new chart."""
    if len(verdicts) == 1:
        return [spectrum_chart(verdicts[0])]
    names = names or [result_name(verdict) for verdict in verdicts]
    by_unit: dict[str, list[tuple[str, str, Verdict]]] = {}
    for letter, name, verdict in zip(ascii_uppercase, names, verdicts, strict=False):
        by_unit.setdefault(verdict.unit, []).append((letter, name, verdict))
    most = len(RESULT_COLORS)
    return [
        _overlay(group[first : first + most])
        for group in by_unit.values()
        for first in range(0, len(group), most)
    ]


def _overlay(results: Sequence[tuple[str, str, Verdict]]) -> Chart:
    verdicts = [verdict for _, _, verdict in results]
    x = emission_axis(verdicts)
    traces: list[Iterator[Curve]] = []
    markers: list[Marker] = []
    shades: list[Shade] = []
    summary = []
    for (letter, name, verdict), color in zip(results, RESULT_COLORS, strict=False):
        traces.append(toned_curves(verdict, f"{letter}: {wording.shortened(name, 32)}", color))
        for number, emission in enumerate(verdict.emissions[:_MARKERS_IN_OVERLAY], 1):
            markers.append(emission_marker(f"{letter}{number}", emission, verdict, color))
        shades += range_shades(verdict, x, f" in {letter}")
        if verdict.limit:
            parts = (shown_outcome(verdict).upper(), conclusion(verdict), narrowing(verdict))
            summary.append(f"{letter}: {', '.join(filter(None, parts))}")
    limits = list({v.limit.pieces: v.limit for v in verdicts if v.limit}.values())
    curves = [
        *quietest_in_front(traces), *ambient_curves(verdicts, [each[0] for each in results]),
        *limit_curves(limits), *margin_curves(verdicts),
    ]  # fmt: skip
    y = level_axis(verdicts[0].unit, x, curves, markers)
    title = " / ".join(limit.title for limit in limits) or "Results compared"
    return Chart(
        x, y, tuple(curves), tuple(markers), tuple(shades), title=title,
        subtitle="  ·  ".join(summary),
    )  # fmt: skip
