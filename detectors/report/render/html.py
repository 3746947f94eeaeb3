"""A report as one HTML file that needs no network."""

import base64
import html
import re
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

import numpy as np
from markupsafe import Markup

from detectors.core.ranges import Floats
from detectors.core.units import display_unit
from detectors.report.charts.chart import Axis, Chart, Curve
from detectors.report.charts.thinning import isolated
from detectors.report.content.document import Document, Heading, Paragraph, Table
from detectors.report.content.wording import CAVEAT, plain, shortened
from detectors.report.render.templating import render
from detectors.spectrum.details import Picture
from detectors.spectrum.pictures import stored_picture

_POINTS = 600_000
"""For the whole page. Within it, zooming shows every point that was measured."""
_MOST_COLUMNS, _FEWEST_COLUMNS = 20_000, 2_000
_PLOT_SIZE = (720, 290)
"""In points, at the page's usual width."""
_PIXELS_PER_POINT = 4 / 3


def page_text(document: Document) -> str:
    charts = [block for block in document.blocks if isinstance(block, Chart)]
    traces = sum(curve.style == "trace" for chart in charts for curve in chart.curves)
    columns = max(_FEWEST_COLUMNS, min(_MOST_COLUMNS, _POINTS // (2 * max(traces, 1))))
    return render(
        "report.html", document=document, caveat=CAVEAT, plotly=plotly_source() if charts else "",
        charts=[chart_data(chart, columns) for chart in charts],
        # Without it a browser may pick the Chinese forms of the characters that both share.
        japanese=any(re.search("[\u3040-\u30ff]", text) for text in _texts(document)),
        address=_address,
    )  # fmt: skip


def _texts(document: Document) -> Iterator[str]:
    yield document.title
    for block in document.blocks:
        if isinstance(block, Table):
            yield from (cell.text for row in block.rows for cell in row)
        elif isinstance(block, Heading | Paragraph):
            yield block.text


def _address(picture: Picture) -> Markup:
    kind = "png" if stored_picture(picture.data).format == "PNG" else "jpeg"
    return Markup(f"data:image/{kind};base64,{base64.b64encode(picture.data).decode()}")


def plotly_source() -> Markup:
    source = files("plotly").joinpath("package_data", "plotly.min.js").read_text(encoding="utf-8")
    return Markup(source.replace("</script", r"<\/script"))


def chart_data(chart: Chart, columns: int) -> dict[str, Any]:
    cells = chart.cells
    markers = [
        {
            "label": _text(marker.label), "x": marker.x, "y": marker.y, "color": marker.color,
            "note": _text(marker.note),
            "offset": offset and [round(part * _PIXELS_PER_POINT) for part in offset],
        }
        for marker, offset in zip(chart.markers, chart.label_offsets(*_PLOT_SIZE), strict=True)
    ]  # fmt: skip
    return {
        "x": _axis(chart.x),
        "y": _axis(chart.y),
        "curves": [curve_data(curve.thinned(chart.x, columns)) for curve in chart.curves],
        "markers": markers,
        "shades": [
            {"name": _text(shade.name), "ranges": shade.ranges, "color": shade.color}
            for shade in chart.shades
        ],
        "cells": cells and {
            "x": cells.x_edges.tolist(), "y": cells.y_edges.tolist(),
            "levels": _numbers(cells.levels, 1), "scale": _axis(cells.scale),
        },
    }  # fmt: skip


def _axis(axis: Axis) -> dict[str, Any]:
    return {
        "label": _text(axis.label), "unit": _text(display_unit(axis.unit)), "log": axis.log,
        "low": float(axis.low), "high": float(axis.high),
    }  # fmt: skip


def curve_data(curve: Curve) -> dict[str, Any]:
    x_decimals = 6 if np.nanmax(curve.x, initial=0) > 1e3 else 12  # Hertz, or else seconds.
    return {
        "name": _text(shortened(curve.name, 80)), "x": _numbers(curve.x, x_decimals),
        "y": _numbers(curve.y, 2), "color": curve.color, "style": curve.style,
        "limit": None if curve.limit is None else _numbers(curve.limit, 2),
        "alone": np.flatnonzero(isolated(curve.y)).tolist(), "hidden": curve.hidden,
        "rank": curve.rank,
    }  # fmt: skip


def _numbers(values: Floats, decimals: int) -> Any:
    numbers = values.round(decimals).astype(object)
    numbers[~np.isfinite(values)] = None
    return numbers.tolist()


def _text(text: str) -> str:
    """Plotly reads a subset of HTML in every label, and `%{` in a hover template."""
    return html.escape(plain(text), quote=False).replace("%", "&#37;")
