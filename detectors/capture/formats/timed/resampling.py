"""From a simulator's uneven points to even samples, without aliasing.

The waveform is the straight lines between the points. It is smoothed exactly, in continuous
time, by a cubic B-spline onto a grid four times finer than wanted, and then filtered down.
So a spike between two samples keeps its area, and what lies above the new band is removed.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from detectors.capture.formats.timed.columns import BLOCK_ROWS, Column, Floats
from detectors.capture.formats.timed.spacing import sampled_steps
from detectors.capture.samples import Block, Samples
from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen
from detectors.core.notices import Notice
from detectors.core.quantiles import weighted_quantile
from detectors.core.units import format_hz, format_quantity, format_seconds

USABLE_FRACTION = 0.4
MOST_SAMPLES = 1 << 32

_OVERSAMPLING = 4
_REACH = 18
"""The filter's half length in output samples."""
_TICK = 2.0**-26
"""Points are placed to this fraction of a fine step, which gives a vertical edge a width."""
_OUTPUT_BLOCK = 1 << 15
_RATE_FOR_1_GHZ = 2.5e9
_RATE_FOR_30_MHZ = 1e8
_QUICK_SAMPLES = 1 << 23
_MOST_DEFAULT_SAMPLES = 1 << 28
_SHORTEST_STEP = 1e-15
_ONE_DB_DROOP = 0.186
"""Straight lines between points h apart weaken a sine of frequency f by sinc²(f h)."""


@frozen
class Resampling:
    rate: float
    notice: Notice

    @property
    def bandwidth(self) -> float:
        return USABLE_FRACTION * self.rate


def plan_resampling(
    path: Path, runs: Sequence[Column], seconds: float, rate: float | None
) -> Resampling:
    """One rate for all runs, whose times are in units of `seconds`; `rate` is the user's wish."""
    spans = [_span(times) * seconds for times in runs]
    if not min(spans) > 1e-15:
        raise CaptureError(f"{path}: time does not advance in it; simulate a span of time.")
    steps = np.concatenate([sampled_steps(times) for times in runs[:64]]) * seconds
    natural = _natural_rate(steps, max(spans), sum(spans) / sum(map(len, runs)))
    rate = rate or natural
    if not (min(spans) * rate >= 1 and max(spans) * rate <= MOST_SAMPLES):
        raise CaptureError(
            f"{path}: {format_seconds(max(spans))} resampled at {format_quantity(rate, 'S/s')} "
            f"must give between 1 and {MOST_SAMPLES} samples in each run; choose another --rate."
        )
    # By time, not by count: a simulator crowds most of its points around a few edges.
    typical = weighted_quantile(steps, steps, 0.5)
    message = (
        f"The uneven time steps (typically {format_seconds(typical)}) were resampled to "
        f"{format_quantity(rate, 'S/s')} through an anti-aliasing filter; --rate sets another "
        f"rate. Above {format_quantity(_ONE_DB_DROOP / typical, 'Hz', 2)}, such steps understate "
        "a smooth waveform by over 1 dB: to see more, simulate with a smaller maximum step (in "
        "LTspice also with .options plotwinsize=0)."
    )
    resolved = 1 / float(np.quantile(steps, 0.1))
    overreaches = USABLE_FRACTION * rate > 2.5 * resolved
    if overreaches:
        message += f" The points show nothing above {format_hz(resolved)}, so no pass is given."
    return Resampling(rate, Notice.of("resampled", message, spare_pass=not overreaches))


def _natural_rate(steps: Floats, span: float, mean_step: float) -> float:
    """Follow the simulator's finer steps, within a length that is quick to scan."""
    finest = max(float(np.quantile(steps, 0.1)), mean_step / 1000)
    rounds = [m * 10.0**e for e in range(-20, 18) for m in (1, 2, 2.5, 5)]
    wanted = rounds[min(bisect_left(rounds, 0.999 / finest), len(rounds) - 1)]
    affordable = min(max(_QUICK_SAMPLES / span, _RATE_FOR_30_MHZ), _MOST_DEFAULT_SAMPLES / span)
    ceiling = min(affordable, max(_RATE_FOR_1_GHZ, 1000 / span))
    return min(wanted, rounds[max(bisect_right(rounds, ceiling) - 1, 0)])


def _span(times: Column) -> float:
    return times.at(len(times) - 1) - times.at(0)


class ResampledSamples(Samples):
    """Computed as they are read. The last instant is left out, so whole periods stay whole."""

    def __init__(
        self, times: Column, values: Column, rate: float, seconds: float = 1.0, gain: float = 1.0
    ) -> None:
        self._times, self._values, self._gain = times, values, gain
        self._seconds = seconds
        self._fine_rate = rate * seconds * _OVERSAMPLING
        self._origin = times.at(0)
        self._length = math.floor(_span(times) * seconds * rate + 1e-3)

    def __len__(self) -> int:
        return self._length

    def read(self, start: int, count: int) -> Block:
        samples = np.empty(count, np.float32)
        with np.errstate(all="ignore"):  # Capture.read reports values that are not finite.
            for done in range(0, count, _OUTPUT_BLOCK):
                size = min(_OUTPUT_BLOCK, count - done)
                first = (start + done - _REACH) * _OVERSAMPLING
                fine = self._smoothed(first, (size + 2 * _REACH) * _OVERSAMPLING)
                samples[done : done + size] = _decimate(fine) * self._gain
        return samples

    def time_step(self) -> float:
        """Three quarters of the waveform's movement takes place in steps that are no longer."""
        steps, moves = (
            np.abs(np.concatenate([np.diff(part) for part in column.excerpts(16, 1024)]))
            for column in (self._times, self._values)
        )
        step = weighted_quantile(steps, np.nan_to_num(moves), 0.75) * self._seconds
        return max(step, _SHORTEST_STEP)

    def _smoothed(self, first: int, count: int) -> Floats:
        """The B-spline's output at fine steps; the waveform holds its value beyond the ends."""
        low = max(self._rows_before(first - 3) - 1, 0)
        high = min(self._rows_before(first + count + 3), len(self._times) - 1)
        low = min(low, len(self._times) - 2)
        grid = np.arange(count, dtype=np.float64)
        lines, rounding = np.empty(count), np.zeros(count)
        for row in range(low, max(high, low + 1), BLOCK_ROWS):
            size = max(min(BLOCK_ROWS, high - row), 1) + 1
            places = (self._times.read(row, size) - self._origin) * self._fine_rate - first
            places = np.round(places / _TICK) * _TICK
            values = self._values.read(row, size).astype(np.float64)
            begin = 0 if row == low else max(math.ceil(places[0]), 0)
            lines[begin:] = np.interp(grid[begin:], places, values)
            widths = np.maximum(np.diff(places), _TICK)
            slopes = np.diff(values) / widths
            rounding += _corners(places[1:] - widths, slopes, count)
            rounding -= _corners(places[1:], slopes, count)
        return lines + rounding

    def _rows_before(self, fine_step: int) -> int:
        time = self._origin + fine_step / self._fine_rate
        return bisect_left(range(len(self._times)), time, key=self._times.at)


def _corners(places: Floats, bends: Floats, count: int) -> Floats:
    """What smoothing adds around each change of slope: the spline's double integral less a ramp."""
    near = (places > -2) & (places < count + 1)
    cells = np.floor(places[near])
    after, bends = places[near] - cells, bends[near] / 120
    index = cells.astype(np.intp) + 3
    total = np.zeros(count + 7)
    for shift, side, part in ((-1, 0, 1 - after), (2, 1, after)):
        outer = _fifth_power(part)
        total += np.bincount(index + shift, bends * outer, count + 7)
        total += np.bincount(index + side, bends * (_fifth_power(1 + part) - 4 * outer), count + 7)
    return total[3 : count + 3]


def _fifth_power(values: Floats) -> Floats:
    return np.asarray(np.square(np.square(values)) * values)


def _decimate(fine: Floats) -> Floats:
    phases = (
        np.correlate(fine[phase::_OVERSAMPLING], _taps()[phase::_OVERSAMPLING], "valid")
        for phase in range(_OVERSAMPLING)
    )
    return np.asarray(sum(phases))


@cache
def _taps() -> Floats:
    """A Kaiser low-pass, flat to 0.4 of the rate and shut from 0.6, less the spline's droop."""
    half = _REACH * _OVERSAMPLING - 2
    low_pass = np.sinc(np.arange(-half, half + 1) / _OVERSAMPLING) * np.kaiser(2 * half + 1, 10.0)
    # 1 / sinc⁴ f = 1 + 2/3 s² + 7/15 s⁴ + ..., where s = sin πf.
    s2, s4 = np.array([0, -1, 2, -1, 0]) / 4, np.array([1, -4, 6, -4, 1]) / 16
    lift = np.array([0, 0, 1, 0, 0]) + 2 / 3 * s2 + 7 / 15 * s4
    return np.pad(np.convolve(low_pass / low_pass.sum(), lift), (0, _OVERSAMPLING - 1))
