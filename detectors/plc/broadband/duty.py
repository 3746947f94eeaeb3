"""When a broadband modem transmits, apart from silence and from its partner."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from detectors.capture.capture import Capture
from detectors.core.ranges import Floats
from detectors.plc.runs import runs_of

Spans = list[tuple[int, int]]

_CELL = 10e-6
_LEAST_CELL = 64
_BLOCK = 1 << 20
_STEADY = 0.1
"""Cells are lengthened until neighbours within a burst differ by less than this."""
_SHORT, _LONG = 5, 31
"""Cells: an impulse is shorter than the first, and an acknowledgement than the second."""
_BOOST = 2.5
"""A preamble or an acknowledgement may be so much stronger than the data."""
_OWN = 0.55
_ALIKE = 0.9
"""Whole bursts are measured more closely than cells. The modem's own differ by less than this."""
_OVER_SILENCE = 4.0


@dataclass(frozen=True)
class Activity:
    """The spans are in samples, with a list for each segment."""

    own: list[Spans]
    silent: list[Spans]
    duty: float
    weaker: float
    """The share of the time that is neither the modem's nor silent."""


def find_activity(segments: Sequence[Capture]) -> Activity:
    """The strongest bursts are the modem's own."""
    cell = max(round(_CELL * segments[0].sample_rate), _LEAST_CELL)
    powers = [_cell_power(segment, cell) for segment in segments]
    while min(map(len, powers)) >= 2 * _LONG and _scatter(np.concatenate(powers)) > _STEADY:
        cell, powers = 2 * cell, [(p[:-1:2] + p[1::2]) / 2 for p in powers]
    if min(map(len, powers)) < _SHORT or not any(p.any() for p in powers):
        return Activity([[(0, len(s))] for s in segments], [[] for _ in segments], 1.0, 0.0)
    levels = [_median(power, _SHORT) for power in powers]
    top = max(level.max() for level in levels) or max(power.max() for power in powers)
    lasting = max(_median(power, _LONG).max() for power in powers)
    threshold = _OWN * (lasting if top < _BOOST * lasting else top)
    floor = min(level.min() for level in levels)
    own = [(lv > threshold) & (p > threshold / 2) for p, lv in zip(powers, levels, strict=True)]
    _drop_weaker_bursts(own, powers)
    silent, weaker = [], []
    for on, power, level in zip(own, powers, levels, strict=True):
        silent.append(~on & (np.maximum(level, power) <= _OVER_SILENCE * floor))
        # The ramps of the modem's own bursts are too short to count.
        weaker.append(_median((~on & ~silent[-1]).astype(float), 2 * _SHORT + 1) > 0)
    if not any(on.any() for on in own):  # Only impulses.
        own = [power > threshold for power in powers]
    return Activity(
        [_spans(on, cell) for on in own],
        [_spans(off, cell) for off in silent],
        float(np.concatenate(own).mean()),
        float(np.concatenate(weaker).mean()),
    )


def _drop_weaker_bursts(own: Sequence[NDArray[np.bool_]], powers: Sequence[Floats]) -> None:
    """Short bursts stay, since an acknowledgement has a level of its own."""
    bursts = [
        (on[first:end], float(np.median(power[first:end])))
        for on, power in zip(own, powers, strict=True)
        for first, end in runs_of(on).tolist()
        if end - first >= _LONG
    ]
    scatter = 3 * _scatter(np.concatenate(powers))
    strongest = max((level * (1 - scatter / len(on) ** 0.5) for on, level in bursts), default=0.0)
    for on, level in bursts:
        on[:] = level * (1 + scatter / len(on) ** 0.5) > _ALIKE * strongest


def _spans(on: NDArray[np.bool_], cell: int) -> Spans:
    """Less the first and last cell of each run, which the burst may only partly fill."""
    runs = runs_of(on)
    trim = (runs[:, 1:] - runs[:, :1] > _SHORT) * np.array([1, -1])
    return [(first, end) for first, end in ((runs + trim) * cell).tolist()]


def _median(power: Floats, cells: int) -> Floats:
    return np.asarray(median_filter(power, min(cells, len(power)), mode="mirror"))


def _scatter(power: Floats) -> float:
    level = _median(power, _SHORT)
    strong = (level[1:] > 0.1 * level.max()) & (power[1:] > 0)
    return (
        float(np.median(np.abs(np.diff(power))[strong] / level[1:][strong])) if strong.any() else 0
    )


def _cell_power(capture: Capture, cell: int) -> Floats:
    block = cell * max(_BLOCK // cell, 1)
    powers = [np.zeros(0)]
    for start in range(0, len(capture) - cell + 1, block):
        samples = capture.read(start, block)
        cells = samples[: len(samples) // cell * cell].reshape(-1, cell)
        # Differences leave out the mains, an offset and a converter's switching.
        powers.append(np.square(np.abs(np.diff(cells))).mean(axis=1, dtype=float))
    return np.concatenate(powers)
