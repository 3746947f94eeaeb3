"""The same measurement with the product off. It marks readings, and is never subtracted."""

import numpy as np
from numpy.typing import NDArray

from detectors.compliance.limits.limit import Limit
from detectors.compliance.verdict.traces import Mask, Trace, same_bandwidth, traces_of
from detectors.core.errors import LimitError
from detectors.core.ranges import Floats, Ranges, intersect, union, within
from detectors.core.units import display_unit, format_hz
from detectors.spectrum.spectrum import Spectrum

EXPLAINS_WITHIN = 6.0
"""A reading no more than this above the ambient could come from the ambient alone."""

_STAND_INS = ("qp", "pk", "av")


class Ambient:
    def __init__(
        self, ambient: Spectrum | None, of: Spectrum, uncertainty: float | None, method: str
    ) -> None:
        self.traces = [] if ambient is None else traces_of(ambient, uncertainty, method)
        if ambient is not None:
            self._refuse_unlike(ambient, of)

    @property
    def coverage(self) -> Ranges:
        return union(part for trace in self.traces for part in _watched(trace))

    def explains(self, trace: Trace, level: Floats, detector: NDArray[np.str_]) -> Mask:
        """Which of a trace's readings, each by the detector named, may be the ambient's."""
        explained = np.zeros(len(level), bool)
        for own in self.traces:
            if not same_bandwidth(own.rbw, trace.rbw):
                continue
            for name in trace.levels:
                points = (detector == name) & within(trace.frequency, _watched(own))
                ambient = np.interp(trace.frequency[points], own.frequency, _levels(own, name))
                explained[points] |= level[points] - ambient < EXPLAINS_WITHIN
        return explained

    def near(self, limit: Limit, asked: Ranges, clearance: float) -> Ranges:
        """Where the ambient is less than `clearance` under the limit."""
        found: list[tuple[float, float]] = []
        for trace in self.traces:
            for line in limit.lines:
                if same_bandwidth(trace.rbw, line.bandwidth):
                    near = _levels(trace, line.detector) > line.at(trace.frequency) - clearance
                    # A hair over half a step, so that neighbours join.
                    where, half = trace.frequency[near], 0.501 * trace.step[near]
                    found += zip((where - half).tolist(), (where + half).tolist(), strict=True)
        return intersect(intersect(union(found), asked), limit.ranges)

    def _refuse_unlike(self, ambient: Spectrum, of: Spectrum) -> None:
        name = ambient.path or "the ambient"
        if ambient.unit != of.unit:
            raise LimitError(
                f"{name}: the ambient is in {display_unit(ambient.unit)} but the readings are in "
                f"{display_unit(of.unit)}; scan both with the same transducers."
            )
        widths = set(np.nan_to_num(of.rbw).tolist())
        alike = (not w or same_bandwidth(t.rbw, w) for t in self.traces for w in widths)
        if self.traces and not any(alike):
            raise LimitError(
                f"{name}: the ambient's bandwidth is {format_hz(self.traces[0].rbw)}, unlike that "
                "of the readings; scan both with the same settings."
            )


def _levels(trace: Trace, detector: str) -> Floats:
    return trace.first_measured((detector, *_STAND_INS))[0]


def _watched(trace: Trace) -> Ranges:
    """Its grid to a step beyond each end, and its exact frequencies."""
    runs = np.array(trace.runs(trace.measured)).reshape(-1, 2)
    runs += np.interp(runs, trace.frequency, trace.step) * [-1, 1]
    exact = trace.frequency[trace.measured & ~trace.on_grid].tolist()
    return union([*((low, high) for low, high in runs.tolist()), *zip(exact, exact, strict=True)])
