"""A synthetic 8-bit radio with a real one's faults, to try a sweep without hardware."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count as counting
from pathlib import Path

import numpy as np

from detectors.core.ranges import Floats
from detectors.sweeping.radios.radio import Cancelled, Radio

FULL_SCALE = 105.0
"""In dBµV, at a gain of 0 dB."""
_DC, _IMAGE, _NOISE = 0.04 + 0.02j, 10 ** (-30 / 20), 0.006
_SPUR_PLACE, _SPUR = 0.23, 0.004
_BLOCK = 1 << 16


@dataclass(frozen=True)
class Scene:
    """What is connected to the input."""

    lines: tuple[tuple[float, float], ...] = ()
    """Sines, as (Hz, dBµV)."""
    noise: float | None = None
    """In dBµV in 1 Hz."""


PRODUCT = Scene(
    (
        *((250e3 * n, 62 - 20 * np.log10(n)) for n in range(1, 12, 2)),
        (10e6, 53), (11.4e6, 45), (24e6, 41), (48e6, 44), (96e6, 58), (100e6, 42), (144e6, 39),
    )
)  # fmt: skip
"""A converter at 250 kHz, and some clocks."""


@dataclass(frozen=True)
class SimulatedRadio(Radio):
    scene: Scene = PRODUCT
    on_the_bench: bool = False
    """A calibration has connected its own source in place of the product."""
    _seeds: Iterator[int] = field(default_factory=counting)

    def record(self, tuned: float, count: int, path: Path, cancel: threading.Event) -> str | None:
        rate, random = self.settings.rate, np.random.default_rng(next(self._seeds))
        full_scale = FULL_SCALE - float(self.settings.gain)
        lines = np.array(self.scene.lines).reshape(-1, 2)
        places = (lines[:, 0] + self.settings.upconverter - tuned) / rate
        sizes = 10 ** ((lines[:, 1] - full_scale) / 20) * _passband(places)
        seen = np.abs(places) < 0.5
        places, sizes = np.r_[places[seen], _SPUR_PLACE], np.r_[sizes[seen], _SPUR]
        phasors = sizes * np.exp(2j * np.pi * random.random(len(sizes)))
        turns = np.exp(2j * np.pi * np.outer(places, np.arange(min(count, _BLOCK))))
        with path.open("wb") as file:
            for first in range(0, count, _BLOCK):
                if cancel.is_set():
                    raise Cancelled
                iq = (phasors * np.exp(2j * np.pi * places * first)) @ turns
                if self.scene.noise is not None:
                    size = 10 ** ((self.scene.noise - full_scale) / 20) * np.sqrt(rate / 2)
                    white = np.fft.fft(random.normal(0, size, 2 * len(iq)).view(complex))
                    iq += np.fft.ifft(white * _passband(np.fft.fftfreq(len(iq)).astype(float)))
                iq += _IMAGE * iq.conj() + _DC
                if first == 0:  # The gain settles.
                    iq *= 1 + 2 * np.exp(-np.arange(len(iq)) / (0.001 * rate))
                values = iq.view(float) + _NOISE * random.standard_normal(2 * len(iq), np.float32)
                file.write(np.rint(127.5 * values + 127.5).clip(0, 255).astype(np.uint8).data)
        return None


def _passband(place: Floats) -> Floats:
    """Ripple and droop. `place` is the offset from the centre over the sample rate."""
    return np.asarray(10 ** ((0.6 * np.cos(16 * place) - 8 * place**2) / 20))
