"""Sorting spectral lines into the families of their sources."""

from typing import Any

import numpy as np

from detectors.analysis.harmonics.lines import Lines, Trace
from detectors.analysis.harmonics.series import CONTRAST, SeriesSearch
from detectors.core.frozen import frozen

_MOST_FAILURES = 8
_MOST_FAMILIES = 8


@frozen
class Family:
    """The harmonics of one source."""

    fundamental: float
    """In Hz. It may lie below the scanned range."""
    orders: tuple[int, ...]
    """The harmonics that stand clear in the spectrum, ascending."""
    levels: tuple[float, ...]

    @property
    def odd_only(self) -> bool:
        """As from a square wave of 50 % duty."""
        return sum(order % 2 == 0 for order in self.orders) <= 0.1 * len(self.orders)

    def to_json(self) -> dict[str, Any]:
        return {
            "fundamental_hz": self.fundamental,
            "odd_only": self.odd_only,
            "lines": len(self.orders),
            "lowest_harmonic": self.orders[0],
            "highest_harmonic": self.orders[-1],
        }


def sort_into_families(trace: Trace, lines: Lines) -> tuple[Family, ...]:
    """The families, the one with the strongest line first."""
    if len(lines) < 3:
        return ()
    search = SeriesSearch(trace, lines)
    families: list[Family] = []
    failures = 0
    for anchor in np.argsort(-(lines.level + lines.prominence)):
        if failures == _MOST_FAILURES or len(families) == _MOST_FAMILIES:
            break
        if search.claimed[anchor]:
            continue
        clear = trace.stands_out(lines.frequency[anchor], lines.level[anchor])
        series = search.best_series(int(anchor)) if clear else None
        if series is None or search.is_by_product(series):
            failures += 1
            continue
        search.claim(series)
        levels = lines.level[series.members]
        families.append(
            Family(series.fundamental, tuple(series.orders.tolist()), tuple(levels.tolist()))
        )
    return tuple(sorted(_joined(families), key=lambda family: -max(family.levels)))


def _joined(families: list[Family]) -> list[Family]:
    """A series at a multiple of another is more of it, from beyond a stretch that was hidden."""
    kept: list[Family] = []
    for family in sorted(families, key=lambda family: family.fundamental):
        for index, base in enumerate(kept):
            ratio = family.fundamental / base.fundamental
            if abs(ratio - round(ratio)) < 3e-4 * ratio and not _towers(family, base, round(ratio)):
                orders = (*base.orders, *(round(ratio) * order for order in family.orders))
                level = dict(sorted(zip(orders, base.levels + family.levels, strict=True)))
                larger = len(family.orders) > len(base.orders)
                fundamental = family.fundamental / round(ratio) if larger else base.fundamental
                kept[index] = Family(fundamental, tuple(level), tuple(level.values()))
                break
        else:
            kept.append(family)
    return kept


def _towers(family: Family, base: Family, ratio: int) -> bool:
    """Whether its lines stand far over their neighbours in `base`, as one source's would not."""
    beside = np.interp(ratio * np.array(family.orders), base.orders, base.levels)
    return ratio > 1 and float(np.mean(family.levels - beside)) >= CONTRAST
