"""How people capture a product. A habit saves a file, and returns it with the scan's keywords."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tests.modelled.instruments import Radio, Scope
from tests.modelled.products import Product
from tests.modelled.sources import LIFE, Pulses


@dataclass(frozen=True)
class Bench:
    """One product at one level, on the bench."""

    product: Product
    gain: float
    rng: np.random.Generator
    folder: Path

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def start(self, duration):
        """At random, or triggered on a pulse at mid-screen or near the left edge."""
        start = self.rng.uniform(0.05, LIFE - duration - 0.1)
        source, position = self.product.sources[0], self.pick(None, None, 0.5, 0.1)
        if position is None or not isinstance(source, Pulses):
            return start
        first, end = source.times.searchsorted([start, start + 0.021])
        trigger = source.times[first + np.abs(source.weights[first:end]).argmax()]
        return trigger - position * duration

    def scope(self, duration=None, shares=(1.0,), start=None, **changes):
        """By default as the walk-through advises. `shares` are the channels' parts of the level."""
        rate = 250e6 if self.product.highest > 30e6 else self.pick(100e6, 100e6, 125e6)
        scope = Scope(
            rate, bits=self.pick(8, 8, 8, 12), noise=self.rng.uniform(0.4, 0.9),
            file=self.pick("isf", "bin"),
        )  # fmt: skip
        scope = replace(scope, **changes)
        duration = duration or self.pick(0.02, 0.02, 0.024, 0.028, self.rng.uniform(0.02, 0.04))
        limiter = self.pick(0, 10)
        start = self.start(duration) if start is None else start
        volts = self.product.samples(
            start, round(duration * scope.rate), scope.rate, scope.response
        )
        volts = volts * (self.gain * 10 ** (-limiter / 20))
        return scope.save(self.folder, [volts * s for s in shares], self.rng), {"offset": limiter}

    def radio(self, duration=None, **changes):
        """Tuned beside the worst emission, and judged over what it then covers."""
        worst = self.product.truth.frequency
        center = round(max(worst + self.pick(-1, 1) * self.rng.uniform(25e3, 60e3), 180e3), -3)
        center += 40e3 * (abs(center - worst) < 20e3)
        radio = replace(Radio(center, file=self.pick("sigmf", "wav", "gqrx")), **changes)
        slow = self.product.pattern > 0.1
        duration = duration or (self.rng.uniform(2, 3) if slow else self.pick(0.1, 0.25, 1.0))
        count = round(duration * radio.rate)
        volts = self.product.samples(
            self.start(duration), count, radio.rate, radio.response, center
        )
        path, given = radio.save(self.folder, volts * self.gain, self.rng)
        span = {"start": max(center - 80e3, 150e3), "stop": min(center + 80e3, 30e6)}
        return path, given | span | {"keep_dc": True}


def careful_scope(bench):
    return bench.scope()


def careful_radio(bench):
    return bench.radio()


def short(bench):
    return bench.scope(bench.pick(1e-3, 2e-3, 5e-3, 10e-3, 14e-3))


def short_csv(bench):
    return bench.scope(1e-3, file="csv")


def clipped(bench):
    return bench.scope(fill=bench.rng.uniform(3, 8))


def coarse_range(bench):
    return bench.scope(fill=bench.rng.uniform(0.004, 0.05), noise=bench.pick(0.2, 0.5, 0.9))


def switched_off(bench):
    return bench.scope(volts_per_division=bench.pick(0.05, 0.2, 0.5), noise=0.9)


def hum(bench):
    return bench.scope(hum=bench.rng.uniform(0.05, 0.5))


def hi_res(bench):
    return bench.scope(rate=62.5e6, hi_res=True, file="isf")


def interleaved(bench):
    return bench.scope(rate=100e6, interleave=0.5, fill=bench.rng.uniform(0.02, 0.3))


def low_rate(bench):
    return bench.scope(rate=bench.pick(62.5e6, 100e6))


def two_channels(bench):
    return bench.scope(0.02, shares=(bench.rng.uniform(0.2, 0.7), 1.0), file="bin")


def wrongly_periodic(bench):
    path, given = bench.scope(bench.pick(0.02, bench.rng.uniform(0.001, 0.028)))
    return path, given | {"periodic": True}


def clipped_radio(bench):
    bits, file = bench.pick((8, "wav"), (8, "gqrx"), (12, "cs16"))
    return bench.radio(fill=bench.rng.uniform(2, 5), bits=bits, file=file)


def radio_image(bench):
    return bench.radio(image=bench.rng.uniform(0.01, 0.05))


def one_second(bench):
    return bench.radio(bench.rng.uniform(0.9, 1.3))


CAREFUL = (careful_scope, careful_radio)
SCOPE_FAULTS = (
    short, short_csv, clipped, coarse_range, hum, hi_res, interleaved, low_rate, two_channels,
    wrongly_periodic, switched_off,
)  # fmt: skip
RADIO_FAULTS = (clipped_radio, radio_image, one_second)
