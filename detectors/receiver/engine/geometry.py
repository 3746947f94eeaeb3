"""How a capture is cut into blocks for one set of channels."""

import math
from dataclasses import replace
from functools import cache, lru_cache

from detectors.core.frozen import frozen
from detectors.receiver._kernel import GUARD, TAPS
from detectors.receiver.bands import filter_sigma
from detectors.receiver.engine.decimation import Stage, plan_stages

HOP = TAPS - 2 * GUARD
SETTLING_SIGMAS = 4.8
"""Here the filter's impulse response is 100 dB down."""

_LENGTH_SLACK = 1.07
"""A longer block samples the envelope more slowly: 4.15 to 4.45 times a bandwidth."""
_CACHED_LENGTH = 1 << 19
_LEAST_DECIMATED_WIDTHS = 40
_LONGEST_BRIEF = 0.6
_FFT_IN_SUMS = 24
"""An inverse FFT takes as long as summing all its bins this many times."""


@frozen
class Geometry:
    stages: tuple[Stage, ...]
    rate: float
    """After decimation, as are `iq`, `length` and `origin`."""
    iq: bool
    length: int
    width: float
    """The filter's bandwidth at -6 dB."""

    @property
    def decimation(self) -> int:
        return math.prod(stage.factor for stage in self.stages)

    @property
    def points(self) -> int:
        """Real samples are transformed in pairs, as complex numbers."""
        return self.length if self.iq else self.length // 2

    @property
    def hop(self) -> int:
        return self.length * HOP // TAPS

    @property
    def guard(self) -> int:
        return self.length * GUARD // TAPS

    @property
    def interval(self) -> float:
        """Between envelope samples, before oversampling."""
        return self.length / (TAPS * self.rate)

    @property
    def bin_width(self) -> float:
        return self.rate / self.length

    @property
    def sparse(self) -> bool:
        """No length was near enough, so the envelope needs oversampling."""
        return self.length > _LENGTH_SLACK * _least_length(self.rate, self.width)


@frozen
class Brief:
    """A record that fills a small part of a block, and gets a transform of its own length.

    Times are in samples after decimation.
    """

    geometry: Geometry
    share: float
    """Of a whole block's length, and so of its bins."""
    start: int
    """Of the transform, a little before the record."""
    first_sample: int
    interval: float
    samples: int


def plan_brief(
    geometry: Geometry, duration: float, first_sample: int, oversampling: int, samples: int
) -> Brief | None:
    """None if the block's inverse FFTs would be quicker than summing its bins for each sample."""
    # The transform joins the ends; this silence keeps each 140 dB from the other's outputs.
    margin = math.ceil(filter_sigma(geometry.width) * geometry.rate / 2)
    least = duration * geometry.rate + 2 * margin
    if least > _LONGEST_BRIEF * geometry.length:
        return None
    length = block_length(least)
    share = length / geometry.length
    if share > _LONGEST_BRIEF or share * samples > _FFT_IN_SUMS * oversampling:
        return None
    interval = geometry.length / (TAPS * oversampling)
    return Brief(replace(geometry, length=length), share, -margin, first_sample, interval, samples)


def settling_time(width: float) -> float:
    """How much of each end of a record gives no settled output."""
    return SETTLING_SIGMAS * filter_sigma(width)


def mostly_settled(duration: float, width: float) -> bool:
    """Whether half of a record is measured. If not, it cannot pass."""
    return duration >= 4 * settling_time(width)


def fade_time(width: float) -> float:
    """How long the ends take to fade, where they are measured."""
    return settling_time(width) / 5


@lru_cache(maxsize=64)
def plan_geometry(rate: float, iq: bool, low: float, high: float, width: float) -> Geometry:
    """For channels from `low` to `high` Hz above the capture's zero frequency."""
    stages: tuple[Stage, ...] = ()
    if _least_length(rate, width) > _CACHED_LENGTH:
        skirt = max(3 * width, (_LEAST_DECIMATED_WIDTHS * width - (high - low)) / 2)
        stages = plan_stages(rate, iq, low - skirt, high + skirt)
    for stage in stages:
        rate, iq = rate / stage.factor, stage.iq_output
    return Geometry(stages, rate, iq, block_length(_least_length(rate, width)), width)


def _least_length(rate: float, width: float) -> float:
    return settling_time(width) * rate * TAPS / GUARD


@lru_cache(maxsize=64)
def block_length(least: float) -> int:
    """The simplest length from `least` up to the slack; failing that, the next above."""
    multiple = TAPS // GUARD
    lengths = [
        odd * multiple << max(math.ceil(math.log2(least / (odd * multiple))), 0)
        for odd in _odd_factors()
    ]
    return next((length for length in lengths if length <= least * _LENGTH_SLACK), min(lengths))


@cache
def _odd_factors() -> list[int]:
    powers = [3**a * 5**b * 7**c for a in range(5) for b in range(5) for c in range(3)]
    return sorted(odd for odd in powers if odd < 700)
