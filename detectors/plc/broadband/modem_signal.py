"""Whether a mains-active measurement shows a modem, or only the noise of probe and instrument."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from detectors.core.ranges import Floats, within
from detectors.plc.models.allowance import BAND
from detectors.spectrum.spectrum import Spectrum

_BELOW_BAND = (1e6, 1.7e6)
_BLOCK = 250e3
_LEAST_BLOCKS = 3
_STEP = 3.0
"""dB within three blocks. The noise of a probe or an amplifier rises more slowly."""
_BURSTY = 9.0
"""dB of quasi-peak over average. Steady noise gives about 6."""


def shows_modem(spectrum: Spectrum) -> bool:
    """Somewhere in 2 to 30 MHz a wide signal has a steep edge, or pulses more than below the band.

    A median over each block leaves out lines, such as those of a clock or a power supply.
    """
    correction = spectrum.correction
    # The noise is flat before a probe's factor is added.
    levels = correction.measured if correction and correction.measured else spectrum.levels
    frequency = spectrum.frequency
    if {"qp", "av"} <= levels.keys():
        gap = levels["qp"] - levels["av"]
        least = max([_BURSTY, *(_below_band(frequency, gap) + _STEP)])
        if np.sum(_block_medians(frequency, gap) > least) >= _LEAST_BLOCKS:
            return True
    for level in levels.values():
        below = _below_band(frequency, level)
        blocks = np.append(below, _block_medians(frequency, level))
        # An edge may lie within a block. Low-frequency noise falls steeply, so that is no edge.
        for run in (blocks, blocks[len(below) :][::-1]):
            if len(run) > _LEAST_BLOCKS + 1:
                plateau = sliding_window_view(run[2:], _LEAST_BLOCKS).min(axis=1)
                if np.any(plateau > run[: len(plateau)] + _STEP):
                    return True
    return False


def _below_band(frequency: Floats, level: Floats) -> Floats:
    """One median, or none if nothing was measured there."""
    below = level[within(frequency, (_BELOW_BAND,)) & np.isfinite(level)]
    return np.array([np.median(below)] if len(below) else [])


def _block_medians(frequency: Floats, level: Floats) -> Floats:
    inside = (frequency >= BAND[0]) & (frequency < BAND[1]) & np.isfinite(level)
    block, level = frequency[inside] // _BLOCK, level[inside]
    return np.array([np.median(level[block == each]) for each in np.unique(block)])
