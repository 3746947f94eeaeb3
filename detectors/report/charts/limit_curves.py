"""The limit lines of a plot."""

from collections.abc import Iterator, Sequence

from detectors.compliance.limits.limit import Limit
from detectors.core.units import format_hz
from detectors.report.charts.chart import INK, RED, Curve, Style
from detectors.report.content import wording

_STYLES: tuple[Style, ...] = ("solid", "dashed", "dotted")
_COLORS = (RED, "#ad1480", INK)


def limit_curves(limits: Sequence[Limit]) -> Iterator[Curve]:
    for number, limit in enumerate(limits):
        whose = f", {limit.name}" if len(limits) > 1 else ""
        widths = sorted({line.bandwidth for line in limit.lines})
        for index, detector in enumerate(limit.detectors):
            name, style = f"{wording.detector_name(detector)} limit{whose}", limit_style(index)
            if not limit.overlaps:
                yield Curve(name, *limit.outline(detector), _color(number), style)
                continue
            # The lowest of two bandwidths' lines would be the wrong limit for one of the traces.
            for line in (line for line in limit.lines if line.detector == detector):
                color = _color(number + widths.index(line.bandwidth))
                yield Curve(f"{name}, {format_hz(line.bandwidth)}", *line.outline(), color, style)


def limit_style(index: int) -> Style:
    return _STYLES[index % len(_STYLES)]


def _color(number: int) -> str:
    return _COLORS[number % len(_COLORS)]
