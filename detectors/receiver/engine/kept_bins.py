"""The strongest bins of every block, kept so that the final measurement need not read again.

They are the very numbers that a second transform would give, so no reading depends on them.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from detectors.receiver._kernel import TAPS
from detectors.receiver.engine.layout import Layout, Singles

Places = NDArray[np.intp]

_CELL = 16
_REACH = TAPS // 2 // _CELL + 2
"""In cells on either side of an emission: its filter's bins, and those of a comb around it."""
_EMISSION_BINS = (2 * _REACH + 1) * _CELL
_FEWEST_EMISSIONS, _AMPLE_EMISSIONS = 10, 40
_SHARE = 1 / 8


def bins_worth_keeping(layout: Layout, blocks: int, room: int) -> int:
    """How many bins of each block, within `room` bytes; 0 if too few would be of no use."""
    every = int(layout.run_length.sum())
    wanted = max(int(_SHARE * every), _AMPLE_EMISSIONS * _EMISSION_BINS)
    count = min(wanted, every, room // (8 * blocks))
    return count if count >= min(_FEWEST_EMISSIONS * _EMISSION_BINS, every) else 0


class KeptBins:
    def __init__(
        self, layout: Layout, points: int, trial: Singles, count: int, blocks: int
    ) -> None:
        """Makes room for the `count` bins around the strongest of some `trial` blocks."""
        self._points = points
        bins, places = self._bins_of(layout)
        parts = trial.take(places, axis=1).reshape(-1, len(bins))
        chosen = _around_strongest(np.square(parts).sum(axis=0), count)
        self._sources = places[:, chosen].ravel()
        self._column = np.full(points, -1)
        self._column[bins[chosen]] = np.arange(len(chosen))
        self._values = np.empty((blocks, len(self._sources)), np.float32)
        self._filled = np.zeros(blocks, bool)
        self.nbytes = self._values.nbytes

    def keep(self, first: int, blocks: Singles) -> None:
        """`blocks` have the layout that it was made with."""
        kept = slice(first, first + len(blocks))
        blocks.take(self._sources, axis=1, out=self._values[kept], mode="clip")  # Is unbuffered.
        self._filled[kept] = True

    def sources_of(self, layout: Layout) -> Places | None:
        """Where each value of another layout's block is kept; None if any is missing."""
        bins, places = self._bins_of(layout)
        columns = self._column[bins]
        if columns.min() < 0 or not self._filled.all():
            return None
        sources = np.zeros(2 * layout.plane, np.intp)
        sources[places] = columns, columns + len(self._sources) // 2
        return sources

    def recall(self, sources: Places, first: int, blocks: Singles) -> bool:
        """Fill the blocks, unless they lie beyond those that were kept."""
        kept = self._values[first : first + len(blocks)]
        if len(kept) == len(blocks):
            kept.take(sources, axis=1, out=blocks, mode="clip")
        return len(kept) == len(blocks)

    def _bins_of(self, layout: Layout) -> tuple[Places, Places]:
        """The bins in a block, and the places [real, imaginary][bin] of their parts."""
        lengths = layout.run_length
        firsts = np.repeat(layout.run_start - (np.cumsum(lengths) - lengths), lengths)
        bins = (firsts + np.arange(len(firsts))) % self._points
        return bins, layout.place + np.array([[0], [layout.plane]])


def _around_strongest(power: Singles, count: int) -> Places:
    cells = np.add.reduceat(power, np.arange(0, len(power), _CELL))
    nearby = sliding_window_view(np.pad(cells, _REACH), 2 * _REACH + 1).max(axis=1)
    chosen = np.zeros(len(cells), bool)
    chosen[np.argsort(-nearby, kind="stable")[: -(-count // _CELL)]] = True
    return np.flatnonzero(np.repeat(chosen, _CELL)[: len(power)])
