"""What a product is made of, in continuous time. Nothing here uses the engine.

Each source gives an instrument's samples, and the output of an ideal band B filter.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

LIFE = 5.0
"""Seconds for which a product is defined."""
_PHASES = 64


@dataclass(frozen=True)
class Pulses:
    """Pulses of one shape, given as its Fourier transform in volt-seconds."""

    times: np.ndarray
    weights: np.ndarray
    shape: Callable
    length: float = 6e-6

    def samples(self, start, count, rate, response, center=None):
        """`response` is the instrument's gain against frequency; for IQ, from the centre."""
        lead = 16
        taps = math.ceil(self.length * rate) + 2 * lead
        offset = np.fft.fftfreq(taps * _PHASES, 1 / (rate * _PHASES))
        spectrum = self.shape(offset + (center or 0)) * response(offset) * (2 if center else 1)
        fine = np.roll(np.fft.ifft(spectrum) * rate * _PHASES, lead * _PHASES)
        table = (fine if center else fine.real).reshape(taps, _PHASES).T.copy()
        times, weights = self._between(start - (taps - lead) / rate, start + (count + lead) / rate)
        if center:
            weights = weights * np.exp(-2j * np.pi * center * times)
        ticks = np.rint((times - start) * rate * _PHASES).astype(int)
        places, phases = -(-ticks // _PHASES) - lead + taps, -ticks % _PHASES
        out = np.zeros(count + 2 * taps + 1, table.dtype)
        if taps < 100:
            for tap in range(taps):
                np.add.at(out, places + tap, weights * table[phases, tap])
        else:
            for place, phase, weight in zip(places, phases, weights, strict=True):
                out[place : place + taps] += weight * table[phase]
        return out[taps : taps + count]

    def baseband(self, frequency, count, interval):
        """Mixed down from time 0. A pulse is far shorter than the filter's response."""
        times, weights = self._between(0, (count - 1) * interval)
        mixed = weights * np.exp(-2j * np.pi * frequency * times)
        place, share = np.divmod(times / interval, 1)
        out = np.zeros(count + 1, complex)
        np.add.at(out, place.astype(int), mixed * (1 - share))
        np.add.at(out, place.astype(int) + 1, mixed * share)
        return out[:count] * (2 * self.shape(frequency) / interval)

    def _between(self, start, end):
        first, last = self.times.searchsorted([start, end])
        return self.times[first:last], self.weights[first:last]


@dataclass(frozen=True)
class Tone:
    """A sine whose peak voltage is a slow function of time."""

    frequency: float
    amplitude: Callable

    def samples(self, start, count, rate, response, center=None):
        offset = self.frequency - (center or 0)
        # A carrier as the product of two short ones costs far less than a cosine for each sample.
        row = max(int(rate * 2e-6), 1)
        rows = start + np.arange(-(-count // row)) * (row / rate)
        slow = self.amplitude(rows) * response(offset) * np.exp(2j * np.pi * offset * rows)
        wave = np.outer(slow, np.exp(2j * np.pi * offset / rate * np.arange(row))).ravel()[:count]
        return wave if center else wave.real

    def baseband(self, frequency, count, interval):
        offset, times = self.frequency - frequency, np.arange(count) * interval
        if abs(offset) * interval > 0.4:
            return np.zeros(count, complex)
        return self.amplitude(times) * np.exp(2j * np.pi * offset * times)


def edge(decay, rise):
    """A switching edge as it arrives through a parasitic capacitance: a spike of about 1 V."""

    def shape(frequency):
        s = 2j * np.pi * frequency
        return decay / (1 + s * decay) / (1 + s * rise) ** 3

    return shape


def ringing(resonance, quality):
    """A damped sine of about 1 V."""

    def shape(frequency):
        s = 1j * frequency / resonance
        return s / (1 + s / quality + s * s) / (1 + s / 2) ** 2 / (2 * np.pi * resonance)

    return shape
