"""Seeded trials of the whole tool on the bench, and their score."""

from dataclasses import dataclass

import numpy as np

import detectors
from tests.modelled import circuits, habits
from tests.modelled.products import KINDS, product
from tests.modelled.truth import LIMIT

TRIALS_PER_PRODUCT = 14
CIRCUIT = "circuit"
_SWITCHED_OFF = 60.0
"""The true margin that stands for no product at all."""


@dataclass(frozen=True)
class Trial:
    number: int
    kind: str
    habit: str
    careful: bool
    true_margin: float
    margin: float
    outcome: str
    reasons: tuple

    @property
    def wrong(self):
        """A false pass or a false fail, 1 dB or more from the limit."""
        return {"pass": self.true_margin <= -1, "fail": self.true_margin >= 1}.get(self.outcome)

    @property
    def error(self):
        return self.margin - self.true_margin

    def __str__(self):
        return (
            f"{self.number:4} {self.kind:16}{self.habit:19}true {self.true_margin:+6.2f}  "
            f"said {self.margin:+6.2f} {self.outcome} {' '.join(self.reasons)}"
        )


def verdict_of(path, given):
    return detectors.check(detectors.scan(path, limit=LIMIT, threads=1, **given))


def choose(number, seed):
    """A trial's kind of product and its habit, and the generator for the rest."""
    specimen, turn = divmod(number, TRIALS_PER_PRODUCT)
    kind = [*KINDS, CIRCUIT][specimen % (len(KINDS) + 1)]
    rng = np.random.default_rng([seed, number])
    if kind == CIRCUIT:
        return kind, rng.choice(circuits.FAULTS) if turn % 2 else circuits.careful_simulation, rng
    # No scope's memory holds a slow pattern, and no capture can show what it does not hold.
    slow = kind == "slow_bursts"
    if turn % 2:
        choices = habits.RADIO_FAULTS + (() if slow else habits.SCOPE_FAULTS)
        return kind, choices[rng.integers(len(choices))], rng
    return kind, habits.careful_radio if slow or turn == 0 else habits.careful_scope, rng


def prepare(number, seed, folder):
    """A trial's kind, habit and true margin, its file, and the scan's keywords."""
    kind, habit, rng = choose(number, seed)
    margin = rng.choice([-1, 1]) * rng.choice([rng.uniform(1, 3), rng.uniform(3, 10)])
    if kind == CIRCUIT:
        circuit = circuits.Circuit.drawn(rng)
        return kind, habit, float(margin), *habit(circuit, circuit.volts_for(margin), rng, folder)
    margin = _SWITCHED_OFF if habit is habits.switched_off else margin
    device = product(kind, 1000 * seed + number // TRIALS_PER_PRODUCT)
    bench = habits.Bench(device, device.gain_for(margin), rng, folder)
    return kind, habit, float(margin), *habit(bench)


def run(number, seed, folder):
    kind, habit, margin, path, given = prepare(number, seed, folder)
    verdict = verdict_of(path, given)
    reasons = tuple(dict.fromkeys(reason.code for reason in verdict.reasons))
    careful = habit in (*habits.CAREFUL, circuits.careful_simulation)
    return Trial(
        number, kind, habit.__name__, careful, margin, verdict.margin, verdict.outcome, reasons
    )
