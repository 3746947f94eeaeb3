"""An emission limit: levels against frequency for each detector."""

import math
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from detectors.compliance.limits.methods import USUAL_METHOD
from detectors.core.detector_table import DETECTORS
from detectors.core.errors import LimitError
from detectors.core.frozen import frozen
from detectors.core.ranges import Floats, Ranges, subtract, union

LIMIT_UNITS = ("dBuV", "dBuA", "dBuV/m", "dBuA/m", "dBpW")

_NUDGE = 1e-12
_CURVE_POINTS = 24


@frozen
class Piece:
    """One straight part of a limit line. Both ends belong to it."""

    detector: str
    start: float
    stop: float
    first: float
    last: float
    bandwidth: float
    distance: float | None = None
    """Metres, for a field strength."""
    also_at: tuple[float, float] | None = None
    """Another distance for which the standard has a table, and the dB that it adds there."""
    slope: str | None = None
    """`linear` if it is straight against frequency; None if against log frequency."""
    service: str | None = None
    """The name of the band, where a test plan chooses among bands."""
    alternative: bool | None = None
    """The test plan chooses between this piece and that of the limit's other `either` detector."""

    def at(self, frequency: Floats) -> Floats:
        if self.slope == "linear":
            share = (frequency - self.start) / (self.stop - self.start)
        else:
            share = np.log(frequency / self.start) / math.log(self.stop / self.start)
        return self.first + (self.last - self.first) * share

    def level(self, frequency: float) -> float:
        return float(self.at(np.array([frequency]))[0])

    def part(self, start: float, stop: float) -> "Piece":
        if (start, stop) == (self.start, self.stop):
            return self
        return replace(self, start=start, stop=stop, first=self.level(start), last=self.level(stop))

    def rise_at(self, metres: float) -> float:
        """The dB to add at a distance: 20 per decade from the nearest one that has a table."""
        assert self.distance is not None
        tables = [(self.distance, 0.0), *([self.also_at] if self.also_at else [])]
        nearest, rise = min(tables, key=lambda table: abs(math.log(table[0] / metres)))
        return rise + 20 * math.log10(nearest / metres)


@frozen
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

    def outline(self) -> tuple[Floats, Floats]:
        return _outline(self.pieces)


@frozen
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
    method: str | None = None
    """How it is measured: a key of `methods.U_CISPR`."""
    doubts: tuple[str, ...] | None = None
    """The warning codes of those assumptions that are likely to be wrong."""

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

    @property
    def either(self) -> tuple[str, ...]:
        """The detectors of which a test plan chooses one, as peak and quasi-peak in CISPR 25."""
        used = {piece.detector for piece in self.pieces if piece.alternative}
        return tuple(detector for detector in DETECTORS if detector in used)

    @property
    def services(self) -> tuple[str, ...]:
        """The names of its bands, by rising frequency."""
        pieces = sorted(self.pieces, key=lambda piece: piece.start)
        return tuple(dict.fromkeys(piece.service for piece in pieces if piece.service))

    @property
    def unconfirmed(self) -> bool:
        """No source was found for some of its figures."""
        return "unconfirmed" in self.confidence.lower()

    @property
    def usual_method(self) -> str:
        """`method`, or else the commonest for its unit."""
        return self.method or USUAL_METHOD.get(self.unit, "other")

    @property
    def overlaps(self) -> bool:
        """Two bandwidths apply at some frequency."""
        return any(later[0] < earlier[1] for earlier, later in pairwise(self.spans))

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        groups: dict[tuple[str, float], list[Piece]] = {}
        for piece in self.pieces:
            groups.setdefault((piece.detector, piece.bandwidth), []).append(piece)
        return tuple(Line(*key, tuple(pieces)) for key, pieces in groups.items())

    @cached_property
    def spans(self) -> tuple[tuple[float, float, float], ...]:
        """What a scan must cover: (start, stop, bandwidth), by rising start."""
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

    def for_readings(self, frequency: Floats, rbw: Floats, detector: str) -> Floats:
        """Like `at`. Where bandwidths overlap, each reading gets the limit for its own."""
        if not self.overlaps:
            return self.at(frequency, detector)
        levels = np.full(len(frequency), np.nan)
        for line in self.lines:
            if line.detector == detector:
                own = np.isclose(rbw, line.bandwidth, rtol=0.01)
                levels[own] = line.at(frequency[own])
        return levels

    def outline(self, detector: str) -> tuple[Floats, Floats]:
        """Frequencies and levels that draw one detector's line on a log axis; NaN at gaps."""
        return _outline(self._pieces_of(detector))

    def without(self, ranges: Ranges) -> "Limit":
        """The same limit with gaps. The ends of a gap still belong to the limit."""
        parts = (
            p.part(*left) for p in self.pieces for left in subtract(((p.start, p.stop),), ranges)
        )
        return replace(self, pieces=tuple(parts))

    def at_distance(self, metres: float) -> "Limit":
        """The same limit for another measuring distance: as tabulated, or at 20 dB per decade."""
        pieces = []
        for piece in self.pieces:
            if piece.distance is None:
                raise LimitError(
                    f"{self.name}: this limit names no distance, so --distance {metres:g} cannot "
                    "be applied; leave it out, or choose a radiated limit that names one."
                )
            rise = piece.rise_at(metres)
            first, last = piece.first + rise, piece.last + rise
            also_at = piece.also_at if metres == piece.distance else None
            pieces.append(replace(piece, first=first, last=last, distance=metres, also_at=also_at))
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
            "unconfirmed": self.unconfirmed,
            "method": self.method,
        }

    def _pieces_of(self, detector: str) -> tuple[Piece, ...]:
        if detector not in DETECTORS:
            raise LimitError(f"{detector!r} is not a detector; choose from {', '.join(DETECTORS)}.")
        return tuple(piece for piece in self.pieces if piece.detector == detector)


def _corners(pieces: tuple[Piece, ...]) -> Floats:
    return np.array(sorted({end for piece in pieces for end in (piece.start, piece.stop)}))


def _outline(pieces: tuple[Piece, ...]) -> tuple[Floats, Floats]:
    bent = (piece for piece in pieces if piece.slope == "linear" and piece.first != piece.last)
    curves = (np.linspace(piece.start, piece.stop, _CURVE_POINTS) for piece in bent)
    frequency = np.repeat(np.unique(np.concatenate([_corners(pieces), *curves])), 2)
    sides = np.resize([1 - _NUDGE, 1 + _NUDGE], len(frequency))
    return frequency[1:-1], _lowest(pieces, frequency * sides)[1:-1]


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
