"""Where a narrowband modem's signal lies."""

from dataclasses import dataclass, replace

import numpy as np

from detectors.plc.density import Density

SEARCH_RANGE = (3e3, 1.5e6)
"""Above the mains and its hum, and well past the band, so that a stray carrier is found."""
_FLOOR_WIDTH = 5e3
_OVER_FLOOR = 4.0


@dataclass(frozen=True)
class Occupancy:
    low: float
    high: float
    """99 % of the power lies between `low` and `high`."""
    core_low: float
    core_high: float
    """90 % of the power."""
    centroid: float
    share: float
    """Of all the power that stands above the noise."""
    noise_density: float

    @property
    def core_width(self) -> float:
        return self.core_high - self.core_low


def find_occupancy(density: Density, one_carrier: bool) -> Occupancy | None:
    """None if nothing stands above the noise. `one_carrier` leaves out (sub)harmonics."""
    density = density.between(*SEARCH_RANGE)
    if len(density.values) < 8:
        return None
    smooth = density.smoothed(min(_FLOOR_WIDTH, density.step * len(density.values) / 20)).values
    floor = float(np.percentile(smooth, 5))
    excess = np.where(smooth > _OVER_FLOOR * floor, np.maximum(density.values - floor, 0), 0)
    if not excess.any():
        return None
    whole = signal = replace(density, values=excess)
    if one_carrier:
        middle = float(whole.quantiles(0.5))
        signal = whole.between(0.55 * middle, 1.45 * middle)
    low, core_low, core_high, high = signal.quantiles([0.005, 0.05, 0.95, 0.995]).tolist()
    # As far to either side, so that wide sidebands do not pull the mean.
    middle = (core_low + core_high) / 2
    reach = min(max(core_high - core_low, 4 * density.step), middle - density.frequency[0])
    near = signal.between(middle - max(reach, density.step), middle + max(reach, density.step))
    centroid = float(np.average(near.frequency, weights=near.values)) if near.total() else middle
    share = signal.total() / whole.total()
    return Occupancy(low, high, core_low, core_high, centroid, share, floor)
