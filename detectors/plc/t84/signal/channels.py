"""The frequencies between which a modem may change from frame to frame."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from detectors.plc.density import Density
from detectors.plc.t84.signal.baseband import Baseband
from detectors.plc.t84.signal.bursts import Transmission

_LONGEST_SEEN = 0.25
_CLOSEST = 0.002
"""Carriers nearer than this share of their frequency are one carrier that drifts."""


@dataclass(frozen=True)
class Channel:
    middle: float
    width: float
    """Of 90 % of the power."""


def sort_into_channels(
    transmissions: list[Transmission], baseband: Baseband
) -> dict[Transmission, Channel]:
    """Transmissions share a channel if the middle of one lies within the other's spectrum."""
    own = {each: _channel(each, baseband) for each in transmissions}
    channels: list[Channel] = []
    for each in sorted(transmissions, key=lambda t: own[t].width, reverse=True):
        middle = own[each].middle
        near = (c for c in channels if abs(c.middle - middle) < c.width / 2 + _CLOSEST * middle)
        if shared := next(near, None):
            own[each] = shared
        else:
            channels.append(own[each])
    return own


def _channel(transmission: Transmission, baseband: Baseband) -> Channel:
    samples = baseband.samples[transmission.body][: round(_LONGEST_SEEN * baseband.rate)]
    size = fft.next_fast_len(2 * len(samples))
    power = np.square(np.abs(fft.fftshift(fft.fft(samples, size))), dtype=float)
    frequency = baseband.center + fft.fftshift(fft.fftfreq(size, 1 / baseband.rate))
    low, high = Density(frequency, power, baseband.rate / size).quantiles([0.05, 0.95]).tolist()
    return Channel((low + high) / 2, high - low)
