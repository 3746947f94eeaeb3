"""The noise floor, from the quiet times and the quiet frequencies of a capture."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from detectors.capture.samples import Block
from detectors.core.bounds import Bound
from detectors.core.quantiles import quantile
from detectors.core.ranges import Floats
from detectors.core.units import format_quantity
from detectors.receiver.health.instrument.excerpts import Excerpts
from detectors.receiver.levels import to_db

BANDS = 32
_TILT = 10.0
"""In power: how far an instrument's own noise may rise above its usual density.

Real oscilloscopes have 4 to 10 dB more at low frequencies.
"""
_ESTIMATE_ERROR = 0.2
_FLAT_UP_TO = 250e6
_MEDIAN_OF_A_SQUARE = 0.455


def transformed(frames: Block) -> Block:
    """Scaled so that white noise has its variance as the mean square of each bin."""
    window = np.sin(np.linspace(0, np.pi, frames.shape[-1], False, dtype=np.float32)) ** 2
    window /= math.sqrt(3 / 8 * len(window))
    if np.iscomplexobj(frames):
        return np.fft.fftshift(np.fft.fft(frames * window), axes=-1)
    return np.fft.rfft(frames * window)[..., :-1]


def power_of(bins: Block) -> Block:
    return np.asarray(np.square(np.abs(bins)))


class Spectra:
    """Powers are the variance of a white noise of the same density. There are `BANDS` bands."""

    def __init__(self, excerpts: Excerpts, step: float | None) -> None:
        self.capture, self.step = excerpts.capture, step
        self.frames = excerpts.frames - (0 if self.capture.iq else excerpts.frames.mean())
        self.bins = transformed(self.frames)
        self.power = power_of(self.bins)
        rate, center = self.capture.sample_rate, self.capture.center or 0.0
        self.span = (center - rate / 2, center + rate / 2) if self.capture.iq else (0.0, rate / 2)

    def edges(self, parts: int = BANDS) -> Floats:
        return np.linspace(*self.span, parts + 1)

    @cached_property
    def quiet_times(self) -> Block:
        """Each band's power between pulses."""
        brief = self.frames[:, :1024].reshape(-1, BANDS * (1 if self.capture.iq else 2))
        medians = np.asarray(quantile(power_of(transformed(brief)).T.copy(), 0.5))
        if not self.capture.iq:
            medians[0] *= math.log(2) / _MEDIAN_OF_A_SQUARE  # The bin at 0 Hz is real.
        return np.asarray(medians / math.log(2))

    @cached_property
    def floor(self) -> Floats:
        """Each band's power between lines, or between pulses if that is less."""
        by_band = self.power.reshape(len(self.power), BANDS, -1).swapaxes(0, 1).reshape(BANDS, -1)
        between_lines = quantile(by_band, 0.5) / math.log(2)
        # Rare flickers of one code are noise, although they look like pulses.
        rounding = (self.step or 0.0) ** 2 / 8
        between_pulses = np.maximum(1.1 * self.quiet_times, rounding)
        return np.asarray(np.minimum(between_lines, between_pulses), float)

    @cached_property
    def noise(self) -> float:
        """The RMS value of the white part, for each converter."""
        if self.capture.iq:  # A radio's filter lowers the outer bands.
            return math.sqrt(quantile(self.floor[4:-4], 0.25) / 2)
        flat = max(round(BANDS * _FLAT_UP_TO / self.span[1]), 8)
        return math.sqrt(quantile(self.floor[:flat], 0.25))


def most_own_error(excerpts: Excerpts, step: float | None) -> float:
    """The most noise, or the largest spur, that is believed of the instrument itself."""
    capture = excerpts.capture
    if capture.full_scale:
        return max(3 * (step or 0.0), (0.05 if capture.sdr else 0.02) * capture.full_scale)
    eight_bits = step and 64 * step < excerpts.high - excerpts.low < 260 * step
    if eight_bits or not capture.from_instrument:
        return 6 * (step or 0.0)
    return 160 * (step or math.inf)  # 2 % of a 14-bit converter's full scale.


def noise_bound(spectra: Spectra, most: float, duration: float) -> Iterator[Bound]:
    """A white floor cannot be told from the instrument's own, unless it is too high for that."""
    capture, noise = spectra.capture, min(spectra.noise, most)
    if noise <= 0:
        return
    lanes = 2 if capture.iq else 1
    power = np.minimum(spectra.floor, lanes * min(_TILT * noise**2, most**2))
    # One-sided for real samples; an IQ magnitude is root 2 times the RMS value.
    density = power / capture.sample_rate * (0.5 if capture.iq else 2)
    level = to_db(np.sqrt(density), capture.unit) + _ESTIMATE_ERROR
    edges = spectra.edges()
    codes = f" ({noise / spectra.step:.2g} codes)" if spectra.step else ""
    remedy = "more gain" if capture.sdr else "a more sensitive range"
    yield Bound.of(
        "noise-floor",
        f"The capture's noise floor of {format_quantity(noise, capture.unit, 2)} RMS{codes} may be "
        f"the instrument's own. Use {remedy} or less attenuation.",
        "noise",
        np.r_[edges[0], (edges[:-1] + edges[1:]) / 2, edges[-1]],
        level=np.r_[level[0], level, level[-1]],
        duration=duration,
    )
