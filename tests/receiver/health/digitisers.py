"""Signals with known levels, and converters that spoil them in known ways."""

import numpy as np

import detectors
from detectors.capture.opening import as_capture, read_options
from detectors.receiver.health.checks import examine

LIMIT = "cispr32-b-mains"  # Average: 46 dBµV from 0.5 MHz to 5 MHz, and 50 dBµV up to 30 MHz.


def peak_of(level):
    return 2**0.5 * 1e-6 * 10 ** (level / 20)


def sine(level, frequency, rate, count=200_000):
    return peak_of(level) * np.sin(2 * np.pi * frequency / rate * np.arange(count) + 0.3)


def iq_sine(amplitude, offset, rate=250e3, count=60_000):
    return amplitude * np.exp(2j * np.pi * offset / rate * np.arange(count))


def codes_of(values, noise, seed=0, bits=8):
    noisy = values + np.random.default_rng(seed).normal(0, noise, np.shape(values))
    return np.clip(np.rint(noisy), -(2 ** (bits - 1)), 2 ** (bits - 1) - 1)


def scope(volts, step, noise=0.5, seed=0, bits=8):
    """As a scope saves volts: nothing says where its rails were."""
    return (codes_of(volts / step, noise, seed, bits) * step).astype(np.float32)


def ringing(frequency, quality, rate, count=200_000, repetition=131.7e3):
    """Each ring starts from zero, at an instant between two samples."""
    since = np.arange(count) / rate % (1 / repetition)
    return np.exp(-np.pi * frequency * since / quality) * np.sin(2 * np.pi * frequency * since)


def judged(source, around=None, **keywords):
    span = {"start": around - 60e3, "stop": around + 60e3} if around else {}
    spectrum = detectors.scan(source, limit=LIMIT, threads=1, **span, **keywords)
    return detectors.check(spectrum)


def reasons(verdict):
    return {reason.code for reason in verdict.reasons}


def health_of(source, **read):
    capture = as_capture(source, read_options(**read))
    for start in range(0, len(capture), 50_000):
        capture.read(start, 50_000)
    return examine([capture])


def is_clipped(source, **read):
    return any(notice.code == "clipped" for notice in health_of(source, **read).warnings)
