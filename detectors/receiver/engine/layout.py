"""Which bins each channel weighs, and where they lie so that channels fill vector lanes."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.core.frozen import frozen
from detectors.core.ranges import Floats
from detectors.receiver._kernel import LANES, TAPS, WAVES
from detectors.receiver.engine.geometry import Brief, Geometry

Indices = NDArray[np.int32]
Singles = NDArray[np.float32]

_WIDEST_STRIDE = TAPS // 2


@frozen
class Layout:
    """The tables of `Packing` and `Bank` in kernel.h."""

    run_start: Indices
    run_length: Indices
    place: Indices
    plane: int
    first_tap: Indices
    stride: int
    taps: int
    bell: Singles
    bell_curvature: float
    oversampling: int
    ramps: Singles
    waves: Singles | None


def bins_needed(geometry: Geometry, frequency: Floats, step: float) -> int:
    """About how many bins of each block the channels keep. `step` is 0 if they are uneven."""
    if step:
        return int((len(frequency) - 1) * min(step / geometry.bin_width, TAPS)) + TAPS
    return int(np.minimum(np.diff(frequency) / geometry.bin_width, TAPS).sum()) + TAPS


def plan_layout(
    geometry: Geometry, offsets: Floats, step: float, oversampling: int, brief: Brief | None
) -> Layout:
    """For ascending channels `offsets` Hz above zero frequency, `step` apart unless that is 0."""
    return _plan_layout(geometry, offsets.tobytes(), step, oversampling, brief)


@lru_cache(maxsize=4)
def _plan_layout(
    geometry: Geometry, offsets: bytes, step: float, oversampling: int, brief: Brief | None
) -> Layout:
    geometry = brief.geometry if brief else geometry
    centers = np.frombuffer(offsets) / geometry.bin_width
    stride = max(round(step / geometry.bin_width), 1) if step else 0
    if stride > _WIDEST_STRIDE * (brief.share if brief else 1):
        stride = 0
    spacing = step / geometry.bin_width if stride else 0.0
    spare = centers[-1] + spacing * np.arange(1, -len(centers) % LANES + 1)
    centers = np.concatenate([centers, spare]).reshape(-1, LANES)

    # A group's windows are a whole number of bins apart; each lane's weights take up the rest.
    lanes = stride * np.arange(LANES)
    middles = (centers - lanes).mean(axis=1, keepdims=True) if stride else centers
    drift = abs(spacing - stride) * (LANES - 1) / 2 + 0.5
    taps = 2 * math.ceil(brief.share * TAPS / 2 + drift) if brief else TAPS
    first_bins = np.rint(middles + 0.5).astype(np.int64) + lanes - taps // 2
    run_start, run_length, first_tap = _runs(first_bins, taps)
    bins = int(run_length.sum())
    place, plane = _side_by_side(bins, stride) if stride else (np.arange(bins, dtype="i4"), bins)

    curvature = 4 * math.log(2) * (geometry.bin_width / geometry.width) ** 2
    detuning = first_bins + taps // 2 - centers
    # A sine's RMS value is its IQ magnitude over root 2, and so is a real sine's doubled bin.
    middle_gain = np.exp(-curvature * detuning**2) / (math.sqrt(2) * geometry.length)
    bell = np.stack([middle_gain, np.exp(-curvature * (2 * detuning + 1))], axis=1)

    delays = np.outer(np.arange(oversampling) / oversampling, np.arange(TAPS) / TAPS)
    ramps, waves = _brief_turns(brief, taps) if brief else (cosine_and_sine(delays), None)
    return Layout(
        run_start=(run_start % geometry.points).astype(np.int32),
        run_length=run_length.astype(np.int32),
        place=place,
        plane=plane,
        first_tap=first_tap.astype(np.int32),
        stride=stride,
        taps=taps,
        bell=bell.astype(np.float32),
        bell_curvature=math.exp(-2 * curvature),
        oversampling=oversampling,
        ramps=ramps,
        waves=waves,
    )


def _brief_turns(brief: Brief, taps: int) -> tuple[Singles, Singles]:
    """The ramp and the waves for its samples, and for one more before and after them."""
    pairs = WAVES * math.ceil((brief.samples + 2) / (2 * WAVES))
    middle = brief.first_sample - brief.start + (pairs - 1.5) * brief.interval
    bins = (np.arange(taps) - (taps - 1) / 2) / brief.geometry.length
    times = (np.arange(pairs) + 0.5).reshape(-1, 1, WAVES) * brief.interval
    return cosine_and_sine(middle * bins[None]), cosine_and_sine(times * bins[taps // 2 :, None])


def _runs(first_bins: NDArray[Any], taps: int) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The unbroken ranges of bins that the windows cover, and each window's start among them."""
    ordered = np.sort(first_bins, axis=None)
    opens = np.flatnonzero(np.diff(ordered, prepend=ordered[0] - 2 * taps) > taps)
    starts = ordered[opens]
    lengths = ordered[np.append(opens[1:], len(ordered)) - 1] + taps - starts
    run = np.searchsorted(starts, first_bins, side="right") - 1
    return starts, lengths, first_bins + (np.cumsum(lengths) - lengths - starts)[run]


def _side_by_side(count: int, stride: int) -> tuple[Indices, int]:
    """Places at which bins `stride` apart are neighbours."""
    columns = -(-count // stride)
    pitch = (-(-columns // LANES) | 1) * LANES  # Odd in cache lines, so that rows do not collide.
    places = np.arange(columns, dtype=np.int32)[:, None] + np.arange(stride, dtype=np.int32) * pitch
    return places.ravel()[:count], stride * pitch


def cosine_and_sine(turns: Floats) -> Singles:
    angles = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)
