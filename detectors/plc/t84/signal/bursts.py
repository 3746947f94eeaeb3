"""When a modem transmits, and how strongly."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from detectors.core.ranges import Floats
from detectors.plc.runs import Runs, runs_of
from detectors.plc.t84.signal.baseband import SETTLING, Baseband

SHORTEST_SILENCE = 2e-3
"""A shorter dip, such as a phase reversal, is part of the transmission."""
KEYED_SILENCE = 16
"""With on-off keying, so is a run of up to this many zeros."""
CARRIER_SENSE = 25e-3
POWER_WINDOW = 0.25
EMPTY_SLOTS = 3
"""A modem that sends a pulse in a half cycle of the mains may leave out so many in a row."""
_MAINS = (50.0, 60.0)
_SLOT_JITTER = 0.35e-3
_SLOW_MARK = 3e-3
_CELL = 0.1e-3
_SHORTEST_BURST = 0.4e-3
_DEPTH = 1e-3
"""A transmission ends 30 dB under the strongest, or where it meets the noise."""


@dataclass(frozen=True)
class Transmission:
    start: float
    end: float
    body: slice = field(compare=False)
    """Its baseband samples, less the ramps."""
    power: float
    """The highest mean square (of AM, the carrier's) over stretches of about POWER_WINDOW."""
    cut_at_start: bool
    cut_at_end: bool
    slotted: bool
    """It is a row of pulses that follow the mains."""

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def cut(self) -> bool:
        return self.cut_at_start or self.cut_at_end


def find_transmissions(
    baseband: Baseband, noise: float, keyed: bool, voice: bool = False
) -> list[Transmission]:
    """`noise` is the mean square of silence. With `keyed`, the carrier may be off for zeros.

    With `voice`, the crests of a clipped tone are not taken for marks.
    """
    cell = max(round(_CELL * baseband.rate), 1)
    interval = cell / baseband.rate
    power = _cell_power(baseband, cell)
    runs = runs_of(_is_on(power, interval, noise))
    slotted = _slot_silence(runs * interval)
    keyed = keyed or slotted > 0
    silence = slotted or max(SHORTEST_SILENCE, _keying_silence(runs * interval) if keyed else 0)
    transmissions = []
    for first, end in _joined(runs, silence / interval).tolist():
        if (end - first) * interval < _SHORTEST_BURST:
            continue
        strong = first + np.flatnonzero(power[first:end] >= 0.7 * power[first:end].mean())
        trim = int(strong[-1] - strong[0] > 4)
        settled = min(math.ceil(SETTLING / interval), (end - first) // 4)
        inner = (
            max(int(strong[0]) + trim, settled),
            min(strong[-1] + 1 - trim, len(power) - settled),
        )
        body = slice(inner[0] * cell, max(int(inner[1]), inner[0] + 1) * cell)
        transmissions.append(
            Transmission(
                first * interval,
                end * interval,
                body,
                _highest_power(baseband, body, keyed, voice),
                cut_at_start=first * interval < silence / 2,
                cut_at_end=(len(power) - end) * interval < silence / 2,
                slotted=slotted > 0,
            )
        )
    return transmissions


def _cell_power(baseband: Baseband, cell: int) -> Floats:
    count = len(baseband.samples) // cell
    parts = baseband.samples[: count * cell].view(np.float32).reshape(count, -1)
    power: Floats = np.einsum("ij,ij->i", parts, parts).astype(float) / cell
    edge = min(math.ceil(SETTLING * baseband.rate / cell), (count - 1) // 2)
    return np.pad(power[edge : count - edge], edge, mode="edge")


def _is_on(power: Floats, interval: float, noise: float) -> NDArray[np.bool_]:
    def smoothed(time: float) -> Floats:
        return np.asarray(uniform_filter1d(power, max(round(time / interval), 1)).clip(0))

    peak, floor = float(smoothed(1e-3).max()), float(smoothed(SHORTEST_SILENCE).min())
    if floor > peak / 100 and floor > min(3 * noise, peak / 4):
        return np.ones(len(power), bool)
    threshold = max(_DEPTH * peak, min(20 * floor, math.sqrt(peak * floor)))
    return (power if peak > 400 * floor else smoothed(0.7e-3)) > threshold


def _joined(runs: Runs, silence: float) -> Runs:
    if not len(runs):
        return runs
    apart = runs[1:, 0] - runs[:-1, 1] >= silence
    return np.column_stack([runs[np.append(True, apart), 0], runs[np.append(apart, True), 1]])


def _slot_silence(runs: NDArray[np.floating[Any]]) -> float:
    """The longest gap that is still data, if short pulses follow the mains as X10's do; else 0."""
    if len(runs) < 8 or np.percentile(runs[:, 1] - runs[:, 0], 90) > _SLOW_MARK:
        return 0.0
    periods = np.diff(runs[:, 0])
    for mains in _MAINS:
        slot = 1 / (2 * mains)
        longest = (EMPTY_SLOTS + 1.5) * slot
        near = periods[periods < longest]
        # The three phases cross zero a third of a half cycle apart.
        off_grid = np.abs(near - np.rint(near / (slot / 3)).clip(1) * slot / 3)
        dense = len(near) >= 7 and np.percentile(near, 10) < slot + _SLOT_JITTER
        if dense and np.mean(off_grid < _SLOT_JITTER) > 0.9:
            return longest
    return 0.0


def _keying_silence(runs: NDArray[np.floating[Any]]) -> float:
    """The longest gap that is still data, if the runs look like on-off keying; else 0."""
    if len(runs) < 8:
        return 0.0
    marks, spaces = runs[:, 1] - runs[:, 0], runs[1:, 0] - runs[:-1, 1]
    mark, space = np.percentile(marks, 10), np.percentile(spaces, 10)
    # Data has runs of several lengths; slow, even bursts are frames.
    if mark > _SLOW_MARK and marks.max() < 1.3 * mark and spaces.max() < 1.3 * space:
        return 0.0
    symbol = float(mark + space) / 2
    if mark > CARRIER_SENSE / 2 or space < 0.1 * mark:
        return 0.0
    return min(KEYED_SILENCE * symbol, CARRIER_SENSE - 1e-3)


def _highest_power(baseband: Baseband, body: slice, keyed: bool, voice: bool) -> float:
    samples = baseband.samples[body]
    count = max(int(len(samples) / baseband.rate / POWER_WINDOW), 1)
    return max(_power(np.abs(part), keyed, voice) for part in np.array_split(samples, count))


def _power(envelope: NDArray[np.float32], keyed: bool, voice: bool) -> float:
    """The mean square. Of AM it is that of the carrier alone, and of on-off keying of the marks."""
    if keyed:
        top = np.percentile(envelope[envelope >= 0.25 * envelope.max()], 95)
        marks, spaces = envelope > 0.75 * top, envelope < 0.25 * top
        # A tone at full depth spends a third of its time between the two.
        if not voice and spaces.mean() > 0.05 and marks.mean() + spaces.mean() > 0.72:
            return float(np.median(envelope[marks])) ** 2
        return float(np.mean(envelope, dtype=float)) ** 2
    return float(np.mean(np.square(envelope, dtype=float)))
