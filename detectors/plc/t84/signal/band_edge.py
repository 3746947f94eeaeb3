"""What lies just above the band, without the legal signal just below it."""

import numpy as np
from scipy import signal

from detectors.capture.capture import Capture
from detectors.plc.t84.signal.baseband import Complexes
from detectors.plc.t84.signal.decimation import decimated, low_pass

KEPT = 70e3
_RATE = 240e3
_SHARPEST = 1e3


def above_edge(capture: Capture, edge: float) -> tuple[Complexes, float, float, float]:
    """The KEPT hertz above `edge` as IQ: samples, rate, centre, and where the filter is flat.

    The filter is as sharp as the capture is long.
    """
    factor = max(int(capture.sample_rate / _RATE), 1)
    rate, center = capture.sample_rate / factor, edge + KEPT / 2
    samples = decimated(capture, center, factor, 0, len(capture))
    # Kaiser's rule: a filter lasts 6.4 / its slope's width, and may use a third of the capture.
    slope = max(_SHARPEST, 3 * 6.5 * rate / len(samples))
    stop = edge - _SHARPEST / 2
    taps = low_pass(center - stop - slope / 2, slope, rate)
    filtered = signal.oaconvolve(samples, taps, "valid").astype(np.complex64)
    return filtered, rate, center, stop + slope
