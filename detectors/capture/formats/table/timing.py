"""A table's segments and sample rate, from its time column and its header."""

from collections.abc import Sequence
from itertools import pairwise

from detectors.capture.formats import scope_faults
from detectors.capture.formats.scopes.scope_parts import rate_from_interval
from detectors.capture.formats.table.body import Body
from detectors.capture.formats.table.layout import Layout
from detectors.capture.formats.table.roles import Clock
from detectors.capture.formats.timed.columns import Column
from detectors.capture.formats.timed.resampling import Resampling, plan_resampling
from detectors.capture.formats.timed.spacing import Kind, Spacing, examine, is_paired, is_stepped
from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen
from detectors.core.units import format_seconds

_AGREEMENT = 0.01
_ANOTHER_UNIT = 900


@frozen
class Timing:
    runs: Sequence[range]
    """The rows of each segment."""
    rate: float | None
    resampling: Resampling | None = None


def find_timing(body: Body, layout: Layout, clock: Clock | None, asked: float | None) -> Timing:
    """`asked` is the user's rate, which settles whatever the file leaves in doubt."""
    runs = _runs(body, layout, body.columns[clock.column].end if clock else body.rows)
    stated = layout.settings.number("interval", "s")
    if clock is None:
        return Timing(runs, _stated_rate(body, layout))
    if layout.dialect.titles:
        runs = _continued(runs, body.columns[clock.column])
    if body.columns[clock.column].fault is not None:
        raise _fault(body, clock, Spacing(Kind.GAP), body.columns[clock.column].fault or 0)
    if clock.unknown_unit and not (asked or stated):
        raise CaptureError(
            f"{body.path}: the time column's unit {clock.unknown_unit!r} is unknown; write it as "
            "s, ms, us or ns, or give the rate with --rate."
        )
    times = [body.columns[clock.column].part(run.start, run.stop) for run in runs]
    if not (stated or layout.dialect.simulator) and is_paired(times[0]):
        raise scope_faults.peak_detect(body.path)
    spacings = [examine(each, clocked=layout.dialect.clocked) for each in times]
    for run, spacing in zip(runs, spacings, strict=True):
        if not _is_acceptable(spacing, layout, clock):
            raise _fault(body, clock, spacing, run.start + spacing.row)
    steps = [spacing.step for spacing in spacings if spacing.step]
    alike = 1e-9 if layout.dialect.simulator else _AGREEMENT
    even = all(each.kind is Kind.EVEN for each in spacings)
    if not (even and all(abs(step / steps[0] - 1) < alike for step in steps)):
        if layout.dialect.clocked or clock.seconds is None:
            raise scope_faults.damaged(body.path, "its segments have different time steps")
        if not layout.dialect.simulator and any(map(is_stepped, times)):
            raise CaptureError(
                f"{body.path}: its time stamps were rounded so that many repeat, and they do not "
                "follow one even step. Use the file as the instrument saved it. If no row is "
                "missing, you can also delete the time column and give --rate."
            )
        if clock.assumed and not layout.dialect.simulator and min(steps, default=0) >= 1:
            raise CaptureError(
                f"{body.path}: its time column steps unevenly, by about {steps[0]:.3g}, and has "
                "no unit. Put the unit in its title, such as Time (us)."
            )
        resampling = plan_resampling(body.path, times, clock.seconds, asked)
        return Timing(runs, resampling.rate, resampling)
    if clock.seconds is None or not steps:
        # Numbers that do not rise by one mean that samples were left out.
        whole = not steps or not clock.counts or steps[0] == 1
        return Timing(runs, _stated_rate(body, layout) if whole else None)
    if clock.assumed and not stated:
        rate = layout.settings.number("rate", "Hz")
        if steps[0] >= 1 and not rate:
            return Timing(runs, None)  # Ticks of some clock; nobody scans one sample a second.
        # A table may be thinned from the stated rate, but hardly as far as another unit is away.
        if rate and steps[0] * rate > _ANOTHER_UNIT:
            stated = 1 / rate
    interval = _reconciled(body, steps[0] * clock.seconds, stated, len(runs[0]), asked)
    return Timing(runs, rate_from_interval(body.path, interval))


def _stated_rate(body: Body, layout: Layout) -> float | None:
    interval = layout.settings.number("interval", "s")
    return (
        rate_from_interval(body.path, interval)
        if interval
        else layout.settings.number("rate", "Hz")
    )


def _runs(body: Body, layout: Layout, rows: int) -> list[range]:
    settings = layout.settings
    length, segments = settings.count("length"), settings.count("segments") or 1
    if layout.companions and length:  # The header's count of acquisitions is not to be trusted.
        stored = settings.count("stored length") or length
        length = stored if rows % length and not rows % stored else length
        segments = max(-(-rows // length), 1)
    gated = "gating" in settings and not _is_whole(settings.each("gating"))
    if length and layout.dialect.clocked and not gated:
        if rows < length * segments or (segments > 1 and rows > length * segments):
            place, _ = body.place(rows - 1, 0)
            raise CaptureError(
                f"{place}: the samples end here after {rows} rows, but the header announces "
                f"{length * segments}; the file is truncated or edited. Save or copy it again."
            )
        if segments > 1:
            return [range(start, start + length) for start in range(0, rows, length)]
    edges = sorted({0, *(start for start in body.run_starts if start < rows), rows})
    if not rows:
        raise CaptureError(f"{body.path}: it holds no samples; save the waveform again.")
    return [range(*pair) for pair in pairwise(edges)]


def _continued(runs: Sequence[range], times: Column) -> list[range]:
    """Join the blocks across which time goes on by one step."""
    joined = [runs[0]]
    for run in runs[1:]:
        last = joined[-1]
        end = times.at(last.stop - 1)
        step = (end - times.at(last.start)) / max(len(last) - 1, 1)
        if len(last) == 1 or abs(times.at(run.start) - end - step) < step / 2:
            joined[-1] = range(last.start, run.stop)
        else:
            joined.append(run)
    return joined


def _is_whole(gating: Sequence[str]) -> bool:
    text = " ".join(gating).replace(",", ".")
    return text.startswith(("0.0%", "0%")) and ("100.0%" in text or "100%" in text)


def _is_acceptable(spacing: Spacing, layout: Layout, clock: Clock) -> bool:
    if layout.dialect.simulator:
        return spacing.kind is not Kind.BACKWARDS
    may_vary = not layout.dialect.clocked and clock.seconds is not None
    return spacing.kind is Kind.EVEN or (spacing.kind is Kind.UNEVEN and may_vary)


def _reconciled(
    body: Body, fitted: float, stated: float | None, rows: int, asked: float | None
) -> float:
    """The header's interval, unless the time column shows that it was rounded."""
    if stated is None or asked:
        return fitted
    difference = abs(stated / fitted - 1)
    if difference > max(_AGREEMENT, 2 / rows):
        raise CaptureError(
            f"{body.path}: the header gives a sample interval of {format_seconds(stated)}, but "
            f"the time column steps by {format_seconds(fitted)}. Give the true rate with --rate."
        )
    return stated if difference * rows < 0.5 else fitted


def _fault(body: Body, clock: Clock, spacing: Spacing, row: int) -> CaptureError:
    place, now = body.place(row, clock.column)
    before = body.columns[clock.column].at(max(row - 1, 0))
    what = "the sample number" if clock.counts else "time"
    change = f"from {before:.10g} to {now or 'nothing'}"
    causes = {
        Kind.BACKWARDS: f"{what} runs backwards, {change}. Keep one record to a file, in order.",
        Kind.REPEAT: f"{what} stands still at {now}. Remove the repeated row, or save it again.",
        Kind.GAP: f"there is a gap: {what} jumps {change}. Joining the parts would give a false "
        "spectrum; save one unbroken record, or each part to its own file.",
        Kind.UNEVEN: f"{what} steps unevenly, {change}, which this instrument's clock cannot do. "
        "Save the capture again.",
    }
    hint = " If the first column is not time, title it CH1 and give --rate." * clock.guessed
    return CaptureError(f"{place}: {causes[spacing.kind]}{hint}")
