"""Whether a capture suits a limit, told from its samples without a scan."""

from functools import partial

from detectors.bench.setup import Setup
from detectors.capture.capture import Capture
from detectors.compliance.limits.limit import Limit
from detectors.compliance.verdict.plan.choices import applied_limit
from detectors.compliance.verdict.reasons.advice import Task, capture_advice
from detectors.compliance.verdict.reasons.limit_mismatch import (
    refuse_other_range,
    refuse_other_unit,
)
from detectors.core.errors import CaptureError
from detectors.core.notices import Notice
from detectors.core.ranges import EVERYTHING, describe, intersect, subtract, union
from detectors.core.units import LEVEL_UNITS
from detectors.receiver.health.checks import examine
from detectors.receiver.provenance import describe_source
from detectors.receiver.ranges import usable_range
from detectors.spectrum.correcting import corrected_unit, total_db

_BLOCK = 1 << 18


def capture_fitness(
    capture: Capture, limit: Limit, setup: Setup
) -> tuple[tuple[Notice, ...], tuple[str, ...]]:
    """The capture's warnings, and the advice that an inconclusive verdict on it would end in."""
    if capture.sequential:
        raise CaptureError(f"{capture.name}: --limit needs a file; record the pipe to one first.")
    unit, tables = LEVEL_UNITS[capture.unit][0], setup.corrections.transducers
    refuse_other_unit(corrected_unit(unit, tables), limit)
    limit = applied_limit(limit, setup.rules)
    asked = setup.rules.ranges or EVERYTHING
    refuse_other_range(asked, limit)
    segments = list(capture.each_segment())
    for segment in segments:
        for start in range(0, len(segment), _BLOCK):
            segment.read(start, _BLOCK)
    health = examine(segments)
    source = health.noted_in(describe_source(capture, [each.duration for each in segments], None))
    correction = partial(total_db, transducers=tables, offset=setup.corrections.offset or 0.0)
    task = Task(limit, intersect(limit.ranges, asked), unit, correction, setup.rules.margin)
    faults = {notice.code for notice in health.warnings}
    return (*health.warnings, *_coverage(segments, task)), capture_advice(source, task, faults)


def _coverage(segments: list[Capture], task: Task) -> list[Notice]:
    tunings = {segment.center: segment for segment in segments}.values()
    missed: list[tuple[float, float]] = []
    for line in task.limit.lines:
        reached = (usable_range(each, line.bandwidth) for each in tunings)
        reach = union((low, high) for low, high in reached if low < high)
        missed += subtract(intersect(line.ranges, task.ranges), reach)
    if not missed:
        return []
    message = f"the limit also applies over {describe(union(missed))}, which this cannot show."
    return [Notice.of("partial-coverage", message)]
