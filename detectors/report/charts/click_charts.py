"""Clicks against time, from the JSON that `cispr clicks` prints and stores."""

from dataclasses import replace

import numpy as np

from detectors.core.units import format_hz
from detectors.report.charts.chart import BLUE, RED, Axis, Chart, Curve, Style, level_axis
from detectors.report.content import wording
from detectors.report.content.stored_parts import Json


def click_picture(body: Json) -> list[Chart]:
    """With the whole verdict on top, which can differ from every frequency's own."""
    charts = click_charts(body)
    names = ", ".join(wording.file_name(source["name"]) for source in body["sources"])
    about = "; ".join([body["limit"], *dict.fromkeys(each["code"] for each in body["warnings"])])
    first = replace(charts[0], title=f"Clicks: {names}", outcome=body["outcome"], conclusion=about)
    return [first, *charts[1:]]


def click_charts(body: Json) -> list[Chart]:
    x = Axis("Time", "s", 0.0, float(body["duration_s"]))
    return [_chart(each, x, str(body["unit"])) for each in body["frequencies"]]


def _chart(found: Json, x: Axis, unit: str) -> Chart:
    curves = []
    kinds: tuple[tuple[str, str, str, Style], ...] = (
        ("click", "Clicks", BLUE, "points"),
        ("other", "Other disturbances", RED, "crosses"),
    )
    if unknown := {event["kind"] for event in found["events"]} - {"click", "other"}:
        raise ValueError(f"an event is of the unknown kind {unknown.pop()!r}")
    for kind, name, color, style in kinds:
        events = [(e["start_s"], e["level"]) for e in found["events"] if e["kind"] == kind]
        if events:
            start, level = np.array(events, dtype=np.float64).T
            curves.append(Curve(name, start, level, color, style))
    limits: tuple[tuple[str, str, Style], ...] = (
        ("click_limit", "Click limit Lq", "solid"),
        ("limit", "Continuous limit L", "dashed"),
    )
    for key, name, style in limits:
        curves.append(
            Curve(name, np.array([x.low, x.high]), np.full(2, found[key], float), RED, style)
        )
    return Chart(
        x, level_axis(unit, x, curves, title="Quasi-peak"), tuple(curves),
        subtitle=f"{format_hz(found['frequency_hz'])}: {str(found['outcome']).upper()}, "
        f"{found['reason']}",
    )  # fmt: skip
