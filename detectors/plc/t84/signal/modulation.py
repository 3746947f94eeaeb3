"""Which kinds of modulation a signal can be, without knowing its symbol rate."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from detectors.core.ranges import Floats
from detectors.plc.runs import runs_of
from detectors.plc.t84.signal.baseband import Complexes
from detectors.plc.t84.signal.carrier import ON_ONE_AXIS, frequency_of, power_line, two_tones
from detectors.plc.t84.signal.keying import on_axis, ripple_of_symbols

Kinds = tuple[str, ...]
"""The likeliest first."""
ANY: Kinds = ("am", "fm", "pm", "other")

_PIECE = 50e-3
_MOST_PIECES = 8
_SHORTEST_MARK = 0.5e-3
_LEAST_SIGNAL_TO_NOISE = 30.0
_FEWEST_SYMBOLS = 60


def possible_modulations(
    parts: Sequence[Complexes], rate: float, width: float, noise_share: float
) -> Kinds:
    """What most of the modulated signal shows. A bare carrier, or a noisy one, can be any."""
    if noise_share * _LEAST_SIGNAL_TO_NOISE > 1:
        return ANY
    pieces = list(_pieces(parts, rate))
    votes: Counter[Kinds] = Counter()
    for piece in pieces[:: max(len(pieces) // _MOST_PIECES, 1)]:
        votes[_kinds(piece, rate, width, noise_share)] += len(piece)
    del votes[ANY]
    return votes.most_common(1)[0][0] if votes else ANY


def _pieces(parts: Sequence[Complexes], rate: float) -> Iterator[Complexes]:
    for part in parts:
        if len(part) >= _SHORTEST_MARK * rate:
            yield from np.array_split(part, max(round(len(part) / rate / _PIECE), 1))


def _kinds(samples: Complexes, rate: float, width: float, noise_share: float) -> Kinds:
    envelope = np.abs(samples)
    if np.mean(envelope < 0.1 * envelope.max()) > 0.35:
        marks = _marks(samples, rate)
        if marks:  # The oscillator may start anew for each mark, so judge them one by one.
            kinds = [_unbroken_kinds(mark, rate, width, noise_share) for mark in marks]
            found = Counter(kinds).most_common(1)[0][0]
            if found == ANY or "am" in found:
                return ("am",)
            return found
    return _unbroken_kinds(samples, rate, width, noise_share)


def _marks(samples: Complexes, rate: float) -> list[Complexes]:
    envelope = uniform_filter1d(np.abs(samples), max(round(_SHORTEST_MARK / 2 * rate), 1))
    runs = runs_of(envelope > 0.4 * envelope.max()).tolist()
    return [samples[first:end] for first, end in runs if end - first >= _SHORTEST_MARK * rate]


def _unbroken_kinds(samples: Complexes, rate: float, width: float, noise_share: float) -> Kinds:
    power = np.square(np.abs(samples), dtype=float)
    if not power.any():
        return ANY
    # 0 for a constant envelope, 0.2 to 0.6 for shaped PSK and QAM, 1 for OFDM.
    ripple = float(np.var(power) / np.mean(power) ** 2) - 2 * noise_share
    share, turns = power_line(samples, 2)
    if share > ON_ONE_AXIS:
        axis = on_axis(samples, turns)
        if min(np.sum(axis.clip(0) ** 2), np.sum(axis.clip(None, 0) ** 2)) > 0.005 * power.sum():
            return ("pm",)
        if ripple > 0.02:
            return ("am",)
        return ANY
    if ripple > 0.65:
        return ("other",)
    smoothing = max(round(rate / max(width, 2e3) / 4), 1)
    frequency = uniform_filter1d(frequency_of(samples, rate), smoothing)
    # Hum or a filter's slope ripples the envelope of FM, but never empties it.
    never_empty = np.percentile(power, 1) > 0.15 * power.mean()
    if (never_empty or ripple < 0.08) and _dwells_on_two_tones(frequency):
        return ("fm",)
    has_states = any(power_line(samples, phases)[0] > 0.6 for phases in (4, 8))
    if ripple < 0.08:
        # A step of the phase is a spike of the frequency.
        spiky = np.mean((frequency - frequency.mean()) ** 4) > 4 * frequency.var() ** 2
        return ("pm", "fm") if has_states or spiky else ("fm", "other")
    if (
        ripple > 0.27
        and len(power) * width / rate > _FEWEST_SYMBOLS
        and ripple_of_symbols(power, width / rate / 3) - 2 * noise_share > 0.2
    ):
        return ("other",)
    kinds = ("pm", "other") if has_states or ripple < 0.35 else ("other", "pm")
    return (*kinds, "fm") if never_empty else kinds


def _dwells_on_two_tones(frequency: Floats) -> bool:
    space, mark = two_tones(frequency)
    is_space = frequency < (space + mark) / 2
    if np.mean(np.abs(frequency - (space + mark) / 2) > mark - space) > 0.03:
        return False  # Steps of the phase go both ways.
    return all(
        side.mean() > 0.04 and np.mean(np.abs(frequency[side] - tone) < 0.12 * (mark - space)) > 0.6
        for side, tone in ((is_space, space), (~is_space, mark))
    )
