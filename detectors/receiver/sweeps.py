"""From settings to the frequencies that will be measured, and the filters that measure them."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from detectors.capture.capture import Capture
from detectors.core.errors import SettingsError
from detectors.core.frozen import frozen
from detectors.core.notices import Notice
from detectors.core.ranges import Floats, Ranges, describe, union
from detectors.core.units import format_hz
from detectors.receiver.bands import Band
from detectors.receiver.ranges import Piece, band_for, sampled_range, usable_range, wanted_pieces
from detectors.receiver.settings import ScanSettings

MOST_POINTS = 4_000_000
SPIKE_HALF_WIDTH = 1.0
"""In bandwidths."""
_ROUNDING = 1e-9


@frozen(eq=False)
class Sweep:
    """Ascending channels that share a filter and a band's time constants."""

    frequency: Floats
    band: Band
    rbw: float
    step: float
    """0 for exact frequencies."""
    columns: NDArray[np.intp]
    """Each channel's place in the spectrum; negative if it is left out."""

    @property
    def width(self) -> float:
        return self.band.width_6db(self.rbw)

    def part(self, first: int, end: int) -> "Sweep":
        return replace(self, frequency=self.frequency[first:end], columns=self.columns[first:end])


@frozen
class Tuning:
    """Stands for the segments that share a centre frequency."""

    capture: Capture
    spike: bool = False


@frozen(eq=False)
class Plan:
    frequency: Floats
    rbw: Floats
    step: Floats
    sweeps: Sequence[Sequence[Sweep]]
    """For each tuning."""
    coverage: Ranges = ()
    warnings: tuple[Notice, ...] = ()


def plan_sweeps(tunings: Sequence[Tuning], settings: ScanSettings) -> Plan:
    if settings.frequencies:
        bands = [band_for(frequency, settings) for frequency in settings.frequencies]
        rbws = [settings.rbw or _span_rbw(f, settings) for f in settings.frequencies]
        filters = [(band, rbw or band.rbw) for band, rbw in zip(bands, rbws, strict=True)]
        return plan_exact(tunings, np.array(settings.frequencies), filters)
    name = tunings[0].capture.name
    centers = [tuning.capture.center or 0.0 for tuning in tunings if tuning.capture.iq]
    sampled = union(sampled_range(tuning.capture) for tuning in tunings)
    for flag, value in (("--start", settings.start), ("--stop", settings.stop)):
        if value and not sampled[0][0] <= value <= sampled[-1][1]:
            raise SettingsError(
                f"{name}: {flag} {format_hz(value)} is past Nyquist: these samples hold only "
                f"{describe(sampled)}. Narrow the range, or capture at a higher sample rate."
            )
    pieces = wanted_pieces(settings, centers)
    plan = _plan_grids(tunings, pieces, bool(settings.start))
    if not len(plan.frequency):
        raise SettingsError(f"{name}: {_nothing_to_scan(tunings, pieces, settings)}")
    return replace(plan, warnings=_trimmed(plan, pieces, settings, bool(centers)))


def plan_exact(
    tunings: Sequence[Tuning],
    frequency: Floats,
    filters: Sequence[tuple[Band, float]],
    slack: float = 0.0,
) -> Plan:
    """Each frequency with its band and bandwidth; it may lie `slack` bandwidths out of range."""
    order = np.argsort(frequency, kind="stable")
    kinds: list[tuple[Band, float]] = []
    kind_of = np.array([_kind_index(kinds, band, rbw) for band, rbw in filters])
    reached = np.zeros(len(frequency), bool)
    sweeps: list[list[Sweep]] = [[] for _ in tunings]
    for own, tuning in zip(sweeps, tunings, strict=True):
        for index, (band, rbw) in enumerate(kinds):
            low, high = _reach(tuning.capture, rbw, insisting=True)
            inside = (low - slack * rbw <= frequency) & (frequency <= high + slack * rbw)
            columns = order[(inside & (kind_of == index))[order]]
            reached[columns] = True
            if columns.size:
                own.append(Sweep(frequency[columns], band, rbw, 0.0, columns))
    if not reached.all():
        missed = int(np.argmin(reached))
        raise SettingsError(
            f"{tunings[0].capture.name}: {format_hz(frequency[missed])} is out of reach: "
            f"{_what_is_usable(tunings, filters[missed][1])}. Choose a frequency within that, "
            "or capture a wider range."
        )
    return Plan(frequency, np.array([rbw for _, rbw in filters]), np.zeros(len(frequency)), sweeps)


def _kind_index(kinds: list[tuple[Band, float]], band: Band, rbw: float) -> int:
    """The position in `kinds` of a filter that detects alike, added if there is none."""
    for index, (other, other_rbw) in enumerate(kinds):
        if rbw == other_rbw and band.detects_like(other):
            return index
    kinds.append((band, rbw))
    return len(kinds) - 1


def _plan_grids(tunings: Sequence[Tuning], pieces: Sequence[Piece], insisting: bool) -> Plan:
    sweeps: list[list[Sweep]] = [[] for _ in tunings]
    coverage: list[tuple[float, float]] = []
    points = 0
    for piece in pieces:
        following = next((p for p in pieces if p is not piece and p.start == piece.stop), None)
        for own, tuning in zip(sweeps, tunings, strict=True):
            low, high = _reach(tuning.capture, piece.rbw, insisting)
            low, high = max(low, piece.start), min(high, piece.stop)
            first = math.ceil((low - piece.anchor) / piece.step - _ROUNDING)
            last = math.floor((high - piece.anchor) / piece.step + _ROUNDING)
            if following and piece.anchor + last * piece.step >= following.start:
                last -= following.start <= _reach(tuning.capture, following.rbw, insisting)[1]
            if last < first:
                continue
            points += last - first + 1
            _refuse_too_many(points, piece)
            frequency = piece.anchor + np.arange(first, last + 1) * piece.step
            gap = _spike_gap(tuning, piece.rbw)
            kept = (frequency <= gap[0]) | (frequency >= gap[1])
            own.append(Sweep(frequency, piece.band, piece.rbw, piece.step, np.where(kept, 0, -1)))
            sides = [(low, min(high, gap[0])), (max(low, gap[1]), high)]
            coverage += [s for s in sides if np.any((s[0] <= frequency) & (frequency <= s[1]))]
    return _number_columns(sweeps, union(coverage))


def _number_columns(sweeps: list[list[Sweep]], coverage: Ranges) -> Plan:
    every = [sweep for own in sweeps for sweep in own]
    # Complex numbers sort by frequency and then by bandwidth, as a limit's bandwidths may overlap.
    keys = [sweep.frequency[sweep.columns >= 0] + 1j * sweep.rbw for sweep in every]
    points = np.sort(np.concatenate([[], *keys]), kind="stable")
    points = points[np.diff(points, prepend=-1.0) != 0]
    frequency, rbw, step = points.real.copy(), points.imag.copy(), np.empty(len(points))
    for sweep, own in zip(every, keys, strict=True):
        columns = sweep.columns[sweep.columns >= 0] = np.searchsorted(points, own)
        step[columns] = sweep.step
    return Plan(frequency, rbw, step, sweeps, coverage)


def _reach(capture: Capture, rbw: float, insisting: bool) -> tuple[float, float]:
    """A user who names the frequency may go down to one bandwidth above 0 Hz."""
    low, high = usable_range(capture, rbw)
    return (rbw if insisting and not capture.iq else low), high


def _spike_gap(tuning: Tuning, rbw: float) -> tuple[float, float]:
    center = tuning.capture.center
    if center is None or not tuning.spike:
        return math.inf, math.inf
    return center - SPIKE_HALF_WIDTH * rbw, center + SPIKE_HALF_WIDTH * rbw


def _span_rbw(frequency: float, settings: ScanSettings) -> float | None:
    inside = [span.rbw for span in settings.spans if span.start <= frequency <= span.stop]
    return inside[-1] if inside else None


def _refuse_too_many(points: int, piece: Piece) -> None:
    if points > MOST_POINTS:
        raise SettingsError(
            f"a step of {format_hz(piece.step)} makes {points:,} frequencies or more, which would "
            f"need too much memory; the most is {MOST_POINTS:,}. Widen --step or narrow the range."
        )


def _what_is_usable(tunings: Sequence[Tuning], rbw: float) -> str:
    ranges = [usable_range(tuning.capture, rbw) for tuning in tunings]
    ranges = [(low, high) for low, high in ranges if low <= high]
    shown = f"only {describe(union(ranges))}" if ranges else "nothing"
    rate = format_hz(tunings[0].capture.sample_rate)
    return f"sampled at {rate}, it shows {shown} to a {format_hz(rbw)} filter, short of Nyquist"


def _nothing_to_scan(tunings: Sequence[Tuning], pieces: list[Piece], settings: ScanSettings) -> str:
    if not pieces:
        others = (
            describe(union((s.start, s.stop) for s in settings.spans)) or f"band {settings.band}"
        )
        return f"the chosen range lies outside {others}; change --band, --start or --stop."
    wanted = describe(union((piece.start, piece.stop) for piece in pieces))
    spike = ", apart from its DC spike (--keep-dc measures that)" if tunings[0].spike else ""
    return (
        f"nothing of {wanted} can be scanned: {_what_is_usable(tunings, pieces[0].rbw)}{spike}. "
        "Choose another --band or range, or capture at a higher sample rate."
    )


def _trimmed(
    plan: Plan, pieces: list[Piece], settings: ScanSettings, iq: bool
) -> tuple[Notice, ...]:
    """A limit's range is the verdict's business, and no one expects a whole band of an SDR."""
    low, high = plan.coverage[0][0], plan.coverage[-1][1]
    start, stop = pieces[0].start, max(piece.stop for piece in pieces)
    wants_stop = settings.stop or not (iq or settings.spans)
    if not ((settings.start and start < low) or (wants_stop and stop > high)):
        return ()
    wanted = describe(((start, stop),))
    return (
        Notice.of(
            "range-trimmed",
            f"Only {describe(((low, high),))} of {wanted} was scanned; the rest is outside the "
            "capture's usable bandwidth. Capture at a higher sample rate to see it.",
        ),
    )
