"""The share of the time in which a broadband modem transmits."""

import numpy as np

from detectors.capture.capture import Capture
from detectors.core.ranges import Floats

_CELL = 10e-6
_LEAST_CELL = 64
_BLOCK = 1 << 20
_OFF = 0.1


def duty_cycle(capture: Capture, frame: int) -> tuple[float, float]:
    """The duty cycle, and the factor that undoes Welch's neglect of the capture's two ends."""
    cell = max(round(_CELL * capture.sample_rate), _LEAST_CELL)
    power = _cell_power(capture, cell)
    if len(power) < 3 or not power.any():
        return 1.0, 1.0
    # Weighted by itself, the mean power is that of the bursts however rare they are.
    on = power > _OFF * np.average(power, weights=power)
    inner = on & np.append(on[1:], True) & np.append(True, on[:-1])
    burst = power[inner if inner.any() else on].mean()
    seen = np.average(power, weights=_welch_weights(len(capture), frame, cell, len(power)))
    return min(float(power.mean() / burst), 1.0), float(power.mean() / seen) if seen else 1.0


def _cell_power(capture: Capture, cell: int) -> Floats:
    block = cell * max(_BLOCK // cell, 1)
    powers = [np.zeros(0)]
    for start in range(0, len(capture) - cell + 1, block):
        samples = capture.read(start, block)
        cells = samples[: len(samples) // cell * cell].reshape(-1, cell)
        # Differences leave out the mains, an offset and a converter's switching.
        powers.append(np.square(np.abs(np.diff(cells))).mean(axis=1, dtype=float))
    return np.concatenate(powers)


def _welch_weights(length: int, frame: int, cell: int, count: int) -> Floats:
    """How much the squared windows of `mean_density` weigh each cell."""
    hop = frame // 3
    middle = (np.arange(count) + 0.5) * cell
    weights = np.zeros(count)
    for back in range(3):
        index = middle // hop - back
        exists = (index >= 0) & (index * hop + frame <= length)
        weights += exists * np.sin(np.pi * (middle - index * hop) / frame) ** 4
    return weights
