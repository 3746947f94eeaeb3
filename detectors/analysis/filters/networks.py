"""The artificial networks (LISNs): one table gives the impedance, the factor and the netlist."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from detectors.analysis.filters.parts import Complexes, laplace, parallel
from detectors.compliance.limits.limit import Limit
from detectors.core.errors import SettingsError
from detectors.core.ranges import Floats

RECEIVER, BLEEDER = 50.0, 1000.0
_PORT = 1 / (1 / RECEIVER + 1 / BLEEDER)


@dataclass(frozen=True)
class Network:
    """One line of a V-network."""

    name: str
    title: str
    start: float
    stop: float
    sections: tuple[tuple[float, float, float], ...]
    """From the supply: a capacitor and its series resistor to earth, then a series inductor."""
    coupling: float
    """The capacitor from the product's terminal to the measuring port."""

    def impedance(self, frequency: ArrayLike) -> Complexes:
        """From the product's terminal to earth, with a supply of no impedance."""
        s = laplace(frequency)
        behind = np.zeros_like(s)
        for capacitance, resistance, inductance in self.sections:
            behind = parallel(behind, resistance + 1 / (s * capacitance))
            behind = behind + s * inductance
        return parallel(behind, _PORT + 1 / (s * self.coupling))

    def factor(self, frequency: ArrayLike) -> Floats:
        """The dB from the measuring port's voltage to that of the product's terminal."""
        ratio = 1 + 1 / (laplace(frequency) * self.coupling * _PORT)
        return np.asarray(20 * np.log10(np.abs(ratio)))


NETWORKS = {
    each.name: each
    for each in (
        Network("50uh", "CISPR 16-1-2, 50 ohm || 50 uH", 150e3, 30e6, ((1e-6, 0, 50e-6),), 0.1e-6),
        Network(
            "50uh-5ohm", "CISPR 16-1-2, 50 ohm || (50 uH + 5 ohm)", 9e3, 30e6,
            ((4e-6, 10, 250e-6), (8e-6, 5, 50e-6)), 0.25e-6,
        ),
        Network("mil461", "MIL-STD-461, 50 uH", 10e3, 10e6, ((8e-6, 5, 50e-6),), 0.25e-6),
        Network("5uh", "CISPR 25, 5 uH", 100e3, 108e6, ((1e-6, 0, 5e-6),), 0.1e-6),
    )
}  # fmt: skip


def network_named(name: str, flag: str = "--lisn") -> Network:
    key = str(name).lower().replace("µ", "u").replace("μ", "u").replace("+", "-").replace(" ", "")
    key = {"cispr25": "5uh"}.get(key, key)
    if key not in NETWORKS:
        raise SettingsError(f"{flag} {name} is not known; choose from {', '.join(NETWORKS)}.")
    return NETWORKS[key]


def usual_network(limit: Limit) -> Network:
    """The network that a limit is measured with."""
    if limit.method == "mil461-lisn":
        return NETWORKS["mil461"]
    if limit.name.startswith("cispr25") or limit.ranges[-1][1] > 30e6:
        return NETWORKS["5uh"]
    return NETWORKS["50uh-5ohm" if limit.ranges[0][0] < 148e3 else "50uh"]
