"""What a picture shows, whichever of Matplotlib, Plotly or plain SVG draws it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from detectors.core.frozen import frozen
from detectors.core.ranges import Floats, Ranges
from detectors.core.units import display_unit, format_quantity
from detectors.report.charts.thinning import thin

INK = "#1f2933"
MUTED = "#616e7c"
GRID = "#dde2e7"
RED = "#c62828"
AMBER = "#a86200"
GREEN = "#1e7b3c"
BLUE = "#1558b0"
GREY = "#8795a1"

QUALIFIED_PASS = "pass with caution"

_OUTCOME_COLORS = {
    "pass": GREEN,
    QUALIFIED_PASS: AMBER,
    "fail": RED,
    "inconclusive": AMBER,
    "missing": AMBER,
}
_MOST_RANGE = 70.0
"""In dB under the lowest limit or the highest reading; digital silence lies far below."""
# Sideways in label widths and upwards in points, the nearest first.
_LABEL_PLACES = sorted(
    ((side, rise) for rise in (12, 28, 44, -18, -34) for side in (0, 1, -1, 2, -2)),
    key=lambda place: math.hypot(14 * place[0], place[1]) + 40 * (place[1] < 0),
)

Style = Literal["trace", "solid", "dashed", "dotted", "points", "crosses"]


def outcome_color(outcome: str) -> str:
    return _OUTCOME_COLORS.get(outcome, MUTED)


@frozen
class Axis:
    title: str
    unit: str
    """`Hz` and `s` go with a prefix on each tick; any other unit goes in the title."""
    low: float
    high: float
    log: bool = False

    @property
    def label(self) -> str:
        in_title = self.unit not in ("Hz", "s", "")
        return f"{self.title} ({display_unit(self.unit)})" if in_title else self.title

    def position(self, values: ArrayLike) -> Floats:
        """From 0 at the low end to 1 at the high end."""
        scale = np.log if self.log else np.asarray
        low, high = scale(self.low), scale(self.high)
        return np.asarray((scale(values) - low) / (high - low), dtype=np.float64)

    def tick(self, value: float) -> str:
        if self.unit in ("Hz", "s"):
            return format_quantity(value, self.unit, 10)
        return f"{value:g}".replace("e-0", "e-").replace("-", "−")


def ticks_between(low: float, high: float, log: bool, most: int = 10) -> list[float]:
    """Round values: on a log axis 1, 2, 5 or whole decades, unless it is under a decade wide."""
    if log and low > 0 and high / low >= 8:
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        for steps in ((1, 2, 5), (1, 3), (1,)):
            every = [float(f"{step}e{decade}") for decade in decades for step in steps]
            ticks = [tick for tick in every if low * 0.999999 <= tick <= high * 1.000001]
            if len(ticks) <= most:
                break
        return ticks
    rough = (high - low) / (most * 0.7 if log else most)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(size * decade for size in (1, 2, 5, 10) if size * decade >= rough * 0.999999)
    first, last = math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6)
    return [count * step for count in range(first, last + 1)]


def frequency_ticks(low: float, high: float, most: int) -> list[float]:
    """With a band's own edges, such as 150 kHz and 30 MHz, in place of their near neighbours."""
    ticks = ticks_between(low, high, True, most)
    if low <= 0 or high / low < 8:
        return ticks
    edges = [edge for edge in (low, high) if math.isclose(edge, float(f"{edge:.1e}"))]
    room = math.log(high / low) * 0.75 / most
    return sorted(edges + [t for t in ticks if all(abs(math.log(t / e)) > room for e in edges)])


@frozen(eq=False)
class Curve:
    name: str
    x: Floats
    y: Floats
    """NaN at a gap."""
    color: str
    style: Style = "trace"
    limit: Floats | None = None
    """At each point, for the read-out."""
    hidden: bool = False
    """Left out of a still picture, and switched off in a live one."""
    rank: int = 1000
    """A lower one comes earlier in the legend, whichever is drawn first."""

    def thinned(self, axis: Axis, columns: int) -> "Curve":
        if self.style != "trace":
            return self
        kept = thin(axis.position(self.x), self.y, columns)
        limit = None if self.limit is None else self.limit[kept]
        return replace(self, x=self.x[kept], y=self.y[kept], limit=limit)


@frozen
class Marker:
    """A numbered emission."""

    label: str
    x: float
    y: float
    color: str
    note: str = ""
    clear: float = -math.inf
    """The level of the highest trace here, which the number must not hide."""


@frozen
class Shade:
    name: str
    ranges: Ranges
    color: str = GREY


@frozen(eq=False)
class Cells:
    """A spectrogram: `levels[row, column]` lies between neighbouring edges."""

    x_edges: Floats
    y_edges: Floats
    levels: Floats
    scale: Axis


@frozen(eq=False)
class Chart:
    x: Axis
    y: Axis
    curves: tuple[Curve, ...] = ()
    markers: tuple[Marker, ...] = ()
    shades: tuple[Shade, ...] = ()
    cells: Cells | None = None
    title: str = ""
    subtitle: str = ""
    outcome: str = ""
    """Empty where nothing was judged."""
    conclusion: str = ""
    """What stands beside the outcome, such as the margin."""
    compact: bool = False
    """In a PDF it is less tall, so that two fit a page with their tables."""

    def __post_init__(self) -> None:
        # A reading of digital silence lies below the axis, where its dot would land on other text.
        inside = tuple(marker for marker in self.markers if not marker.y < self.y.low)
        object.__setattr__(self, "markers", inside)

    @property
    def visible(self) -> tuple[Curve, ...]:
        return tuple(curve for curve in self.curves if not curve.hidden)

    def label_offsets(self, width: float, height: float) -> list[tuple[float, float] | None]:
        """Where each number goes, in points right of and above its marker; None if crowded out."""
        taken: list[tuple[float, float, float]] = []
        offsets: list[tuple[float, float] | None] = []
        for marker in self.markers:
            x, half = float(self.x.position(marker.x)) * width, 3.0 + 3 * len(marker.label)
            y, top = (self.y.position([marker.y, max(marker.y, marker.clear)]) * height).tolist()
            places = ((x + side * (2 * half + 3), top + rise) for side, rise in _LABEL_PLACES)
            free = (
                (u, v)
                for u, v in places
                if half < u < width - half
                and 7 < v < height - 7
                and all(abs(u - a) > half + room + 2 or abs(v - b) > 14 for a, b, room in taken)
            )
            place = next(free, None)
            offsets.append(place and (place[0] - x, place[1] - y))
            taken += [(*place, half)] if place else []
        return offsets


def frequency_axis(low: float, high: float) -> Axis:
    if low >= high:
        low, high = low / 1.1, low * 1.1
    return Axis("Frequency", "Hz", low, high, log=True)


def level_axis(
    unit: str,
    x: Axis,
    curves: Iterable[Curve],
    markers: Iterable[Marker] = (),
    title: str = "Level",
) -> Axis:
    """Whole tens of dB that hold every peak and every limit between the ends of `x`."""
    tops, lows, needed = [marker.y for marker in markers], [], []
    for curve in curves:
        measured = curve.style in ("trace", "points", "crosses")
        inside = curve.y[(curve.x >= x.low) & (curve.x <= x.high)]
        if not measured:
            ends = np.interp([0, 1], x.position(curve.x), curve.y, left=np.nan, right=np.nan)
            inside = np.append(inside, ends)
        inside = inside[np.isfinite(inside)]
        if len(inside):
            tops.append(inside.max())
            lows.append(np.percentile(inside, 1) if curve.style == "trace" else inside.min())
            needed.append(lows[-1] if curve.style != "trace" else math.inf)
    tops = [top for top in tops if math.isfinite(top)]
    if not tops:
        return Axis(title, unit, 0.0, 100.0)
    floor = min([max(tops), *needed]) - _MOST_RANGE
    low = max(min(lows + tops), floor)
    # A quiet product's trace belongs in the picture, unless it is digital silence.
    low = min([low, *(top - 10 for top in tops if floor - _MOST_RANGE < top < low + 10)])
    high = max(tops) + max(5.0, 0.1 * (max(tops) - low))
    return Axis(title, unit, 10.0 * math.floor((low - 2) / 10), 10.0 * math.ceil(high / 10))
