"""Charts below each other, as the bytes of a PNG, SVG or PDF file."""

import io
import zlib
from collections.abc import Sequence
from typing import Any

from detectors.core.notices import Notice
from detectors.report.charts.chart import MUTED, Chart
from detectors.report.render.fonts import Lettering
from detectors.report.render.pdf_page import ChartFrame, PdfPage, house_style

Drawn = tuple[bytes, tuple[Notice, ...]]
"""A picture, and any warning about its fonts."""

_WIDTH, _MARGIN, _TYPE_SIZE = 720.0, 12.0, 9.5
_DPI = 150
_FOOTNOTE = "Pre-compliance measurement · cispr-detectors"
_OPTIONS: dict[str, Any] = {"png": {"pil_kwargs": {"compress_type": zlib.Z_RLE}}}
"""A chart is mostly runs of one colour, and a search for longer matches is slow."""


def draw_picture(charts: Sequence[Chart], kind: str) -> Drawn:
    """`kind` is `png`, `svg` or `pdf`."""
    plot_height = {1: 280.0, 2: 200.0}.get(len(charts), 140.0)
    frames = [ChartFrame(chart, _WIDTH - 2 * _MARGIN, plot_height, _TYPE_SIZE) for chart in charts]
    heights = [frame.height(chart) + _MARGIN for frame, chart in zip(frames, charts, strict=True)]
    lettering, top, picture = Lettering(viewer_draws=kind == "svg"), _MARGIN, io.BytesIO()
    with house_style(), lettering.quietly():
        sheet = PdfPage(_WIDTH, round(sum(heights) + 1.5 * _MARGIN), lettering)
        for chart, frame, height in zip(charts, frames, heights, strict=True):
            sheet.chart(chart, _MARGIN, top, frame)
            top += height
        right = _MARGIN + frames[0].left + frames[0].plot_width
        sheet.text(right, top - 8, _FOOTNOTE, 7, MUTED, ha="right")
        sheet.figure.savefig(picture, format=kind, dpi=_DPI, **_OPTIONS.get(kind, {}))
    return picture.getvalue(), lettering.notices
