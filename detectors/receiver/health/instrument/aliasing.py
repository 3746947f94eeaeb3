"""Signs that emissions from above half the sample rate have folded into the spectrum.

Ringing starts abruptly, so its spectrum has wide skirts. If pulses still have energy at half the
rate, then whatever is not far stronger than that may have come from beyond it.
"""

import math
from collections.abc import Iterator

import numpy as np

from detectors.capture.samples import Block
from detectors.core.bounds import UNBOUNDED, Bound
from detectors.core.notices import Notice
from detectors.core.quantiles import quantile
from detectors.core.ranges import Floats
from detectors.core.units import faster_rate, format_hz, format_quantity
from detectors.receiver.health.instrument.excerpts import Excerpts
from detectors.receiver.health.instrument.noise import BANDS, Spectra, power_of, transformed

_SKIRT = 10 ** (32 / 10)
"""How far ringing with a Q of 30 can stand above its own skirt at half the rate."""
_TOP_BANDS = slice(-4, -1)
_PULSED = 1.5
_JUMP = 8.0
"""In times the noise: the least step from one sample to the next that marks a pulse."""
_COMB_SAMPLES = 1 << 17
_LEAST_LINES = 5
_LINE_BINS = 6
_ABOVE_RINGING = 200e6
"""From this sample rate on, ringing is not expected so near the rate that it folds to 0 Hz."""
_HUMP = 1.5
_BAND_B = 150e3


def signs_of_aliasing(excerpts: Excerpts, spectra: Spectra) -> Iterator[Bound | Notice]:
    """A bound, and also a warning if one of the strongest emissions is in doubt."""
    power, rate = spectra.power, excerpts.capture.sample_rate
    if len(peak := excerpts.frame_at_peak()) == spectra.frames.shape[1]:
        power = np.vstack([power, power_of(transformed(peak - peak.mean()))])
    mean = power.mean(axis=0).reshape(BANDS, -1)
    quiet = np.maximum(spectra.quiet_times, max(spectra.step or 0.0, 2 * spectra.noise) ** 2 / 4)
    pulsed = float((mean.mean(axis=1) - _PULSED * quiet)[_TOP_BANDS].min())
    at_half_rate = pulsed + (_PULSED - 1) * float(quiet[_TOP_BANDS].min()) if pulsed > 0 else 0.0
    at_half_rate = at_half_rate or _weak_pulses_at_half_rate(spectra)
    if not at_half_rate:
        return
    # A band's steady line counts for more than its share of the band's power.
    strength = np.maximum(mean.mean(axis=1), mean.max(axis=1) / 8) - spectra.noise**2
    share = np.minimum(_SKIRT * at_half_rate / np.maximum(strength, 1e-30), 1)
    # Without a clock's line or a spur, beside which ringing would seem not to matter.
    broad = np.sort(mean)[:, : max(mean.shape[1] - _LINE_BINS, 1)].mean(axis=1)
    matters = (strength > (broad[1:].max() - spectra.noise**2) / 10) & (strength > 0)
    if rate >= _ABOVE_RINGING:
        share[_before_any_hump(mean.mean(axis=1))] /= _SKIRT
    if not (matters & (share >= 1)).any():
        return
    lines = _fine_spectrum(excerpts)
    share[[share[band] > 0.1 and _is_own_comb(lines, band) for band in range(BANDS)]] = 0
    doubted = share >= 1
    if not (matters & doubted).any():
        return
    bound = Bound.of(
        "aliasing",
        f"The pulses still have energy at half the sample rate, {format_hz(rate / 2)}, so ringing "
        "above it may show at lower frequencies. Put a low-pass filter before the input, or "
        f"sample at {format_quantity(faster_rate(rate), 'S/s', 3)} or more.",
        "high",
        np.repeat(spectra.edges(), 2)[1:-1] + np.tile([0, -1e-9 * rate], BANDS),
        db=np.repeat(np.where(doubted, UNBOUNDED, -10 * np.log10(1 - share * ~doubted)), 2),
    )
    yield bound
    mean.flat[: min(math.ceil(2 * _BAND_B / rate * mean.size), mean.shape[1])] = 0
    if mean[matters & doubted].max() > mean.max() / 10:
        yield Notice.of("aliasing", bound.message)


def _before_any_hump(power: Block) -> slice:
    """The bands over which the spectrum only falls, as that of edges does. Ringing is a hump."""
    humps = np.flatnonzero(power > _HUMP * np.minimum.accumulate(power))
    return slice(int(power[: humps[0]].argmin()) if len(humps) else BANDS)


def _weak_pulses_at_half_rate(spectra: Spectra) -> float:
    """The same power from the pulses alone, where noise hides it in the mean; 0 if none shows."""
    values = spectra.frames.ravel()
    jumps = np.abs(np.diff(values, append=values[-1])).reshape(-1, 4 * BANDS)
    highest = np.pad(jumps.max(axis=1), 1, constant_values=np.inf)
    least = max(_JUMP * spectra.noise, 2.5 * (spectra.step or 0.0))  # A flicker is no pulse.
    pulsed = highest[1:-1] > np.maximum(highest[:-2], highest[2:]).clip(least)
    rows = np.flatnonzero(pulsed)
    starts = (rows * jumps.shape[1] + jumps[rows].argmax(axis=1))[:, None] + np.r_[-BANDS:BANDS]
    # The joins between frames are no pulses.
    size = spectra.frames.shape[1]
    starts = starts[starts[:, 0] // size == starts[:, -1] // size]
    if not len(starts):
        return 0.0
    quiet = float(spectra.quiet_times[_TOP_BANDS].mean())
    excess = float(power_of(transformed(values[starts]))[:, _TOP_BANDS].mean()) - quiet
    if excess <= quiet * (0.3 + 4 / len(starts) ** 0.5):
        return 0.0
    return float(excess * 3 / 8 * starts.size / values.size)


def _fine_spectrum(excerpts: Excerpts) -> Block:
    samples = excerpts.capture.reread(0, _COMB_SAMPLES)
    return power_of(transformed(samples[: 1 << (len(samples).bit_length() - 1)]))


def _is_own_comb(power: Block, band: int) -> bool:
    """Whether the lines around a band are whole multiples of their spacing. Folded ones are not."""
    width = len(power) // BANDS
    start, stop = max((band - 1) * width, 4), min((band + 2) * width, len(power) - 1)
    places = _lines(power, start, stop, 10)
    if len(places) < _LEAST_LINES:  # The first harmonics fall steeply.
        places = _lines(power, start, stop, 100)
    if len(places) < _LEAST_LINES:
        return False
    # The duty cycle takes lines away: every other one at 50 %.
    usual = float(quantile(np.diff(places), 0.5))
    return any(_are_harmonics(places, usual / parts, 2 * len(power)) for parts in (1, 2, 3))


def _are_harmonics(places: Floats, gap: float, rate: int) -> bool:
    """`gap` is roughly their spacing. All are in bins."""
    orders = np.r_[0, np.cumsum(np.rint(np.diff(places) / gap))]
    spacing, first = np.polyfit(orders, places, 1)
    scatter = np.abs(first + spacing * orders - places).max() + 0.02
    doubt = min(2 * scatter * (1 + first / (places[-1] - places[0])), spacing / 8)
    if scatter > 0.5 or abs(math.remainder(first, spacing)) > doubt:
        return False
    # If the sample rate is a multiple as well, folded lines land on the others.
    spacing = places[-1] / round(places[-1] / spacing)
    doubt = min(doubt + scatter * rate / places[-1], spacing / 8)
    return bool(abs(math.remainder(rate, spacing)) > doubt)


def _lines(power: Block, start: int, stop: int, depth: float) -> Floats:
    """The places, in bins, of the peaks whose power is within `depth` times of the highest."""
    before, part, after = (power[start + shift : stop + shift] + 1e-30 for shift in (-1, 0, 1))
    peaks = np.flatnonzero((part > before) & (part >= after) & (part > part.max() / depth))
    low, middle, high = (np.sqrt(each[peaks].astype(float)) for each in (before, part, after))
    return np.asarray(start + peaks + 2 * (high - low) / (low + 2 * middle + high))
