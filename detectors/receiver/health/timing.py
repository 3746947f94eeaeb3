"""Whether a capture is long enough, and whether its events lie where they can be measured."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from detectors.capture.capture import Capture
from detectors.core.notices import Notice
from detectors.core.ranges import Floats
from detectors.core.units import format_hz, format_seconds
from detectors.receiver.engine.geometry import mostly_settled, settling_time
from detectors.receiver.engine.jobs import Job
from detectors.receiver.offsets import dc_level
from detectors.receiver.pattern.ends import slice_length, swings
from detectors.receiver.records import Record, Shortened, record_of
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
    if not periodic and not mostly_settled(duration, sweep.width):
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


def event_at_edge(record: Record, width: float, offset: complex, mended: bool) -> Iterator[Notice]:
    """The filter gives no settled output at the ends, so an event only there would go unseen.

    Unless the dwell has `mended` it, a pulse just beyond also loses a part of its response.
    """
    rate = record.capture.sample_rate
    settling = int(settling_time(width) * rate)
    edge = settling if mended else int(_edge_time(width) * rate)
    if not (settling and mostly_settled(record.duration or 0.0, width)):
        return

    def sizes(start: int, end: int) -> Iterator[Floats]:
        """The distance from the mean, and the fastest swing, which hum does not hide."""
        step = min(8 * edge, _SEARCH_BLOCK)
        for at in range(start, end, step):
            block = record.read(at, min(step, end - at))
            extremes = block if record.capture.iq else np.array([block.min(), block.max()])
            swing = swings(block, slice_length(settling)).max()
            yield np.array([np.abs(extremes - offset).max(), swing])

    at_edges = np.max([*sizes(0, edge), *sizes(len(record) - edge, len(record))], axis=0)
    prominent = np.array([True, True])
    for size in sizes(edge, len(record) - edge):
        prominent &= _EDGE_PROMINENCE * size < at_edges
        if not prominent.any():
            return
    yield edge_event(width, measured=False)


def _edge_time(width: float) -> float:
    """A pulse this far from an end loses under 0.2 dB."""
    return 1.5 * settling_time(width)


def edge_event(width: float, *, measured: bool) -> Notice:
    where = f"An event lies within {format_seconds(_edge_time(width))} of one end of the capture"
    done = (
        ". It was measured by joining the ends, as if it came once in every capture. "
        if measured
        else ", where the filter has not settled, so it is not measured in full. Move the trigger "
        f"{format_seconds(2 * settling_time(width))} or more from the ends. "
    )
    return Notice.of(
        "edge-event",
        f"{where}{done}If it is only a start-up glitch, leave it out with --from or --to.",
        spare_pass=measured,
    )


def whole_periods(duration: float, period: float, assumed: bool) -> Notice:
    every = format_seconds(float(f"{period:.3g}"))
    reason = (
        f"The capture is too short to show the emission's period, so {every} was taken from the "
        "mains cycle (--mains 50 or 60 states it)"
        if assumed
        else f"The emission repeats every {every}"
    )
    return Notice.of(
        "whole-periods",
        f"{reason}. The {format_seconds(duration)} were continued to a whole number of periods, "
        "and then measured. --dwell repeat measures the capture as it is.",
    )


def not_periodic(job: Job, whole: float) -> Notice:
    """`job` is how a record was measured of which only `whole` seconds are whole periods."""
    periods, shortened = format_seconds(whole), isinstance(job.record, Shortened)
    done = "It was measured as without --periodic."
    if job.dwell == "periodic":
        done = (
            f"Only its first {periods}, which are whole periods, were measured."
            if shortened
            else f"Cut it with --to {whole:.9g}, or capture "
            f"{format_seconds(10 * settling_time(job.sweep.width))} or more."
        )
    corrected = shortened or job.dwell != "periodic"
    return Notice.of(
        "not-periodic",
        f"The capture's end does not join its start, so it is not whole periods. {done}",
        spare_pass=corrected,
        spare_fail=corrected,
    )


def edge_warnings(capture: Capture, width: float) -> list[Notice]:
    """`event_at_edge` for an analysis whose filter is `width` wide."""
    if capture.sequential:
        return []
    record = record_of(capture)
    return list(event_at_edge(record, width, 0 if capture.iq else dc_level(record), mended=False))


def first_segment_warnings(capture: Capture) -> list[Notice]:
    if len(list(islice(capture.each_segment(), 2))) < 2:
        return []
    message = (
        f"{capture.name}: only the first of {capture.segments} segments was analysed, as time "
        "does not run on between them. Choose one with --segment."
    )
    return [Notice.of("first-segment", message)]
