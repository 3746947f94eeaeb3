"""Quantiles and distinct values by sorting. NumPy's own are slower, and import much."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def quantile(values: NDArray[Any], share: float) -> NDArray[Any]:
    """The nearest value, along the last axis."""
    return np.asarray(np.sort(values)[..., int(share * (values.shape[-1] - 1) + 0.5)])


def distinct(values: NDArray[Any]) -> NDArray[Any]:
    """Ascending, each once. The row holds no NaN."""
    ordered = np.sort(values)
    return np.append(ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]])


def weighted_quantile(values: NDArray[Any], weights: NDArray[Any], share: float) -> float:
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(total, share * total[-1])]])
