"""The report on a stored result of `cispr clicks`."""

from collections.abc import Iterator

from detectors.core.units import display_unit, format_hz, format_seconds
from detectors.report.charts.chart import RED
from detectors.report.charts.click_charts import click_charts
from detectors.report.content import tables
from detectors.report.content.document import Banner, Block, Cell, Heading, Paragraph, table
from detectors.report.content.stored_parts import Json, stored_sources, stored_warnings

_MOST_EVENTS = 100


def click_blocks(body: Json) -> Iterator[Block]:
    found = body["frequencies"]
    reasons = tuple(f"{format_hz(each['frequency_hz'])}: {each['reason']}" for each in found)
    yield Banner(str(body["outcome"]), f"Clicks against {body['limit']}", reasons)
    titles = ("Frequency", "Clicks", "Other", "Per minute", "Limit L", "Click limit Lq", "Over Lq")
    rows: list[list[str | Cell]] = [
        [
            format_hz(each["frequency_hz"]), f"{each['clicks']:d}", f"{each['other']:d}",
            *(f"{each[key]:.2f}" for key in ("rate_per_minute", "limit", "click_limit")),
            f"{each['over_click_limit']:d}", f"{each['allowed_over']:d}",
            tables.outcome_cell(each["outcome"]),
        ]
        for each in found
    ]  # fmt: skip
    yield table((*titles, "Allowed", "Verdict"), rows, ">" * 8)
    observed = format_seconds(body["duration_s"])
    yield Paragraph(f"Quasi-peak levels in {display_unit(body['unit'])}; {observed} observed.")
    yield from stored_warnings(body)
    for each, chart in zip(found, click_charts(body), strict=True):
        yield Heading(f"Disturbances at {format_hz(each['frequency_hz'])}")
        yield chart
        yield from _events(each)
    yield from tables.correction_section(map(str, body["corrections"]))
    yield from stored_sources(body)


def _events(found: Json) -> Iterator[Block]:
    events = found["events"]
    worst = sorted(events, key=lambda event: (event["kind"] == "click", -event["level"]))
    rows = [
        [
            f"{event['start_s']:.3f} s", format_seconds(event["duration_s"]),
            Cell(f"{event['level']:.2f}", RED if event["level"] > found["click_limit"] else ""),
            "click" if event["kind"] == "click" else Cell("other", RED),
            ", ".join(filter(None, [event["exception"], "cut off" if event["cut_off"] else ""])),
        ]
        for event in sorted(worst[:_MOST_EVENTS], key=lambda event: event["start_s"])
    ]  # fmt: skip
    if rows:
        titles = ("Start", "Duration", "Level", "Kind", "Note")
        shown = len(titles) if any(row[-1] for row in rows) else -1
        yield table(titles[:shown], (row[:shown] for row in rows), ">>>")
    if len(events) > len(rows):
        yield Paragraph(f"The {len(rows)} worst of {len(events)}; the JSON result lists them all.")
