"""index.html, and the page with each capture's spectrum that it opens."""

import json
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from detectors.batch.folder import INDEX, PAGES, SUMMARY, page_name
from detectors.batch.summary import Row, Summary
from detectors.bench.setup import Setup
from detectors.compliance.verdict.plan import choices
from detectors.core.files.outputs import replacing
from detectors.core.outcome import WORST_FIRST
from detectors.report.charts.chart import outcome_color
from detectors.report.content.wording import CAVEAT, detail_pairs, plain
from detectors.report.render.templating import render
from detectors.version import __version__

if TYPE_CHECKING:
    from detectors.compliance.verdict.verdict import Verdict

_PACKAGE = "detectors.batch"
_ROWS = Markup("<rows/>")
"""Stands in for the rows, which are written one by one. Users' text cannot hold it unescaped."""
_MOST_SKIPPED_SHOWN = 1000
_ERROR_COLOR = "#6a1b9a"


def write_page(path: Path, verdict: "Verdict") -> None:
    from detectors.report.content.verdict_words import capture_names
    from detectors.report.notebook import as_html

    text = render(
        "capture.html", _PACKAGE, title=capture_names(verdict.spectrum),
        body=Markup(as_html(verdict)),
    )  # fmt: skip
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")


def write_index(summary: Summary, setup: Setup, root: Path) -> None:
    colors = {name: outcome_color(name) for name in WORST_FIRST} | {"error": _ERROR_COLOR}
    text = render(
        "index.html", _PACKAGE, title=root.name or str(root), summary=summary, rows=_ROWS,
        facts=list(_facts(setup)), colors=colors, csv=SUMMARY, caveat=CAVEAT, version=__version__,
        skipped=list(islice(summary.skipped, _MOST_SKIPPED_SHOWN)),
        settings={"colors": colors, "pages": PAGES,
                  "required": setup.rules.margin},
    )  # fmt: skip
    before, after = text.split(_ROWS)
    with (
        replacing(summary.output / INDEX, setup.files) as partial,
        partial.open("w", encoding="utf-8") as file,
    ):
        file.write(before)
        for number, row in enumerate(summary.rows):
            # Without "<", no name can end the script element that holds it.
            data = json.dumps(_cells(row), separators=(",", ":")).replace("<", "\\u003c")
            file.write(f",\n{data}" if number else data)
        file.write(after)


def _cells(row: Row) -> list[Any]:
    page = None if row.outcome == "error" else page_name(row.capture)
    return [*(plain(cell) if isinstance(cell, str) else cell for cell in row.cells), page]


def _facts(setup: Setup) -> Iterator[str]:
    limit, rules = setup.limit, setup.rules
    yield from (f"{name}: {text}" for name, text in detail_pairs(setup.details) if text)
    yield f"Limit: {limit.title}" if limit else "No limit: each row gives the highest emission"
    if limit:
        whole = choices.limit_before_exclusions(limit, rules)
        for phrase in choices.phrases(rules, choices.excluded(whole, rules)):
            yield f"Test plan: {phrase}"
        if limit.unconfirmed:
            yield f"Limit figures: {limit.confidence}"
    if limit and rules.margin:
        yield f"{rules.margin:g} dB of margin required"
    if limit and (rules.ranges or setup.scan.frequencies):
        yield "judged only over the frequencies that were asked for"
    for transducer in setup.corrections.transducers:
        yield transducer.description
    if setup.corrections.offset:
        yield f"offset {setup.corrections.offset:+g} dB"
