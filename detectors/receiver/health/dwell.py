"""What a scan says about its dwell: what it did, and the error that may remain."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from detectors.core.bounds import Bound
from detectors.core.detector_table import METERED
from detectors.core.mains import LONGEST_CYCLE
from detectors.core.notices import Notice
from detectors.core.ranges import Floats
from detectors.receiver.engine.jobs import Job
from detectors.receiver.health import timing
from detectors.receiver.pattern.bounds import pattern_bounds, segment_bounds
from detectors.receiver.receiver import Receiver
from detectors.receiver.settings import SHORTEST_ONCE
from detectors.receiver.sweeps import Plan

_SETTLED_SHARE = 0.98
"""Of the shortest single run: what band A's filter leaves of it."""

EdgeEvents = dict[int, list[Notice]]
"""By the `id` of a record."""


def edge_events(receiver: Receiver, plan: Plan) -> EdgeEvents:
    """Ask before measuring, which drops a pipe's samples. A pipe still open is not searched."""
    found = {}
    for segment in receiver.segments:
        record, widths = segment.record, [sweep.width for sweep in plan.sweeps[segment.tuning]]
        if widths and segment.dwell != "periodic" and record.complete:
            # A longer record may be measured once, without a look at its ends.
            mended = receiver.settings.dwell == "auto" and (record.duration or 0.0) < SHORTEST_ONCE
            events = timing.event_at_edge(record, min(widths), segment.offset, mended)
            found[id(record)] = list(events)
    return found


def dwell_warnings(
    receiver: Receiver, jobs: Sequence[Job], detectors: Iterable[str], at_edges: EdgeEvents
) -> Iterator[Notice]:
    found = receiver.learner.found
    seen = {id(job.record) for job, pattern in found if pattern.ends}
    yield from (notice for key, own in at_edges.items() if key not in seen for notice in own)
    for job, pattern in found:
        if pattern.ends:
            yield timing.edge_event(job.sweep.width, measured=pattern.ends == "measured")
    shortest = min(jobs, key=lambda job: (len(job.record), job.sweep.width))
    duration = shortest.record.duration or 0.0
    asked = receiver.settings.dwell == "repeat"
    if shortest.dwell == "repeat" and (asked or duration < SHORTEST_ONCE):
        yield timing.repetition_assumed(duration)
    if shortest.dwell == "once" and {*METERED} & {*detectors}:
        metered = timing.settled_time(shortest.record, shortest.sweep.width)
        if metered < _SETTLED_SHARE * SHORTEST_ONCE:
            yield timing.meters_unsettled(metered)
    for job, pattern in [pair for pair in found if pair[1].period][:1]:
        yield timing.whole_periods(job.record.duration or 0.0, pattern.period, pattern.assumed)
    for segment in receiver.segments:
        if segment.whole_periods:
            whole = segment.whole_periods / receiver.capture.sample_rate
            own = (job for job in jobs if job.record.capture is segment.record.capture)
            yield from (timing.not_periodic(job, whole) for job in own)
    for job in jobs:
        if len(job.record) == len(shortest.record):
            yield from timing.short_capture(job.record, job.sweep, job.dwell == "periodic")


def dwell_bounds(
    receiver: Receiver, jobs: Sequence[Job], frequency: Floats, levels: Mapping[str, Floats]
) -> list[Bound]:
    # Segments that share their frequencies give one reading, so only their largest bound counts.
    largest: dict[object, Bound] = {}
    for job, pattern in receiver.learner.found:
        for bound in pattern_bounds(job, pattern, levels):
            key = (job.sweep.frequency[0], bound.effect, bound.detectors)
            largest[key] = max(bound, largest.get(key, bound), key=lambda each: max(each.db))
    bounds = list(largest.values())
    count = max(Counter(segment.tuning for segment in receiver.segments).values())
    shortest = min(jobs, key=lambda job: job.duration or LONGEST_CYCLE)
    duration = shortest.record.duration or LONGEST_CYCLE
    if count > 1 and shortest.dwell == "repeat" and duration < 0.999 * LONGEST_CYCLE:
        measured = max(shortest.duration or 0.0, shortest.interval)
        # An oscilloscope triggers each segment, and a burst that is longer fills all of it.
        triggered = receiver.capture.from_instrument and not receiver.capture.sdr
        bounds += segment_bounds(count, duration, measured, frequency, {} if triggered else levels)
    return bounds
