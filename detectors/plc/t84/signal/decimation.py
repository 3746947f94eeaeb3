"""Part of a capture mixed down and decimated, with a filter that leaks nothing measurable."""

import math

import numpy as np
from scipy import signal

from detectors.capture.capture import Capture
from detectors.core.ranges import Floats
from detectors.plc.density import center_of
from detectors.plc.t84.signal.baseband import Complexes

_ATTENUATION = 100.0
_BLOCK = 1 << 20


def decimated(capture: Capture, center: float, factor: int, first: int, count: int) -> Complexes:
    """`count` samples, `factor` apart from sample `first`, as IQ in peak volts around `center`.

    It is flat within 0.23 of the new rate. Fewer samples come if the capture ends.
    """
    rate = capture.sample_rate
    taps = low_pass(rate / factor / 2.5, rate / factor / 3, rate) if factor > 1 else np.ones(1)
    skipped = math.ceil((len(taps) - 1) / factor)
    count = min(count, (len(capture) - first) // factor - skipped)
    hop = max(min(_BLOCK // factor, count), 1)
    turn = -2j * np.pi * (center - center_of(capture)) / rate
    mixer = np.exp(turn * np.arange((hop + skipped) * factor)) * (1 if capture.iq else 2)
    parts = []
    for done in range(0, count, hop):
        data = capture.read(first + done * factor, len(mixer))
        slow = signal.upfirdn(taps, data * mixer[: len(data)], 1, factor)
        parts.append(slow[skipped:][: min(hop, count - done)] * np.exp(turn * done * factor))
    return np.concatenate(parts).astype(np.complex64)


def low_pass(cutoff: float, slope: float, rate: float) -> Floats:
    """Taps that fall by 100 dB over `slope` hertz around `cutoff`."""
    count, beta = signal.kaiserord(_ATTENUATION, 2 * slope / rate)
    return np.asarray(signal.firwin(count, cutoff, window=("kaiser", beta), fs=rate))
