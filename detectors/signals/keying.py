"""What the synthetic modems share: bursts of frames, and their way onto a carrier."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.core.errors import SettingsError
from detectors.core.units import format_hz, parse_positive
from detectors.signals.sampling import pieces

MOST_SAMPLES = 1 << 26
Frame = Callable[[int, np.random.Generator], NDArray[Any]]
"""Makes this many complex samples around 0 Hz, with a mean square of 1."""


@dataclass(frozen=True)
class Bursts:
    """Frames of `length` seconds, each after a silence of `gap` and sent again `retries` times."""

    length: float
    gap: float
    retries: int = 0


@dataclass(frozen=True)
class Output:
    """How a modem's signal is recorded."""

    sample_rate: float
    duration: float
    center: float | None
    bursts: Bursts | None
    seed: int

    def __post_init__(self) -> None:
        require_positive(rate=self.sample_rate, duration=self.duration)
        if not 1 <= self.sample_rate * self.duration <= MOST_SAMPLES:
            raise SettingsError(
                f"that would be {self.sample_rate * self.duration:.3g} samples, and a modem can "
                f"have 1 to {MOST_SAMPLES}; change --duration or --rate."
            )
        if self.seed < 0:
            raise SettingsError("--seed may not be negative.")
        bursts = self.bursts
        if bursts and not (
            bursts.length * self.sample_rate >= 16 and 0 <= bursts.gap < self.duration
        ):
            raise SettingsError(
                "a burst needs 16 samples, and the silence before it must be shorter than "
                "--duration; change the bursts' timing."
            )
        if bursts and bursts.retries < 0:
            raise SettingsError("--retries may not be negative.")

    def require_band(self, low: float, high: float) -> None:
        half = self.sample_rate / 2
        first, last = (0, half) if self.center is None else (self.center - half, self.center + half)
        if not max(first, 0) < low <= high < last:
            raise SettingsError(
                f"the signal needs {format_hz(low)} to {format_hz(high)}, and the samples hold "
                f"{format_hz(max(first, 0))} to {format_hz(last)}; "
                "change --rate or the frequencies."
            )

    def transmit(self, frame: Frame, carrier: float, volts: float, ramp: float) -> NDArray[Any]:
        """`volts` is RMS while transmitting; a burst rises and falls within `ramp` seconds."""
        rate, random = self.sample_rate, np.random.default_rng(self.seed)
        count = round(rate * self.duration)
        if self.bursts is None:
            signal = frame(count, random).astype(np.complex64)
        else:
            signal = np.zeros(count, np.complex64)
            length, gap = (
                min(round(self.bursts.length * rate), count),
                round(self.bursts.gap * rate),
            )
            edge = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
            shape = np.sin(np.pi / 2 * np.minimum(edge / min(ramp * rate, length / 4), 1)) ** 2
            for number, start in enumerate(range(gap, count, length + gap)):
                if number % (self.bursts.retries + 1) == 0:
                    burst = frame(length, random) * shape
                signal[start : start + length] = burst[: count - start]
        for time, piece in pieces(signal, rate):
            phase = 2 * np.pi * (carrier - (self.center or 0)) * time
            piece *= math.sqrt(2) * volts * np.exp(1j * phase)
        return signal.real.copy() if self.center is None else signal


def require_positive(**values: float) -> None:
    for name, value in values.items():
        parse_positive(value, "", "--" + name.replace("_", "-"))


def glide(symbols: NDArray[Any], position: NDArray[Any]) -> NDArray[Any]:
    """Between symbols on a curve without corners, which keeps the sidebands narrow."""
    index = position.astype(int)
    share = position - index
    eased = share - np.sin(2 * np.pi * share) / (2 * np.pi)
    return np.asarray(symbols[index] + (symbols[index + 1] - symbols[index]) * eased)
