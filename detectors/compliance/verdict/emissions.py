"""The rows of the emission table."""

import math
from collections.abc import Mapping
from typing import Any

from detectors.core.frozen import frozen


@frozen
class Reading:
    """One detector at an emission's frequency."""

    level: float
    limit: float = math.nan
    """NaN where the limit has no line for this detector."""

    @property
    def margin(self) -> float:
        return self.limit - self.level

    def to_json(self) -> dict[str, float | None]:
        return {
            "level": decibels(self.level),
            "limit": decibels(self.limit),
            "margin_db": decibels(self.margin),
        }


@frozen
class Emission:
    """A distinct emission, by the detector that comes off worst against the limit."""

    frequency: float
    detector: str
    level: float
    limit: float
    limit_detector: str | None
    """Whose line `limit` is: `detector`'s, unless that stands in for one that was not measured."""
    readings: Mapping[str, Reading]
    bandwidth: float
    final: bool
    """Measured at its exact frequency, not only on the grid."""
    ambient: bool = False
    """The ambient explains it."""
    label: str = ""
    """Its harmonic family, or whether it is narrowband or broadband."""
    source: str | None = None
    """In a merged spectrum, the input that it came from."""

    @property
    def margin(self) -> float:
        return self.limit - self.level

    def to_json(self) -> dict[str, Any]:
        return {
            "frequency_hz": round(self.frequency, 3),
            "detector": self.detector,
            **Reading(self.level, self.limit).to_json(),
            "limit_detector": self.limit_detector,
            "readings": {name: reading.to_json() for name, reading in self.readings.items()},
            "bandwidth_hz": None if math.isnan(self.bandwidth) else self.bandwidth,
            "final": self.final,
            "ambient": self.ambient,
            "label": self.label,
            "source": self.source,
        }


def decibels(value: float) -> float | None:
    """For JSON, which has no NaN."""
    return round(value, 4) if math.isfinite(value) else None
