"""A switch node that rings into a LISN, simulated by ngspice. Its true lines have a closed form."""

import shutil
import subprocess
from dataclasses import dataclass

import numpy as np

from tests.modelled.truth import limit_at

NGSPICE = shutil.which("ngspice")
_LISN_OHMS, _LISN_HENRIES = 50.0, 50e-6
_START_UP = 6
"""Periods that are not saved."""


@dataclass(frozen=True)
class Circuit:
    frequency: float
    duty: float
    rise: float
    farads: float
    henries: float

    @classmethod
    def drawn(cls, rng):
        farads, resonance = rng.uniform(20e-12, 200e-12), rng.uniform(3e6, 20e6)
        return cls(
            rng.choice([200e3, 250e3, 400e3, 500e3]), rng.uniform(0.15, 0.45),
            rng.uniform(10e-9, 30e-9), farads, 1 / ((2 * np.pi * resonance) ** 2 * farads),
        )  # fmt: skip

    def volts_for(self, margin):
        """The switch node's swing that gives this true margin. Steady lines are judged by av."""
        order = np.arange(1, 30e6 // self.frequency + 1)
        lines = order * self.frequency
        s = 2j * np.pi * lines
        lisn = 1 / (1 / _LISN_OHMS + 1 / (s * _LISN_HENRIES))
        gain = lisn / (lisn + s * self.henries + 1 / (s * self.farads))
        trapezoid = 2**0.5 * self.duty * np.sinc(order * self.duty) * np.sinc(lines * self.rise)
        levels = 20 * np.log10(np.abs(trapezoid * gain)) + 120
        return 10 ** ((min([limit_at(line)["av"] for line in lines] - levels) - margin) / 20)

    def simulate(self, volts, periods, step, folder):
        period, path = 1 / self.frequency, folder / "circuit.raw"
        pulse = f"0 {volts} 0 {self.rise} {self.rise} {self.duty * period - self.rise} {period}"
        netlist = folder / "circuit.cir"
        netlist.write_text(
            f"switch node into a LISN\nV1 sw 0 PULSE({pulse})\nC1 sw a {self.farads}\n"
            f"L1 a out {self.henries}\nR1 out 0 {_LISN_OHMS}\nL2 out 0 {_LISN_HENRIES}\n"
            f".save v(out)\n.tran {step} {(_START_UP + periods) * period} {_START_UP * period}\n"
            ".end\n"
        )
        subprocess.run([NGSPICE, "-b", "-r", path, netlist], check=True, capture_output=True)
        return path


def careful_simulation(circuit, volts, rng, folder):
    return circuit.simulate(volts, rng.integers(2, 6), 0.5e-9, folder), {"periodic": True}


def coarse_steps(circuit, volts, rng, folder):
    return circuit.simulate(volts, 400, rng.choice([1e-6, 1e-7]), folder), {}


def part_of_a_period(circuit, volts, rng, folder):
    return circuit.simulate(volts, rng.uniform(3, 12), 1e-9, folder), {"periodic": True}


FAULTS = (coarse_steps, part_of_a_period)
