"""The few parts of a capture from which its health is judged, so that the checks cost little."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from detectors.capture.capture import Capture
from detectors.capture.samples import Block
from detectors.capture.tally import FRAME, MOST_FRAMES, frame_starts

_SHORTEST_FRAME = 256
_MOST_AT_AN_EXTREME = 1 << 21


class Excerpts:
    """Of segments that have been read once, so that their tallies know the extremes."""

    def __init__(self, segments: Sequence[Capture]) -> None:
        self.segments = segments
        self.capture = segments[0]
        extremes = [each.tally.extremes for each in segments]
        self.low, self.high = min(low for low, _ in extremes), max(high for _, high in extremes)

    @cached_property
    def frames(self) -> Block:
        """Rows of samples from all along the first tuning. No rows if it is too short."""
        alike = [each for each in self.segments if each.center == self.capture.center]
        alike = alike[:: -(-len(alike) // MOST_FRAMES)]
        size = min(FRAME, 1 << max(min(map(len, alike)).bit_length() - 1, 0))
        rows = (
            each.reread(start, size)
            for each in alike
            for start in frame_starts(len(each), MOST_FRAMES // len(alike))
        )
        whole = [row for row in rows if len(row) == size >= _SHORTEST_FRAME]
        return np.array(whole) if whole else np.empty((0, _SHORTEST_FRAME), np.float32)

    def lanes(self, block: Block) -> list[Block]:
        """What each converter gave: I and Q have their own offsets."""
        return [block.real, block.imag] if self.capture.iq else [block]

    def near_extreme(self, sign: int, reach: float) -> Iterator[Block]:
        """The first blocks that come within `reach` of the highest (+1) or lowest (-1) value."""
        room = _MOST_AT_AN_EXTREME
        for segment in self.segments:
            done = 0
            for _, seen in sorted(segment.tally.stretches.items()):
                gap = self.high - seen.high if sign > 0 else seen.low - self.low
                start, end = max(seen.start, done), seen.start + seen.count
                if gap <= reach and start < end:
                    yield segment.reread(start, end - start)
                    done, room = end, room - (end - start)
                    if room <= 0:
                        return

    def changing(self) -> Iterator[Block]:
        """The first blocks that are not constant. I and Q alternate in them."""
        room = _MOST_AT_AN_EXTREME
        for segment in self.segments:
            for _, seen in sorted(segment.tally.stretches.items()):
                if seen.low < seen.high and room > 0:
                    yield segment.reread(seen.start, seen.count).view(np.float32)
                    room -= seen.count

    def frame_at_peak(self) -> NDArray[np.generic]:
        """A frame around the highest sample: the others would miss a rare pulse."""
        size, block = self.frames.shape[1], next(self.near_extreme(+1, 0.0))
        start = int(np.clip(np.argmax(block.real) - size // 2, 0, max(len(block) - size, 0)))
        return block[start : start + size]
