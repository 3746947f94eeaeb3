"""An emission limit: levels against frequency for each detector."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from detectors.core.detector_table import DETECTORS
from detectors.core.errors import LimitError
from detectors.core.ranges import Floats, Ranges, union

LIMIT_UNITS = ("dBuV", "dBuA", "dBuV/m", "dBuA/m")

_NUDGE = 1e-12


@dataclass(frozen=True)
class Piece:
    """One straight part of a limit line, linear in log frequency. Both ends belong to it."""

    detector: str
    start: float
    stop: float
    first: float
    last: float
    bandwidth: float
    distance: float | None = None
    """Metres, for a field strength."""

    def at(self, frequency: Floats) -> Floats:
        share = np.log(frequency / self.start) / math.log(self.stop / self.start)
        return self.first + (self.last - self.first) * share

    def level(self, frequency: float) -> float:
        return float(self.at(np.array([frequency]))[0])


@dataclass(frozen=True)
class Line:
    """The pieces of a limit that share a detector and a bandwidth."""

    detector: str
    bandwidth: float
    pieces: tuple[Piece, ...]

    @property
    def ranges(self) -> Ranges:
        return union((piece.start, piece.stop) for piece in self.pieces)

    @property
    def corners(self) -> Floats:
        return _corners(self.pieces)

    def at(self, frequency: Floats) -> Floats:
        return _lowest(self.pieces, frequency)

    def beside(self, frequency: Floats, side: int) -> Floats:
        """The level just above (+1) or below (-1) each frequency, which differs at a step."""
        return self.at(frequency * (1 + side * _NUDGE))


@dataclass(frozen=True, repr=False)
class Limit:
    """Get one from `load_limit`. Where pieces meet or overlap, the lowest applies."""

    name: str
    title: str
    unit: str
    pieces: tuple[Piece, ...]
    edition: str = ""
    confidence: str = ""
    """How well the figures are confirmed."""
    note: str = ""
    path: Path | None = None
    """The user's own file; None for a built-in limit."""
    assumed: str = ""
    """What that file left unsaid, and how it was read."""

    def __repr__(self) -> str:
        return f"<Limit {self.name!r}: {'/'.join(self.detectors)} in {self.unit}>"

    @property
    def detectors(self) -> tuple[str, ...]:
        used = {piece.detector for piece in self.pieces}
        return tuple(detector for detector in DETECTORS if detector in used)

    @property
    def ranges(self) -> Ranges:
        return union((piece.start, piece.stop) for piece in self.pieces)

    @property
    def distance(self) -> float | None:
        """Metres at which a field-strength limit holds, at its lowest frequency."""
        return min(self.pieces, key=lambda piece: piece.start).distance

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        groups: dict[tuple[str, float], list[Piece]] = {}
        for piece in self.pieces:
            groups.setdefault((piece.detector, piece.bandwidth), []).append(piece)
        return tuple(Line(*key, tuple(pieces)) for key, pieces in groups.items())

    @cached_property
    def spans(self) -> tuple[tuple[float, float, float], ...]:
        """What a scan must cover: ascending (start, stop, bandwidth)."""
        spans = []
        for bandwidth in {piece.bandwidth for piece in self.pieces}:
            ranges = ((p.start, p.stop) for p in self.pieces if p.bandwidth == bandwidth)
            spans += [(start, stop, bandwidth) for start, stop in union(ranges)]
        return tuple(sorted(spans))

    @overload
    def at(self, frequency: float, detector: str) -> float: ...

    @overload
    def at(self, frequency: ArrayLike, detector: str) -> Floats: ...

    def at(self, frequency: ArrayLike, detector: str) -> float | Floats:
        """The limit in dB at a frequency or an array of them; NaN where there is none."""
        where = np.asarray(frequency, dtype=np.float64)
        levels = _lowest(self._pieces_of(detector), where.ravel())
        return levels.reshape(where.shape) if where.ndim else float(levels[0])

    def outline(self, detector: str) -> tuple[Floats, Floats]:
        """Frequencies and levels that draw one detector's line on a log axis; NaN at gaps."""
        pieces = self._pieces_of(detector)
        frequency = np.repeat(_corners(pieces), 2)
        sides = np.resize([1 - _NUDGE, 1 + _NUDGE], len(frequency))
        return frequency[1:-1], _lowest(pieces, frequency * sides)[1:-1]

    def at_distance(self, metres: float) -> "Limit":
        """The same limit for another measuring distance, at 20 dB per decade."""
        pieces = []
        for piece in self.pieces:
            if piece.distance is None:
                raise LimitError(
                    f"{self.name}: this limit names no distance, so --distance {metres:g} cannot "
                    "be applied; leave it out, or choose a radiated limit that names one."
                )
            rise = 20 * math.log10(piece.distance / metres)
            first, last = piece.first + rise, piece.last + rise
            pieces.append(replace(piece, first=first, last=last, distance=metres))
        return replace(self, pieces=tuple(pieces))

    def to_json(self) -> dict[str, Any]:
        """What the limit is, without its figures."""
        return {
            "name": self.name,
            "title": self.title,
            "edition": self.edition,
            "unit": self.unit,
            "distance_m": self.distance,
            "confidence": self.confidence,
            "note": self.note,
        }

    def _pieces_of(self, detector: str) -> tuple[Piece, ...]:
        if detector not in DETECTORS:
            raise LimitError(f"{detector!r} is not a detector; choose from {', '.join(DETECTORS)}.")
        return tuple(piece for piece in self.pieces if piece.detector == detector)


def _corners(pieces: tuple[Piece, ...]) -> Floats:
    return np.array(sorted({end for piece in pieces for end in (piece.start, piece.stop)}))


def _lowest(pieces: tuple[Piece, ...], frequency: Floats) -> Floats:
    order: NDArray[np.intp] = np.argsort(frequency, kind="stable")
    ascending = frequency[order]
    levels = np.full(len(frequency), np.nan)
    for piece in pieces:
        low = ascending.searchsorted(piece.start, "left")
        high = ascending.searchsorted(piece.stop, "right")
        part = order[low:high]
        levels[part] = np.fmin(levels[part], piece.at(ascending[low:high]))
    return levels
