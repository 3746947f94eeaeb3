"""A capture before its scan: what it holds, its waveform, and whether it suits the limit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from detectors.analysis.thinning import PeakThinner
from detectors.app.panels.blocks import warning_table
from detectors.bench.setup import Setup
from detectors.capture.capture import Capture
from detectors.capture.recording import ReadOptions
from detectors.compliance.limits.limit import Limit
from detectors.compliance.verdict.plan.choices import applied_limit
from detectors.core.errors import InputError
from detectors.core.units import format_seconds
from detectors.description import describe, described_rows
from detectors.receiver.receiver import Receiver
from detectors.receiver.sweeps import plan_sweeps
from detectors.report.charts.chart import BLUE, Axis, Chart, Curve, frequency_axis, level_axis
from detectors.report.charts.limit_curves import limit_curves
from detectors.report.content.document import Banner, Block, Paragraph, facts
from detectors.report.content.spectrum_sections import capital

_PREVIEWED, _MOST_WAVEFORMS = 1 << 25, 4
_CELLS, _PIECE = 50_000, 1 << 20


def contents(capture: Capture) -> list[Block]:
    found = describe(capture, setup=Setup())
    rows = ((title, "; ".join(lines)) for title, lines in described_rows(found) if title != "File")
    shown = islice(capture.each_channel(), _MOST_WAVEFORMS)
    return [*(_waveform(each, found.sample_rate) for each in shown), facts(rows)]


def channels_of(capture: Capture, read: ReadOptions) -> dict[str, Any]:
    """`chosen` is None until the user has chosen."""
    chosen = [each.channel for each in capture.each_channel()]
    return {"channels": capture.channels, "chosen": None if read.channel is None else chosen}


def fitness(capture: Capture, setup: Setup) -> list[Block]:
    """Told from the samples alone, so a scan can still find a reason for doubt."""
    if setup.limit is None:
        return [Banner("no limit", "Choose a limit to get a verdict.")]
    try:
        found = [describe(each, setup=setup.opened) for each in capture.each_channel()]
        if found[0].limit is not None:
            _rehearse(next(capture.each_channel()), setup)
    except InputError as error:
        return [Banner("not suitable", "This capture cannot be judged.", (str(error),))]
    if found[0].limit is None:
        needs = dict(described_rows(found[0]))["To supply"]
        return [Banner("incomplete", "Under More options, give:", tuple(needs))]
    warnings = dict.fromkeys(notice for each in found for notice in each.warnings)
    barred = [
        outcome
        for outcome in ("pass", "fail")
        if any(getattr(notice, f"blocks_{outcome}") for notice in warnings)
    ]
    tips = tuple(_tips(capture, [each.advice for each in found]))
    if barred:
        causes = (
            f"{capital(n.message)} [{n.code}]" for n in warnings if n.blocks_pass or n.blocks_fail
        )
        headline = f"This capture cannot show a {' or a '.join(barred)}."
        banner = Banner("limited", headline, (*causes, *tips))
    else:
        headline = "The samples show nothing that prevents a verdict. The scan checks more."
        banner = Banner("ready", headline, tips)
    return [banner, *warning_table(warnings)]


def _rehearse(capture: Capture, setup: Setup) -> None:
    """Plan the scan, so that whatever it would refuse is refused now."""
    receiver = Receiver(capture, setup.scan_for_limit)
    receiver.jobs(plan_sweeps(receiver.tunings, receiver.settings))


def _tips(capture: Capture, advice: Sequence[Sequence[str]]) -> Iterator[str]:
    """What holds for all channels, and then what holds for one."""
    shared = [line for line in advice[0] if all(line in other for other in advice)]
    if shared:
        yield f"For the next capture: {' '.join(shared)}"
    for channel, lines in zip(capture.each_channel(), advice, strict=True):
        if own := [line for line in lines if line not in shared]:
            yield f"For {channel.channel}: {' '.join(own)}"


def limit_picture(setup: Setup) -> list[Block]:
    if setup.limit is None:
        return []
    limit: Limit = applied_limit(setup.limit, setup.rules)
    x = frequency_axis(limit.ranges[0][0], limit.ranges[-1][1])
    curves = tuple(limit_curves([limit]))
    about = (limit.edition, limit.confidence and f"Figures: {limit.confidence}", limit.note)
    return [
        Chart(x, level_axis(limit.unit, x, curves), curves, title=limit.title),
        *(Paragraph(text) for text in about if text),
    ]


def _waveform(capture: Capture, rate: float | None) -> Chart:
    """Each cell's highest and lowest sample, so that a spike or a flat top shows."""
    count, thinner = min(len(capture), _PREVIEWED), PeakThinner(1, _CELLS)
    lows = PeakThinner(1, _CELLS)
    for start in range(0, count, _PIECE):
        block = capture.read(start, min(_PIECE, count - start))
        values = (np.abs(block) if capture.iq else block).astype(np.float32)[:, None]
        thinner.feed(values)
        lows.feed(-values)
    level = np.hstack([-lows.highest, thinner.highest]).astype(np.float64).ravel()
    time = np.arange(len(level)) * (thinner.stride / 2)
    if thinner.stride == 1:
        time, level = time[::2], level[::2]
    largest = float(np.abs(level).max()) or 1.0
    # The charts carry two decimals of level, so the unit is chosen to give large numbers.
    factor, prefix = next(
        ((f, p) for f, p in ((1, ""), (1e3, "m"), (1e6, "µ")) if largest * f >= 2), (1e9, "n")
    )
    unit = prefix + capture.unit
    if capture.unit == "FS":
        factor, unit = 100, "% of full scale"
    x = Axis("Time", "s", 0.0, count / rate) if rate else Axis("Sample", "", 0.0, float(count))
    top = 1.1 * largest * factor
    y = Axis("Magnitude" if capture.iq else "Amplitude", unit, 0.0 if capture.iq else -top, top)
    curve = Curve(capture.channel, time / (rate or 1), level * factor, BLUE)
    chart = Chart(x, y, (curve,), title=f"Waveform of {capture.channel}")
    notes = [f"extremes of each {thinner.stride} samples"] * (thinner.stride > 1)
    if count < len(capture):
        notes.append(f"only the first {format_seconds(count / rate) if rate else count}")
    return replace(chart, subtitle="; ".join(notes))
