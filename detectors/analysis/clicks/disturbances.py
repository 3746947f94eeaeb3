"""The disturbance analyser: times discontinuous disturbances and reads their quasi-peak."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from detectors.analysis.clicks.background import Remainder, timing_levels
from detectors.analysis.tuning import Envelope
from detectors.receiver.bands import BANDS
from detectors.receiver.envelope import QuasiPeakTracker

LONGEST_CLICK = 0.2
SEPARATION = 0.2
"""Whatever follows sooner belongs to the same disturbance."""
READING_DELAY = 0.25
"""The amplitude is the highest meter reading until this long after the end."""

_PART_GAP = 2e-3
"""A noisy arc's envelope dips below the reference again and again, but never for this long."""
_EDGE = 10e-3
"""Half a mains cycle: a disturbance this near an end of the capture may run on beyond it."""
_FLANK = 10e-3
"""What rises and falls beside a timed part belongs to that part."""


@dataclass(frozen=True, slots=True)
class Disturbance:
    """A stretch of envelope above the reference whose quasi-peak reading exceeds it too."""

    start: float
    duration: float
    amplitude: float
    """The quasi-peak reading, on the envelope's scale."""
    parts: int
    longest_part: float
    """Infinite if it stays under a raised timing level, so that only its quasi-peak shows it."""
    cut_off: bool
    """An end of the capture hides how long it really was."""

    @property
    def is_click(self) -> bool:
        return self.duration <= LONGEST_CLICK and math.isfinite(self.longest_part)


@dataclass(frozen=True)
class Timed:
    """What was found at one frequency."""

    disturbances: list[Disturbance]
    raised_by: float
    """The most by which a background raised the timing level, in dB."""


def find_disturbances(
    blocks: Iterable[Envelope], interval: float, references: Sequence[float], start: float = 0.0
) -> list[Timed]:
    """The disturbances in each column of a band B envelope, against that column's reference."""
    tracker = QuasiPeakTracker(BANDS["B"], interval, len(references))
    timers = [_Timer(reference, interval, start) for reference in references]
    for block, levels in timing_levels(blocks, tracker, interval, references):
        for column, timer in enumerate(timers):
            timer.feed(block.envelope[:, column], block.meter[:, column], float(levels[column]))
    silence = np.zeros((round(READING_DELAY / interval) + 2, len(references)), np.float32)
    meter = tracker.feed(silence)[1]
    return [timer.finish(silence[:, n], meter[:, n]) for n, timer in enumerate(timers)]


@dataclass(slots=True)
class _Open:
    """A disturbance whose reading is not over yet. Times are sample numbers."""

    first: int
    last: int
    part_first: int
    parts: int = 1
    longest_part: int = 0
    amplitude: float = 0.0


class _Timer:
    def __init__(self, reference: float, interval: float, start: float) -> None:
        self.found: list[Disturbance] = []
        self.position = 0
        self.end: int | None = None
        self._reference = reference
        self._interval = interval
        self._start = start
        self._open: list[_Open] = []
        self._highest_level = reference
        self._remainder: Remainder | None = None

    def finish(self, silence: Envelope, meter: Envelope) -> Timed:
        self.end = self.position
        self.feed(silence, meter, self._reference)
        untimed = [
            Disturbance(
                self._start + first * self._interval, (last + 1 - first) * self._interval,
                amplitude, parts=1, longest_part=math.inf, cut_off=False,
            )
            for first, last, amplitude in (self._remainder.excesses if self._remainder else ())
        ]  # fmt: skip
        found = sorted((*self.found, *untimed), key=lambda each: each.start)
        return Timed(found, 20 * math.log10(self._highest_level / self._reference))

    def feed(self, envelope: Envelope, meter: Envelope, level: float) -> None:
        parts = [(each.last, each.last) for each in self._open[-1:]]
        above = self.position + np.flatnonzero(envelope > level)
        if len(above):
            breaks = np.flatnonzero(np.diff(above) > _PART_GAP / self._interval)
            firsts, lasts = above[np.append(0, breaks + 1)], above[np.append(breaks, -1)]
            for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
                self._add_part(first, last)
                parts.append((first, last))
        self._highest_level = max(self._highest_level, level)
        if self._highest_level > self._reference:
            self._watch_remainder(envelope, parts)
        delay = round(READING_DELAY / self._interval)
        for each in self._open:
            window = meter[
                max(each.first - self.position, 0) : each.last + delay + 1 - self.position
            ]
            each.amplitude = float(window.max(initial=each.amplitude))
        self.position += len(envelope)
        while self._open and self._open[0].last + delay < self.position:
            self._close(self._open.pop(0))

    def _watch_remainder(self, envelope: Envelope, parts: list[tuple[int, int]]) -> None:
        left, flank = envelope.copy(), round(_FLANK / self._interval)
        for first, last in parts:
            left[max(first - flank - self.position, 0) : max(last + flank - self.position, 0)] = 0
        self._remainder = self._remainder or Remainder(self._reference, self._interval)
        self._remainder.feed(left, self.position)

    def _add_part(self, first: int, last: int) -> None:
        if not self._open or (first - self._open[-1].last) * self._interval >= SEPARATION:
            self._open.append(_Open(first, first, first))
        current = self._open[-1]
        if first - current.last > _PART_GAP / self._interval:
            current.parts += 1
            current.part_first = first
        current.last = last
        current.longest_part = max(current.longest_part, last + 1 - current.part_first)

    def _close(self, done: _Open) -> None:
        if done.amplitude <= self._reference:
            return
        to_edge = done.first if self.end is None else min(done.first, self.end - done.last)
        disturbance = Disturbance(
            start=self._start + done.first * self._interval,
            duration=(done.last + 1 - done.first) * self._interval,
            amplitude=done.amplitude,
            parts=done.parts,
            longest_part=done.longest_part * self._interval,
            cut_off=to_edge * self._interval < _EDGE,
        )
        self.found.append(disturbance)
