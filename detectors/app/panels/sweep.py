"""A sweep of a built-in radio, and its picture while it runs."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from detectors.app import form as forms
from detectors.app.jobs import Job
from detectors.app.workbench import Workbench
from detectors.compliance.verdict.plan.choices import applied_limit
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.errors import SettingsError
from detectors.core.ranges import Floats
from detectors.report.charts.chart import Chart, Curve, frequency_axis
from detectors.report.charts.spectrum_chart import spectrum_chart
from detectors.report.charts.trace_curves import RESULT_COLORS
from detectors.report.content.spectrum_sections import untitled
from detectors.report.content.verdict_words import as_verdict
from detectors.spectrum.spectrum import Spectrum
from detectors.sweeping.radios.choosing import RADIOS, choose_radio
from detectors.sweeping.running import run_sweep, timing_of

FIELDS: list[dict[str, Any]] = [
    {"key": "radio", "title": "Radio", "choices": RADIOS},
    {"key": "gain", "title": "Gain", "example": "such as 20"},
    {"key": "start", "title": "Start (Hz)", "example": "such as 88M"},
    {"key": "stop", "title": "Stop (Hz)", "example": "such as 108M"},
    {"key": "seconds", "title": "Time per tuning", "example": "1 s"},
    {"key": "repeat", "title": "Sweeps", "example": "1"},
    {"key": "rate", "title": "Sample rate", "example": "default"},
    {"key": "device", "title": "Device", "example": "the first"},
    {"key": "upconverter", "title": "Upconverter", "example": "none"},
    {"key": "direct_sampling", "title": "Direct sampling", "switch": True},
]
"""All that the page may say of a radio. A command template is not among them."""

_OPTIONS = ("start", "stop", "rate")


def sweep(bench: Workbench, form: forms.Form, asked: Mapping[str, Any], job: Job) -> dict[str, Any]:
    values = _checked(asked)
    form = {key: value for key, value in form.items() if key in forms.SWEEP_KEYS}
    form |= {key: values[key] for key in _OPTIONS if key in values}
    setup = forms.setup_of(bench.folder, form)
    timing = timing_of(values.get("seconds", 1.0), None, int(values.get("repeat", 1)))
    radio = choose_radio(
        setup.read, radio=values["radio"], gain=values.get("gain"), device=values.get("device"),
        upconverter=values.get("upconverter"), direct_sampling="direct_sampling" in values,
    )  # fmt: skip

    limit = setup.limit and applied_limit(setup.limit, setup.rules)
    latest: list[Curve] = []

    def on_trace(frequency: Floats, level: Floats) -> None:
        latest[:] = [Curve("Latest tuning", frequency, level, RESULT_COLORS[0])]

    def on_tuning(so_far: Spectrum) -> None:
        unjudged, now = replace(as_verdict(so_far), limit=limit, rules=setup.rules), tuple(latest)
        job.interim = cache(lambda: bench.blocks.to_json("sweep", [_growing(unjudged, now)]))

    def on_progress(done: float, total: float | None) -> None:
        job.share = done / total if total else None

    def run(path: Path) -> Verdict:
        return run_sweep(
            radio, setup, timing, output=path, progress=on_progress, on_tuning=on_tuning,
            on_trace=on_trace, cancel=job.stop,
        )  # fmt: skip

    return bench.overview(bench.runs.add(f"sweep-{values['radio']}", form, setup, run))


def _checked(asked: Mapping[str, Any]) -> dict[str, str]:
    if unknown := {*asked} - {field["key"] for field in FIELDS}:
        raise SettingsError(f"the page cannot set {min(map(str, unknown))[:40]!r}.")
    values = {key: str(value).strip() for key, value in asked.items() if value}
    if values.get("radio") not in RADIOS:
        raise SettingsError(f"choose a radio from {', '.join(RADIOS)}.")
    # These two become words of the recorder's command.
    if not re.fullmatch(r"(driver=)?\w[\w.-]*", values.get("device", "0")):
        raise SettingsError("give the device as its index or serial number, or as driver=NAME.")
    if not re.fullmatch(r"[\w.,=+ -]*", values.get("gain", "")):
        raise SettingsError("give the gain as a number, such as 20.")
    if not re.fullmatch(r"[0-9]{1,9}", values.get("repeat", "1")):
        raise SettingsError("give the number of sweeps as a whole number.")
    return values


def _growing(unjudged: Verdict, latest: tuple[Curve, ...]) -> Chart:
    chart = untitled(spectrum_chart(unjudged))
    # The whole range from the start, so that the trace grows and the axis stands still.
    if (asked := unjudged.rules.ranges) and asked[0][0] > 0 and asked[-1][1] < math.inf:
        chart = replace(chart, x=frequency_axis(asked[0][0], asked[-1][1]))
    held = (replace(c, name=f"{c.name}, held") if c.style == "trace" else c for c in chart.curves)
    subtitle = "The highest readings so far. The verdict comes when the sweep ends."
    return replace(chart, curves=(*held, *latest), subtitle=subtitle)
