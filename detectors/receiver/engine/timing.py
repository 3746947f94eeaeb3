"""A band's detectors, with their times counted in envelope samples."""

import math
from functools import cache

from detectors.core.detector_table import DETECTORS
from detectors.core.frozen import frozen
from detectors.receiver._kernel import CHUNK, DIODE_BIAS
from detectors.receiver.bands import Band, QuasiPeakTimes, filter_sigma


@frozen
class Timing:
    """The fields of `Detectors` in kernel.h."""

    wanted: int
    step: int
    charge: float
    discharge: float
    steady: float
    peak_gain: float
    meter: float
    rms_window: float
    history: int


def plan_timing(
    band: Band, width: float, interval: float, detectors: tuple[str, ...], step: int = CHUNK
) -> Timing:
    """For a filter of `width` at -6 dB whose envelope is sampled every `interval` seconds."""
    times = band.quasi_peak
    window = 1 / (band.rms_corner * interval)
    return Timing(
        wanted=sum(1 << DETECTORS.index(name) for name in detectors),
        step=step,
        charge=interval * _charge_rate(times) if times else 0.0,
        discharge=interval / times.discharge if times else 0.0,
        steady=_steady_voltage(times) if times else 1.0,
        peak_gain=_peak_gain(interval / filter_sigma(width)),
        meter=band.meter / interval,
        rms_window=window,
        history=math.ceil(window / step) if "rmsav" in detectors else 1,
    )


def _charge_rate(times: QuasiPeakTimes) -> float:
    return times.charge_per_rc / (math.pi * times.charge)


@cache
def _steady_voltage(times: QuasiPeakTimes) -> float:
    """Where the diode's current for an envelope of 1 equals the discharge."""
    leak = 1 / (times.discharge * _charge_rate(times))
    shortfall = 0.0
    for _ in range(50):
        voltage = 1 - shortfall
        shortfall = (leak * voltage * math.sqrt(1 + DIODE_BIAS * voltage)) ** (2 / 3)
    return 1 - shortfall


def _peak_gain(spacing: float) -> float:
    """Makes the vertex exact for an impulse midway between samples `spacing` sigmas apart."""
    near, far = (math.exp(-((spacing * offset) ** 2) / 2) for offset in (0.5, 1.5))
    return (1 - near) / (near - far)
