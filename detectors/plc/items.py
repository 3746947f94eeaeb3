"""A requirement with its measured value, and the verdict of a list of them."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any

from detectors.core.notices import Notice
from detectors.core.outcome import blocking

NOT_MEASURED = "not measured"
DECLARED = "declared"


@dataclass(frozen=True)
class Item:
    name: str
    value: float | None
    """The worst that was seen, even if it settles nothing."""
    limit: float | None
    unit: str
    outcome: str
    """`pass`, `fail`, `inconclusive`, `not measured`, or `declared` by a person in `note`."""
    note: str = ""

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def at_most(name: str, value: float, limit: float, unit: str, note: str = "") -> Item:
    passed = value <= limit or math.isclose(value, limit)
    return Item(name, value, limit, unit, "pass" if passed else "fail", note)


def at_least(name: str, value: float, limit: float, unit: str, note: str = "") -> Item:
    passed = value >= limit or math.isclose(value, limit)
    return Item(name, value, limit, unit, "pass" if passed else "fail", note)


def not_measured(name: str, limit: float | None, unit: str, why: str) -> Item:
    return Item(name, None, limit, unit, NOT_MEASURED, why)


def unproven(item: Item, why: str) -> Item:
    """A fail stands, but a pass needs what the inputs do not show."""
    return replace(item, outcome=NOT_MEASURED, note=why) if item.outcome == "pass" else item


def doubted(item: Item, notices: Iterable[Notice]) -> Item:
    """Inconclusive where a warning says that the value may be wrong in the deciding direction."""
    if not (blockers := blocking(item.outcome, notices)):
        return item
    return replace(item, outcome="inconclusive", note=f"see the warning {blockers[0].code}")
