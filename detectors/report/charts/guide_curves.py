"""The lines that help to read a plot: the required margin, the ambient and the noise floor."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from detectors.compliance.verdict.reasons.advice import CLEARANCE, Task
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.detector_table import DETECTORS
from detectors.core.ranges import within
from detectors.report.charts.chart import INK, Curve
from detectors.report.charts.limit_curves import limit_curves
from detectors.report.charts.thinning import with_gaps
from detectors.spectrum.bounding import bound_correction
from detectors.spectrum.overlaps import layers

_FLOOR_POINTS = 400
_MARGIN_COLOR = "#eba6a6"
_AMBIENT_COLOR = "#8c8279"


def margin_curves(verdicts: Sequence[Verdict]) -> Iterator[Curve]:
    asked = {(v.limit.pieces, v.rules.margin): v.limit for v in verdicts if v.limit}
    for (_, margin), limit in asked.items():
        for curve in limit_curves([limit] if margin else []):
            name = f"{curve.name} − {margin:g} dB"
            yield replace(curve, name=name, y=curve.y - margin, color=_MARGIN_COLOR)


def ambient_curves(verdicts: Sequence[Verdict], letters: Sequence[str] = ("",)) -> Iterator[Curve]:
    """One for each ambient: by the limit's highest detector, or else by its own."""
    found: dict[bytes, tuple[Curve, list[str]]] = {}
    for verdict, letter in zip(verdicts, letters, strict=True):
        if (ambient := verdict.rules.ambient) is None:
            continue
        wanted = (*(verdict.limit.detectors if verdict.limit else ()), *ambient.detectors)
        for layer in layers(ambient):
            measured = (name for name in wanted if name in layer and np.isfinite(layer[name]).any())
            if detector := next(measured, None):
                name = f"Ambient ({detector.upper()})"
                curve = Curve(name, *with_gaps(layer, detector), _AMBIENT_COLOR)
                found.setdefault(curve.y.tobytes(), (curve, []))[1].append(letter)
    for curve, owners in found.values():
        whose = f" of {', '.join(owners)}" if len(owners) < len(verdicts) else ""
        yield replace(curve, name=curve.name + whose)


def noise_floor_curves(verdict: Verdict) -> Iterator[Curve]:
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
