"""One band of a capture as slow complex samples."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from detectors.capture.capture import Capture
from detectors.plc.density import center_of

Complexes = NDArray[np.complex64]

SKIRT = 4e3
SETTLING = 0.5e-3
"""The filter's response to the capture's two ends lasts this long."""
_OVERSAMPLING = 1.5
_BLOCK_PER_OVERLAP = 12


@dataclass(frozen=True)
class Baseband:
    samples: Complexes
    """Scaled so that the squared magnitude is the mean square."""
    rate: float
    center: float
    low: float
    high: float


def downconvert(capture: Capture, low: float, high: float) -> Baseband:
    """Flat from `low` to `high`, by overlap-save. Only the result is held in memory."""
    rate = capture.sample_rate
    factor = max(int(rate / (_OVERSAMPLING * (high - low + 2 * SKIRT))), 1)
    while fft.next_fast_len(factor, real=True) != factor:
        factor -= 1
    overlap = math.ceil(2 * SETTLING * rate / factor)
    length = len(capture) // factor
    size = fft.next_fast_len(min(_BLOCK_PER_OVERLAP * overlap, length + 2 * overlap), real=True)
    block, step = size * factor, rate / (size * factor)

    middle = round(((low + high) / 2 - center_of(capture)) / step)
    bins = middle + np.rint(fft.fftfreq(size, 1 / size)).astype(int)
    frequency = center_of(capture) + bins * step
    outside = np.clip(np.maximum(low - frequency, frequency - high) / SKIRT, 0, 1)
    exists = (bins >= (-block / 2 if capture.iq else 0)) & (bins < block / 2)
    to_rms = math.sqrt(0.5 if capture.iq else 2) / factor
    gain = (exists * to_rms * np.cos(np.pi / 2 * outside) ** 2).astype(np.float32)
    bins = np.where(exists, bins, 0)

    transform = fft.fft if capture.iq else fft.rfft
    samples = np.empty(length, np.complex64)
    for done in range(0, length, size - 2 * overlap):
        start = (done - overlap) * factor
        data = capture.read(max(start, 0), block + min(start, 0))
        spectrum = transform(np.pad(data, (max(-start, 0), 0)), block)
        mixer = np.exp(-2j * np.pi * (middle * start % block) / block)
        part = fft.ifft(spectrum[bins] * gain)[overlap:-overlap][: length - done]
        samples[done : done + len(part)] = part * mixer
    return Baseband(samples, rate / factor, center_of(capture) + middle * step, low, high)
