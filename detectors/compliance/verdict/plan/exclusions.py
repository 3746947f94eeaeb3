"""Frequencies that the user leaves out of a verdict: a broadcast station, a wanted carrier."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from detectors.compliance.limits.limit import Limit
from detectors.core.errors import SettingsError
from detectors.core.frozen import frozen
from detectors.core.ranges import describe
from detectors.core.units import parse_positive

CARRIER_SKIRT = 2.0
"""In bandwidths on each side of a single frequency. The filter is 96 dB down there."""
MOST_EXCLUSIONS = 200

_TO = re.compile(r"(?<![eE])[-–]|\.\.|\bto\b")
_AROUND = re.compile(r"\+/?-|±")
_BARE_NUMBER = re.compile(r"[\d.\s]+")


@frozen
class Exclusion:
    start: float
    stop: float
    """The same as `start` for a carrier, whose skirt is left out with it."""
    reason: str = ""

    def __str__(self) -> str:
        where = describe(((self.start, self.stop),))
        return f"{where} ({self.reason})" if self.reason else where

    def to_json(self) -> dict[str, Any]:
        return {"start_hz": self.start, "stop_hz": self.stop, "reason": self.reason}


def parse_exclusions(items: Iterable[Any]) -> tuple[Exclusion, ...] | None:
    """From `88M-108M:FM radio`, `13.56M+-7k`, `13.56M`, a number or a (start, stop) pair."""
    found = tuple(dict.fromkeys(_exclusion(item) for item in items if item != "none"))
    if len(found) > MOST_EXCLUSIONS:
        raise SettingsError(f"--exclude: {len(found)} ranges; give at most {MOST_EXCLUSIONS}.")
    return found or None


def as_applied(exclusions: Iterable[Exclusion], limit: Limit) -> Iterator[Exclusion]:
    """Those that touch the limit, with a carrier's skirt as wide as the limit's filter makes it."""
    for each in exclusions:
        skirt = CARRIER_SKIRT if each.start == each.stop else 0.0
        widths = [
            skirt * width
            for start, stop, width in limit.spans
            if start < each.stop + skirt * width and each.start - skirt * width < stop
        ]
        if widths:
            start = max(each.start - max(widths), 0.0)
            yield replace(each, start=start, stop=each.stop + max(widths))


def _exclusion(item: Any) -> Exclusion:
    if isinstance(item, Exclusion):
        return item
    text, _, reason = item.partition(":") if isinstance(item, str) else (item, "", "")
    try:
        start, stop = _ends(text)
    except (SettingsError, ValueError):
        start, stop = 1.0, 0.0
    if not 0 < start <= stop:
        raise SettingsError(
            f"--exclude {str(item)[:60]!r} is not a frequency or a rising range; write one at a "
            "time, like 88M-108M, 13.56M+-7k or 13.56M:RFID."
        )
    return Exclusion(start, stop, " ".join(reason.split())[:200])


def _ends(value: Any) -> tuple[float, float]:
    if isinstance(value, str) and _AROUND.search(value):
        centre, half = (_hertz(part) for part in _AROUND.split(value))
        return centre - half, centre + half
    if isinstance(value, str) and _TO.search(value):
        low, high = _TO.split(value)
        # In 88-108M, the M is meant for both.
        if _BARE_NUMBER.fullmatch(low) and (unit := re.search(r"[A-Za-z]+\s*$", high)):
            low += unit[0]
        return _hertz(low), _hertz(high)
    low, high = value if isinstance(value, list | tuple) else (value, value)
    return _hertz(low), _hertz(high)


def _hertz(value: Any) -> float:
    return parse_positive(value, "Hz", "--exclude")
