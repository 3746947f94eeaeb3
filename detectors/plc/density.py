"""Power spectral density, streamed from a capture."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from detectors.capture.capture import Capture
from detectors.core.errors import CaptureError
from detectors.core.ranges import Floats

_BATCH = 1 << 20
_LONGEST_FRAME = 3 << 20
_USABLE_IQ_SHARE = 0.8


@dataclass(frozen=True)
class Density:
    """Mean square per hertz, on an even grid."""

    frequency: Floats
    values: Floats
    step: float

    def between(self, low: float, high: float) -> "Density":
        kept = (self.frequency >= low) & (self.frequency <= high)
        return Density(self.frequency[kept], self.values[kept], self.step)

    def total(self) -> float:
        return float(self.values.sum() * self.step)

    def bins(self, width: float) -> int:
        return max(1, round(width / self.step))

    def smoothed(self, width: float) -> "Density":
        """The mean over `width` around each point, or over as much of it as there is."""
        # A running sum would lose the quiet parts to rounding beside the loud ones.
        half = max(width / self.step, 1) / 2
        reach = int(half + 0.5)
        weights = np.clip(half + 0.5 - np.abs(np.arange(-reach, reach + 1)), 0, 1)
        middle = slice(reach, reach + len(self.values))
        sums = np.convolve(self.values, weights)[middle]
        return replace(self, values=sums / np.convolve(np.ones(len(self.values)), weights)[middle])

    def quantiles(self, shares: ArrayLike) -> Floats:
        """The frequencies below which these shares of the power lie."""
        edges = np.append(self.frequency - self.step / 2, self.frequency[-1] + self.step / 2)
        below = np.append(0, np.cumsum(self.values))
        return np.asarray(np.interp(np.multiply(shares, below[-1]), below, edges))


def frame_length(capture: Capture, step: float) -> int:
    """Samples per frame for a grid of about `step`, or coarser if the capture is short."""
    wanted = min(capture.sample_rate / step, len(capture) / 3, _LONGEST_FRAME)
    return 3 * int(fft.next_fast_len(max(int(wanted / 3), 1), real=True))


def mean_density(
    capture: Capture,
    frame: int,
    spans: Iterable[tuple[int, int]] | None = None,
    within: bool = False,
) -> Density:
    """Welch's mean over the frames that touch the spans of samples, or over all frames.

    Squared Hann windows a third apart add up to a constant, so every instant of a sweep or a
    burst weighs the same. With `within`, only frames that lie wholly inside a span count.
    """
    window = np.hanning(frame + 1)[:-1].astype(np.float32)
    transform = fft.fft if capture.iq else fft.rfft
    total = np.zeros(frame if capture.iq else frame // 2 + 1)
    count = 0
    for first, end in spans or [(0, len(capture))]:
        starts = (first, end - frame) if within else (first - 2 * (frame // 3), end - 1)
        for frames in _frames(capture, frame, *starts):
            total += np.square(np.abs(transform(frames * window)), dtype=float).sum(axis=0)
            count += len(frames)
    rate = capture.sample_rate
    total /= count * rate * float(np.square(window, dtype=float).sum())
    if not capture.iq:
        return Density(fft.rfftfreq(frame, 1 / rate), 2 * total, rate / frame)
    frequency = center_of(capture) + fft.fftshift(fft.fftfreq(frame, 1 / rate))
    return Density(frequency, fft.fftshift(total) / 2, rate / frame)


def center_of(capture: Capture) -> float:
    if capture.iq and capture.center is None:
        raise CaptureError(f"{capture.name}: the centre frequency is unknown; give --center.")
    return capture.center or 0.0


def usable_band(capture: Capture) -> tuple[float, float]:
    """The frequencies that the capture shows at their true level."""
    rate = capture.sample_rate
    if not capture.iq:
        return 0.0, min(rate / 2, capture.bandwidth or rate)
    half = min(capture.bandwidth or _USABLE_IQ_SHARE * rate, rate) / 2
    return max(center_of(capture) - half, 0.0), center_of(capture) + half


def watts_per_square(capture: Capture, load: float) -> float:
    if capture.unit == "FS":
        raise CaptureError(
            f"{capture.name}: the samples have no known scale, so no power can be measured; "
            "give the volts per unit with --scale."
        )
    return load if capture.unit == "A" else 1 / load


def require_file(capture: Capture) -> None:
    if capture.sequential:
        raise CaptureError("a pipe can be read only once; save the capture to a file first.")


def _frames(capture: Capture, frame: int, start: int, last: int) -> Iterator[Floats]:
    """Those that begin from `start` to `last`."""
    hop = frame // 3
    last = min(last, len(capture) - frame)
    start = min(max(start, 0), last)
    while start <= last:
        count = min(max(_BATCH // frame, 1), (last - start) // hop + 1)
        block = capture.read(start, frame + (count - 1) * hop)
        yield np.lib.stride_tricks.sliding_window_view(block, frame)[::hop]
        start += count * hop
