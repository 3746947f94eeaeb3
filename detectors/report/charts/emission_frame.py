"""What surrounds the curves of an emission plot: its frequency axis, markers and shades."""

from collections.abc import Iterable, Iterator

import numpy as np

from detectors.compliance.verdict.emissions import Emission
from detectors.compliance.verdict.plan.judged_ranges import asked_ranges
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.ranges import EVERYTHING, clip, intersect, subtract, union
from detectors.core.units import display_unit
from detectors.report.charts.chart import AMBER, GREY, Axis, Marker, Shade, frequency_axis
from detectors.report.content import wording


def emission_marker(label: str, emission: Emission, verdict: Verdict, color: str) -> Marker:
    level = f"{emission.detector.upper()} {emission.level:.2f} {display_unit(verdict.unit)}"
    margin = f"margin {emission.margin:+.2f} dB" if np.isfinite(emission.margin) else ""
    parts = (wording.tuned(emission), level, margin, emission.label)
    note = ", ".join(part for part in parts if part)
    highest = np.fmax.reduce([emission.level, *(each.level for each in emission.readings.values())])
    return Marker(label, emission.frequency, emission.level, color, note, float(highest))


def emission_axis(verdicts: Iterable[Verdict]) -> Axis:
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


def range_shades(verdict: Verdict, x: Axis, whose: str) -> Iterator[Shade]:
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
