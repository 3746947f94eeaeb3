"""A Matplotlib figure used as paper: positions in points from its top left corner."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.text import Text

from detectors.report.charts.chart import INK, MUTED, Chart, outcome_color
from detectors.report.render.axes import draw_chart, legend_rows
from detectors.report.render.fonts import Lettering, clipped_lines, text_width
from detectors.spectrum.details import Picture
from detectors.spectrum.pictures import stored_picture

LINE = 1.4
"""The distance between lines of text, in font sizes."""
_PICTURE_DPI = 220
"""Matplotlib stores pictures without loss, so more would make a report too large to mail."""


@contextmanager
def house_style() -> Iterator[None]:
    """Our files look alike whatever the user's own settings, which return afterwards."""
    own = {"svg.fonttype": "none", "svg.hashsalt": "cispr", "path.simplify": False}
    with style.context(["default", own]):
        yield


class PdfPage:
    def __init__(self, width: float, height: float, lettering: Lettering) -> None:
        self.figure = Figure(figsize=(width / 72, height / 72), facecolor="white")
        self._width, self._height, self._lettering = width, height, lettering

    def text(
        self, x: float, top: float, text: str, size: float, color: str = INK, bold: bool = False,
        **options: Any,
    ) -> None:  # fmt: skip
        if text:
            artist = Text(
                x / self._width, 1 - (top + size) / self._height, size=size, color=color,
                weight="bold" if bold else "normal", **options,
            )  # fmt: skip
            self.figure.add_artist(self._lettering.set(artist, text))

    def box(self, x: float, top: float, width: float, height: float, color: str) -> None:
        left, bottom, across, up = self._fractions(x, top, width, height)
        self.figure.add_artist(Rectangle((left, bottom), across, up, fc=color, lw=0, zorder=-1))

    def picture(
        self, picture: Picture, x: float, top: float, width: float, height: float, anchor: str = "C"
    ) -> None:
        """As large as fits the box, in its own proportions."""
        image = stored_picture(picture.data).convert("RGB")
        image.thumbnail((round(width * _PICTURE_DPI / 72), round(height * _PICTURE_DPI / 72)))
        axes = self.figure.add_axes(self._fractions(x, top, width, height), anchor=anchor)
        axes.imshow(np.asarray(image), interpolation="none")
        axes.set_axis_off()

    def chart(self, chart: Chart, x: float, top: float, frame: "ChartFrame") -> None:
        size, left = frame.size, x + frame.left
        right = left + frame.plot_width
        if chart.outcome:
            word, width = chart.outcome.upper(), frame.badge_width(chart)
            self.box(right - width, top, width, 1.9 * size, outcome_color(chart.outcome))
            self.text(
                right - width / 2, top + 0.17 * size, word, 1.2 * size, "white", True, ha="center"
            )
            self.text(right, top + 2.25 * size, chart.conclusion, size, ha="right")
        y = top
        for line, line_size, color, bold in frame.heading(chart):
            self.text(left, y, line, line_size, color, bold)
            y += (LINE + 0.2 * bold) * line_size
        place = (left, top + frame.heading_height(chart), frame.plot_width, frame.plot_height)
        draw_chart(self.figure.add_axes(self._fractions(*place)), chart, self._lettering, size)

    def _fractions(
        self, x: float, top: float, width: float, height: float
    ) -> tuple[float, float, float, float]:
        bottom = 1 - (top + height) / self._height
        return x / self._width, bottom, width / self._width, height / self._height


class ChartFrame:
    """The room that a chart takes with its heading, labels and legend."""

    def __init__(self, chart: Chart, width: float, plot_height: float, size: float) -> None:
        self.size, self.plot_height = size, plot_height
        self.left = size * (6.5 if chart.y.unit in ("s", "") else 5)
        self.plot_width = width - self.left - size * (7 if chart.cells else 2.2)

    def badge_width(self, chart: Chart) -> float:
        return text_width(chart.outcome.upper(), 1.2 * self.size, True) + 2 * self.size

    def heading(self, chart: Chart) -> list[tuple[str, float, str, bool]]:
        """Each line with its size, its colour and whether it is bold."""
        size, width = self.size, self.plot_width
        if chart.outcome:
            width -= max(self.badge_width(chart), text_width(chart.conclusion, size)) + size
        width = max(width, self.plot_width / 3)
        title = clipped_lines(chart.title, width, 1.4 * size, 3, bold=True)
        subtitle = clipped_lines(chart.subtitle, width, size, 4)
        return [
            *((line, 1.4 * size, INK, True) for line in title),
            *((line, size, MUTED, False) for line in subtitle),
        ]

    def heading_height(self, chart: Chart) -> float:
        lines = sum((LINE + 0.2 * bold) * size for _, size, _, bold in self.heading(chart))
        return max(lines, 3.65 * self.size if chart.outcome else 0) + 0.6 * self.size

    def height(self, chart: Chart) -> float:
        rows = legend_rows(chart, self.plot_width, self.size)
        return self.heading_height(chart) + self.plot_height + self.size * (4 + 1.5 * rows)
