"""A chart on Matplotlib axes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import axis as mpl_axis
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import FuncFormatter, Locator, NullFormatter
from matplotlib.transforms import offset_copy

from detectors.report.charts.chart import (
    GRID,
    MUTED,
    Axis,
    Cells,
    Chart,
    Curve,
    Shade,
    frequency_ticks,
    ticks_between,
)
from detectors.report.charts.thinning import isolated
from detectors.report.content.wording import plain, shortened
from detectors.report.render.fonts import Lettering, text_width

_STYLES: dict[str, dict[str, Any]] = {
    "trace": {"linewidth": 0.9, "solid_joinstyle": "round"},
    "solid": {"linewidth": 1.6},
    "dashed": {"linewidth": 1.6, "linestyle": (0, (4, 2))},
    "dotted": {"linewidth": 1.6, "linestyle": (0, (1, 1.5))},
    "points": {"linestyle": "", "marker": "o", "markersize": 4},
    "crosses": {"linestyle": "", "marker": "x", "markersize": 6, "markeredgewidth": 1.5},
}
_LONGEST_NAME = 60


class _RoundTicks(Locator):
    """Follows the view, so that the ticks stay round when a user zooms."""

    def __init__(self, scale: Axis, most: int) -> None:
        self._scale, self._most = scale, most

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        if self._scale.log and self._scale.unit == "Hz":
            return frequency_ticks(low, high, self._most)
        return ticks_between(low, high, self._scale.log, self._most)


def draw_chart(
    axes: Axes, chart: Chart, lettering: Lettering, size: float = 9.0, columns: int = 2000
) -> list[Artist]:
    """All but the titles, in type of `size` points. Returns the artists that hold the data."""
    width, height = _extent(axes)
    _draw_frame(axes, chart, lettering, size)
    if chart.cells is not None:
        return [_draw_cells(axes, chart.cells, lettering, size)]
    handles = [_draw_curve(axes, curve.thinned(chart.x, columns)) for curve in chart.visible]
    handles = [handles[index] for index in _legend_order(chart)]
    handles += [_draw_shade(axes, shade) for shade in chart.shades]
    _draw_legend(axes, chart, handles, lettering, size)
    artists = list(handles)
    for marker, offset in zip(chart.markers, chart.label_offsets(width, height), strict=True):
        artists += axes.plot(
            marker.x, marker.y, "o", color=marker.color, markersize=4.5, markeredgecolor="white",
            markeredgewidth=0.7, zorder=5, clip_on=False,
        )  # fmt: skip
        if offset is not None:
            label = axes.annotate(
                "", (marker.x, marker.y), offset, textcoords="offset points", zorder=6,
                ha="center", va="center", size=size - 1.5, weight="bold", color=marker.color,
                bbox={"boxstyle": "round,pad=0.25", "fc": "white", "ec": marker.color, "lw": 0.8},
                arrowprops={"arrowstyle": "-", "color": marker.color, "lw": 0.7, "shrinkA": 0},
            )  # fmt: skip
            artists.append(lettering.set(label, marker.label))
    return artists


def legend_rows(chart: Chart, width: float, size: float) -> int:
    return math.ceil(len(_legend_names(chart)) / _legend_columns(chart, width, size))


def _extent(axes: Axes) -> tuple[float, float]:
    """In points."""
    return axes.bbox.width * 72 / axes.figure.dpi, axes.bbox.height * 72 / axes.figure.dpi


def _draw_frame(axes: Axes, chart: Chart, lettering: Lettering, size: float) -> None:
    width, height = _extent(axes)
    axes.set_xscale("log" if chart.x.log else "linear")
    axes.set_yscale("log" if chart.y.log else "linear")
    axes.set_xlim(chart.x.low, chart.x.high)
    axes.set_ylim(chart.y.low, chart.y.high)
    _draw_axis(axes.xaxis, chart.x, max(3, int(width / (6 * size))), lettering, size)
    _draw_axis(axes.yaxis, chart.y, max(3, int(height / (2.2 * size))), lettering, size)
    axes.tick_params(which="both", color=MUTED, labelsize=size - 0.5, width=0.6)
    axes.spines[:].set(color=MUTED, linewidth=0.6)
    axes.set_axisbelow(True)
    if chart.cells is None:
        axes.grid(True, which="major", color=GRID, linewidth=0.7)
        axes.grid(True, which="minor", axis="x", color=GRID, linewidth=0.4)


def _draw_axis(
    axis: mpl_axis.Axis, scale: Axis, most: int, lettering: Lettering, size: float
) -> None:
    axis.set_major_locator(_RoundTicks(scale, most))
    axis.set_major_formatter(FuncFormatter(lambda value, _: scale.tick(value)))
    axis.set_minor_formatter(NullFormatter())
    lettering.set(axis.set_label_text("", size=size), scale.label)


def _draw_curve(axes: Axes, curve: Curve) -> Artist:
    style = dict(_STYLES[curve.style])
    if curve.style == "trace" and (alone := isolated(curve.y)).any():
        style |= {"marker": "o", "markersize": 4, "markevery": alone.tolist()}
    # Whoever calls legend() again would have a pair of dollars read as a formula.
    label = plain(curve.name).replace("$", r"\$")
    return axes.plot(curve.x, curve.y, color=curve.color, label=label, **style)[0]


def _draw_shade(axes: Axes, shade: Shade) -> Artist:
    boxes = [[(low, 0), (low, 1), (high, 1), (high, 0)] for low, high in shade.ranges]
    # The outline keeps a range that is narrower than a pixel in sight.
    shaded = PolyCollection(
        boxes, transform=axes.get_xaxis_transform(), color=shade.color, alpha=0.22, linewidth=0.8,
        zorder=0.8, label=shade.name,
    )  # fmt: skip
    return axes.add_collection(shaded, autolim=False)


def _draw_cells(axes: Axes, cells: Cells, lettering: Lettering, size: float) -> Artist:
    mesh = axes.pcolormesh(
        cells.x_edges, cells.y_edges, np.ma.masked_invalid(cells.levels), cmap="viridis",
        vmin=cells.scale.low, vmax=cells.scale.high, rasterized=True,
    )  # fmt: skip
    bar = axes.figure.colorbar(mesh, cax=axes.inset_axes((1.02, 0, 0.022, 1)))
    bar.ax.tick_params(labelsize=size - 0.5, width=0.6)
    bar.ax.spines[:].set(color=MUTED, linewidth=0.6)
    lettering.set(bar.ax.set_ylabel("", size=size), cells.scale.label)
    return mesh


def _legend_order(chart: Chart) -> list[int]:
    return sorted(range(len(chart.visible)), key=lambda index: chart.visible[index].rank)


def _legend_names(chart: Chart) -> list[str]:
    names = [chart.visible[index].name for index in _legend_order(chart)]
    names += [shade.name for shade in chart.shades]
    return [shortened(name, _LONGEST_NAME) for name in names]


def _legend_columns(chart: Chart, width: float, size: float) -> int:
    widths = [text_width(name, size) + 4 * size for name in _legend_names(chart)]
    if sum(widths) <= width:
        return max(1, len(widths))
    rows = math.ceil(len(widths) / max(1, int(width / max(widths))))
    return math.ceil(len(widths) / rows)


def _draw_legend(
    axes: Axes, chart: Chart, handles: list[Artist], lettering: Lettering, size: float
) -> None:
    """Under the axes, where it can hide no peak."""
    if not handles:
        return
    below = offset_copy(axes.transAxes, axes.figure.figure, y=-3.7 * size, units="points")
    legend = axes.legend(
        handles, ["-"] * len(handles), loc="upper center", bbox_to_anchor=(0.5, 0),
        bbox_transform=below, ncols=_legend_columns(chart, _extent(axes)[0], size), frameon=False,
        fontsize=size - 0.5, columnspacing=1.5, handletextpad=0.5, borderaxespad=0, borderpad=0,
    )  # fmt: skip
    for line in legend.get_lines():
        line.set_linewidth(1.8)
    for text, name in zip(legend.get_texts(), _legend_names(chart), strict=True):
        lettering.set(text, name)
