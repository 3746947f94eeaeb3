"""A record as a signal defined at every time: silent outside it, or repeating."""

from typing import Protocol

import numpy as np

from detectors.capture.samples import Block
from detectors.receiver.records import Record

_SHORT_PERIOD = 1 << 16


class Signal(Protocol):
    iq: bool

    def support(self) -> tuple[int, int]:
        """The range of samples outside which all are zero."""

    def fill(self, start: int, out: Block) -> None:
        """Write the samples from `start`, which may be negative, into `out`."""


def zero_outside(signal: Signal, start: int, out: Block) -> tuple[int, Block]:
    """Zero the ends of `out` beyond the signal's support; return the start and view of the rest."""
    first, end = (min(max(edge - start, 0), len(out)) for edge in signal.support())
    out[:first] = 0
    out[end:] = 0
    return start + first, out[first:end]


class Padded:
    """The record less a constant, which would only cost float32 its precision."""

    def __init__(self, record: Record, offset: complex) -> None:
        self.iq = record.capture.iq
        self._record = record
        self._offset = np.complex64(offset) if self.iq else np.float32(offset.real)

    def support(self) -> tuple[int, int]:
        return 0, len(self._record)

    def fill(self, start: int, out: Block) -> None:
        start, out = zero_outside(self, start, out)
        if len(out):
            np.subtract(self._record.read(start, len(out)), self._offset, out=out)

    def uncopied(self, start: int, count: int) -> tuple[Block, complex] | None:
        """Samples within the record as they were read, and the constant still to be taken."""
        if start < 0 or start + count > len(self._record):
            return None
        return self._record.read(start, count), complex(self._offset)


def fade_in(length: int) -> Block:
    """From 0 to 1, so smoothly that hum and DC leave nothing in the band."""
    slope = np.exp(-0.5 * np.linspace(-4, 4, length + 1) ** 2)
    return np.asarray(np.cumsum(slope)[:-1] / slope.sum(), np.float32)


class Faded:
    """A record that fades in and out, so that its end can be joined to its start."""

    def __init__(self, signal: Signal, length: int) -> None:
        self.iq = signal.iq
        self._signal = signal
        self._ramp = fade_in(length)

    def support(self) -> tuple[int, int]:
        return self._signal.support()

    def fill(self, start: int, out: Block) -> None:
        self._signal.fill(start, out)
        for at, ramp in ((0, self._ramp), (self.support()[1] - len(self._ramp), self._ramp[::-1])):
            first, end = max(at, start), min(at + len(ramp), start + len(out))
            if first < end:
                out[first - start : end - start] *= ramp[first - at : end - at]


class Repeated:
    """Whole periods, continued over the range of samples that the filters will need."""

    def __init__(self, period: Signal, support: tuple[int, int]) -> None:
        self.iq = period.iq
        self._period = period
        self._support = support
        self._length = period.support()[1]
        self._tiled: Block | None = None
        if self._length < _SHORT_PERIOD:
            one = np.empty(self._length, np.complex64 if self.iq else np.float32)
            period.fill(0, one)
            self._tiled = np.tile(one, -(-_SHORT_PERIOD // self._length))
            self._length = len(self._tiled)

    def support(self) -> tuple[int, int]:
        return self._support

    def fill(self, start: int, out: Block) -> None:
        start, out = zero_outside(self, start, out)
        at = start % self._length
        while len(out):
            part, out = out[: self._length - at], out[self._length - at :]
            if self._tiled is None:
                self._period.fill(at, part)
            else:
                part[:] = self._tiled[at : at + len(part)]
            at = 0
