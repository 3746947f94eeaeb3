"""The report's blocks as JSON. A chart stays here whole, and the page gets the points in view."""

import secrets
import threading
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

from detectors.core.errors import InputError
from detectors.core.notices import Notice, catalogue
from detectors.report.charts.chart import RED, Chart, Curve, outcome_color
from detectors.report.content.document import Banner, Block, Heading, Paragraph, Table, table
from detectors.report.render.html import chart_data, curve_data

COLUMNS = 700
"""Each gives its highest and its lowest point. With fewer points in view, all are sent."""
_KEPT_PER_PANEL = 6
_DOUBTS = ("limited", "not suitable", "incomplete")


class Blocks:
    def __init__(self) -> None:
        self._charts: dict[str, dict[str, Chart]] = {}
        self._lock = threading.Lock()

    def to_json(self, panel: str, blocks: Iterable[Block]) -> list[dict[str, Any]]:
        return [data for block in blocks if (data := self._one(panel, block))]

    def in_view(self, key: str, low: float, high: float) -> list[dict[str, Any]]:
        """A chart's curves, thinned for this part of its x axis."""
        with self._lock:
            chart = next((kept[key] for kept in self._charts.values() if key in kept), None)
        if chart is None:
            raise InputError("this plot is out of date; open it again.")
        if not (0 if chart.x.log else -1e30) < low < high < 1e30:
            raise InputError("this range cannot be shown; double-click the plot.")
        axis = replace(chart.x, low=low, high=high)
        return [curve_data(_near(each, low, high).thinned(axis, COLUMNS)) for each in chart.curves]

    def _one(self, panel: str, block: Block) -> dict[str, Any] | None:
        kind = type(block).__name__
        if isinstance(block, Chart):
            return {
                "kind": kind, "key": self._keep(panel, block), "title": block.title,
                "subtitle": block.subtitle, "chart": chart_data(block, COLUMNS),
            }  # fmt: skip
        if isinstance(block, Banner):
            tone = outcome_color("inconclusive" if block.outcome in _DOUBTS else block.outcome)
            return {"kind": kind, **asdict(block), "word": block.word, "tone": tone}
        if isinstance(block, Table):
            # A red cell also gets a cross, for those who do not see red.
            rows = [[{**asdict(c), "bad": c.color == RED} for c in row] for row in block.rows]
            return {"kind": kind, "titles": block.titles, "rows": rows, "align": block.align}
        if isinstance(block, Heading | Paragraph):
            return {"kind": kind, **asdict(block)}
        return None  # Photographs and the like belong to the report.

    def _keep(self, panel: str, chart: Chart) -> str | None:
        if all(len(curve.x) <= 2 * COLUMNS for curve in chart.curves):
            return None
        key = secrets.token_hex(8)
        with self._lock:
            earlier = list(self._charts.get(panel, {}).items())
            self._charts[panel] = dict([*earlier[1 - _KEPT_PER_PANEL :], (key, chart)])
        return key


def _near(curve: Curve, low: float, high: float) -> Curve:
    """The points in view, and one beyond each side."""
    if curve.style != "trace":
        return curve
    first, last = curve.x.searchsorted([low, high])
    part = slice(max(first - 1, 0), last + 1)
    limit = None if curve.limit is None else curve.limit[part]
    return replace(curve, x=curve.x[part], y=curve.y[part], limit=limit)


def warning_table(notices: Iterable[Notice]) -> list[Block]:
    """Each with the catalogue's remedy."""
    known = catalogue()
    rows = [
        (n.code, n.message, known[n.code].remedy.replace("`", "") if n.code in known else "")
        for n in notices
    ]
    return [table(("Warning", "What was found", "What to do"), rows)] if rows else []
