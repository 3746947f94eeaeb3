"""Where to tune, so that two tunings see each frequency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from detectors.bench.setup import Setup
from detectors.core.errors import SettingsError
from detectors.core.ranges import Floats, Ranges, clip, describe, within
from detectors.core.units import format_hz
from detectors.receiver.ranges import IQ_SKIRT, REAL_SKIRT, Piece, wanted_pieces
from detectors.receiver.sweeps import MOST_POINTS, SPIKE_HALF_WIDTH
from detectors.sweeping.radios.radio import Radio

MOST_TUNINGS = 20_000
_APART = 1.25
"""In bandwidths. An image moves twice as far as the centre, and is then out of the filter."""


@dataclass(frozen=True)
class Stretch:
    """A range with one filter and one grid, and how a radio sees it."""

    piece: Piece
    reach: float
    """From a tuning's centre to the last frequency that it measures."""
    allowed: Ranges
    """The possible centres."""

    @cached_property
    def frequency(self) -> Floats:
        return self.grid(self.piece.start, self.piece.stop)

    @property
    def guard(self) -> float:
        """Nearer to the centre than this, a tuning shows the radio's DC spike."""
        return SPIKE_HALF_WIDTH * self.piece.rbw

    def grid(self, low: float, high: float) -> Floats:
        anchor, step = self.piece.anchor, self.piece.step
        first = math.ceil((low - anchor) / step - 1e-9)
        return anchor + step * np.arange(first, math.floor((high - anchor) / step + 1e-9) + 1.0)

    def sees(self, center: float | Floats, frequency: float | Floats) -> NDArray[np.bool_]:
        distance = np.abs(np.asarray(frequency) - center)
        return np.asarray((distance >= self.guard) & (distance <= self.reach))

    @cached_property
    def centers(self) -> list[float]:
        """Even steps, at which two neighbours cover each DC spike; then what the ends lack."""
        low, high = self.piece.start - self.guard - 1, self.piece.stop + self.guard + 1
        steps = math.ceil((high - low) / (self.reach - self.guard - 2))
        even = np.linspace(low, high, steps + 1).round()
        centers: list[float] = even[within(even, self.allowed)].tolist()
        views = np.zeros(len(self.frequency), int)
        for center in centers:
            near = self._near(center, self.reach)
            views[near] += self.sees(center, self.frequency[near])
        reachable = np.zeros(len(views), bool)
        for first, last in self.allowed:
            reachable |= within(self.frequency, ((first - self.reach, last + self.reach),))
        for index in np.flatnonzero((views < 2) & reachable):
            while views[index] < 2 and (extra := self._filler(int(index), views, centers)):
                centers.append(extra)
                views += self.sees(extra, self.frequency)
        return sorted(centers)

    def _near(self, frequency: float, distance: float) -> slice:
        return slice(*self.frequency.searchsorted([frequency - distance, frequency + distance + 1]))

    def _filler(self, index: int, views: NDArray[np.int_], taken: Sequence[float]) -> float | None:
        """The centre that sees this point, and the most others that lack a tuning."""
        point = self.frequency[index]
        spread = point + np.linspace(1 - self.reach, self.reach - 1, 65)
        choices = np.r_[spread.round(), np.ravel(self.allowed)]
        choices = choices[within(choices, self.allowed) & self.sees(choices, point)]
        distance = np.abs(choices[:, None] - np.r_[-math.inf, taken]).min(axis=1)
        choices = choices[distance >= _APART * self.piece.rbw]
        near = self._near(point, 2 * self.reach)
        lacking = self.frequency[near][views[near] < 2]
        if not len(choices):
            return None
        return float(choices[self.sees(choices[:, None], lacking).sum(axis=1).argmax()])


def stretch_of(piece: Piece, radio: Radio) -> Stretch:
    rate = radio.settings.rate
    reach = min(radio.settings.bandwidth / 2, rate / 2 - IQ_SKIRT * piece.rbw) - 1
    if reach < 2.5 * piece.rbw:
        raise SettingsError(
            f"a tuning at {format_hz(rate)} is too narrow for the {format_hz(piece.rbw)} filter "
            f"that {describe(((piece.start, piece.stop),))} needs; raise --rate, or narrow the "
            "range with --start and --stop."
        )
    # 0 Hz stays outside the tuning: an upconverter's own oscillator is there.
    lowest = math.ceil(reach + REAL_SKIRT * piece.rbw)
    return Stretch(piece, reach, clip(radio.centers, lowest, 1e12))


def plan_sweep(setup: Setup, radio: Radio) -> list[Stretch]:
    """What the radio can reach of the limit's range, or of the user's."""
    scan = setup.scan_for_limit
    if scan.frequencies:
        raise SettingsError(
            "a sweep takes a range, not exact frequencies; give --start and --stop."
        )
    if not (scan.spans or scan.band or (scan.start and scan.stop)):
        raise SettingsError("say what to sweep: give --limit, --band, or --start and --stop.")
    pieces = wanted_pieces(scan, [])
    if not pieces:
        raise SettingsError("the chosen range lies outside the limit; change --start or --stop.")
    width = sum(piece.stop - piece.start for piece in pieces)
    points = sum((piece.stop - piece.start) / piece.step for piece in pieces)
    if points > MOST_POINTS or 2 * width / radio.settings.bandwidth > MOST_TUNINGS:
        raise SettingsError(
            f"this sweep needs over {MOST_POINTS:,} frequencies or {MOST_TUNINGS:,} tunings; "
            "narrow the range, widen --step or raise --rate."
        )
    stretches = [stretch_of(_on_its_grid(piece), radio) for piece in pieces]
    if not (reached := [each for each in stretches if each.centers]):
        raise SettingsError(
            f"the radio tunes over {describe(clip(radio.centers, 0, 1e12)) or 'nothing'}, so it "
            f"cannot see {describe(((pieces[0].start, pieces[-1].stop),))}. Below a tuner's "
            "range, use --upconverter or --direct-sampling."
        )
    return reached


def _on_its_grid(piece: Piece) -> Piece:
    return replace(piece, anchor=piece.start)
