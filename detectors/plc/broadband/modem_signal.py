"""Whether a mains-active measurement shows a modem, or only the noise of probe and instrument."""

import numpy as np

from detectors.core.ranges import Floats
from detectors.plc.models.allowance import BAND
from detectors.spectrum.spectrum import Spectrum

_BELOW_BAND = (1e6, 1.7e6)
_BLOCK = 250e3
_LEAST_BLOCKS = 3
_OVER_NOISE = 3.0
_BURSTY = 9.0
"""dB of quasi-peak over average. Steady noise gives about 6."""


def shows_modem(spectrum: Spectrum) -> bool:
    """Somewhere in 2 to 30 MHz a wide signal stands above the floor under the band, or pulses.

    A median over each block leaves out lines, such as those of a clock or a power supply.
    """
    correction = spectrum.correction
    # The noise is flat before a probe's factor is added.
    levels = correction.measured if correction and correction.measured else spectrum.levels
    frequency = spectrum.frequency
    if {"qp", "av"} <= levels.keys():
        gaps = _block_medians(frequency, levels["qp"] - levels["av"])
        if np.sum(gaps > _BURSTY) >= _LEAST_BLOCKS:
            return True
    for level in levels.values():
        blocks = _block_medians(frequency, level)
        below = level[(frequency >= _BELOW_BAND[0]) & (frequency <= _BELOW_BAND[1])]
        below = below[np.isfinite(below)]
        floor = np.median(below) if len(below) else blocks.min(initial=np.inf)
        if np.sum(blocks > floor + _OVER_NOISE) >= _LEAST_BLOCKS:
            return True
    return False


def _block_medians(frequency: Floats, level: Floats) -> Floats:
    inside = (frequency >= BAND[0]) & (frequency < BAND[1]) & np.isfinite(level)
    block, level = frequency[inside] // _BLOCK, level[inside]
    return np.array([np.median(level[block == each]) for each in np.unique(block)])
