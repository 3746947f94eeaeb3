"""Where a modem is on, as runs of equal cells of time."""

import numpy as np
from numpy.typing import NDArray

Runs = NDArray[np.intp]


def runs_of(on: NDArray[np.bool_]) -> Runs:
    """A row for each run: its first index, and the one after its last."""
    return np.flatnonzero(np.diff(on, prepend=False, append=False)).reshape(-1, 2)
