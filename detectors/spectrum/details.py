"""What was tested, by whom and with what. None of it changes a reading or a verdict."""

from collections.abc import Sequence
from dataclasses import field, fields, replace
from typing import Any

from detectors.core.frozen import frozen

TEXT_FIELDS = (
    "label", "product", "serial", "operating_mode", "supply", "operator", "date", "notes",
)  # fmt: skip


@frozen
class Equipment:
    """An instrument of the bench. The dates are text, as the user wrote them."""

    name: str
    serial: str = ""
    calibrated: str = ""
    due: str = ""


@frozen
class Picture:
    data: bytes = field(repr=False)
    """A JPEG or PNG file."""
    caption: str = ""

    def __bool__(self) -> bool:
        return bool(self.data)


@frozen
class Details:
    """None is "not given". An empty value is given, and so clears what is stored."""

    label: str | None = None
    """The result's own name, such as "Line" or "With the new choke"."""
    product: str | None = None
    serial: str | None = None
    operating_mode: str | None = None
    supply: str | None = None
    operator: str | None = None
    date: str | None = None
    notes: str | None = None
    equipment: tuple[Equipment, ...] | None = None
    photos: tuple[Picture, ...] | None = None
    logo: Picture | None = None
    channel_labels: tuple[str, ...] | None = None
    """For the channels that were scanned together, in their order."""

    def __bool__(self) -> bool:
        return bool(self._given())

    def updated(self, other: "Details") -> "Details":
        """With all that `other` gives in place of its own."""
        return replace(self, **{name: value or None for name, value in other._given().items()})

    def _given(self) -> dict[str, Any]:
        values = ((each.name, getattr(self, each.name)) for each in fields(self))
        return {name: value for name, value in values if value is not None}


def joint_details(parts: Sequence[Details]) -> Details:
    """Of a merge: all that its inputs say, once. A label stays only if all of them have it."""

    def distinct(name: str) -> list[Any]:
        return list(dict.fromkeys(filter(None, (getattr(part, name) for part in parts))))

    joint: dict[str, Any] = {
        name: ("\n" if name == "notes" else "; ").join(distinct(name)) for name in TEXT_FIELDS
    }
    for name in ("equipment", "photos"):
        joint[name] = tuple(dict.fromkeys(item for items in distinct(name) for item in items))
    joint["label"] = parts[0].label if len({part.label for part in parts}) == 1 else None
    if len({part.channel_labels for part in parts}) == 1:
        joint["channel_labels"] = parts[0].channel_labels
    joint["logo"] = next(iter(distinct("logo")), None)
    return Details().updated(Details(**joint))
