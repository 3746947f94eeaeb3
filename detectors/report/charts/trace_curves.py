"""A result's readings as curves, and their colours."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from detectors.compliance.verdict.verdict import Verdict
from detectors.core.detector_table import DETECTORS
from detectors.core.ranges import Floats
from detectors.core.units import format_hz
from detectors.report.charts.chart import BLUE, Curve
from detectors.report.charts.thinning import with_gaps
from detectors.spectrum.overlaps import layers
from detectors.spectrum.spectrum import Spectrum

DETECTOR_COLORS = {
    "pk": "#9db8dc", "qp": BLUE, "av": "#1b9e77", "rmsav": "#7b4fa3", "mean": "#b08900",
    "rms": "#52606d",
}  # fmt: skip
# Red belongs to the limits.
RESULT_COLORS = ("#d9730d", BLUE, "#13795b", "#7b4fa3", "#52606d", "#857200")


def quietest_in_front(results: Iterable[Iterable[Curve]]) -> list[Curve]:
    """There, the others cannot hide it. The legend keeps the given order."""
    traces = [[replace(curve, rank=rank) for curve in own] for rank, own in enumerate(results)]
    traces.sort(key=lambda own: -np.nanmean(10 ** (own[0].y / 20)) if own else 0)
    return [curve for own in traces for curve in own]


def toned_curves(verdict: Verdict, name: str, color: str) -> Iterator[Curve]:
    """One result of an overlay: the lower the detector, the paler its colour."""
    telling = _telling_detectors(verdict)
    for detector in drawn_detectors(verdict.spectrum):
        shown = detector in telling
        white = 0.45 * telling.index(detector) / max(len(telling) - 1, 1) if shown else 0.75
        for trace in detector_curves(
            verdict, detector, f"{name}, {detector.upper()}", _mixed(color, 255, white)
        ):
            yield replace(trace, hidden=not shown)


def _mixed(color: str, grey: int, share: float) -> str:
    return "#" + bytes(round(c + (grey - c) * share) for c in bytes.fromhex(color[1:])).hex()


def drawn_detectors(spectrum: Spectrum) -> list[str]:
    """From the highest to the lowest, so that none hides the next."""
    return [name for name in DETECTORS if name in spectrum and np.isfinite(spectrum[name]).any()]


def _telling_detectors(verdict: Verdict) -> list[str]:
    """An overlay has room for few: those that decide, or else the highest and lowest."""
    measured = drawn_detectors(verdict.spectrum)
    deciding = {emission.detector for emission in verdict.emissions}
    deciding |= set(verdict.limit.detectors if verdict.limit else ())
    judged = [name for name in measured if name in deciding] if verdict.limit else []
    return judged or measured[:1] + measured[1:][-1:]


def detector_curves(verdict: Verdict, detector: str, name: str, color: str) -> Iterator[Curve]:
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
