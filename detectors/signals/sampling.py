"""What the generators share: the length, and working in pieces to spare memory."""

import math
from collections.abc import Iterator

import numpy as np

from detectors.capture.samples import Block
from detectors.core.errors import SettingsError
from detectors.core.ranges import Floats
from detectors.core.units import format_hz, parse_positive

MOST_SAMPLES = 1_000_000_000
_PIECE = 1 << 18


def silence(sample_rate: float, duration: float, center: float | None = None) -> Block:
    count = parse_positive(sample_rate, "Hz", "--rate") * parse_positive(
        duration, "s", "--duration"
    )
    if not 0.5 < count <= MOST_SAMPLES:
        raise SettingsError(
            f"--rate times --duration is {count:g} samples; make it from 1 to {MOST_SAMPLES:,}."
        )
    if center is not None and not 0 <= center < math.inf:
        raise SettingsError(f"--center {center:g} is no frequency; give 0 Hz or more.")
    return np.zeros(round(count), np.float32 if center is None else np.complex64)


def pieces(samples: Block, sample_rate: float) -> Iterator[tuple[Floats, Block]]:
    """Views of `samples`, each with its times."""
    for first in range(0, len(samples), _PIECE):
        piece = samples[first : first + _PIECE]
        yield np.arange(first, first + len(piece), dtype=float) / sample_rate, piece


def volts(level: float) -> float:
    """The RMS value of a level in dBµV."""
    if not -200 <= level <= 300:
        raise SettingsError(f"--level {level:g} is out of range; give -200 to 300 dBµV.")
    return math.pow(10, level / 20 - 6)


def refuse_aliased(frequency: float, sample_rate: float, center: float | None = None) -> None:
    if not (frequency > 0 and abs(frequency - (center or 0.0)) < sample_rate / 2):
        raise SettingsError(
            f"{format_hz(frequency)} cannot be sampled at {format_hz(sample_rate)}"
            f"{'' if center is None else f' about {format_hz(center)}'}; "
            "change the frequency or raise --rate."
        )
