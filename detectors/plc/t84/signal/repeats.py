"""Whether one transmission repeats another, as a retry does."""

import numpy as np
from scipy import fft
from scipy.signal.windows import tukey

from detectors.plc.t84.signal.baseband import Baseband, Complexes
from detectors.plc.t84.signal.bursts import Transmission

_SLACK = 1e-3
_LONGEST_COMPARED = 1.0
_LIKENESS = 0.8
_PIECES = 4
"""Each is compared with its own phase, so that an oscillator may drift."""


def is_repeat(first: Transmission, second: Transmission, baseband: Baseband, noise: float) -> bool:
    """The same length and the same waveform, whatever the carrier's phase."""
    shorter, longer = sorted((first, second), key=lambda t: t.duration)
    if not shorter.cut and longer.duration - shorter.duration > _SLACK + 0.01 * longer.duration:
        return False
    count = int(min(shorter.duration, _LONGEST_COMPARED) * baseband.rate)
    # A frame whose start the capture missed is compared by its end.
    by_end = first.cut_at_start and first is shorter
    starts = (
        max(int(t.end * baseband.rate) - count, 0) if by_end else int(t.start * baseband.rate)
        for t in (first, second)
    )
    (a, share_a), (b, share_b) = (_data(baseband.samples[s : s + count]) for s in starts)
    noise_share = noise / min(first.power, second.power)
    bare = [share < 0.005 + 3 * noise_share for share in (share_a, share_b)]
    if any(bare):
        return all(bare) and _strongest_gap(first, second, baseband) < 1e3
    attainable = max(1 - noise_share / min(share_a, share_b), 0.5)
    return _likeness(a, b, round(2 * _SLACK * baseband.rate)) > _LIKENESS * attainable


def _data(samples: Complexes) -> tuple[Complexes, float]:
    """The samples less any dominant carrier, which is alike in all frames, and the share left."""
    spectrum = fft.fft(samples * tukey(len(samples), 0.4).astype(np.float32))
    power = np.abs(spectrum) ** 2
    peak = int(np.argmax(power))
    if np.take(power, range(peak - 1, peak + 2), mode="wrap").sum() < 0.35 * power.sum():
        return samples, 1.0
    np.put(spectrum, range(peak - 7, peak + 8), 0, mode="wrap")
    return fft.ifft(spectrum), float(np.sum(np.abs(spectrum) ** 2) / power.sum())


def _strongest_gap(first: Transmission, second: Transmission, baseband: Baseband) -> float:
    """How far apart two bare carriers are, in Hz."""
    a, b = (baseband.samples[t.body] for t in (first, second))
    turn = np.vdot(a[:-1], a[1:]) * np.conj(np.vdot(b[:-1], b[1:]))
    return abs(float(np.angle(turn))) * baseband.rate / (2 * np.pi)


def _likeness(a: Complexes, b: Complexes, slack: int) -> float:
    """The correlation at the best delay: 1 for the same waveform."""
    size = fft.next_fast_len(len(a) + 2 * slack + 1)
    spectrum = fft.fft(b, size)
    cross = fft.fft(a, size) * spectrum.conj()
    lags = np.arange(-slack, slack + 1)
    whole = lags[np.argmax(np.abs(fft.ifft(cross)[lags]))]
    turns = 2j * np.pi * fft.fftfreq(size)
    delays = whole + np.linspace(-0.5, 0.5, 7)
    delay = max(delays, key=lambda d: abs(np.sum(cross * np.exp(turns * d))))
    aligned = fft.ifft(spectrum * np.exp(-turns * delay))[: len(a)]
    pieces = zip(np.array_split(a, _PIECES), np.array_split(aligned, _PIECES), strict=True)
    common = sum(abs(np.vdot(x, y)) for x, y in pieces)
    return float(common / (np.linalg.norm(a) * np.linalg.norm(b)))
