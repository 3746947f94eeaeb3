"""One reading from the tunings that saw a frequency.

The highest reading counts, so that an emission that comes and goes is kept. A reading is set
aside only on evidence that the radio made it, and never because another tuning lacks it.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from detectors.core.ranges import Floats, Ranges
from detectors.sweeping.views import View, Viewer


def _ratio(db: float) -> float:
    return float(10 ** (db / 20))


WORST_IMAGE = _ratio(-25)
_SCATTER = _ratio(1.5)
"""Between two readings of the same noise."""
_ALIKE = _ratio(3)
_DISTINCT = _ratio(6)
_MATERIAL = _ratio(-15)
"""An image that is this much of a reading may have changed it."""
_MOVES = np.array([-4, -3, -2, -1, 1, 2, 3, 4])
"""A mixing product moves by a small multiple of the tuning's change. An image moves by 2."""


class Stitcher:
    """The readings of one stretch, kept up to date as views are added."""

    def __init__(self, viewer: Viewer) -> None:
        self.viewer, self.stretch = viewer, viewer.stretch
        self.views: list[View] = []
        shape = len(viewer.scan.detectors or ()), len(self.stretch.frequency)
        self.size = np.full(shape, np.nan)
        self.winner = np.full(shape, -1)
        """The view that gave each reading."""
        self._suspect = np.zeros(shape[1], bool)
        """Where every view may hold something of the radio's own."""
        self._moving: dict[float, list[tuple[float, View]]] = defaultdict(list)

    def add(self, view: View) -> None:
        self.views.append(view)
        self._update(view.center)

    @property
    def coverage(self) -> Ranges:
        piece, frequency = self.stretch.piece, self.stretch.frequency
        seen = np.r_[False, (self.winner >= 0).any(axis=0), False]
        firsts, ends = np.flatnonzero(np.diff(seen)).reshape(-1, 2).T
        tops = np.r_[frequency[:-1], piece.stop]
        return tuple(zip(frequency[firsts].tolist(), tops[ends - 1].tolist(), strict=True))

    def point(self, frequency: float) -> int:
        return int(np.abs(self.stretch.frequency - frequency).argmin())

    def part_of(self, number: int) -> slice:
        """The points within one view's range."""
        ends = self.views[number].frequency[[0, -1]] + [-1e-3, 1e-3]
        return slice(*self.stretch.frequency.searchsorted(ends))

    def highest(self) -> Floats:
        """The readings if none were set aside."""
        size = self.size.copy()
        for number, view in enumerate(self.views):
            part = self.part_of(number)
            size[:, part] = np.fmax(size[:, part], view.at(self.stretch.frequency[part]))
        return size

    def is_confirmed(self, row: int, point: int) -> bool:
        """Whether a tuning with another centre shows about as much."""
        own, where = self.views[self.winner[row, point]], self.stretch.frequency[[point]]
        others = (v for v in self._around(where[0], self.stretch.reach) if v.center != own.center)
        return any(v.at(where)[row, 0] * _DISTINCT >= self.size[row, point] for v in others)

    def is_doubtful(self, row: int, point: int) -> bool:
        return bool(self._suspect[point]) or not self.is_confirmed(row, point)

    def other_center(self, row: int, point: int) -> float | None:
        """A slightly different tuning that sees this point, and that was not tried yet."""
        stretch, own = self.stretch, self.views[self.winner[row, point]].center
        frequency = float(stretch.frequency[point])
        towards = np.sign(frequency - own) * stretch.piece.rbw
        for bandwidths in (1.5, -1.5, 2.5, -2.5, 4, -4):
            center = float(round(own + bandwidths * towards))
            allowed = any(low <= center <= high for low, high in stretch.allowed)
            if allowed and stretch.sees(center, frequency) and not self._around(center, 1):
                return center
        return None

    def moved_to(self, row: int, point: int, first: View, second: View) -> float | None:
        """If a line has left its place, and stands where the retuning would put it: that place."""
        here = self.stretch.frequency[[point]]
        there = here + _MOVES * (second.center - first.center)
        size = first.at(here)[row, 0]
        if not second.at(here)[row, 0] * _DISTINCT < size:
            return None
        after, before = second.at(there)[row], first.at(there)[row]
        moved = (after < size * _ALIKE) & (after * _ALIKE > size) & (before * _DISTINCT < size)
        return float(there[moved.argmax()]) if moved.any() else None

    def set_aside_if_repeated(self, row: int, point: int, views: Sequence[View]) -> None:
        """`views` are two tunings, and the same two again. An emission that drifts moves too."""
        first, second, third, fourth = views
        here, there = self.stretch.frequency[[point]], self.moved_to(row, point, first, second)
        back = third.at(here)[row, 0] * _ALIKE > first.at(here)[row, 0]
        if there is not None and back and there == self.moved_to(row, point, third, fourth):
            self._moving[first.center].append((float(here[0]), first))
            self._moving[second.center].append((there, second))
            self._update(first.center)

    def exactly(self, frequency: Floats) -> Floats:
        """From the recordings that gave the neighbouring readings; NaN if one is gone."""
        above = self.stretch.frequency.searchsorted(frequency)
        beside = np.clip([above - 1, above], 0, len(self.stretch.frequency) - 1)
        winners = self.winner[:, beside]
        size = np.full((len(self.size), len(frequency)), np.nan)
        unknown = np.zeros(len(frequency), bool)
        for number in np.unique(winners[winners >= 0]):
            view = self.views[number]
            wanted = (winners == number).any(axis=(0, 1))
            wanted &= self.stretch.sees(view.center, frequency)
            if not view.on_disk:
                unknown |= wanted
            elif wanted.any():
                own = self.viewer.exactly(view.take, frequency[wanted])
                size[:, wanted] = np.fmax(size[:, wanted], own)
        size[:, unknown] = np.nan
        return size

    def _around(self, frequency: float, distance: float) -> list[View]:
        return [view for view in self.views if abs(view.center - frequency) <= distance]

    def _update(self, center: float) -> None:
        """A view is evidence about its neighbours' spurs, so their readings may change too."""
        grid, reach = self.stretch.frequency, self.stretch.reach
        part = slice(*grid.searchsorted([center - 3.5 * reach, center + 3.5 * reach]))
        frequency = grid[part]
        numbers = [n for n, v in enumerate(self.views) if abs(v.center - center) <= 4.5 * reach]
        if not len(frequency):
            return
        views = [self.views[number] for number in numbers]
        sizes = np.array([self._on_grid(view, view.size, frequency, np.nan) for view in views])
        own = np.array([self._on_grid(v, self._radios_own(v), frequency, 0.0) for v in views])
        lowest = np.fmin.reduce(sizes)
        shared = np.array([self._on_grid(v, self._shared(v), frequency, 0.0) for v in views])
        # A comb with the tunings' own spacing is shared too, but then no tuning reads less.
        is_spur = (shared > _SCATTER * lowest).any(axis=1, keepdims=True)
        own += np.where(is_spur, _ALIKE * shared, 0.0)
        # No detector reads more on a sum than the sum of its readings.
        explained = ~(sizes > _SCATTER * lowest + own).any(axis=1) & (own > 0).any(axis=1)
        seen = ~np.isnan(sizes).all(axis=1)
        trusted = seen & ~explained
        suspect = ~trusted.any(axis=0) & seen.any(axis=0)
        trusted[:, suspect] = self._least_affected(sizes, seen, views)[:, suspect]
        counted = np.where(trusted[:, None] & ~np.isnan(sizes), sizes, -1.0)
        best = counted.max(axis=0)
        self.size[:, part] = np.where(best < 0, np.nan, best)
        self.winner[:, part] = np.where(best < 0, -1, np.array(numbers)[counted.argmax(axis=0)])
        # Beside another tuning's image, a spur has no clean reading to be compared with.
        like_a_spur = (shared * _DISTINCT > sizes).all(axis=1) & trusted
        self._suspect[part] = suspect | (like_a_spur.any(axis=0) & explained.any(axis=0))

    @staticmethod
    def _least_affected(
        sizes: Floats, seen: NDArray[np.bool_], views: list[View]
    ) -> NDArray[np.bool_]:
        """All the recordings at the centre that reads lowest."""
        centers = np.array([view.center for view in views])
        lowest = np.where(seen, np.nansum(sizes, axis=1), np.inf).argmin(axis=0)
        return np.asarray(seen & (centers[:, None] == centers[lowest]))

    def _on_grid(self, view: View, values: Floats, frequency: Floats, beyond: float) -> Floats:
        shift = round((frequency[0] - view.frequency[0]) / self.stretch.piece.step)
        columns = np.arange(len(frequency)) + shift
        inside = (columns >= 0) & (columns < len(view.frequency))
        placed = np.full((len(values), len(frequency)), beyond)
        placed[:, inside] = values[:, columns[inside]]
        return placed

    def _radios_own(self, view: View) -> Floats:
        """The most that images and mixing products may add to each reading; 0 without evidence."""
        offset = view.frequency - view.center
        mirrored = np.clip(view.center - offset, view.frequency[0], view.frequency[-1])
        image = WORST_IMAGE * np.nan_to_num(view.at(mirrored))
        own = np.where((image > _MATERIAL * view.size).any(axis=0), image, 0.0)
        for frequency, witness in self._moving[view.center]:
            near = np.abs(view.frequency - frequency) <= 1.5 * self.stretch.piece.rbw
            own[:, near] += _ALIKE * np.nan_to_num(witness.size[:, near])
        return own

    def _shared(self, view: View) -> Floats:
        """The lines that all the neighbouring tunings show at one distance from their centres."""
        neighbours = self._around(view.center, 2.4 * self.stretch.reach)
        if len({each.center for each in neighbours}) < 3:
            return np.zeros_like(view.size)
        seen = np.array(
            [each.at(each.center + view.frequency - view.center) for each in neighbours]
        )
        shared = np.nan_to_num(np.fmin.reduce(seen))
        enough = (~np.isnan(seen)).sum(axis=0) >= 3
        floor = np.quantile(shared, 0.4, axis=1, keepdims=True)
        return np.where((enough & (shared > _SCATTER * floor)).any(axis=0), shared, 0.0)
