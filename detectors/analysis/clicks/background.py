"""The level at which disturbances are timed, when they stand on a continuous background.

Pulses whose quasi-peak is under the limit can still peak above the envelope of a sine that reads
the limit. They would join every click into one long disturbance. The rule here is our own.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from detectors.analysis.tuning import Envelope
from detectors.core.ranges import Floats
from detectors.receiver.bands import BANDS
from detectors.receiver.envelope import QuasiPeakTracker

BLOCK = 0.2
CLEARANCE = 10 ** (1 / 20)
"""The timing level stands 1 dB above the background's peaks."""

_AROUND = 10
"""Blocks on each side. The quasi-peak of a click 44 dB over the limit falls within five."""
_FEWEST = 10
"""A background lasts a second before a click and a second after it."""


@dataclass(frozen=True)
class Block:
    envelope: Envelope
    meter: Envelope


def timing_levels(
    envelopes: Iterable[Envelope],
    tracker: QuasiPeakTracker,
    interval: float,
    references: Sequence[float],
) -> Iterator[tuple[Block, Floats]]:
    """Each block with each column's timing level. It looks a few seconds ahead."""
    size, limits = round(BLOCK / interval), np.array(references, float)
    peaks: deque[Floats] = deque(maxlen=2 * _AROUND + 1)
    waiting: deque[Block] = deque()

    def release(keep: int) -> Iterator[tuple[Block, Floats]]:
        peak = np.sort(peaks, axis=0)[len(peaks) // 2] if len(peaks) >= _FEWEST else 0.0
        levels = np.maximum(limits, CLEARANCE * peak)
        while len(waiting) > keep:
            yield waiting.popleft(), levels

    for envelope in _in_blocks(envelopes, size):
        capacitor, meter = tracker.feed(envelope)
        waiting.append(Block(envelope, meter))
        if len(envelope) == size:
            peaks.append(_background_peak(envelope, capacitor, limits))
        if len(peaks) == peaks.maxlen:
            yield from release(_AROUND)
    yield from release(0)


def _background_peak(envelope: Envelope, capacitor: Envelope, limits: Floats) -> Floats:
    """0 where the block's own quasi-peak, which is the capacitor's mean, is over the limit."""
    # Reducing along rows is many times faster than down a few columns.
    rows, half = np.ascontiguousarray(envelope.T), len(envelope) // 2
    lower, higher = np.sort([rows[:, :half].max(axis=1), rows[:, half:].max(axis=1)], axis=0)
    # A peak in only one half is a click of its own, however many follow.
    peak = np.where(higher < 2 * lower, higher, lower)
    return np.where(np.ascontiguousarray(capacitor.T).mean(axis=1) < limits, peak, 0.0)


def _in_blocks(envelopes: Iterable[Envelope], size: int) -> Iterator[Envelope]:
    rest: Envelope | None = None
    for envelope in envelopes:
        rest = envelope.copy() if rest is None else np.concatenate([rest, envelope])
        whole = len(rest) - len(rest) % size
        yield from (rest[first : first + size] for first in range(0, whole, size))
        rest = rest[whole:]
    if rest is not None and len(rest):
        yield rest


class Remainder:
    """The quasi-peak of what lies under a raised timing level, so that none of it escapes."""

    def __init__(self, reference: float, interval: float) -> None:
        self.excesses: list[tuple[int, int, float]] = []
        """First sample, last sample and highest reading of each stretch over the reference."""
        self._reference = reference
        self._tracker = QuasiPeakTracker(BANDS["B"], interval, 1)
        self._gap = round(BLOCK / interval)

    def feed(self, envelope: Envelope, position: int) -> None:
        meter = self._tracker.feed(envelope[:, None])[1][:, 0]
        over = position + np.flatnonzero(meter > self._reference)
        if not len(over):
            return
        first, highest = int(over[0]), float(meter.max())
        if self.excesses and first - self.excesses[-1][1] < self._gap:
            first, _, earlier = self.excesses.pop()
            highest = max(highest, earlier)
        self.excesses.append((first, int(over[-1]), highest))
