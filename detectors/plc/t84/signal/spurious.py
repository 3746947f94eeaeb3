"""Spurious emissions: whatever is not the carrier's own modulation."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import grey_closing

from detectors.core.ranges import Floats
from detectors.plc.density import Density
from detectors.plc.t84.signal.occupancy import Occupancy

SPURIOUS_RANGE = (9e3, 30e6)
BANDWIDTH = 10e3
HIGHEST_NEEDED_HARMONIC = 3
_DETAIL = 1e3
GUARD = 10e3
_LEAST_LOBE = 5e3
_CANDIDATES = 12


@dataclass(frozen=True)
class Spurious:
    level: float
    """Of the strongest in dBc; -inf if none stands out."""
    frequency: float
    floor: float
    """In dBc: the noise or the sidebands could hide an emission this strong."""


def find_spurious(density: Density, band: Occupancy, duration: float, share: float) -> Spurious:
    """The density is a mean of `duration` seconds. The carrier has this `share` of the power.

    Sidebands fall away from the carrier, and never more slowly than those of hard keying. What
    rises again, or stays higher, is spurious; its power is summed over its whole width.
    """
    density = density.between(SPURIOUS_RANGE[0] / 3, SPURIOUS_RANGE[1])
    frequency, carrier = density.frequency, band.centroid
    power = density.between(band.low, band.high + density.step).total() / 0.99
    lobe = max(band.core_width, _LEAST_LOBE)
    detail = density.smoothed(_DETAIL).values
    mean = density.smoothed(lobe).values
    noise = float(np.percentile(mean, 20))
    offset = np.maximum(np.abs(frequency - carrier), density.step)
    hard_keying = 4 * power * lobe / (np.pi * offset) ** 2 + 2 * noise
    crests = grey_closing(detail, density.bins(lobe) | 1)
    skirt = np.minimum(_falling(crests, frequency, band), hard_keying)
    scatter = 1 + 3 / math.sqrt(_DETAIL * duration)
    stands_out = (
        (detail > 1.7 * scatter * skirt)
        & (offset > min(GUARD, carrier / 2))
        & ((frequency < band.core_low) | (frequency > band.core_high))
        & (frequency >= SPURIOUS_RANGE[0])
    )
    excess = detail - np.minimum(_falling(mean, frequency, band), skirt)
    excess[(frequency >= band.core_low - _DETAIL) & (frequency <= band.core_high + _DETAIL)] = 0
    level, where = _strongest(Density(frequency, excess, density.step), stands_out, band)
    power *= share
    return Spurious(dbc(level, power), where, dbc(noise * BANDWIDTH, power))


def _falling(values: Floats, frequency: Floats, band: Occupancy) -> Floats:
    """The lowest value so far on the way out from the core, on either side."""
    low, high = np.searchsorted(frequency, [band.core_low, band.core_high])
    result = values.copy()
    result[high:] = np.minimum.accumulate(values[high:])
    result[:low] = np.minimum.accumulate(values[:low][::-1])[::-1]
    return result


def _strongest(
    excess: Density, stands_out: NDArray[np.bool_], band: Occupancy
) -> tuple[float, float]:
    """The power and frequency of the strongest emission."""
    left = np.where(stands_out, np.maximum(excess.values, 0), 0)
    found = [(0.0, math.nan)]
    for _ in range(_CANDIDATES):
        if not left.any():
            break
        peak = excess.frequency[np.argmax(left)]
        # The nth harmonic of FM is n times as wide as the signal.
        order = min(max(peak / band.centroid, 1), 5)
        width = max(BANDWIDTH, 1.5 * order * band.core_width)
        near = np.abs(excess.frequency - peak) <= width
        marked = np.flatnonzero(near & (left > 0))
        middle = float(np.average(excess.frequency[marked], weights=left[marked]))
        # Over a wide band the sidebands' own error may outweigh a narrow line.
        line = excess.between(peak - 1.5 * _DETAIL, peak + 1.5 * _DETAIL).total()
        whole = excess.between(middle - width / 2, middle + width / 2).total()
        found.append((max(line, whole), middle))
        left[near] = 0
    return max(found)


def dbc(level: float, power: float) -> float:
    return 10 * math.log10(level / power) if level > 0 else -math.inf
