"""The report on a stored result of `cispr plc assess`."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from detectors.compliance.limits.limit_files import load_limit
from detectors.compliance.verdict.emissions import Emission, Reading
from detectors.core.detector_table import DETECTORS
from detectors.core.errors import InputError
from detectors.core.ranges import Floats
from detectors.report.charts.chart import (
    GREY,
    INK,
    RED,
    Chart,
    Curve,
    Marker,
    Shade,
    frequency_axis,
    level_axis,
)
from detectors.report.charts.limit_curves import limit_style
from detectors.report.charts.trace_curves import DETECTOR_COLORS
from detectors.report.content import tables, wording
from detectors.report.content.document import Banner, Block, Heading, Paragraph, section, table
from detectors.report.content.spectrum_sections import capital, table_key
from detectors.report.content.stored_parts import Json, number, stored_sources, stored_warnings


def assessment_blocks(body: Json) -> Iterator[Block]:
    margin = number(body["margin_db"])
    least = f"; least margin {margin:+.2f} dB" if math.isfinite(margin) else ""
    headline = str(body["title"] or "Broadband power-line modem")
    yield Banner(str(body["outcome"]), headline, (f"For {body['use']} use{least}",))
    rows = [
        [
            test["name"], tables.outcome_cell(test["outcome"]),
            tables.margin_cell(number(test["margin_db"])), test["limit"], test["note"],
        ]
        for test in body["tests"]
    ]  # fmt: skip
    yield table(("Test", "Verdict", "Margin (dB)", "Limit", "Note"), rows, "<<>")
    yield from stored_warnings(body)
    conditions = [
        [
            item["name"], "DECLARED" if item["outcome"] == "declared" else "NOT DECLARED",
            item["note"],
        ]
        for item in body.get("items", ())
    ]  # fmt: skip
    titles = ("Condition", "State", "Statement, or what the method asks")
    yield from section("Conditions that a person states (not judged)", table(titles, conditions))
    for test in body["tests"]:
        emissions = [_emission(each) for each in test["emissions"]]
        if not (emissions or test["sources"]):
            continue
        yield Heading(f"Test {test['name']}", major=True)
        lines = (capital(wording.margin_text(emissions[0])) if emissions else "", str(test["note"]))
        yield Banner(str(test["outcome"]), str(test["limit"]), lines)
        if test.get("curves"):
            yield _test_chart(test, emissions)
        if emissions:
            yield tables.emission_table(emissions)
            yield Paragraph(table_key(test["unit"], limited=True))
        yield from stored_sources(test)


def _test_chart(test: Json, emissions: list[Emission]) -> Chart:
    stored = test["curves"]
    frequency = np.array(stored["frequency_hz"], dtype=np.float64)
    uncovered = tuple((float(low), float(high)) for low, high in stored.get("uncovered_hz", ()))
    breaks = np.searchsorted(frequency, [(low + high) / 2 for low, high in uncovered])
    broken = np.insert(frequency, breaks, frequency[np.minimum(breaks, len(frequency) - 1)])

    def column(values: Any) -> Floats:
        return np.insert(
            np.array(values, dtype=np.float64).reshape(frequency.shape), breaks, np.nan
        )

    limits = {name: column(values) for name, values in stored["limits"].items()}
    curves = [
        Curve(
            wording.detector_name(name), broken, column(stored["levels"][name]),
            DETECTOR_COLORS.get(name, GREY), limit=limits.get(name),
        )
        for name in DETECTORS
        if name in stored["levels"]
    ]  # fmt: skip
    for index, (name, levels) in enumerate(limits.items()):
        line = _limit_line(str(test["limit"]), name, broken, levels)
        curves.append(Curve(f"{wording.detector_name(name)} limit", *line, RED, limit_style(index)))
    markers = tuple(
        Marker(
            str(rank), each.frequency, each.level, RED if each.margin < 0 else INK,
            wording.margin_text(each), max(reading.level for reading in each.readings.values()),
        )
        for rank, each in enumerate(emissions, 1)
    )  # fmt: skip
    ends = [*frequency.tolist(), *(end for part in uncovered for end in part)]
    x = frequency_axis(min(ends + [m.x for m in markers]), max(ends + [m.x for m in markers]))
    shades = (Shade("Not measured", uncovered),) if uncovered else ()
    return Chart(
        x, level_axis(str(test["unit"]), x, curves, markers), tuple(curves), markers, shades
    )


def _limit_line(
    name: str, detector: str, frequency: Floats, stored: Floats
) -> tuple[Floats, Floats]:
    """The whole line of the built-in limit, provided that it is the one that was applied."""
    with suppress(InputError):
        limit, known = load_limit(wording.file_name(name)), ~np.isnan(stored)
        if np.allclose(limit.at(frequency[known], detector), stored[known], rtol=0, atol=0.011):
            return limit.outline(detector)
    return frequency, stored


def _emission(stored: Json) -> Emission:
    readings = {
        name: Reading(number(each["level"]), number(each["limit"]))
        for name, each in stored["readings"].items()
    }
    return Emission(
        frequency=float(stored["frequency_hz"]), detector=str(stored["detector"]),
        level=float(stored["level"]), limit=number(stored["limit"]),
        limit_detector=stored["limit_detector"], readings=readings,
        bandwidth=number(stored["bandwidth_hz"]), final=bool(stored["final"]),
        ambient=bool(stored["ambient"]), label=str(stored["label"]),
        source=stored.get("source"),
    )  # fmt: skip
