"""The converter's code step, and what too little noise does to signals under one code."""

import math
from collections.abc import Iterator

import numpy as np

from detectors.capture.samples import Block
from detectors.core.bounds import Bound
from detectors.core.quantiles import quantile, weighted_quantile
from detectors.core.units import format_quantity
from detectors.receiver.health.instrument.excerpts import Excerpts
from detectors.receiver.levels import to_db

_MANY_LEVELS = 12
_LEAST_FLICKERS = 12
_SINGLE_PRECISION = 3e-7
_NEGLIGIBLE = 0.1
_SMOOTHED = 0.06
"""The share of the steps that 0.38 code of noise leaves."""
_LARGEST_LOSS = 0.4
"""In codes: the peak of the sine that rounding can take away or add, 4 / pi²."""


def code_step(excerpts: Excerpts) -> float | None:
    """The spacing of the levels that the samples take, or else what the file says."""
    capture, values = excerpts.capture, excerpts.frames.real
    rises = np.diff(np.sort(values[:: max(len(values) // 8, 1)], axis=None))
    rounding = _SINGLE_PRECISION * max(-excerpts.low, excerpts.high)
    places = np.flatnonzero(rises > rounding)
    if not len(places):
        return capture.quantum
    # Crowded levels have their neighbours beside them; the few samples on a pulse skip codes.
    counts = np.diff(np.r_[-1, places, len(rises)])
    gaps, weights = rises[places].astype(float), np.minimum(counts[:-1], counts[1:])
    in_steps = gaps / weighted_quantile(gaps, weights, 0.25)
    # Printing with few digits moves each level a little.
    single, whole = np.abs(in_steps - 1) < 0.2, np.abs(in_steps - np.rint(in_steps)) < 0.2
    if np.average(single, weights=weights) < 0.5 or np.average(whole, weights=weights) < 0.8:
        return capture.quantum
    step = float(gaps[single].mean())
    if step < 4 * rounding:
        return capture.quantum
    # A noiseless square wave or ramp also has a few even levels.
    trusted = capture.from_instrument and not capture.quantum
    if not (len(gaps) >= _MANY_LEVELS or trusted or flickers(values, step)):
        return capture.quantum
    return capture.quantum if step < 1.2 * (capture.quantum or 0.0) else step


def flickers(values: Block, step: float) -> bool:
    """Whether single samples stray by one code at random, as noise makes them."""
    moves = np.rint(np.diff(values[:8].ravel()) / np.float32(step))
    waits = np.diff(np.flatnonzero(moves[:-1] * moves[1:] == -1))
    varied = np.count_nonzero(np.bincount(np.minimum(waits, 4096))) >= 8
    return bool(len(waits) >= _LEAST_FLICKERS and varied and waits.std() > 0.5 * waits.mean())


def rounding_bounds(excerpts: Excerpts, step: float, noise: float) -> Iterator[Bound]:
    """With under half a code of noise, a small signal's gain depends on the DC level.

    The steps also distort a signal, and so make lines at other frequencies.
    """
    capture, lanes = excerpts.capture, excerpts.lanes(excerpts.frames)
    if not (capture.from_instrument or flickers(lanes[0], step)):
        return
    gains = np.array([_small_signal_gain(row, step) for lane in lanes for row in lane[:, :2048]])
    message = (
        f"One code is {format_quantity(step, capture.unit, 2)}, and the noise is too small to "
        "carry a weak signal across the codes. Use a more sensitive range or more gain."
    )
    level = to_db(_LARGEST_LOSS * step * math.sqrt(len(lanes) / 2), capture.unit)
    low = -20 * math.log10(max(gains.mean(), 1e-6))
    high = 20 * math.log10(max(float(quantile(gains, 0.9)), 1.0))
    # The signal itself passes for noise in the estimate, which hides up to half of the error.
    if low > _NEGLIGIBLE:
        yield Bound.of("coarse-codes", message, "low", db=low + min(low, 4), level=level)
    if high > _NEGLIGIBLE:
        yield Bound.of("coarse-codes", message, "high", db=high + min(high, 4), level=level)
    if share := max(_distortion(lane, step, noise) for lane in lanes):
        yield Bound.of("coarse-codes", message, "high", level=level + 20 * math.log10(share))


def _distortion(values: Block, step: float, noise: float) -> float:
    """The largest false line, as a share of `_LARGEST_LOSS`. A resting trace makes none."""
    left = math.exp(-2 * math.pi**2 * max((noise / step) ** 2 - 1 / 12, 0))
    if left < _SMOOTHED:
        return 0.0
    slices = values[:, :1024].reshape(len(values), -1, 64) / np.float32(step)
    spread, level = slices.var(axis=2), slices.mean(axis=2)
    moving = spread > min(2 * float(quantile(spread.ravel(), 0.5)) + 0.05, 0.5)
    moving |= np.abs(level - quantile(level, 0.5)[:, None]) > 0.3
    # A larger signal spreads its distortion over more lines.
    size = max(float(quantile(slices.std(axis=(1, 2)), 0.5)), 1.0)
    return left * min(math.pi * float(moving.mean()), 1.0) / math.cbrt(size)


def _small_signal_gain(values: Block, step: float) -> float:
    """From the Gaussian that explains how often the samples leave their usual code."""
    from statistics import NormalDist  # Slow to load, and seldom needed.

    codes = np.rint((values - quantile(values, 0.5)) / np.float32(step))
    counts = np.bincount(codes.clip(-3, 3).astype(np.intp) + 3, minlength=7)[1:6]
    total = counts.sum() + 0.5
    if total < len(values) / 4:
        return 1.0
    below, above = (
        -NormalDist().inv_cdf((side.sum() + 0.1) / total) for side in (counts[:2], counts[3:])
    )
    noise = 1 / max(below + above, 0.1)
    offset = below * noise - 0.5
    waves = (
        (-1) ** k * math.exp(-2 * (math.pi * k * noise) ** 2) * math.cos(2 * math.pi * k * offset)
        for k in range(1, 9)
    )
    return max(1 + 2 * sum(waves), 0.0)
