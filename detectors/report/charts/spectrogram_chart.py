"""Level against time and frequency, in few enough cells to draw, each the highest of its part."""

import math

import numpy as np

from detectors.core.ranges import Floats
from detectors.core.units import format_hz, format_seconds
from detectors.report.charts.chart import Axis, Cells, Chart, Curve, frequency_axis, level_axis
from detectors.report.charts.trace_curves import RESULT_COLORS
from detectors.report.content import wording
from detectors.spectrum.io.result_file import read_spectrogram
from detectors.spectrum.spectrogram import Spectrogram
from detectors.spectrum.spectrum import Spectrum

_ROWS, _COLUMNS = 150, 800
_MOST_CELLS_READ = 1 << 24
_COLOR_RANGE = 70.0


def spectrogram_chart(spectrum: Spectrum) -> Chart | None:
    """None for a result that has none, such as a trace or a merge."""
    rows = max(1, min(_ROWS, _MOST_CELLS_READ // max(1, len(spectrum))))
    stored = read_spectrogram(spectrum, max_rows=rows)
    if stored is None or not np.isfinite(stored.levels).any():
        return None
    times = np.append(stored.time, stored.time[-1] + stored.interval)
    time = Axis("Time", "s", float(times[0]), float(times[-1]))
    name = wording.detector_name(stored.detector)
    subtitle = f"{name} in each {format_seconds(stored.interval)}"
    if not spectrum.step.any():
        return _against_time(stored, time, subtitle)
    edges, levels = pooled_columns(stored.frequency, stored.levels, spectrum)
    known = levels[np.isfinite(levels)]
    top = 5.0 * math.floor(known.max() / 5 + 1)
    bottom = max(5.0 * math.floor(np.percentile(known, 2) / 5), top - _COLOR_RANGE)
    cells = Cells(edges, times, levels, Axis(name, stored.unit, bottom, top))
    return Chart(frequency_axis(edges[0], edges[-1]), time, cells=cells, subtitle=subtitle)


def pooled_columns(
    frequency: Floats, levels: np.ndarray, spectrum: Spectrum
) -> tuple[Floats, Floats]:
    """Edges and levels of columns about equal in log f. A gap in coverage is a NaN column."""
    order = np.argsort(frequency, kind="stable")
    frequency = frequency[order]
    step = np.interp(frequency, spectrum.frequency, spectrum.step)
    lows, highs = np.maximum(frequency - step / 2, frequency / 2), frequency + step / 2
    column = np.floor(frequency_axis(lows[0], highs[-1]).position(frequency) * _COLUMNS)
    part = np.searchsorted([high for _, high in spectrum.coverage[:-1]], frequency)
    starts = np.flatnonzero((np.diff(column, prepend=-1) > 0) | (np.diff(part, prepend=-1) > 0))
    pooled = np.fmax.reduceat(levels[:, order], starts, axis=1).astype(np.float64)
    gaps = np.flatnonzero(np.diff(part[starts]) > 0) + 1
    edges = np.insert(np.append(lows[starts], highs[-1]), gaps, highs[starts[gaps] - 1])
    return np.maximum.accumulate(edges), np.insert(pooled, gaps, np.nan, axis=1)


def _against_time(stored: Spectrogram, time: Axis, subtitle: str) -> Chart:
    """Exact frequencies have no width to colour, so the strongest get a line each."""
    levels = stored.levels.astype(np.float64)
    strongest = np.argsort(-np.fmax.reduce(levels, axis=0))[: len(RESULT_COLORS)]
    middles = stored.time + stored.interval / 2
    curves = tuple(
        Curve(format_hz(stored.frequency[column]), middles, levels[:, column], color)
        for column, color in zip(sorted(strongest), RESULT_COLORS, strict=False)
    )
    if len(curves) < len(stored.frequency):
        subtitle += f", at the {len(curves)} strongest of {len(stored.frequency)} frequencies"
    return Chart(time, level_axis(stored.unit, time, curves), curves, subtitle=subtitle)
