"""From RMS envelopes to decibels."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from detectors.core.units import LEVEL_UNITS

SILENCE = 1e-15
"""The least envelope that is reported, so that silence reads -180 dBµV rather than -inf."""


def to_db(values: ArrayLike, unit: str) -> NDArray[Any]:
    """Levels for a capture in `unit` (`V`, `A` or `FS`), in the precision of `values`."""
    levels = np.asarray(np.maximum(values, SILENCE))
    if levels.dtype == np.float32:  # NumPy vectorises its natural logarithm on more processors.
        np.log(levels, out=levels)
        levels *= 20 / math.log(10)
    else:
        np.log10(levels, out=levels)
        levels *= 20
    levels += LEVEL_UNITS[unit][1]
    return levels
