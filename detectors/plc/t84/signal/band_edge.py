"""What lies just above the band, without the legal signal just below it."""

import math

import numpy as np
from scipy import signal

from detectors.capture.capture import Capture
from detectors.core.ranges import Floats
from detectors.plc.density import center_of
from detectors.plc.t84.signal.baseband import Complexes

KEPT = 70e3
_ATTENUATION = 100.0
_RATE = 240e3
_SHARPEST = 1e3
_BLOCK = 1 << 20


def above_edge(capture: Capture, edge: float) -> tuple[Complexes, float, float, float]:
    """The KEPT hertz above `edge` as IQ: samples, rate, centre, and where the filter is flat.

    The filter is as sharp as the capture is long.
    """
    factor = max(int(capture.sample_rate / _RATE), 1)
    rate, center = capture.sample_rate / factor, edge + KEPT / 2
    samples = _decimated(capture, center, factor)
    # Kaiser's rule: a filter lasts 6.4 / its slope's width, and may use a third of the capture.
    slope = max(_SHARPEST, 3 * 6.5 * rate / len(samples))
    stop = edge - _SHARPEST / 2
    taps = _low_pass(center - stop - slope / 2, slope, rate)
    filtered = signal.oaconvolve(samples, taps, "valid").astype(np.complex64)
    return filtered, rate, center, stop + slope


def _decimated(capture: Capture, center: float, factor: int) -> Complexes:
    rate = capture.sample_rate
    taps = _low_pass(rate / factor / 2.5, rate / factor / 3, rate) if factor > 1 else np.ones(1)
    skipped = math.ceil(len(taps) / factor)
    hop = max(_BLOCK // factor, 1)
    count = len(capture) // factor - skipped
    parts = []
    for done in range(0, count, hop):
        data = capture.read(done * factor, (hop + skipped) * factor)
        turns = (center - center_of(capture)) / rate * (done * factor + np.arange(len(data)))
        mixed = data * np.exp(-2j * np.pi * turns) * (1 if capture.iq else 2)
        parts.append(signal.upfirdn(taps, mixed, 1, factor)[skipped:][: min(hop, count - done)])
    return np.concatenate(parts).astype(np.complex64)


def _low_pass(cutoff: float, slope: float, rate: float) -> Floats:
    count, beta = signal.kaiserord(_ATTENUATION, 2 * slope / rate)
    return np.asarray(signal.firwin(count, cutoff, window=("kaiser", beta), fs=rate))
