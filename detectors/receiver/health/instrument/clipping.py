"""Rails that the file does not state, found from how the samples pile up at their extremes.

Noise spreads a true peak over several codes, with the fewest samples in the outermost one. A rail
puts them all in that one. A noiseless signal proves nothing either way, and is left alone.
"""

import math

import numpy as np
from numpy.typing import NDArray

from detectors.capture.samples import Block
from detectors.core.quantiles import distinct, quantile
from detectors.receiver.health.instrument.codes import flickers
from detectors.receiver.health.instrument.excerpts import Excerpts

_EVIDENCE = 7.0
"""Chance gives this much once in e to this power."""
_SINE_PILE = 2.5
"""A noiseless sine has up to 1 / (root 2 - 1) times as many samples in its top code as next."""
_DITHERED = 0.4
_LEAST_NOISE = 3e-5
"""Of the span. A 14-bit converter has more."""
_WIDTHS = (2**8, 2**10, 2**12, 2**14)
_BLOCK = 1 << 20
_LITTLE_INSIDE = 0.15
_LEAST_LEVELS = 40


def clipped_count(excerpts: Excerpts, step: float | None, noise: float) -> int:
    """How many values sit at rails that only the samples show. Of a pipe, at least how many."""
    span, values = excerpts.high - excerpts.low, excerpts.frames.real
    if _inside(excerpts, values).mean() < _LITTLE_INSIDE and (sides := _overdriven(excerpts)):
        return sum(_count(excerpts, sign, span / _WIDTHS[-1]) for sign in sides)
    rough = _roughness(excerpts)
    if math.isinf(rough) and not (excerpts.capture.from_instrument or span < 4100 * (step or 0)):
        return 0  # The edges of a simulated square wave also fill the spectrum.
    # The silence at a rail lowers the spectrum's floor, and a fast signal raises the roughness.
    noise = rough if rough < 2 * (step or 0) else min(noise, rough)
    if noise < _LEAST_NOISE * span and not (step and flickers(values, step)):
        return 0
    widths = [step or noise / 2]
    full = span > 1.96 * (excerpts.capture.full_scale or math.inf)
    if excerpts.capture.sdr and full and (step or 0.0) < span / 400:
        widths.append(span / 256)  # A filter that removes DC blurs the rails.
    for width in widths:
        sides = [sign for sign in (1, -1) if _is_rail(excerpts, sign, width, noise, step)]
        if sides:
            return sum(_count(excerpts, sign, width / 2) for sign in sides)
    return 0


def _inside(excerpts: Excerpts, values: Block) -> NDArray[np.bool_]:
    return np.asarray((values > excerpts.low) & (values < excerpts.high))


def _is_whole(codes: float) -> bool:
    """A radio's rails are a power of two apart. A scope's may be a few codes less."""
    return any(-3.5 < codes - size < -0.5 for size in _WIDTHS)


def _overdriven(excerpts: Excerpts) -> list[int]:
    """The rails of a trace that is nearly always at one, as under hum far beyond the range.

    It looks like a simulated square wave, except for the codes and the noise on its edges.
    """
    capture, ends = excerpts.capture, {1: excerpts.high, -1: excerpts.low}
    sides = [sign for sign, end in ends.items() if end and np.any(excerpts.frames.real == end)]
    if not sides:
        return []
    values = np.concatenate([np.empty(0, np.float32), *excerpts.changing()])
    places = np.flatnonzero(_inside(excerpts, values))
    gaps = np.diff(distinct(values[places])).astype(float)
    if len(gaps) < _LEAST_LEVELS:
        return []
    in_steps = gaps / quantile(gaps, 0.1)
    if np.mean(np.abs(in_steps - np.rint(in_steps)) < 0.2) < 0.9:
        return []
    codes = (excerpts.high - excerpts.low) / gaps[np.abs(in_steps - 1) < 0.2].mean()
    moves = np.diff(values[places]) * (np.diff(places) == 1)
    noisy = np.mean(moves[:-1] * moves[1:] < 0) > 0.2 and codes < _WIDTHS[-1]
    screenful = capture.from_instrument and not capture.full_scale and 200 < codes < 256
    return sides if noisy or (len(sides) == 2 and (screenful or _is_whole(codes))) else []


def _roughness(excerpts: Excerpts) -> float:
    """The noise away from the extremes, by fourth differences. 0 if little is there."""
    values = excerpts.frames.real[:, :1024]
    inside = _inside(excerpts, values)
    clear = np.logical_and.reduce([inside[:, k : k + inside.shape[1] - 4] for k in range(5)])
    if inside.mean() < _LITTLE_INSIDE:  # A simulated square wave, or a radio far beyond its rails.
        return math.inf if excerpts.capture.sdr else 0.0
    if clear.sum() < 64:  # A fast signal, of which the spectrum tells.
        return math.inf
    sizes = np.sort(np.abs(np.diff(values, 4)[clear]))
    # The smaller half of a Gaussian's sizes has a mean of 0.325. The differences gain root 70.
    return float(sizes[: len(sizes) // 2].mean()) / (0.325 * math.sqrt(70))


def _is_rail(excerpts: Excerpts, sign: int, width: float, noise: float, step: float | None) -> bool:
    codes = (excerpts.high - excerpts.low) / width
    # No converter has under 60 codes, but a table with few decimals leaves fewer.
    printed = excerpts.capture.format == "csv" and abs(math.remainder(math.log10(width), 1)) < 1e-3
    if codes < (6 if printed else 60):
        return False
    extreme = excerpts.high if sign > 0 else excerpts.low
    at = beside = 0
    flatness = 0.0
    for block in excerpts.near_extreme(sign, 1.5 * width):
        values = block.view(np.float32)
        reached = np.greater if sign > 0 else np.less
        near = np.flatnonzero(reached(values, extreme - sign * 1.5 * width))
        top = near[reached(values[near], extreme - sign * 0.5 * width)]
        at, beside = at + len(top), beside + len(near) - len(top)
        if not excerpts.capture.iq and len(top) < 64:
            flatness += _flatness(values, top, max(noise, width))
        if at + beside > 2000:
            break
    if at <= _SINE_PILE * beside:
        return False
    whole = step is not None and _is_whole(codes)
    capture, values = excerpts.capture, excerpts.frames.real
    if step and noise > 0.2 * step and not beside and _at_last_code(codes, extreme / step, at):
        return True
    # Rounding makes a simulated ramp look noisy too.
    doubtful = step and noise < 2 * step and not (whole or capture.from_instrument)
    if doubtful and not flickers(values, width):
        return False
    if noise < _DITHERED * width:
        # With so little noise, a quiet baseline piles up too.
        baseline = noise < 0.2 * width and np.mean(np.abs(values - extreme) < 1.5 * width) > 0.4
        digitised = step is not None and (whole or not baseline)
        digitised = digitised and (noise > 0 or flickers(values, width))
        blurred = capture.sdr and width != step
        return bool(digitised or blurred) and at > 4 * beside + 8
    # Under Gaussian noise, the counts in three neighbouring codes have this ratio at least.
    ratio = math.exp(-((width / noise) ** 2))
    expected_beyond = ratio * at**2 / (beside + math.sqrt(ratio) * at)
    return max(expected_beyond, flatness) > _EVIDENCE or (whole and at >= 3)


def _at_last_code(span: float, extreme: float, count: int) -> bool:
    """Rare spikes pile nothing up, but stop at a converter's width, or half of it from 0 V."""
    doubled = abs(2 * extreme + 1)
    return any(
        abs(span + 1 - size) < 0.5 or (count > 1 and abs(doubled + 1 - size) < 1.2)
        for size in _WIDTHS
    )


def _flatness(values: Block, top: Block, noise: float) -> float:
    """How unlikely it is that peaks with such steep sides have flat tops by chance."""
    total = 0.0
    for run in np.split(top, np.flatnonzero(np.diff(top) > 1) + 1):
        if len(run) > 1 and run[0] > 0 and run[-1] + 1 < len(values):
            drop = math.sqrt(np.abs(values[[run[0] - 1, run[-1] + 1]] - values[run[0]]).prod())
            total += (len(run) - 1) * math.log(max(drop / (3 * noise), 1.3))
    return total


def _count(excerpts: Excerpts, sign: int, reach: float) -> int:
    if excerpts.capture.sequential:
        blocks = excerpts.near_extreme(sign, reach)
    else:
        parts = ((each, at) for each in excerpts.segments for at in range(0, len(each), _BLOCK))
        blocks = (each.reread(start, _BLOCK) for each, start in parts)
    rail = sign * (excerpts.high if sign > 0 else excerpts.low) - reach
    return sum(int(np.count_nonzero(sign * block.view(np.float32) > rail)) for block in blocks)
