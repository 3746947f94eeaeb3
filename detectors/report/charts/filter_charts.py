"""The picture of a filter design: the predicted spectrum, and each mode's attenuation."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from detectors.core.ranges import Floats
from detectors.report.charts.chart import BLUE, GREY, RED, Axis, Chart, Curve, level_axis
from detectors.report.charts.spectrum_chart import spectrum_chart
from detectors.report.charts.thinning import with_gaps
from detectors.report.charts.trace_curves import RESULT_COLORS
from detectors.report.content import wording
from detectors.report.content.verdict_words import capture_names

if TYPE_CHECKING:
    from detectors.analysis.filters.filter_results import FilterDesign

_PALE_BLUE = "#a9c4e8"
_MOST_ATTENUATION = 120.0
_NARROW = 6.0


def filter_charts(design: "FilterDesign") -> list[Chart]:
    """The spectrum is that of the detector with the least predicted margin."""
    predicted, verdict = design.predicted, design.verdict
    detector, x = predicted.worst_detector, spectrum_chart(verdict).x
    assert verdict.limit is not None

    def trace(name: str, levels: Floats, color: str) -> Curve:
        spectrum = replace(verdict.spectrum, levels={detector: levels}, final=None)
        return Curve(name, *with_gaps(spectrum, detector), color)

    measured = design.levels.measured[design.levels.detectors.index(detector)]
    best = trace("Predicted, best case", predicted.lowest[detector], _PALE_BLUE)
    curves = (
        trace("Measured, without the filter", measured, GREY),
        trace("Predicted", predicted.levels[detector], BLUE),
        # Last, or the higher curve would hide it. It is left out where it adds nothing.
        *([best] if np.ptp(predicted.margin_range) > _NARROW else []),
        Curve("Limit", *verdict.limit.outline(detector), RED, "solid"),
    )
    spectrum = Chart(
        x, level_axis(verdict.unit, x, curves, title=wording.detector_name(detector)), curves,
        title=f"Prediction with a filter: {capture_names(verdict.spectrum)}",
        subtitle=f"{verdict.limit.name}; {predicted.summary}. Not a measurement.",
    )  # fmt: skip
    modes = (
        ("common", "CM", design.common, RESULT_COLORS[0]),
        ("differential", "DM", design.differential, BLUE),
    )
    cuts: list[Curve] = []
    for mode, short, need, color in modes:
        if mode in predicted.attenuation:
            tops = need.peaks()
            if len(tops):
                where, needed = need.frequency[tops], need.attenuation[tops]
                cuts.append(Curve(f"{short} needed", where, needed, color, "points"))
            cuts.append(trace(f"{short} predicted, at least", predicted.attenuation[mode], color))
    values = np.concatenate([curve.y for curve in cuts])
    low = min(0.0, 10 * np.floor(np.nanmin(values) / 10))
    high = min(_MOST_ATTENUATION, 10 * np.floor(np.nanmax(values) / 10 + 1.5))
    return [spectrum, Chart(x, Axis("Attenuation", "dB", low, high), tuple(cuts))]
