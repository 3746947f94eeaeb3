"""A chart as a small inline SVG, with no Matplotlib and no script: for notebooks and indexes."""

from typing import Any

import numpy as np
from markupsafe import Markup

from detectors.report.charts.chart import Chart, Curve, frequency_ticks, ticks_between
from detectors.report.charts.thinning import isolated
from detectors.report.render.templating import render

_WIDTH, _HEIGHT = 660, 240
_DASHES = {"dashed": "6 3", "dotted": "2 3"}
_FINE = 4
"""Paths are whole numbers on a grid this much finer than a pixel, which keeps them short."""


def inline_svg(chart: Chart, columns: int = _WIDTH) -> Markup:
    """Without its titles. Fewer `columns` give a smaller text; no peak is lost."""
    x, y = chart.x, chart.y
    numbers = frequency_ticks(x.low, x.high, 10) if x.log else ticks_between(x.low, x.high, False)
    offsets = chart.label_offsets(_WIDTH, _HEIGHT)

    def across(value: float) -> float:
        return round(float(x.position(value)) * _WIDTH, 1)

    def down(value: float) -> float:
        return round((1 - float(y.position(value))) * _HEIGHT, 1)

    markers = [
        (marker, across(marker.x), down(marker.y), offset and np.round(offset, 1).tolist())
        for marker, offset in zip(chart.markers, offsets, strict=True)
    ]
    text = render(
        "inline_svg.html", chart=chart, width=_WIDTH, height=_HEIGHT, fine=_FINE, markers=markers,
        x_ticks=[(across(tick), x.tick(tick)) for tick in numbers],
        y_ticks=[(down(tick), y.tick(tick)) for tick in ticks_between(y.low, y.high, y.log)],
        paths=[_path(curve.thinned(x, columns), chart) for curve in chart.visible],
        shades=[
            (shade, across(low), max(round(across(high) - across(low), 1), 1))
            for shade in chart.shades
            for low, high in shade.ranges
        ],
    )  # fmt: skip
    return Markup(text)


def _path(curve: Curve, chart: Chart) -> dict[str, Any]:
    x = chart.x.position(curve.x) * _WIDTH * _FINE
    y = (1 - chart.y.position(curve.y)) * _HEIGHT * _FINE
    known = np.isfinite(y)
    alone = known if curve.style in ("points", "crosses") else isolated(y)
    starts = ~np.append(False, known[:-1])
    joined = known & ~alone
    points = np.column_stack([x, y])
    line = "".join(np.where(starts[joined], "M%.0f %.0f", " %.0f %.0f").tolist())
    return {
        "curve": curve,
        "line": line % tuple(points[joined].ravel().tolist()),
        "dots": "".join(f"M{u:.0f} {v:.0f}h0" for u, v in zip(x[alone], y[alone], strict=True)),
        "dashes": _DASHES.get(curve.style, "none"),
    }
