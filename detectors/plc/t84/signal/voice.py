"""What an intercom's carrier is modulated with."""

import math

import numpy as np
from scipy import fft, signal
from scipy.ndimage import median_filter

from detectors.core.ranges import Floats
from detectors.plc.t84.signal.baseband import Complexes
from detectors.plc.t84.signal.carrier import frequency_of

WEAKEST_TONE_DB = 26.0
"""How far under the strongest tone another still counts as modulation."""
SHORTEST_VOICE = 10e-3
_OVER_NOISE = 15.0
_LEAST_DEVIATION = 20.0
_LEAST_DEPTH = 0.01
_LINE_BINS = 101
"""Three times the window's main lobe on the padded grid."""
_AUDIO_BAND = 4e3


def highest_tone(samples: Complexes, rate: float, reach: float, am: bool) -> float | None:
    """The highest modulating frequency up to `reach`; None for a bare carrier."""
    audio = np.abs(samples) / np.abs(samples).mean() if am else frequency_of(samples, rate)
    frame = min(len(audio), max(len(audio) // 4, round(rate / 100)), round(rate / 20))
    frequency, power = signal.welch(
        audio, rate, "blackmanharris", frame, nfft=fft.next_fast_len(4 * frame), scaling="spectrum"
    )
    inside = (frequency > 0) & (frequency <= reach)
    frequency, power = frequency[inside], power[inside]
    # A discriminator's noise grows with the square of the frequency.
    shape = np.ones(len(power)) if am else frequency**2
    noise = np.percentile(power / shape, 40) * shape
    least = (_LEAST_DEPTH if am else _LEAST_DEVIATION) ** 2 / 2
    heard = (power > _OVER_NOISE * noise) & (power > least)
    if not heard.any():
        return None
    # Speech has no lines, and a filter's slope has no end: take all but 1 % of its power.
    spread = median_filter(power, _LINE_BINS, mode="mirror")
    above = np.cumsum(np.where(heard, np.minimum(spread, power), 0)[::-1])[::-1]
    speech = frequency[above > 0.01 * power[heard].sum()]
    weakest = power[heard].max() * 10 ** (-WEAKEST_TONE_DB / 10)
    is_tone = heard & (power > weakest) & (power > _OVER_NOISE * spread)
    tones = [_top(frequency, power, i) for i in signal.find_peaks(power)[0] if is_tone[i]]
    return max([*tones, *speech[-1:].tolist()], default=None)


def _top(frequency: Floats, power: Floats, index: int) -> float:
    before, at, after = np.log(power[index - 1 : index + 2])
    shift = (before - after) / (2 * (before - 2 * at + after))
    return float(frequency[index] + shift * (frequency[1] - frequency[0]))


def peak_deviation(samples: Complexes, rate: float, carrier: float, tone: float) -> float:
    """The farthest that the frequency strays from `carrier`, given from the baseband's centre."""
    cutoff = max(1.3 * tone, _AUDIO_BAND)
    audio = frequency_of(samples, rate) - carrier
    size = fft.next_fast_len(len(audio), real=True)
    frequency = fft.rfftfreq(size, 1 / rate)
    # A phase step is a mean over one sample, whose droop the sinc undoes.
    gain = np.cos(np.pi / 2 * np.clip(2 * (frequency / cutoff - 1), 0, 1)) ** 2
    spectrum = fft.rfft(audio, size) * gain / np.sinc(frequency / rate)
    finer = math.ceil(40 * cutoff / rate)
    smooth: Floats = fft.irfft(spectrum, finer * size)[: finer * len(audio)] * finer
    edge = min(round(6 / cutoff * rate * finer), len(smooth) // 4)
    return float(np.abs(smooth[edge : len(smooth) - edge]).max())
