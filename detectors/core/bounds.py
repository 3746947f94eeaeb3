"""How far a measurement may be from the truth."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from detectors.core.detector_table import TABLE
from detectors.core.frozen import frozen
from detectors.core.ranges import Floats
from detectors.core.units import IMPULSE_PER_6DB_BANDWIDTH

UNBOUNDED = 200.0
"""In dB: the reading says nothing about the truth on this side."""
NOISE_PER_6DB_BANDWIDTH = IMPULSE_PER_6DB_BANDWIDTH / math.sqrt(2)
TRUE_STEP = 0.035
"""The frequency, times the step, up to which a simulation is within about 1 dB."""

Effect = Literal["low", "high", "noise"]

_NOTHING = -400.0
_METER_MEMORY = 0.4
_POINTS_IN_A_SCAN = 3e4
_SCATTER = {"qp": 4.0}
"""The highest of a scan's readings on noise is 1 + this / sqrt(independent samples) too high."""
_AVERAGING_SCATTER = 2.4


@frozen
class Bound:
    """Readings may be too `low` or too `high`, or they hold the instrument's `noise`.

    The values are joined by straight lines, and there is no error beyond the ends. If there is
    both a `db` and a `level`, the smaller error holds. Make one with `Bound.of`.
    """

    code: str
    """In the catalogue of warnings."""
    message: str
    """The cause, and the remedy with numbers. It is shown only if the bound withholds a verdict."""
    effect: Effect
    frequency: tuple[float, ...]
    db: tuple[float, ...] = ()
    """The most by which a reading is wrong."""
    level: tuple[float, ...] = ()
    """The most that the error alone would read, in the unit as measured. For noise, in 1 Hz."""
    detectors: tuple[str, ...] = ()
    """Those that it concerns; empty for all."""
    duration: float = 0.0
    """For noise, the seconds that were measured. A short capture scatters more."""
    group: int = 0
    """Bounds add up within a group. Of several groups, as of several inputs, the worst counts."""

    @classmethod
    def of(
        cls, code: str, message: str, effect: Effect, frequency: ArrayLike = (0.0, 1e12), *,
        db: ArrayLike | None = None, level: ArrayLike | None = None,
        detectors: Iterable[str] = (), duration: float = 0.0,
    ) -> "Bound":  # fmt: skip
        """`db` and `level` are one number, or one for each of the ascending frequencies."""
        where = np.asarray(frequency, float)

        def row(values: ArrayLike | None, least: float) -> tuple[float, ...]:
            if values is None:
                return ()
            known = np.nan_to_num(
                np.broadcast_to(np.asarray(values, float), where.shape), nan=least
            )
            return tuple(np.clip(known, least, UNBOUNDED).round(3).tolist())

        values = row(db, 0.0), row(level, _NOTHING)
        return cls(
            code, message, effect, tuple(where.tolist()), *values, tuple(detectors), duration
        )

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> "Bound":
        """Raises TypeError or ValueError if the record is damaged."""
        raw = cls(**{each.name: record[each.name] for each in fields(cls) if each.name in record})
        if raw.effect not in ("low", "high", "noise") or not raw.frequency or not (
            raw.level or (raw.db and raw.effect != "noise")
        ):  # fmt: skip
            raise ValueError("an error bound is incomplete")
        bound = cls.of(
            str(raw.code), str(raw.message), raw.effect, raw.frequency, db=raw.db or None,
            level=raw.level or None, detectors=raw.detectors, duration=float(raw.duration),
        )  # fmt: skip
        return replace(bound, group=int(raw.group))

    def shifted(self, frequency: Floats, db: Floats) -> "Bound":
        """With a correction of `db`, known at these frequencies, put into its level."""
        known = np.isfinite(db)
        if not (self.level and known.any()):
            return self
        order = np.argsort(frequency[known])
        frequency, db = frequency[known][order], db[known][order]
        inside = frequency[(frequency > self.frequency[0]) & (frequency < self.frequency[-1])]
        where = np.union1d(self.frequency, inside)
        level = self.at(where, self.level, _NOTHING) + np.interp(where, frequency, db)
        relative = self.at(where, self.db, 0.0) if self.db else None
        moved = Bound.of(self.code, "", self.effect, where, db=relative, level=level)
        return replace(self, frequency=moved.frequency, db=moved.db, level=moved.level)

    def at(self, frequency: Floats, values: tuple[float, ...], beyond: float) -> Floats:
        return np.asarray(np.interp(frequency, self.frequency, values, beyond, beyond))

    def reading(self, frequency: Floats, detector: str, rbw: float, highest: bool = True) -> Floats:
        """What the error alone reads. On noise: at its `highest` point in a scan, or typically."""
        level = self.at(frequency, self.level, _NOTHING)
        if self.effect != "noise":
            return level
        width = NOISE_PER_6DB_BANDWIDTH * (rbw if rbw > 0 else 9e3)
        over_rms = TABLE[detector].on_noise
        if highest:
            seconds = self.duration or 1.0
            peak = 10 * math.log10(math.log(_POINTS_IN_A_SCAN * max(width * seconds, 1)))
            count = max(width * min(seconds, _METER_MEMORY), 1)
            scatter = 1 + _SCATTER.get(detector, _AVERAGING_SCATTER) / math.sqrt(count)
            over_rms = peak if detector == "pk" else min(over_rms + 20 * math.log10(scatter), peak)
        return level + 10 * math.log10(width) + over_rms
