"""The signals that a receiver is calibrated with."""

import math

import numpy as np

from detectors.capture.capture import LARGEST_SAMPLE
from detectors.capture.samples import Block
from detectors.core.errors import SettingsError
from detectors.core.keyword_errors import names_keywords
from detectors.signals.sampling import pieces, refuse_aliased, silence, volts


@names_keywords
def sine(
    sample_rate: float,
    duration: float,
    frequency: float,
    *,
    level: float = 60.0,
    center: float | None = None,
) -> Block:
    """A sine that reads `level` dBµV on every detector.

    Parameters
    ----------
    sample_rate
        In Hz.
    duration
        In seconds.
    frequency
        In Hz.
    level
        The RMS level in dBµV.
    center
        Give IQ samples around this frequency, instead of real ones.

    Examples
    --------
    >>> len(detectors.signals.sine(1e6, 0.01, 200e3))
    10000
    """
    samples = silence(sample_rate, duration, center)
    refuse_aliased(frequency, sample_rate, center)
    peak = math.sqrt(2) * volts(level)
    for time, piece in pieces(samples, sample_rate):
        phase = 2 * np.pi * (frequency - (center or 0.0)) * time
        piece[:] = peak * (np.sin(phase) if center is None else np.exp(1j * phase))
    return samples


@names_keywords
def pulses(
    sample_rate: float,
    duration: float,
    repetition: float = 100.0,
    *,
    area: float = 0.158e-6,
    center: float | None = None,
) -> Block:
    """Impulses of `area` volt-seconds, each on the sample nearest to the middle of its period.

    The defaults are band B's calibration pulses. A `repetition` of 0 Hz gives a single one.

    Parameters
    ----------
    sample_rate
        In Hz.
    duration
        In seconds.
    repetition
        Pulses per second.
    area
        In volt-seconds.
    center
        Give IQ samples around this frequency, instead of real ones.

    Examples
    --------
    >>> len(detectors.signals.pulses(1e6, 0.01))
    10000
    """
    samples = silence(sample_rate, duration, center)
    if not 0 <= repetition <= sample_rate:
        raise SettingsError(f"--repetition {repetition:g} Hz must be from 0 to the sample rate.")
    period = min(sample_rate / repetition if repetition else math.inf, len(samples))
    at = (np.arange(0.5, len(samples) / period) * period).astype(np.int64)
    at = at[at < len(samples)]
    height = area * sample_rate
    if not abs(height) < LARGEST_SAMPLE / 2:
        raise SettingsError(f"--area {area:g} makes pulses of {height:g} V; give volt-seconds.")
    # Mixing down turns each impulse by the oscillator's phase, and IQ holds peak values.
    samples[at] = (
        height if center is None else 2 * height * np.exp(-2j * np.pi * center * at / sample_rate)
    )
    return samples


@names_keywords
def noise(
    sample_rate: float,
    duration: float,
    *,
    level: float = 60.0,
    center: float | None = None,
    seed: int = 0,
) -> Block:
    """White Gaussian noise of `level` dBµV RMS over the whole sampled bandwidth.

    Parameters
    ----------
    sample_rate
        In Hz.
    duration
        In seconds.
    level
        The RMS level in dBµV.
    center
        Give IQ samples around this frequency, instead of real ones.
    seed
        The same seed gives the same samples.

    Examples
    --------
    >>> len(detectors.signals.noise(1e6, 0.01))
    10000
    """
    samples = silence(sample_rate, duration, center)
    parts = samples.view(np.float32)
    np.random.default_rng(seed).standard_normal(dtype=np.float32, out=parts)
    parts *= volts(level)
    return samples
