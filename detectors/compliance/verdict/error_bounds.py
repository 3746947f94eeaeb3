"""The highest and the lowest that the product's true levels can be, given the readings."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from detectors.core.bounds import UNBOUNDED, Bound
from detectors.core.frozen import frozen
from detectors.core.ranges import Floats

_LEAST_SHARE = 10 ** (-UNBOUNDED / 20)
_ONLY_NOISE = 10 ** (-4 / 20)
"""The floor is an estimate, so a reading within 4 dB of it may hold nothing else."""


@frozen(eq=False)
class Readings:
    """The points of one bandwidth."""

    frequency: Floats
    rbw: float
    levels: Mapping[str, Floats]
    correction: Floats
    """The dB from the bounds' levels to `levels`."""

    def extremes(self, inputs: Sequence[Sequence[Bound]], upward: bool) -> Mapping[str, Floats]:
        """The errors of one input add up. Of merged inputs, the worst counts."""
        if not any(inputs):
            return self.levels
        worst = np.max if upward else np.min
        return {
            name: worst([self.extreme(bounds, name, upward) for bounds in inputs], axis=0)
            for name in self.levels
        }

    def extreme(self, bounds: Iterable[Bound], detector: str, upward: bool) -> Floats:
        own = [
            bound
            for bound in bounds
            if (bound.effect == "low") == upward and detector in (bound.detectors or (detector,))
        ]
        level = self.levels[detector].copy()
        # In this order the errors come out largest.
        for bound in sorted(own, key=lambda bound: bool(bound.level) != upward):
            low = self.frequency.searchsorted(bound.frequency[0])
            part = slice(low, self.frequency.searchsorted(bound.frequency[-1], "right"))
            error = self._error(bound, detector, part, level[part])
            level[part] += error if upward else -error
        return level

    def _error(self, bound: Bound, detector: str, part: slice, level: Floats) -> Floats:
        frequency = self.frequency[part]
        db = bound.at(frequency, bound.db, 0.0) if bound.db else np.full(len(level), UNBOUNDED)
        if not bound.level:
            return db
        own = bound.reading(frequency, detector, self.rbw) + self.correction[part]
        share = 10 ** ((own - level) / 20)
        if bound.effect == "low":
            return np.asarray(np.fmin(db, 20 * np.log10(1 + share)))
        left = 1 - share  # No detector reads more on a sum than the sum of its readings.
        if bound.effect == "noise" and "pk" in self.levels:
            noise = np.nan_to_num(10 ** ((own - self.levels["pk"][part]) / 20)).clip(max=1)
            if detector == "qp":  # It follows the peaks, which the noise changes little.
                left = 1 - np.maximum(noise, share**2)
            elif detector != "pk":  # Under a steady signal, noise adds only as power.
                left = np.minimum(left / (np.hypot(1, noise) - noise), 1)
        if bound.effect == "noise":
            left[share > _ONLY_NOISE] = 0
        return np.asarray(np.fmin(db, -20 * np.log10(np.maximum(left, _LEAST_SHARE))))
