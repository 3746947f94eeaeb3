"""How a capture is cut into blocks for one set of channels."""

import math
from functools import cache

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
        """Real samples are transformed in pairs, which is faster than FFTW's real transform."""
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


def settling_time(width: float) -> float:
    """How much of each end of a record gives no settled output."""
    return SETTLING_SIGMAS * filter_sigma(width)


def fade_time(width: float) -> float:
    """How long the ends take to fade, where they are measured."""
    return settling_time(width) / 5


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


def block_length(least: float) -> int:
    """The quickest length for FFTW from `least` up to the slack; failing that, the next above."""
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
