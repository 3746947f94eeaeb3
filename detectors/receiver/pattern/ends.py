"""Events in the settling time at a record's ends, where the filter gives no settled output."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from detectors.capture.samples import Block
from detectors.core.frozen import frozen
from detectors.core.ranges import Floats
from detectors.core.units import IMPULSE_PER_6DB_BANDWIDTH
from detectors.receiver.engine.extension import fade_in
from detectors.receiver.engine.geometry import fade_time, settling_time
from detectors.receiver.engine.jobs import Job

_PROMINENCE = 3.0
_SLICES = 16
_LEAST_WIDTHS = 8
_INNER_ZONES = 96
_FAINTEST = 1e-4
"""Of the samples' swing. Below it lie rounding errors and the leakage of the fade."""
_MOST_SETTLING, _PIECE = 1 << 19, 1 << 20
"""In samples."""


class _Thinned:
    """A job's record, averaged where a narrow filter takes millions of samples to settle."""

    def __init__(self, job: Job, ranges: Sequence[tuple[float, float]]) -> None:
        self._record, self.width = job.record, job.sweep.width
        rate, self.iq = job.record.capture.sample_rate, job.record.capture.iq
        self.top = max(abs(each) for pair in ranges for each in pair) + _LEAST_WIDTHS * self.width
        factor = min(settling_time(self.width) * rate / _MOST_SETTLING, rate / (12 * self.top))
        self._factor = max(int(factor), 1)
        self.rate = rate / self._factor

    def __len__(self) -> int:
        return len(self._record) // self._factor

    def read(self, start: int, count: int) -> Block:
        factor, end = self._factor, start + count
        if factor == 1:
            return self._record.read(start, count)
        weights, step = np.full(factor, 1 / factor, np.float32), max(_PIECE // factor, 1)
        pieces = (
            self._record.read(at * factor, min(step, end - at) * factor)
            for at in range(start, end, step)
        )
        return np.concatenate([piece.reshape(-1, factor) @ weights for piece in pieces])


@frozen(eq=False)
class EndEvent:
    time: float
    """From the record's first sample."""
    peaks: Floats
    """About what it would read on pk in each range; 0 where it does not stand out."""
    cut: bool
    """It lies so near the end that a part of it may be missing."""
    split: bool
    """A pulse whose response lies partly in the settling time, and partly beyond it."""


def may_join_ends(job: Job) -> bool:
    """A radio or a simulation often starts with a glitch, which is not the product's."""
    return not (job.record.capture.sdr or job.record.capture.format == "spice")


def swings(samples: Block, length: int) -> Floats:
    """How far the samples range within each `length` of them. Hum hardly moves in that time."""
    starts = np.arange(0, len(samples), max(length, 2))
    starts = starts[starts < max(len(samples) - 1, 1)]
    parts = (samples.real, samples.imag) if np.iscomplexobj(samples) else (samples,)
    ranges = [np.maximum.reduceat(x, starts) - np.minimum.reduceat(x, starts) for x in parts]
    return np.asarray(np.max(ranges, axis=0))


def slice_length(settling_samples: int) -> int:
    return max(settling_samples // _SLICES, 2)


def end_events(
    job: Job, ranges: Sequence[tuple[float, float]], measured: Floats
) -> Iterator[EndEvent]:
    """What stands out in each end, against the stretches next to both ends.

    `ranges` are in Hz from the capture's zero frequency. `measured` is the peak reading in each.
    """
    record = _Thinned(job, ranges)
    rate, width = record.rate, record.width
    settling, fade = int(settling_time(width) * rate), max(round(fade_time(width) * rate), 1)
    if settling < 4 or len(record) < 4 * settling:
        return
    # An event just beyond the settling time still loses a part of the filter's response.
    edge = min(settling + 2 * fade, len(record) // 4)
    # The last end is reversed, so that in both the outermost sample comes first.
    head, tail = record.read(0, 2 * edge), record.read(len(record) - 2 * edge, 2 * edge)
    tail = tail[::-1].conj()
    zones = [head[:edge], tail[:edge], head[edge:], tail[edge:]]
    # Each spectrum reaches into the next zone, so that its fade hides nothing at the inner side.
    wider = [head[: edge + fade], tail[: edge + fade], head[edge - fade :], tail[edge - fade :]]
    peaks = _peaks(record, wider, fade, ranges)
    length = slice_length(settling)
    swing = [swings(zone, length) for zone in zones]
    usual = max(swing[2].max(), swing[3].max())
    floor = _FAINTEST * max(each.max() for each in swing) * math.sqrt(width / rate)
    for end in (0, 1):
        standing = peaks[end] > _PROMINENCE * np.maximum(peaks[2:].max(axis=0), floor)
        swinging = swing[end].max() > _PROMINENCE * usual
        if not swinging and np.any(standing & (peaks[end] > measured)):
            # So short a spectrum also takes in a strong neighbour, such as a chirp that passes by.
            # The same then shows further in, where the filter has settled and reads far less.
            inner = _inner_peaks(record, end, edge + fade, fade, ranges)
            standing &= (inner < _PROMINENCE * measured) | (peaks[end] > _PROMINENCE * inner)
        if not (swinging or standing.any()):
            continue
        at = int(np.abs(np.diff(zones[end], 1 if swinging else 2)).argmax())
        heights = peaks[end] * standing
        if at < fade and swinging:
            bare = zones[end][: 2 * fade]
            bare = bare - np.linspace(bare[fade:].mean(), bare[-1], len(bare), dtype=bare.dtype)
            heights = np.maximum(heights, _peaks(record, [bare], 0, ranges)[0])
        time = (len(record) - at if end else at) / rate
        yield EndEvent(time, heights, at < fade, swinging and abs(at - settling) < 1.5 * fade)


def _inner_peaks(
    record: _Thinned, end: int, length: int, fade: int, ranges: Sequence[tuple[float, float]]
) -> Floats:
    """The highest `_peaks` of stretches between the ends. Most lie near the given end."""
    last = len(record) - length
    offsets = np.geomspace(length, max(last - length, length), _INNER_ZONES).astype(int)
    zones = (record.read(last - at if end else at, length) for at in np.unique(offsets).tolist())
    turned = (zone[::-1].conj() if end else zone for zone in zones)
    return np.asarray(np.max([_peaks(record, [zone], fade, ranges)[0] for zone in turned], axis=0))


def _peaks(
    record: _Thinned, zones: list[Block], fade: int, ranges: Sequence[tuple[float, float]]
) -> Floats:
    """For each zone and range, the peak reading of an impulse with the same mean spectrum."""
    width, factor = record.width, max(int(record.rate / (3 * record.top)), 1)
    count = max(len(zones[0]) // factor, 1)
    stacked = np.array([zone[: count * factor] for zone in zones])
    if factor > 1:
        stacked = stacked.reshape(len(zones), count, -1) @ np.ones(factor, np.float32)
    if ramp := fade // factor:
        stacked -= stacked.mean(axis=1, keepdims=True)
        stacked[:, :ramp] *= fade_in(ramp)
        stacked[:, -ramp:] *= fade_in(ramp)[::-1]
    size = min(
        odd << max(math.ceil(math.log2(count / odd)), 0) for odd in (1, 3, 5) if odd <= count
    )
    step = record.rate / factor / size
    # Without a `norm`, NumPy works in double precision, and takes four times as long.
    if record.iq:
        bins = np.fft.fftshift(np.fft.fft(stacked, size, norm="forward"), axes=1)
        power, zero = np.abs(bins) ** 2 / 2, size // 2
    else:
        power, zero = 2 * np.abs(np.fft.rfft(stacked, size, norm="forward")) ** 2, 0
    means = []
    for low, high in ranges:
        spare = max(_LEAST_WIDTHS * width - (high - low), 0) / 2
        first = min(max(zero + round((low - spare) / step), 0), power.shape[1] - 1)
        means.append(power[:, first : zero + round((high + spare) / step) + 1].mean(axis=1))
    per_area = IMPULSE_PER_6DB_BANDWIDTH * width * size / record.rate
    return np.asarray(np.sqrt(np.array(means, float).T) * per_area)
