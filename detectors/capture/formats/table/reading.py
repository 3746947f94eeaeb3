"""From a table's layout, columns and timing to its channels."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from detectors.capture.capture import LARGEST_SAMPLE
from detectors.capture.choosing import choose_channels
from detectors.capture.formats import scope_faults
from detectors.capture.formats.table.accounting import require_accounted
from detectors.capture.formats.table.body import Body
from detectors.capture.formats.table.dialects import PLAIN, companion_values, is_companion_header
from detectors.capture.formats.table.layout import Layout, read_layout
from detectors.capture.formats.table.roles import Input
from detectors.capture.formats.table.timing import Timing, find_timing
from detectors.capture.formats.timed.columns import ColumnSamples
from detectors.capture.formats.timed.resampling import ResampledSamples
from detectors.capture.recognition.registry import HEAD_BYTES
from detectors.capture.recording import Channel, ReadOptions, Recording
from detectors.capture.samples import Samples
from detectors.core.errors import CaptureError
from detectors.core.notices import Notice
from detectors.text.decoding import decode

_PROBED_SAMPLES = 1 << 14
_LEVELS_OF_A_SWITCH = 3


def read_table(path: Path, options: ReadOptions) -> Recording:
    with path.open("rb") as file:
        is_header = is_companion_header(path, decode(file.read(HEAD_BYTES)))
    if is_header:
        values = companion_values(path)
        return replace(_read_samples(values, options), companions=(values,))
    return _read_samples(path, options)


def _read_samples(path: Path, options: ReadOptions) -> Recording:
    layout = read_layout(path)
    body = Body(path, layout)
    clocks = dict.fromkeys(each.clock for each in layout.inputs)
    timings = {clock: find_timing(body, layout, clock, options.sample_rate) for clock in clocks}
    channels: dict[str, Channel] = {}
    for each in layout.inputs:
        channel = _channel(body, layout, each, timings[each.clock])
        if options.scale is None and _are_codes(body, layout, each):
            channel = replace(channel, warnings=(*channel.warnings, scope_faults.UNSCALED_INTEGERS))
        channels[each.name] = _joined(path, channels.get(each.name), channel)
    # An overload on another input, or outside --from and --to, does not spoil the measurement.
    chosen = choose_channels(str(path), list(channels.values()), options.channel)
    for each in layout.inputs:
        if any(each.name == channel.name for channel in chosen):
            require_accounted(path, layout, each, options, even=not timings[each.clock].resampling)
            if options.from_time is None and options.to_time is None:
                _refuse_invalid(body, each)
    found = list(channels.values())
    return Recording(found, layout.instrument, layout.companions, warnings=layout.warnings)


def _are_codes(body: Body, layout: Layout, source: Input) -> bool:
    """Whole numbers with no unit are a converter's codes, unless they are an ideal switch's."""
    if layout.dialect is not PLAIN or not source.assumed:
        return False
    values = np.concatenate(body.columns[source.columns[0]].excerpts(16, 256))
    levels = np.unique(values[np.isfinite(values)])
    return len(levels) > _LEVELS_OF_A_SWITCH and not (levels % 1).any()


def _channel(body: Body, layout: Layout, source: Input, timing: Timing) -> Channel:
    segments = list(_segments(body, source, timing))
    if layout.dialect.clocked and segments:
        quantum = _converter_step(segments[0])
        for segment in segments:
            segment.quantum = quantum
    resampling = timing.resampling
    notices = _notices(layout, len(timing.runs[0]))
    low_pass = layout.settings.number("low pass", "Hz")  # Tektronix's FilterVu.
    bandwidth = low_pass if low_pass and low_pass < (timing.rate or 0) / 2 else None
    return Channel(
        source.name,
        segments,
        timing.rate,
        source.unit,
        center=layout.settings.number("center", "Hz") if len(source.columns) == 2 else None,
        bandwidth=resampling.bandwidth if resampling else bandwidth,
        warnings=(resampling.notice, *notices) if resampling else tuple(notices),
    )


def _segments(body: Body, source: Input, timing: Timing) -> Iterator[Samples]:
    columns = [body.columns[column] for column in source.columns]
    first = max(column.first or 0 for column in columns)
    end = min(column.end for column in columns)
    for run in timing.runs:
        start, stop = max(run.start, first), min(run.stop, end)
        if stop - start < 2:
            continue
        parts = [column.part(start, stop) for column in columns]
        if timing.resampling is None:
            yield ColumnSamples(*parts, gain=source.gain)
        elif source.clock and source.clock.seconds and len(parts) == 1:
            times = body.columns[source.clock.column].part(start, stop)
            rate = timing.resampling.rate
            yield ResampledSamples(times, parts[0], rate, source.clock.seconds, source.gain)
        else:
            raise CaptureError(f"{body.path}: I and Q need even time steps; save them again.")


def _converter_step(samples: Samples) -> float | None:
    """The spacing of the levels, where an instrument's values show its converter's ladder."""
    if samples.iq:
        return None
    levels = np.unique(samples.read(0, min(len(samples), _PROBED_SAMPLES)))
    gaps = np.diff(levels[np.abs(levels) < LARGEST_SAMPLE].astype(np.float64))
    if len(gaps) < 3:
        return None
    step = float(np.median(gaps))
    # Printing with few digits moves each level a little.
    return step if np.mean(np.abs(gaps / step - 1) < 0.2) > 0.7 else None


def _joined(path: Path, earlier: Channel | None, channel: Channel) -> Channel:
    """Columns of one name, each with its own times, are the segments of one channel."""
    if earlier is None:
        return channel
    if abs((channel.sample_rate or 1) / (earlier.sample_rate or 1) - 1) > 1e-4:
        raise CaptureError(
            f"{path}: the columns titled {channel.name} have different rates; title them apart."
        )
    return replace(earlier, segments=[*earlier.segments, *channel.segments])


def _notices(layout: Layout, points: int) -> Sequence[Notice]:
    mode = layout.settings.text("mode")
    found = (
        (points in layout.dialect.screen_points, scope_faults.screen_dump(points)),
        (re.match(r"(?i)peak|env", mode), scope_faults.PEAK_DETECT_MODE),
        (re.match(r"(?i)aver", mode), scope_faults.AVERAGED),
    )
    return [notice for applies, notice in found if applies]


def _refuse_invalid(body: Body, source: Input) -> None:
    for column in source.columns:
        row = body.columns[column].fault
        if row is not None:
            place, cell = body.place(row, column)
            raise CaptureError(
                f"{place}: channel {source.name} holds {repr(cell) if cell else 'nothing'} where "
                "a sample should be: NaN, an overload mark or a damaged row. Capture again within "
                "the instrument's range, or leave it out with --from and --to."
            )
