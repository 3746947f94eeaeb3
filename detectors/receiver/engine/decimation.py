"""Lowering the sample rate first, where the channels span a small part of the capture.

No stage mixes. A band-pass stage lets its band alias, and the filter bank's bins wrap likewise.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from detectors.capture.samples import Block
from detectors.core.frozen import frozen
from detectors.receiver._kernel import FIR_MULTIPLE, Kernel
from detectors.receiver.engine.extension import Signal, zero_outside

STOP_BAND_DB = 125.0
_ROOM = 1.5
"""The output rate over the least that would do; less room needs longer filters."""
_LEAST_FACTOR, _MOST_FACTOR = 4, 32
_PIECE = 1 << 17


@frozen
class Stage:
    factor: int
    iq_input: bool
    middle: float
    """Of the pass band, in cycles per input sample."""
    half_width: float
    iq_output: bool

    @property
    def half_length(self) -> int:
        """Kaiser's estimate, for a stop band that begins where aliases would reach the band."""
        transition = 1 / self.factor - 2 * self.half_width
        return math.ceil((STOP_BAND_DB - 7.95) / (14.36 * transition) / 2)


def plan_stages(rate: float, iq: bool, low: float, high: float) -> tuple[Stage, ...]:
    """The stages that keep `low` to `high`, in Hz from the capture's zero frequency."""
    stages: list[Stage] = []
    while True:
        real_factor = 0 if iq else int(rate / (2 * _ROOM * high))
        band_factor = int(rate / (_ROOM * (high - low)))
        # Making real samples complex costs twice the arithmetic, and halves nothing.
        stays_real = real_factor >= _LEAST_FACTOR
        factor = real_factor if stays_real else band_factor
        if factor < _LEAST_FACTOR * (1 if iq or stays_real else 2):
            return tuple(stages)
        if factor > _MOST_FACTOR:
            factor = min(_MOST_FACTOR, factor // _LEAST_FACTOR)
        middle, half_width = (0.0, high) if stays_real else ((low + high) / 2, (high - low) / 2)
        stages.append(Stage(factor, iq, middle / rate, half_width / rate, not stays_real))
        rate, iq = rate / factor, not stays_real


def reach_of(stages: tuple[Stage, ...]) -> int:
    """How many of the capture's samples on either side one output can depend on."""
    reach = 0
    for stage in reversed(stages):
        reach = reach * stage.factor + stage.half_length + FIR_MULTIPLE
    return reach


@lru_cache(maxsize=32)
def _taps(stage: Stage) -> NDArray[np.float32]:
    """A row for each real part of an output, to multiply the input's real parts in order."""
    time = np.arange(-stage.half_length, stage.half_length + 1)
    low_pass = np.sinc(time / stage.factor) * np.kaiser(len(time), 0.1102 * (STOP_BAND_DB - 8.7))
    taps = low_pass / low_pass.sum() * np.exp(-2j * np.pi * stage.middle * time)
    if stage.iq_input:
        rows = np.array([taps.conj().view(float), (1j * taps.conj()).view(float)])
    elif stage.iq_output:
        rows = 2 * np.array([taps.real, taps.imag])  # An IQ magnitude is the peak value.
    else:
        rows = np.array([taps.real])
    return np.pad(rows, ((0, 0), (0, -rows.shape[1] % FIR_MULTIPLE))).astype(np.float32)


class Decimated:
    """Sample k lies at the time of the source's sample k * factor."""

    def __init__(self, source: Signal, stage: Stage, kernel: Kernel) -> None:
        self.iq = stage.iq_output
        self._source = source
        self._stage = stage
        self._kernel = kernel
        self._taps = _taps(stage)

    def support(self) -> tuple[int, int]:
        first, end = self._source.support()
        reach, factor = self._stage.half_length, self._stage.factor
        return (first - reach) // factor, (end + reach) // factor + 1

    def fill(self, start: int, out: Block) -> None:
        start, out = zero_outside(self, start, out)
        factor, parts = self._stage.factor, 2 if self._source.iq else 1
        most, length = _PIECE // factor, self._taps.shape[1] // parts
        buffer = np.empty(most * factor + length, np.complex64 if self._source.iq else np.float32)
        for done in range(0, len(out), most):
            piece = out[done : done + most]
            needed = buffer[: (len(piece) - 1) * factor + length]
            self._source.fill((start + done) * factor - self._stage.half_length, needed)
            columns = piece.view(np.float32).reshape(len(piece), -1)
            self._kernel.fir(needed.view(np.float32), factor * parts, self._taps, columns)
