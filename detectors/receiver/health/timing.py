"""Whether a capture is long enough, and whether its events lie where they can be measured."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from detectors.capture.capture import Capture
from detectors.core.notices import Notice
from detectors.core.units import format_hz, format_seconds
from detectors.receiver.engine.geometry import settling_time
from detectors.receiver.offsets import dc_level
from detectors.receiver.records import Record, record_of
from detectors.receiver.sweeps import Sweep

_EDGE_PROMINENCE = 2.0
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


def short_capture(record: Record, sweep: Sweep, periodic: bool) -> Iterator[Notice]:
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


def edge_warnings(capture: Capture, width: float) -> list[Notice]:
    """`event_at_edge` for an analysis whose filter is `width` wide."""
    if capture.sequential:
        return []
    record = record_of(capture)
    return list(event_at_edge(record, width, 0 if capture.iq else dc_level(record)))


def first_segment_warnings(capture: Capture) -> list[Notice]:
    if len(list(islice(capture.each_segment(), 2))) < 2:
        return []
    message = (
        f"{capture.name}: only the first of {capture.segments} segments was analysed, as time "
        "does not run on between them. Choose one with --segment."
    )
    return [Notice.of("first-segment", message)]
