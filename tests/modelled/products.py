"""Kinds of product, each drawn from a seed."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from tests.modelled.sources import LIFE, Pulses, Tone, edge, ringing
from tests.modelled.truth import worst_margin


@dataclass(frozen=True, eq=False)
class Product:
    sources: tuple
    candidates: np.ndarray
    """The frequencies at which the margin may be worst."""
    pattern: float = 0.02
    """Seconds in which the emission repeats."""
    highest: float = 30e6
    """The highest frequency that it emits strongly."""

    @cached_property
    def truth(self):
        return worst_margin(self.sources, self.candidates, 1.6 if self.pattern < 0.1 else 4.0)

    def gain_for(self, margin):
        """The factor that gives the product this true margin."""
        return 10 ** ((self.truth.margin - margin) / 20)

    def samples(self, start, count, rate, response=lambda frequency: 1.0, center=None):
        return sum(s.samples(start, count, rate, response, center) for s in self.sources)


def mains_frequency(rng):
    return rng.choice([50.0, 60.0]) * rng.uniform(0.998, 1.002)


def switching(rng, frequency, load, shape, deviation=None):
    """Both edges of each cycle, scaled by `load` against time."""
    times = np.arange(int(LIFE * frequency)) / frequency
    if deviation is not None:
        times = np.cumsum(1 / (frequency * (1 + deviation(times))))
    times = np.column_stack([times, times + rng.uniform(0.12, 0.42) / frequency]).ravel()
    weights = load(times) * np.resize([1.0, -rng.uniform(0.7, 1.0)], len(times))
    return Pulses(times[weights != 0], weights[weights != 0], shape)


def harmonics(frequency, low=150e3, high=1.6e6):
    return frequency * np.arange(np.ceil(low / frequency), high // frequency + 1)


def _spike(rng):
    return edge(rng.uniform(0.2e-6, 0.6e-6), rng.uniform(8e-9, 20e-9))


def rectifier(rng, mains=None):
    """A converter whose noise reaches the LISN mostly while the bridge conducts."""
    mains, frequency = mains or mains_frequency(rng), rng.uniform(45e3, 130e3)
    power, floor = rng.choice([4, 8, 20]), rng.uniform(0.02, 0.2)
    unequal = rng.choice([0.0, rng.uniform(0, 0.2)])

    def load(times):
        wave = np.cos(2 * np.pi * mains * times)
        return floor + wave**power * (1 + unequal * np.sign(wave))

    return Product((switching(rng, frequency, load, _spike(rng)),), harmonics(frequency), 1 / mains)


def _mains_pulses(rng, mains, per_cycle):
    times = np.arange(int(LIFE * mains * per_cycle)) / (mains * per_cycle)
    times = times + 1e-3 + rng.normal(0, 3e-6, len(times))
    weights = np.resize([1.0, -1.0][:per_cycle], len(times)) * rng.normal(1, 0.005, len(times))
    pulses = Pulses(times, weights, edge(rng.uniform(0.3e-6, 0.7e-6), rng.uniform(20e-9, 60e-9)))
    return Product((pulses,), np.r_[np.geomspace(150e3, 500e3, 12), 1e6], 1 / mains)


def dimmer(rng, mains=None):
    return _mains_pulses(rng, mains or mains_frequency(rng), 2)


def half_wave(rng, mains=None):
    return _mains_pulses(rng, mains or mains_frequency(rng), 1)


def spread_spectrum(rng):
    frequency, depth = rng.uniform(60e3, 130e3), rng.uniform(0.02, 0.06)
    sweeps = rng.choice([125.0, 250.0, 1e3]) * rng.uniform(0.9, 1.1)

    def triangle(times):
        return depth * (4 * np.abs(times * sweeps % 1 - 0.5) - 1)

    pulses = switching(rng, frequency, np.ones_like, _spike(rng), triangle)
    spreads = [
        np.arange(line * (1 - depth), line * (1 + depth), 1.2e3)
        for line in harmonics(frequency, 140e3, 640e3)
    ]
    candidates = np.concatenate([[150e3], *spreads])
    return Product((pulses,), candidates[candidates >= 150e3], 1 / sweeps)


def burst_mode(rng):
    frequency, period = rng.uniform(45e3, 130e3), rng.uniform(1.5e-3, 9e-3)
    duty = rng.uniform(0.15, 0.5)
    pulses = switching(rng, frequency, lambda times: 1.0 * (times / period % 1 < duty), _spike(rng))
    return Product((pulses,), harmonics(frequency), period)


def edge_ringing(rng):
    frequency, resonance = rng.uniform(100e3, 250e3), rng.uniform(6e6, 27e6)
    pulses = switching(rng, frequency, np.ones_like, ringing(resonance, rng.uniform(6, 15)))
    candidates = harmonics(frequency, 0.92 * resonance, min(1.08 * resonance, 30e6))
    return Product((pulses,), candidates, 1 / frequency)


def fast_ringing(rng):
    """A converter that also rings above band B, more strongly than it emits within it."""
    frequency, resonance = rng.uniform(100e3, 200e3), rng.uniform(72e6, 95e6)
    spike, ring, strength = _spike(rng), ringing(resonance, 25), rng.uniform(20, 60)
    pulses = switching(rng, frequency, np.ones_like, lambda f: spike(f) + strength * ring(f))
    candidates = np.r_[harmonics(frequency), harmonics(frequency, 28.5e6, 30e6)]
    return Product((pulses,), candidates, 1 / frequency, resonance)


def clock(rng):
    frequency = rng.choice([1.8432e6, 4e6, 8e6, 13.56e6, 24e6, 27e6]) * rng.uniform(0.9999, 1.0001)
    orders = [order for order in (1, 3, 5) if order * frequency < 30e6]
    tones = [Tone(n * frequency, lambda times, n=n: np.full_like(times, 1 / n)) for n in orders]
    return Product(tuple(tones), frequency * np.array(orders), 1 / frequency)


def slow_bursts(rng, period=None):
    """A carrier that is keyed slowly enough for the meter to follow it."""
    frequency, period = rng.uniform(200e3, 2e6), period or rng.uniform(0.15, 0.7)
    length = period * rng.uniform(0.1, 0.4)

    def keyed(times):
        return np.clip(np.minimum(times % period, length - times % period) / 2e-4, 0, 1)

    return Product((Tone(frequency, keyed),), np.array([frequency]), period)


KINDS = {
    kind.__name__: kind
    for kind in (
        rectifier, dimmer, half_wave, spread_spectrum, burst_mode, edge_ringing, fast_ringing,
        clock, slow_bursts,
    )
}  # fmt: skip


@lru_cache(maxsize=4)
def product(kind, seed, **given):
    return KINDS[kind](np.random.default_rng([seed, list(KINDS).index(kind)]), **given)
