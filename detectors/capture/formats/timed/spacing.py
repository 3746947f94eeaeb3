"""Whether time stamps are evenly spaced, allowing for the digits that they were printed with."""

import math
from collections.abc import Iterator
from enum import Enum, auto

import numpy as np

from detectors.capture.formats.timed.columns import BLOCK_ROWS, Column, Floats
from detectors.capture.formats.timed.printing import Printing
from detectors.core.frozen import frozen

LATEST_TIME = 1e19
_ROWS = np.arange(BLOCK_ROWS + 1.0)
_EXACT = 0.005
"""Stamps within this fraction of a step need no excuse."""
_SINGLE_PRECISION = 2.0**-22
_PERVASIVE = 8
"""Rounding disturbs steps again and again. Fewer disturbances than this are lost or extra rows."""


class Kind(Enum):
    EVEN = auto()
    UNEVEN = auto()
    GAP = auto()
    REPEAT = auto()
    BACKWARDS = auto()


@frozen
class Spacing:
    kind: Kind
    step: float | None = None
    """In the column's unit. None if the stamps are too coarse to tell."""
    row: int = 0
    """The row after the worst step."""


@frozen
class _Line:
    origin: float
    offset: float
    step: float
    doubt: float
    """How far from `step`, relative to it, the true step may lie."""

    def distances(self, first_row: int, times: Floats) -> Floats:
        apart = times - self.origin
        apart -= _ROWS[: len(times)] * self.step
        apart -= first_row * self.step + self.offset
        return np.asarray(np.abs(apart, out=apart))


def falls(times: Column) -> Iterator[int]:
    """The rows at which time runs backwards, or is no sensible number."""
    for first, block in times.blocks():
        sound = np.abs(block) < LATEST_TIME
        rises = (block[1:] >= block[:-1]) & sound[1:] & sound[:-1]
        yield from (first + 1 + int(row) for row in np.flatnonzero(~rises))


def is_paired(times: Column) -> bool:
    """Whether every time is listed exactly twice, as with a minimum and a maximum."""
    if len(times) < 8:
        return False
    for _, block in times.blocks():
        steps = np.diff(block)
        if steps[::2].any() or not steps[1::2].all():
            return False
    return True


def is_stepped(times: Column) -> bool:
    """Whether stamps often stand three times in a row. A simulator repeats a time only once."""
    triples = (np.count_nonzero(block[2:] == block[:-2]) for _, block in times.blocks())
    return bool(sum(triples) >= max(_PERVASIVE, len(times) / 100))


def examine(times: Column, *, clocked: bool = False) -> Spacing:
    """`clocked` stamps come from an instrument's steady clock, so they may stray further."""
    if len(times) > 4 * BLOCK_ROWS and (exact := _exact_line(times)):
        return Spacing(Kind.EVEN, _roundest(exact))
    backwards = next(falls(times), None)
    if backwards is not None:
        return Spacing(Kind.BACKWARDS, row=backwards)
    line = _fit(times)
    if line is None:
        return Spacing(Kind.EVEN)
    if _follows(times, line, clocked) or _follows(times, line, clocked, unevenly=True):
        return Spacing(Kind.EVEN, _roundest(line))
    return _diagnose(times, line)


def _exact_line(times: Column) -> _Line | None:
    """The line between the ends, if every stamp is on it. This takes one pass instead of three."""
    origin = times.at(0)
    step = (times.at(len(times) - 1) - origin) / (len(times) - 1)
    line = _Line(origin, 0.0, step, 2 * _EXACT / len(times))
    apart = (line.distances(first, block).max() for first, block in times.blocks())
    return line if 1e-300 < step < LATEST_TIME and all(d <= _EXACT * step for d in apart) else None


def _fit(times: Column) -> _Line | None:
    """Least squares through the middle of each rise.

    Where coarse stamps repeat, the moment at which they change is exact to half a sample.
    """
    origin = times.at(0)
    rough = (times.at(len(times) - 1) - origin) / max(len(times) - 1, 1)
    centre = len(times) / 2
    sums = np.zeros(6)
    for first, block in times.blocks():
        rows = _ROWS[: len(block) - 1] + (first + 0.5)
        errors = (block[1:] + block[:-1]) / 2 - origin - rows * rough
        rises = block[1:] > block[:-1]
        x, y = (rows - centre, errors) if rises.all() else (rows[rises] - centre, errors[rises])
        sums += len(x), x.sum(), y.sum(), (x * x).sum(), (x * y).sum(), (y * y).sum()
    count, sum_x, sum_y, sum_xx, sum_xy, sum_yy = map(float, sums)
    if count < 2 or rough < 1e-300:
        return _Line(origin, 0.0, rough, 0.0) if len(times) == 2 and rough > 1e-300 else None
    spread = sum_xx - sum_x**2 / count
    slope = (sum_xy - sum_x * sum_y / count) / spread
    step = max(rough + slope, rough * 1e-6)
    scatter = max(sum_yy - sum_y**2 / count - slope**2 * spread, 0.0) / count
    offset = (sum_y - slope * sum_x) / count - slope * centre
    # Rounding errors are not quite random, so allow a little drift beyond the standard error.
    doubt = 6 * math.sqrt(scatter / spread) / step + min(0.005 / len(times), 1e-7)
    return _Line(origin, offset, step, doubt)


def _follows(times: Column, line: _Line, clocked: bool, *, unevenly: bool = False) -> bool:
    """Whether rounding explains every stamp's distance from the line, and every step."""
    slack = line.step * (0.2 if clocked else _EXACT)
    printing = None
    skips = stalls = 0
    for first, block in times.blocks():
        distances = line.distances(first, block)
        if distances.max() <= slack:
            continue
        printing = printing or Printing.of(times)
        grain = printing.local_grain(block) if unevenly else printing.grain(block)
        step_grain = np.maximum(grain[1:], grain[:-1])
        errors = np.diff(block) - line.step
        # Stamps computed in single precision wobble throughout; exact ones get no such allowance.
        wobbles = np.count_nonzero(np.abs(errors) > step_grain + line.step / 100) >= _PERVASIVE
        noise = slack + (printing.largest * _SINGLE_PRECISION if wobbles else 0.0)
        coarsest = line.step if unevenly else float(printing.grain(np.array(printing.largest)))
        misfit = min(coarsest, line.step) / 10
        if (distances > grain * (1.0 if clocked else 0.6) + noise + misfit).any():
            return False
        if (np.abs(errors) > step_grain + 2 * noise).any():
            return False
        # A row lost from stamps that count in whole steps looks like one rounding upwards.
        if not wobbles:
            in_whole_steps = errors[np.abs(step_grain / line.step - 1) < 0.25]
            skips += int(np.count_nonzero(in_whole_steps > 0.75 * line.step))
            stalls += int(np.count_nonzero(in_whole_steps < -0.75 * line.step))
    if not 0 < skips + stalls < _PERVASIVE or (skips and stalls):
        return True
    # So few lost rows could not have moved the step this far from a power of ten.
    drift = abs(line.step / 10.0 ** round(math.log10(line.step)) - 1) * len(times)
    return bool(drift > 1.6 * (skips + stalls))


def _diagnose(times: Column, line: _Line) -> Spacing:
    """Tell an even record with rows missing from one whose steps vary by nature."""
    printing = Printing.of(times)
    usual = _usual_step(times)
    short = long = repeats = 0
    worst, worst_row = -math.inf, 0
    widest = np.zeros(4)
    for first, block in times.blocks():
        steps = np.diff(block)
        grains = printing.local_grain(block)
        grain = np.maximum(grains[1:], grains[:-1])
        short += int(np.count_nonzero((steps > 0) & (steps < 0.75 * usual - 1.01 * grain)))
        long += int(np.count_nonzero(steps - usual > np.maximum(usual / 2, 0.98 * grain)))
        repeats += int(np.count_nonzero(steps == 0))
        widest = np.sort(np.concatenate([widest, steps]))[-4:]
        excess = np.abs(steps - usual) - grain
        if excess.max() > worst:
            worst, worst_row = excess.max(), first + 1 + int(excess.argmax())
    varies = short >= 3 or long > max(len(times) / 5, 3)
    if not (varies or long or 0 < repeats < _PERVASIVE):
        # No one step is wrong: the rate drifts, or coarse stamps hide a small gap.
        if printing.grain(np.array(printing.largest)) > usual / 4:
            return Spacing(Kind.GAP, usual, _farthest_row(times, line))
        varies = True
    if varies and widest[-1] < 10 * widest[0]:
        return Spacing(Kind.UNEVEN, line.step, worst_row)
    stands_still = times.at(worst_row) == times.at(worst_row - 1)
    return Spacing(Kind.REPEAT if stands_still else Kind.GAP, usual, worst_row)


def _usual_step(times: Column) -> float:
    """The median step; where stamps repeat, the median of the mean steps of short stretches."""
    stretches = times.excerpts(256, 256)
    if all(np.diff(stretch).all() for stretch in stretches):
        return float(np.median(sampled_steps(times)))
    parts = (part for each in stretches for part in np.array_split(each, len(each) // 256 or 1))
    return float(np.median([(part[-1] - part[0]) / (len(part) - 1) for part in parts]))


def _farthest_row(times: Column, line: _Line) -> int:
    distances = ((first, line.distances(first, block)[1:]) for first, block in times.blocks())
    return max((each.max(), first + 1 + int(each.argmax())) for first, each in distances)[1]


def sampled_steps(times: Column) -> Floats:
    """Steps above zero from all along the column; its whole span if there are none."""
    steps = np.concatenate([np.diff(excerpt) for excerpt in times.excerpts(64, 1024)])
    steps = steps[steps > 0]
    return steps if len(steps) else np.array([times.at(len(times) - 1) - times.at(0)])


def _roundest(line: _Line) -> float:
    """A round step or rate if the stamps cannot tell it from the fitted one."""
    for digits in range(1, 5):
        for step in (float(f"{line.step:.{digits}g}"), 1 / float(f"{1 / line.step:.{digits}g}")):
            if abs(step / line.step - 1) <= line.doubt + 1e-12:
                return step
    return line.step
