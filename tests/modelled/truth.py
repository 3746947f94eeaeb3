"""What a receiver that watched a product for seconds would read, and the margin that follows."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import oaconvolve

from tests.receiver import reference

LIMIT = "cispr32-b-mains"
_WIDTH, _CHARGE, _DISCHARGE, _RATIO, _METER, _ = reference.BANDS["B"]
_SIGMA = math.sqrt(2 * math.log(2)) / (math.pi * _WIDTH)
_INTERVAL = 1 / (16 * _WIDTH)
_GLANCE = 0.1


@dataclass(frozen=True)
class Truth:
    margin: float
    frequency: float
    detector: str


def limit_at(frequency):
    """CISPR 32 class B at the mains port, in dBµV."""
    slope = 10 * math.log(500e3 / frequency) / math.log(500 / 150)
    quasi_peak = 56 + max(slope, 0) if frequency <= 5e6 else 60
    return {"qp": quasi_peak, "av": quasi_peak - 10}


def envelope(sources, frequency, seconds):
    """RMS-scaled, every `_INTERVAL` from time 0, without the filter's settling time."""
    half = math.ceil(5 * _SIGMA / _INTERVAL)
    taps = np.exp(-0.5 * (np.arange(-half, half + 1) * _INTERVAL / _SIGMA) ** 2)
    count = round(seconds / _INTERVAL) + 2 * half
    mixed = sum(source.baseband(frequency, count, _INTERVAL) for source in sources)
    return np.abs(oaconvolve(mixed, taps / taps.sum(), "valid")) / math.sqrt(2)


def readings(sources, frequency, seconds=2.0):
    """The highest deflections in dBµV, of meters that start from rest."""
    levels = envelope(sources, frequency, seconds)
    step = 2 * _INTERVAL
    diode = (step * _RATIO / (math.pi * _CHARGE), step / _DISCHARGE)
    voltage = reference._quasi_peak(levels[::2], *diode, False, 1)
    highest = {
        "qp": reference._meter(voltage, _METER / step, False).max(),
        "av": reference._meter(levels, _METER / _INTERVAL, False).max(),
    }
    return {name: _dbuv(value) for name, value in highest.items()}


def worst_margin(sources, candidates, seconds):
    """A glance ranks the candidate frequencies; the worst for each detector is then watched."""
    glances = [_glance(sources, frequency) for frequency in candidates]
    watched = {candidates[np.argmax([glance[name] for glance in glances])] for name in ("qp", "av")}
    margins = [
        Truth(limit_at(frequency)[name] - level, float(frequency), name)
        for frequency in watched
        for name, level in readings(sources, frequency, seconds).items()
    ]
    return min(margins, key=lambda truth: truth.margin)


def _glance(sources, frequency):
    """The excess over each limit, if the capacitor and the meter had no ripple."""
    levels = envelope(sources, frequency, _GLANCE)[::3] + 1e-30
    low, high = 0.0, levels.max()
    for _ in range(11):
        voltage = (low + high) / 2
        over = levels[levels > voltage]
        angle = np.arccos(voltage / over)
        current = (over * (np.sin(angle) - angle * np.cos(angle))).sum() / len(levels)
        charging = current * _RATIO / (math.pi * _CHARGE) > voltage / _DISCHARGE
        low, high = (voltage, high) if charging else (low, voltage)
    limit = limit_at(frequency)
    return {"qp": _dbuv(high) - limit["qp"], "av": _dbuv(levels.mean()) - limit["av"]}


def _dbuv(volts):
    return 20 * math.log10(volts + 1e-30) + 120
