"""The emission plot: traces and limits against log frequency, for one result or several."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from string import ascii_uppercase

import numpy as np

from detectors.compliance.verdict.emissions import Emission
from detectors.compliance.verdict.plan.judged_ranges import asked_ranges
from detectors.compliance.verdict.plan.rules import Rules
from detectors.compliance.verdict.reasons.advice import CLEARANCE, Task
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.detector_table import DETECTORS
from detectors.core.ranges import (
    EVERYTHING,
    Floats,
    clip,
    describe,
    intersect,
    subtract,
    union,
    within,
)
from detectors.core.units import display_unit, format_hz
from detectors.report.charts.chart import (
    AMBER,
    BLUE,
    GREY,
    INK,
    QUALIFIED_PASS,
    RED,
    Axis,
    Chart,
    Curve,
    Marker,
    Shade,
    frequency_axis,
    level_axis,
)
from detectors.report.charts.guide_curves import ambient_curves, margin_curves
from detectors.report.charts.limit_curves import limit_curves
from detectors.report.charts.thinning import with_gaps
from detectors.report.content import wording
from detectors.report.content.conductors import named_conductors
from detectors.spectrum.bounding import bound_correction
from detectors.spectrum.overlaps import layers
from detectors.spectrum.spectrum import Spectrum

MOST_RESULTS = len(ascii_uppercase)
DETECTOR_COLORS = {
    "pk": "#9db8dc", "qp": BLUE, "av": "#1b9e77", "rmsav": "#7b4fa3", "mean": "#b08900",
    "rms": "#52606d",
}  # fmt: skip
# Red belongs to the limits.
RESULT_COLORS = ("#d9730d", BLUE, "#13795b", "#7b4fa3", "#52606d", "#857200")
_MARKERS_IN_OVERLAY = 3
_FLOOR_POINTS = 400
# These say what was done or asked for, and cast no doubt on a pass.
_NO_CAUTION = {
    "bands-left-out", "correction-replaced", "frequencies-excluded", "interrupted",
    "interval-raised", "missing-font", "no-final-measurement", "no-quasi-peak", "range-narrowed",
    "range-trimmed", "resampled", "uncertainty-added", "whole-periods",
}  # fmt: skip
_UNNAMED = {None, "", "samples", "IQ"}


def as_verdict(result: Spectrum | Verdict) -> Verdict:
    """A bare spectrum is drawn as a verdict that judged nothing."""
    if isinstance(result, Verdict):
        return result
    return Verdict("done", (), (), result.warnings, result, None, Rules())


def result_name(verdict: Verdict) -> str:
    """Its label, the result file, or else what was measured."""
    path = verdict.spectrum.path
    return verdict.spectrum.details.label or (
        path.name if path else capture_names(verdict.spectrum)
    )


def capture_names(spectrum: Spectrum) -> str:
    names = list(dict.fromkeys(wording.file_name(source.label) for source in spectrum.sources))
    more = f" and {len(names) - 2} more" if len(names) > 2 else ""
    return ", ".join(names[:2]) + more or "Spectrum"


def conclusion(verdict: Verdict) -> str:
    """The margin and where it is; empty if nothing was compared."""
    if verdict.limit is None or not verdict.emissions:
        return ""
    worst = verdict.emissions[0]
    text = wording.margin_text(worst)
    return (
        f"{text}; {verdict.rules.margin:g} dB required" if text and verdict.rules.margin else text
    )


def narrowing(verdict: Verdict) -> str:
    """A verdict on a part of the limit must say so wherever it is shown."""
    if verdict.limit is None:
        return ""
    whole = verdict.limit.ranges
    judged = intersect(whole, asked_ranges(verdict.spectrum, verdict.rules))
    part = "" if judged == whole else f"judged only over {describe(judged)}"
    if judged and all(low == high for low, high in judged):
        part = "judged only at the given frequencies"
    return "; ".join(filter(None, (part, *verdict.choices)))


def caution(verdict: Verdict) -> str:
    """The warnings that qualify a pass."""
    codes = dict.fromkeys(each.code for each in verdict.warnings if each.code not in _NO_CAUTION)
    return f"caution: {', '.join(codes)}" if codes and verdict.outcome == "pass" else ""


def shown_outcome(verdict: Verdict) -> str:
    """Every capture of under a second is repeated, so that alone leaves a pass green."""
    codes = {each.code for each in verdict.warnings} - _NO_CAUTION - {"repetition-assumed"}
    return QUALIFIED_PASS if codes and verdict.outcome == "pass" else verdict.outcome


def spectrum_chart(result: Spectrum | Verdict) -> Chart:
    verdict = as_verdict(result)
    spectrum, limit = verdict.spectrum, verdict.limit
    x = _frequency_axis([verdict])
    traces = [
        curve
        for name in _detectors(spectrum)
        for curve in _traces(
            verdict, name, wording.detector_name(name), DETECTOR_COLORS.get(name, GREY)
        )
    ]
    if len(traces) == 1:
        traces = [replace(traces[0], color=BLUE)]
    if spectrum.conductors:
        traces = _quietest_in_front(
            _toned_traces(replace(verdict, spectrum=conductor), wording.shortened(name, 32), color)
            for (name, conductor), color in zip(
                named_conductors(spectrum), RESULT_COLORS, strict=False
            )
        )
    curves = (
        *traces, *ambient_curves([verdict]), *_noise_floor(verdict),
        *limit_curves([limit] if limit else []), *margin_curves([verdict]),
    )  # fmt: skip
    markers = tuple(
        _marker(str(number), emission, verdict, RED if fails(emission, verdict) else INK)
        for number, emission in enumerate(verdict.emissions, 1)
    )
    channels = {source.channel for source in spectrum.sources}
    channel = f", channel {channels.pop()}" if len(channels) == 1 and channels - _UNNAMED else ""
    about = (
        limit.title if limit else "",
        narrowing(verdict),
        *(r.code for r in verdict.reasons),
        caution(verdict),
    )
    return Chart(
        x, level_axis(spectrum.unit, x, curves, markers), curves, markers,
        tuple(_shades(verdict, x, "")),
        title=spectrum.details.label or capture_names(spectrum) + channel,
        subtitle="; ".join(dict.fromkeys(filter(None, about))),
        outcome=shown_outcome(verdict) if limit else "", conclusion=conclusion(verdict),
    )  # fmt: skip


def overlay_charts(verdicts: Sequence[Verdict], names: Sequence[str] = ()) -> list[Chart]:
    """Results A, B ... on shared axes. Another unit, or too many colours, starts a new chart."""
    if len(verdicts) == 1:
        return [spectrum_chart(verdicts[0])]
    names = names or [result_name(verdict) for verdict in verdicts]
    by_unit: dict[str, list[tuple[str, str, Verdict]]] = {}
    for letter, name, verdict in zip(ascii_uppercase, names, verdicts, strict=False):
        by_unit.setdefault(verdict.unit, []).append((letter, name, verdict))
    most = len(RESULT_COLORS)
    return [
        _overlay(group[first : first + most])
        for group in by_unit.values()
        for first in range(0, len(group), most)
    ]


def fails(emission: Emission, verdict: Verdict) -> bool:
    return emission.margin < verdict.rules.margin


def _overlay(results: Sequence[tuple[str, str, Verdict]]) -> Chart:
    verdicts = [verdict for _, _, verdict in results]
    x = _frequency_axis(verdicts)
    traces: list[Iterator[Curve]] = []
    markers: list[Marker] = []
    shades: list[Shade] = []
    summary = []
    for (letter, name, verdict), color in zip(results, RESULT_COLORS, strict=False):
        traces.append(_toned_traces(verdict, f"{letter}: {wording.shortened(name, 32)}", color))
        for number, emission in enumerate(verdict.emissions[:_MARKERS_IN_OVERLAY], 1):
            markers.append(_marker(f"{letter}{number}", emission, verdict, color))
        shades += _shades(verdict, x, f" in {letter}")
        if verdict.limit:
            parts = (shown_outcome(verdict).upper(), conclusion(verdict), narrowing(verdict))
            summary.append(f"{letter}: {', '.join(filter(None, parts))}")
    limits = list({v.limit.pieces: v.limit for v in verdicts if v.limit}.values())
    curves = [
        *_quietest_in_front(traces), *ambient_curves(verdicts, [each[0] for each in results]),
        *limit_curves(limits), *margin_curves(verdicts),
    ]  # fmt: skip
    y = level_axis(verdicts[0].unit, x, curves, markers)
    title = " / ".join(limit.title for limit in limits) or "Results compared"
    return Chart(
        x, y, tuple(curves), tuple(markers), tuple(shades), title=title,
        subtitle="  ·  ".join(summary),
    )  # fmt: skip


def _quietest_in_front(results: Iterable[Iterable[Curve]]) -> list[Curve]:
    """There, the others cannot hide it. The legend keeps the given order."""
    traces = [[replace(curve, rank=rank) for curve in own] for rank, own in enumerate(results)]
    traces.sort(key=lambda own: -np.nanmean(10 ** (own[0].y / 20)) if own else 0)
    return [curve for own in traces for curve in own]


def _toned_traces(verdict: Verdict, name: str, color: str) -> Iterator[Curve]:
    """One result of an overlay: the lower the detector, the paler its colour."""
    telling = _telling_detectors(verdict)
    for detector in _detectors(verdict.spectrum):
        shown = detector in telling
        white = 0.45 * telling.index(detector) / max(len(telling) - 1, 1) if shown else 0.75
        for trace in _traces(
            verdict, detector, f"{name}, {detector.upper()}", _mixed(color, 255, white)
        ):
            yield replace(trace, hidden=not shown)


def _mixed(color: str, grey: int, share: float) -> str:
    return "#" + bytes(round(c + (grey - c) * share) for c in bytes.fromhex(color[1:])).hex()


def _detectors(spectrum: Spectrum) -> list[str]:
    """From the highest to the lowest, so that none hides the next."""
    return [name for name in DETECTORS if name in spectrum and np.isfinite(spectrum[name]).any()]


def _telling_detectors(verdict: Verdict) -> list[str]:
    """An overlay has room for few: those that decide, or else the highest and lowest."""
    measured = _detectors(verdict.spectrum)
    deciding = {emission.detector for emission in verdict.emissions}
    deciding |= set(verdict.limit.detectors if verdict.limit else ())
    judged = [name for name in measured if name in deciding] if verdict.limit else []
    return judged or measured[:1] + measured[1:][-1:]


def _traces(verdict: Verdict, detector: str, name: str, color: str) -> Iterator[Curve]:
    """One curve, and a darker one for each narrower bandwidth that was measured beneath it."""
    for depth, layer in enumerate(layers(verdict.spectrum)):
        frequency, level = with_gaps(layer, detector)
        limit: Floats | None = None
        if verdict.limit and detector in verdict.limit.detectors:
            order = np.argsort(layer.frequency, kind="stable")
            rbw = layer.rbw[order][layer.frequency[order].searchsorted(frequency)]
            limit = verdict.limit.for_readings(frequency, rbw, detector)
        if not depth:
            yield Curve(name, frequency, level, color, limit=limit)
        elif np.isfinite(level).any():
            darker = _mixed(color, 0, 1 - 0.65**depth)
            yield Curve(f"{name}, {format_hz(layer.rbw[0])}", frequency, level, darker, limit=limit)


def _noise_floor(verdict: Verdict) -> Iterator[Curve]:
    """What the instrument alone reads, if that comes near the limit."""
    spectrum, limit = verdict.spectrum, verdict.limit
    if limit is None:
        return
    task = Task.of(spectrum, limit, verdict.rules)
    if all(task.noise_headroom(source)[0] >= CLEARANCE for source in spectrum.sources):
        return
    detector = max(limit.detectors, key=DETECTORS.index)
    kept = np.unique(np.geomspace(1, len(spectrum), _FLOOR_POINTS).astype(int) - 1)
    kept = np.argsort(spectrum.frequency)[kept]
    frequency, rbw = spectrum.frequency[kept], spectrum.rbw[kept]
    level = np.full(len(kept), np.nan)
    for bound in (b for source in spectrum.sources for b in source.bounds if b.effect == "noise"):
        for width in set(rbw.tolist()):
            own = (rbw == width) & within(frequency, ((bound.frequency[0], bound.frequency[-1]),))
            level[own] = np.fmax(level[own], bound.reading(frequency[own], detector, width, False))
    level += bound_correction(spectrum, frequency)
    yield Curve(f"Noise floor ({detector.upper()})", frequency, level, INK, "dotted")


def _marker(label: str, emission: Emission, verdict: Verdict, color: str) -> Marker:
    level = f"{emission.detector.upper()} {emission.level:.2f} {display_unit(verdict.unit)}"
    margin = f"margin {emission.margin:+.2f} dB" if np.isfinite(emission.margin) else ""
    parts = (wording.tuned(emission), level, margin, emission.label)
    note = ", ".join(part for part in parts if part)
    highest = np.fmax.reduce([emission.level, *(each.level for each in emission.readings.values())])
    return Marker(label, emission.frequency, emission.level, color, note, float(highest))


def _frequency_axis(verdicts: Iterable[Verdict]) -> Axis:
    """All that was measured and all of the limit, as far as the user asked for them."""
    ends: list[float] = []
    for verdict in verdicts:
        spectrum = verdict.spectrum
        points = spectrum.frequency[spectrum.frequency > 0]
        if len(points) and not spectrum.step.any():
            ends += [points.min() / 1.2, points.max() * 1.2]
            continue
        measured = [*spectrum.coverage, *([(points.min(), points.max())] if len(points) else [])]
        shown = intersect(union(measured), verdict.rules.ranges or EVERYTHING)
        if verdict.limit:
            shown += intersect(verdict.limit.ranges, asked_ranges(spectrum, verdict.rules))
        ends += [end for part in shown for end in part] + points[:1].tolist() * (not shown)
        if shown and shown[0][0] <= 0 and len(points):
            ends.append(points.min())
    ends = [float(end) for end in ends if end > 0] or [150e3, 30e6]
    return frequency_axis(min(ends), max(ends))


def _shades(verdict: Verdict, x: Axis, whose: str) -> Iterator[Shade]:
    coverage = verdict.spectrum.coverage
    gaps = subtract(((coverage[0][0], coverage[-1][1]),), coverage) if coverage else ()
    if verdict.limit:
        gaps = tuple(part for part in intersect(gaps, verdict.limit.ranges) if part[0] < part[1])
    for name, ranges, color in (
        ("Not measured", union((*gaps, *verdict.uncovered)), GREY),
        ("Ambient near the limit", verdict.ambient_ranges, AMBER),
        ("Left out", union((each.start, each.stop) for each in verdict.excluded), "#7b4fa3"),
    ):
        if shown := clip(ranges, x.low, x.high):
            yield Shade(name + whose, shown, color)
