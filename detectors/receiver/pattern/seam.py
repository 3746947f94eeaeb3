"""Whether a record that is said to be whole periods really joins its own start."""

import numpy as np

from detectors.core.ranges import Floats
from detectors.receiver.records import Record

_LONGEST_PIECE = 1 << 15
_FEWEST_SAMPLES = 64
_REPEATS = 0.05
"""The most of its energy by which a piece may differ from its repetition."""
_SAME = 1e-4
_BREAKS = 0.1
"""A smaller mismatch at the seam costs a line under 0.15 dB."""


def whole_period_length(record: Record) -> int:
    """The record's length, or less if its waveform is seen to repeat and stops within a period."""
    count = len(record)
    if count < _FEWEST_SAMPLES:
        return count
    piece = min(count // 4, _LONGEST_PIECE)
    searched = min(count - piece, 4 * piece)
    start = record.read(0, searched + piece).astype(complex if record.capture.iq else float)
    end = record.read(count - searched, searched).astype(start.dtype)
    # Differences weigh the edges that make the emission, and leave out hum and DC.
    start, end = np.diff(start), np.diff(end)
    template = start[:piece]
    if not np.any(template):
        return count
    # Where the start comes again near the end, and where the start itself goes on alike.
    again, onward = _mismatch(template, end), _mismatch(template, start)
    best = float(again.min())
    if best > _REPEATS:
        return count
    place = int(np.flatnonzero(again <= 1.2 * best + _SAME)[-1])
    rest = searched - place
    if onward[rest] <= max(4 * best, _BREAKS):
        return count
    return count - rest


def repeats_its_start(record: Record, length: int) -> bool:
    """Whether the samples beyond `length` hold nothing new, so that they can be left out."""
    rest = len(record) - length
    start, end = np.diff(record.read(0, rest)), np.diff(record.read(length, rest))
    return bool(np.abs(end - start).max() < 0.5 * np.abs(start).max())


def _mismatch(template: Floats, samples: Floats) -> Floats:
    """At each place, the energy of the difference over that of the template."""
    size, places = 1 << (len(samples) - 1).bit_length(), len(samples) - len(template) + 1
    product = np.fft.ifft(np.fft.fft(samples, size) * np.fft.fft(template, size).conj())
    running = np.append(0, np.cumsum(np.abs(samples) ** 2))
    energy, own = running[len(template) :] - running[:places], np.vdot(template, template).real
    return np.asarray(np.maximum(energy + own - 2 * product.real[:places], 0) / own)
