"""What all stored JSON results have in common."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from detectors.core.notices import Notice
from detectors.report.charts.chart import Chart
from detectors.report.content import tables
from detectors.report.content.document import Block
from detectors.spectrum.spectrum import Source

Json = Mapping[str, Any]
_LARGEST = 1e15


def stored_warnings(body: Json) -> Iterator[Block]:
    return tables.warning_section(
        Notice(each["code"], each["message"]) for each in body["warnings"]
    )


def stored_sources(body: Json) -> Iterator[Block]:
    return tables.source_section(
        [Source(s["name"], s["size"], s["sha256"]) for s in body["sources"]]
    )


def require_drawable(chart: Chart) -> None:
    """Raise ValueError for numbers that no measurement gives."""
    across = np.concatenate(
        [
            [chart.x.low, chart.x.high], [marker.x for marker in chart.markers],
            *(curve.x for curve in chart.curves if curve.style == "trace"),
        ]
    )  # fmt: skip
    levels = [chart.y.low, chart.y.high, *(marker.y for marker in chart.markers)]
    if not (np.abs([*across, *levels]) < _LARGEST).all():
        raise ValueError("a frequency, time or level is not a usable number")
    if chart.x.low >= chart.x.high or (chart.x.log and across.min() <= 0):
        raise ValueError("a frequency or duration is not positive")


def number(value: Any) -> float:
    return math.nan if value is None else float(value)
