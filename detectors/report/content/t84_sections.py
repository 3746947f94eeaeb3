"""The report on a stored result of `cispr plc t84`."""

from collections.abc import Iterator
from functools import partial

from detectors.core.units import format_figure
from detectors.report.content import tables
from detectors.report.content.document import Banner, Block, facts, section, table
from detectors.report.content.stored_parts import Json, stored_sources, stored_warnings

_quantity = partial(format_figure, missing="–")

_OPEN_ITEMS = {
    "fail": "Failed",
    "inconclusive": "Inconclusive",
    "declared": "Declared, and not judged",
    "not measured": "Not measured, and outside this verdict",
}


def t84_blocks(body: Json) -> Iterator[Block]:
    items = body["items"]
    lines = [
        f"{words}: {', '.join(names)}"
        for outcome, words in _OPEN_ITEMS.items()
        if (names := [item["name"] for item in items if item["outcome"] == outcome])
    ]  # fmt: skip
    yield Banner(str(body["outcome"]), f"ARIB STD-T84, class {body['class']}", tuple(lines))
    rows = [
        [
            item["name"], tables.outcome_cell(item["outcome"]),
            *(_quantity(item[key], item["unit"]) for key in ("value", "limit")), item["note"],
        ]
        for item in items
    ]  # fmt: skip
    yield from section("Items", table(("Item", "Verdict", "Value", "Limit", "Note"), rows, "<<>>"))
    yield from stored_warnings(body)
    declared = [
        ("Class", body["class"]),
        ("Modulation", body["modulation"]),
        ("Rated output", f"{_quantity(body['rated_w'], 'W')} (for spread spectrum, in 10 kHz)"),
        ("Load", _quantity(body["load_ohm"], "ohm")),
    ]
    yield from section("Set-up", facts(declared))
    yield from stored_sources(body)
