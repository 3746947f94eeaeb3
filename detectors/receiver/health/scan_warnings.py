"""What a scan must say about itself."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from detectors.core.notices import Notice
from detectors.core.ranges import Floats, describe, union
from detectors.core.units import format_hz, format_seconds
from detectors.receiver.engine.geometry import settling_time
from detectors.receiver.levels import SILENCE, to_db
from detectors.receiver.ranges import REAL_SKIRT
from detectors.receiver.records import Record
from detectors.receiver.sweeps import Sweep

_EDGE_PROMINENCE = 2.0
_ROUNDING = 1e-7
_SEARCH_BLOCK = 1 << 18


def repetition_assumed(duration: float) -> Notice:
    return Notice.of(
        "repetition-assumed",
        f"The capture lasts {format_seconds(duration)}, and the meters read as if it repeated for "
        "ever. A rarer disturbance is missed, and one that was caught by a trigger reads high; "
        "capture 1 s or more to be sure.",
    )


def meters_unsettled(duration: float) -> Notice:
    return Notice.of(
        "meters-unsettled",
        f"The meters started from rest and had only {format_seconds(duration)}, so qp, av and "
        "rmsav read low on a disturbance that goes on. Unless this is a single event, use "
        "--dwell repeat or capture for longer.",
    )


def clipped(count: int) -> Notice:
    samples = "1 sample is" if count == 1 else f"{count} samples are"
    return Notice.of(
        "clipped",
        f"{samples} at the converter's rails, which lowers true emissions and adds "
        "false ones. Capture again with a wider range or less gain.",
    )


def no_signal(levels: Iterable[Floats], offset: float, unit: str) -> Iterator[Notice]:
    """No real input is free of noise, so nothing above rounding means a dead channel."""
    rounding = to_db(2 * SILENCE + _ROUNDING * offset, unit)
    if not any((values > rounding).any() for values in levels):
        yield Notice.of(
            "no-signal",
            "The capture holds a constant and no noise, so the channel may be dead or its range "
            "far too wide. Check --channel, the cable and the instrument's range.",
        )


def interrupted(duration: float) -> Notice:
    return Notice.of(
        "interrupted", f"Ctrl-C ended the capture; the readings cover {format_seconds(duration)}."
    )


def spike_left_out(center: float) -> Notice:
    return Notice.of(
        "dc-spike",
        f"The steady line at the centre, {format_hz(center)}, was taken for the SDR's own DC spike "
        "and left out with one bandwidth on each side. Merge an overlapping tuning to fill the "
        "gap, or measure it with --keep-dc.",
    )


def spike_measured(center: float) -> Notice:
    return Notice.of(
        "dc-spike",
        f"Readings near the centre, {format_hz(center)}, include a steady line that may be the "
        "SDR's own DC spike. Tune a little to one side to tell.",
    )


def interval_raised(interval: float) -> Notice:
    return Notice.of(
        "interval-raised",
        f"The filter cannot resolve the --interval; the rows are {format_seconds(interval)} apart.",
    )


def no_quasi_peak(sweeps: Sequence[Sweep]) -> Notice:
    where = describe(union((s.frequency[0], s.frequency[-1]) for s in sweeps))
    return Notice.of(
        "no-quasi-peak",
        f"There is no qp reading for {where}: the standard defines it only in bands A to D, each "
        "with its own bandwidth.",
    )


def of_sweep(record: Record, sweep: Sweep, periodic: bool) -> Iterator[Notice]:
    duration, shortest = record.duration or 0.0, sweep.band.shortest_measurement
    settling = settling_time(sweep.width)
    if not periodic and not _mostly_settled(record, sweep.width):
        yield Notice.of(
            "short-capture",
            f"The {format_hz(sweep.rbw)} filter takes {format_seconds(settling)} at each end to "
            f"settle, so most of this {format_seconds(duration)} capture is not measured. Capture "
            f"{format_seconds(4.002 * settling)} or more, or, if this is a whole number of "
            "periods, add --periodic.",
        )
    elif not periodic and duration < shortest:
        yield Notice.of(
            "short-capture",
            f"The capture is shorter than band {sweep.band.name}'s shortest measurement, "
            f"{format_seconds(shortest)}; capture for longer.",
            spare_pass=True,
        )
    if not record.capture.iq and sweep.frequency[0] < REAL_SKIRT * sweep.rbw:
        yield Notice.of(
            "near-zero",
            f"Below {format_hz(REAL_SKIRT * sweep.rbw)} the {format_hz(sweep.rbw)} filter reaches "
            "across 0 Hz, so readings there are rough; use a narrower --rbw.",
        )


def settled_time(record: Record, width: float) -> float:
    """How much of the record the detectors see."""
    return max((record.duration or 0.0) - 2 * settling_time(width), 0.0)


def _mostly_settled(record: Record, width: float) -> bool:
    return 2 * settled_time(record, width) >= (record.duration or 0.0)


def event_at_edge(record: Record, width: float, offset: complex) -> Iterator[Notice]:
    """The filter gives no settled output at the ends, so an event only there would go unseen."""
    settling = settling_time(width)
    edge = int(settling * record.capture.sample_rate)
    if not (edge and _mostly_settled(record, width)):
        return

    def swings(start: int, end: int) -> Iterator[float]:
        for at in range(start, end, _SEARCH_BLOCK):
            block = record.read(at, min(_SEARCH_BLOCK, end - at))
            extremes = block if record.capture.iq else np.array([block.min(), block.max()])
            yield float(np.abs(extremes - offset).max())

    at_edges = max([*swings(0, edge), *swings(len(record) - edge, len(record))])
    if all(_EDGE_PROMINENCE * swing < at_edges for swing in swings(edge, len(record) - edge)):
        yield Notice.of(
            "edge-event",
            f"The capture's largest event lies within {format_seconds(settling)} of one end, where "
            "the filter has not settled, so it is not measured in full. Move the trigger towards "
            "the middle; if it is only a start-up glitch, leave it out with --from or --to.",
        )
