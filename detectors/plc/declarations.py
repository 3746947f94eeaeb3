"""What only a person can measure or state. It is shown as text, and never judged."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from detectors.core.files.outputs import StrPath
from detectors.plc.inputs import PlanError
from detectors.plc.items import DECLARED, Item
from detectors.text.toml_files import load_toml

_LONGEST = 2000
# A statement under one of these names would look like the measurement.
_MEASURED = (
    "modulation", "rating", "output", "carrier", "spread", "spurious", "terminal-voltage",
    "duration", "carrier-sense", "retries", "modulation-frequency", "deviation", "field",
)  # fmt: skip


def load_statements(path: StrPath) -> dict[str, str]:
    """From the plan of `cispr plc t84`, which has only the section [declared]."""
    written = {key.lower(): value for key, value in load_toml(Path(path), PlanError).items()}
    if written.pop("format_version", 1) != 1:
        raise PlanError(f"{path}: this version reads format_version 1; upgrade cispr-detectors.")
    if list(written) != ["declared"]:
        raise PlanError(
            f"{path}: this plan must begin with [declared] and have no other section; "
            'write lines such as sensitivity = "12 mV" under it.'
        )
    statements = statements_in(written["declared"], f"{path}, [declared]")
    if measured := [name for name in statements if name in _MEASURED]:
        raise PlanError(
            f"{path}, [declared]: {measured[0]} comes from the capture and the flags, and cannot "
            "be declared; remove it, or choose another name."
        )
    return statements


def statements_in(section: Any, place: str) -> dict[str, str]:
    """Any name is allowed. An empty text declares nothing."""
    if not isinstance(section, dict):
        raise PlanError(f'{place}: this must be one section, with lines like name = "text".')
    statements = {}
    for written, value in section.items():
        name = written.strip().lower().replace("_", "-").replace(" ", "-")
        # A bare number or `true` would not say what it means.
        if not isinstance(value, str | datetime.date):
            raise PlanError(f'{place}: {written} must be text in quotes, such as "12 mV".')
        text = " ".join(str(value).split())
        if len(text) > _LONGEST:
            raise PlanError(f"{place}: {written} has over {_LONGEST} characters; shorten it.")
        if name in statements:
            raise PlanError(f"{place}: {written!r} is given twice; keep one.")
        statements[name] = text
    return {name: text for name, text in statements.items() if text}


def declared_texts(items: Sequence[Item]) -> dict[str, str]:
    return {item.name: item.note for item in items if item.outcome == DECLARED}


def with_statements(wanted: Sequence[Item], statements: Mapping[str, str]) -> list[Item]:
    """The `wanted` items, as declared where they are, and then the other statements."""
    items = {item.name: item for item in wanted}
    for name, text in statements.items():
        item = items.get(name, Item(name, None, None, "", DECLARED))
        items[name] = replace(item, outcome=DECLARED, note=text)
    return list(items.values())
