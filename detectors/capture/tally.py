"""What is noted of a capture's samples while they are read for another purpose."""

import math

import numpy as np

from detectors.capture.samples import Block
from detectors.core.frozen import frozen

FRAME = 1 << 12
MOST_FRAMES = 32
_KEPT_BLOCKS = 3


@frozen
class Stretch:
    """A block that was read, with the extremes of its values."""

    start: int
    count: int
    low: float
    high: float


def frame_starts(length: int, most: int = MOST_FRAMES) -> range:
    """Spread over a record. Those of a longer record are among these, which suits a pipe."""
    stride = FRAME
    while length > most * stride:
        stride *= 2
    return range(0, max(length - FRAME, 0) + 1, stride)


class Tally:
    """Several threads may call `see` at once, with blocks that overlap."""

    def __init__(self) -> None:
        self.varied = False
        """Whether any two samples differ."""
        self.first: complex | None = None
        self.stretches: dict[tuple[int, int], Stretch] = {}
        self._kept: dict[int, Block] = {}

    def see(self, start: int, block: Block, count: int | None = None) -> Stretch:
        """Once samples have varied, `block` may be only the extremes of `count` of them."""
        values = block.view(np.float32)
        if not values.size:
            return Stretch(start, 0, 0.0, 0.0)
        if not self.varied:
            if self.first is None:
                self.first = block[0]
            with np.errstate(invalid="ignore"):  # A damaged file may hold signalling NaNs.
                if (block != self.first).any():
                    self.varied = True
        seen = Stretch(start, count or len(block), float(values.min()), float(values.max()))
        self.stretches[start, seen.count] = seen
        return seen

    def keep(self, start: int, block: Block) -> None:
        """Of a pipe, keep the first block, those that reach furthest, and a few frames."""
        if not len(block):
            return
        frames = frame_starts(start + len(block))
        self._kept |= {at: block[at - start :][:FRAME].copy() for at in frames if at > start}
        self._kept[start] = block
        every = list(self.stretches.values())
        lowest, highest = sorted(every, key=lambda s: s.low), sorted(every, key=lambda s: -s.high)
        chosen = (every[0], *lowest[:_KEPT_BLOCKS], *highest[:_KEPT_BLOCKS])
        self.stretches = {(each.start, each.count): each for each in chosen}
        whole = {each.start for each in chosen}
        self._kept = {
            at: kept if at in whole or len(kept) <= FRAME else kept[:FRAME].copy()
            for at, kept in self._kept.items()
            if at in whole or at in frames
        }

    def kept(self, start: int, count: int) -> Block:
        return self._kept.get(start, np.empty(0, np.float32))[:count]

    @property
    def extremes(self) -> tuple[float, float]:
        every = list(self.stretches.values())
        low = min((each.low for each in every), default=math.inf)
        return low, max((each.high for each in every), default=-math.inf)
