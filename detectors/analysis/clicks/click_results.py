"""What a click analysis found."""

from dataclasses import dataclass
from typing import Any

from detectors.analysis.plottable import Plottable
from detectors.core.files.forcing import forcing
from detectors.core.files.outputs import StrPath
from detectors.core.files.paths import file_of
from detectors.core.notices import Notice
from detectors.spectrum.spectrum import Source
from detectors.stored_json import write_stored


@dataclass(frozen=True, slots=True)
class Event:
    """One disturbance whose quasi-peak reading exceeds the continuous limit."""

    start: float
    duration: float
    level: float
    clicks: int
    """What it counts as: 0 for an other disturbance, 1, or 2 for a close pair."""
    exception: str | None = None
    """`pair` or `combination`, where only that exception makes it count as clicks."""
    cut_off: bool = False

    @property
    def kind(self) -> str:
        return "click" if self.clicks else "other"

    def to_json(self) -> dict[str, Any]:
        return {
            "start_s": round(self.start, 6),
            "duration_s": round(self.duration, 6),
            "level": round(self.level, 2),
            "kind": self.kind,
            "clicks": self.clicks,
            "exception": self.exception,
            "cut_off": self.cut_off,
        }


@dataclass(frozen=True)
class FrequencyClicks:
    """The clicks at one frequency, and their verdict."""

    frequency: float
    outcome: str
    reason: str
    limit: float
    """The continuous quasi-peak limit, L."""
    rate: float
    """The click rate N, per minute."""
    rate_frequency: float | None
    """Where N was counted; None if it comes from switching operations."""
    click_limit: float
    over: int
    """The clicks above the click limit."""
    allowed: int
    """How many may be: a quarter of those that set N."""
    events: tuple[Event, ...]

    @property
    def clicks(self) -> int:
        return sum(event.clicks for event in self.events)

    @property
    def other(self) -> int:
        return sum(not event.clicks for event in self.events)

    def to_json(self) -> dict[str, Any]:
        return {
            "frequency_hz": self.frequency,
            "outcome": self.outcome,
            "reason": self.reason,
            "clicks": self.clicks,
            "other": self.other,
            "rate_per_minute": self.rate,
            "rate_frequency_hz": self.rate_frequency,
            "limit": self.limit,
            "click_limit": self.click_limit,
            "over_click_limit": self.over,
            "allowed_over": self.allowed,
            "events": [event.to_json() for event in self.events],
        }


@dataclass(frozen=True, repr=False)
class Clicks(Plottable):
    """The verdict on discontinuous disturbance."""

    outcome: str
    """`pass`, `fail` or `inconclusive`."""
    limit: str
    unit: str
    duration: float
    frequencies: tuple[FrequencyClicks, ...]
    source: Source
    corrections: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()

    def __repr__(self) -> str:
        return f"<Clicks: {self.outcome} against {self.limit}>"

    def to_json(self) -> dict[str, Any]:
        source = self.source
        return {
            "outcome": self.outcome,
            "limit": self.limit,
            "unit": self.unit,
            "duration_s": self.duration,
            "frequencies": [each.to_json() for each in self.frequencies],
            "sources": [{"name": source.name, "size": source.size, "sha256": source.sha256}],
            "corrections": list(self.corrections),
            "warnings": [notice.to_json() for notice in self.warnings],
        }

    def save(self, path: StrPath, inputs: tuple[StrPath, ...] = (), *, force: bool = False) -> None:
        """Store it for `cispr report`, unless that would replace the capture or `inputs`."""
        with forcing(force):
            write_stored(path, "clicks", self.to_json(), (file_of(self.source.name), *inputs))
