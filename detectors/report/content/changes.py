"""Before and after: how each emission has changed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from detectors.compliance.verdict.emissions import Emission
from detectors.compliance.verdict.plan.rules import added_uncertainty
from detectors.compliance.verdict.traces import Trace, same_bandwidth, traces_of
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.frozen import frozen
from detectors.core.ranges import Floats, within
from detectors.core.units import display_unit
from detectors.report.charts.chart import GREEN, RED
from detectors.report.content import wording
from detectors.report.content.document import Block, Cell, Heading, Paragraph, Table, table
from detectors.report.content.tables import margin_cell

DRIFT = 0.02
"""The share of its frequency by which an emission may move between two measurements."""
_NOTABLE_DB = 1.0


@frozen
class Point:
    """All NaN where the result has no such reading."""

    frequency: float = math.nan
    level: float = math.nan
    margin: float = math.nan
    required: float = 0.0


@frozen
class Change:
    emission: Emission
    """As one of the two results lists it."""
    before: Point
    after: Point

    @property
    def db(self) -> float:
        return self.after.level - self.before.level


def emission_changes(before: Verdict, after: Verdict) -> list[Change]:
    """For each emission that either result lists, by frequency. Empty if the units differ."""
    if before.unit != after.unit:
        return []
    changes = [Change(each, own, other) for each, own, other in _pairs(before, after)]
    for emission, own, other in _pairs(after, before):
        if not any(_lists(change, emission) for change in changes):
            changes.append(Change(emission, other, own))
    return sorted(changes, key=lambda change: change.emission.frequency)


def change_blocks(before: Verdict, after: Verdict, letters: tuple[str, str]) -> Iterator[Block]:
    if changes := emission_changes(before, after):
        yield Heading("Change from {} to {}".format(*letters))
        yield change_table(changes, letters)
        added = before.rules.uncertainty or after.rules.uncertainty
        yield Paragraph(
            f"Levels in {display_unit(before.unit)}"
            f"{', before the addition for uncertainty' if added else ''}; change and margins in "
            "dB. A negative change is an improvement. An emission can move, so it is compared "
            f"with the other result's worst reading within {DRIFT * 100:g} % of its frequency."
        )


def change_table(changes: Sequence[Change], letters: tuple[str, str] = ("A", "B")) -> Table:
    points = [point for change in changes for point in (change.before, change.after)]
    judged = any(math.isfinite(point.margin) for point in points)
    notes = [_note(change, letters) for change in changes]
    titles = ["Frequency", "Detector", *(f"Level {letter}" for letter in letters), "Change"]
    titles += [f"Margin {letter}" for letter in letters] * judged
    rows = []
    for change, note in zip(changes, notes, strict=True):
        pair = (change.before, change.after)
        color = RED if change.db >= _NOTABLE_DB else GREEN if change.db <= -_NOTABLE_DB else ""
        row: list[str | Cell] = [
            wording.tuned(change.emission), change.emission.detector.upper(),
            *(wording.decibels(point.level) for point in pair),
            Cell(wording.decibels(round(change.db, 2) + 0.0, "+"), color),
        ]  # fmt: skip
        row += [margin_cell(point.margin, point.required) for point in pair] * judged
        rows.append(row + [note] * any(notes))
    return table(titles + ["Note"] * any(notes), rows, ">" * len(titles))


def _note(change: Change, letters: tuple[str, str]) -> str:
    emission = change.emission
    for letter, point in zip(letters, (change.before, change.after), strict=True):
        if math.isnan(point.level):
            return f"no such reading in {letter}"
        if abs(point.frequency - emission.frequency) > _half_width(emission):
            return f"{letter} at {wording.tuned(replace(emission, frequency=point.frequency))}"
    return ""


def _half_width(emission: Emission) -> float:
    return emission.bandwidth / 2 if emission.bandwidth > 0 else 0.0


def _lists(change: Change, later: Emission) -> bool:
    near = abs(change.after.frequency - later.frequency) <= _half_width(later)
    return near and change.emission.detector == later.detector


def _pairs(own: Verdict, other: Verdict) -> Iterator[tuple[Emission, Point, Point]]:
    """Each emission of `own`, with its reading there and in `other`."""
    own_traces, other_traces = traces_of(own.spectrum), traces_of(other.spectrum)
    for emission in own.emissions:
        at, trace = emission.frequency, _trace_for(emission, own_traces)
        assert trace is not None
        index = int(np.abs(trace.frequency - at).argmin())
        excess = _excess(emission, trace, own)
        # Stop halfway to a worse neighbour, whose change is not this emission's.
        rivals = trace.frequency[excess > excess[index]]
        low = max([at * (1 - DRIFT), *(rivals[rivals < at][-1:] + at) / 2])
        high = min([at * (1 + DRIFT), *(rivals[rivals > at][:1] + at) / 2])
        found = Point()
        if (theirs := _trace_for(emission, other_traces)) is not None:
            distance = np.abs(theirs.frequency - at)
            near = within(theirs.frequency, ((low, high),))
            near[distance.argmin()] = True
            candidates = np.where(near, _excess(emission, theirs, own), np.nan)
            # A reading beside a gap says nothing of an emission that lies in the gap.
            watched = (distance <= theirs.step / 2 + 1e-3) & np.isfinite(candidates)
            covered = within(np.array([at]), other.spectrum.coverage)[0]
            if watched.any() or (covered and np.isfinite(candidates).any()):
                found = _point(emission, theirs, int(np.nanargmax(candidates)), other)
        yield emission, _point(emission, trace, index, own), found


def _trace_for(emission: Emission, traces: Sequence[Trace]) -> Trace | None:
    fitting = (trace for trace in traces if same_bandwidth(trace.rbw, emission.bandwidth))
    return next((trace for trace in fitting if emission.detector in trace.levels), None)


def _limit(emission: Emission, frequency: Floats, verdict: Verdict) -> Floats:
    detector = emission.limit_detector or emission.detector
    if verdict.limit is None or detector not in verdict.limit.detectors:
        return np.full(len(frequency), np.nan)
    rbw = np.full(len(frequency), emission.bandwidth)
    added = added_uncertainty(frequency, verdict.limit.usual_method, verdict.rules.uncertainty)
    return verdict.limit.for_readings(frequency, rbw, detector) - added


def _excess(emission: Emission, trace: Trace, verdict: Verdict) -> Floats:
    levels = trace.levels[emission.detector]
    return levels - _limit(emission, trace.frequency, verdict) if verdict.limit else levels


def _point(emission: Emission, trace: Trace, index: int, verdict: Verdict) -> Point:
    level = float(trace.levels[emission.detector][index])
    limit = float(_limit(emission, trace.frequency[index : index + 1], verdict)[0])
    return Point(float(trace.frequency[index]), level, limit - level, verdict.rules.margin)
