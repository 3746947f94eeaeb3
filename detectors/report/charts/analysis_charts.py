"""The pictures of zero span, the amplitude distribution, the two modes and a modem's PSD."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from detectors.core.ranges import clip
from detectors.core.units import display_unit, format_hz, format_quantity, format_seconds
from detectors.report.charts.chart import (
    BLUE,
    GREEN,
    MUTED,
    RED,
    Axis,
    Chart,
    Curve,
    Marker,
    Shade,
    level_axis,
)
from detectors.report.charts.limit_curves import limit_style
from detectors.report.charts.spectrum_chart import spectrum_chart
from detectors.report.charts.thinning import with_gaps
from detectors.report.charts.trace_curves import RESULT_COLORS
from detectors.report.content import wording
from detectors.report.content.verdict_words import capture_names

if TYPE_CHECKING:
    from detectors.analysis.apd import AmplitudeDistribution
    from detectors.analysis.modes.mode_results import Modes
    from detectors.analysis.zerospan import ZeroSpan
    from detectors.plc.broadband.psd import TransmitPsd

_ORANGE = RESULT_COLORS[0]
_MOST_MODE_MARKERS = 8
_MODE_NAMES = {"common": "CM", "differential": "DM", "both": "CM+DM", "unknown": "?"}


def zero_span_charts(result: "ZeroSpan") -> list[Chart]:
    traces = (
        Curve("Envelope", result.time, result.envelope, "#7fa3d1"),
        Curve("Quasi-peak detector", result.time, result.quasi_peak, BLUE),
        Curve("Meter", result.time, result.meter, _ORANGE),
    )
    curves = tuple(curve for curve in traces if np.isfinite(curve.y).any())
    x = Axis("Time", "s", 0.0, max(result.duration, float(result.time[-1])))
    rate = result.repetition_rate
    repeats = f"repeats at {format_quantity(rate, 'Hz', 4)}" if rate else "no repetition found"
    chart = Chart(
        x, level_axis(result.unit, x, curves), curves,
        title=f"Zero span at {format_hz(result.frequency)}: {wording.file_name(result.name)}",
        subtitle=f"{_readings(result.rbw, result.readings, result.unit)}; {repeats}",
    )  # fmt: skip
    return [chart]


def distribution_charts(result: "AmplitudeDistribution") -> list[Chart]:
    bottom = 10.0 ** math.floor(math.log10(min(result.least_probability, 0.01)))
    # A log axis has no zero, so the last step runs out through its bottom.
    measured = np.maximum(result.probability, bottom / 10)
    shares = np.exp(-np.geomspace(1e-6, -math.log(bottom), 200))
    rayleigh = np.array([result.rayleigh_level(share) for share in shares])
    curves = (
        Curve("Measured", result.level, measured, BLUE, "solid"),
        Curve("Gaussian noise of equal power (Rayleigh)", rayleigh, shares, MUTED, "dashed"),
    )
    first = min(result.level[np.argmax(result.probability < 0.99)], result.readings["rms"] - 20)
    last = max(result.level[-1], rayleigh[-1])
    x = Axis("Level", result.unit, 5.0 * math.floor(first / 5), 5.0 * math.floor(last / 5 + 1))
    where = f"{format_hz(result.frequency)}: {wording.file_name(result.name)}"
    chart = Chart(
        x, Axis("Probability of exceeding the level", "", bottom, 1.5, log=True), curves,
        title=f"Amplitude probability distribution at {where}",
        subtitle=f"{_readings(result.rbw, result.readings, result.unit)}; "
        f"{format_seconds(result.duration)} observed",
    )  # fmt: skip
    return [chart]


def mode_charts(result: "Modes") -> list[Chart]:
    """One for each detector that has a limit or an emission."""
    limit, common = result.limit, result.common
    wanted = {*(limit.detectors if limit else ()), *(e.detector for e in result.emissions)}
    detectors = [name for name in common.detectors if name in wanted] or common.detectors[:1]
    whole = spectrum_chart(result.verdict)
    x = whole.x
    charts: list[Chart] = []
    for detector in detectors:
        frequency, line = with_gaps(result.line, detector)
        higher = np.fmax(line, with_gaps(result.neutral, detector)[1])
        curves = [
            Curve("Higher of line and neutral", frequency, higher, "#b8c2cc"),
            Curve("Differential mode (DM)", *with_gaps(result.differential, detector), BLUE),
            Curve("Common mode (CM)", *with_gaps(common, detector), _ORANGE),
        ]
        if limit and detector in limit.detectors:
            curves.append(Curve("Limit", *limit.outline(detector), RED, "solid"))
        own = [each for each in result.emissions if each.detector == detector]
        markers = tuple(
            Marker(_MODE_NAMES[each.dominant], each.frequency, each.level, RED if limit else MUTED)
            for each in own[:_MOST_MODE_MARKERS]
        )
        y = level_axis(result.unit, x, curves, markers, wording.detector_name(detector))
        charts.append(Chart(x, y, tuple(curves), markers, whole.shades))
    first = replace(
        charts[0], title=f"Common and differential mode: {capture_names(common)}",
        subtitle=whole.subtitle, outcome=whole.outcome, conclusion=whole.conclusion,
    )  # fmt: skip
    return [first, *charts[1:]]


def psd_charts(result: "TransmitPsd") -> list[Chart]:
    from detectors.plc.models.allowance import proposed_limits

    x = Axis("Frequency", "Hz", float(result.frequency[0]), float(result.frequency[-1]))
    curves = [Curve("PSD in 10 kHz", result.frequency, result.psd, BLUE)]
    grid = np.linspace(x.low, x.high, 1000)
    for index, (name, level) in enumerate(proposed_limits(grid).items()):
        curves.append(Curve(f"Proposal, {name}", grid, level, RED, limit_style(index)))
    notches = clip(tuple((each.start_hz, each.stop_hz) for each in result.notches), x.low, x.high)
    chart = Chart(
        x, level_axis("dBm/Hz", x, curves, title="PSD"), tuple(curves),
        shades=(Shade("Notch bands", notches, GREEN),) if notches else (),
        title="Transmit power spectral density",
        subtitle=f"{result.typical:.1f} dBm/Hz, at most {result.highest:.1f}, into "
        f"{result.load:g} Ω. The limits are a proposal, not a regulation.",
    )  # fmt: skip
    return [chart]


def _readings(rbw: float, readings: Mapping[str, float], unit: str) -> str:
    known = [f"{name.upper()} {db:.2f}" for name, db in readings.items() if math.isfinite(db)]
    return f"Bandwidth {format_hz(rbw)}; {', '.join(known)} {display_unit(unit)}"
