"""Result files with a flat floor and one line, as if scanned."""

import numpy as np

from detectors.spectrum.io.result_file import write_spectrum
from detectors.spectrum.spectrum import Spectrum


def write_result(path, unit, start, stop, floor, line=None, requested=None):
    """`line` is (frequency, QP level). The average reads 12 dB under the quasi-peak.

    In active.h5 that holds only from 2 MHz, where a modem's bursts are. Below it lies steady noise.
    """
    parts = []
    for low, high, rbw in ((9e3, 150e3, 200.0), (150e3, 30e6, 9e3), (30e6, 1e9, 120e3)):
        low, high = max(low, start), min(high, stop)
        if low < high:
            frequency = np.linspace(low, high, int((high - low) / rbw * 4) + 2)
            parts.append((frequency, np.full(len(frequency), rbw)))
    frequency, rbw = (np.concatenate(each) for each in zip(*parts, strict=True))
    level = np.full(len(frequency), float(floor))
    if line:
        level = np.maximum(level, line[1] - 24.08 * ((frequency - line[0]) / rbw) ** 2)
    steady = (frequency < 2e6) & (path.name == "active.h5")
    levels = {"qp": level, "av": level - np.where(steady, 6, 12)}
    coverage = ((start, stop),)
    write_spectrum(Spectrum(frequency, levels, unit, rbw, rbw / 4, coverage, requested), path, ())
    return path
