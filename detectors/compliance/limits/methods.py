"""The ways of measuring that a limit can name, each with its U_cispr of CISPR 16-4-2."""

import numpy as np

from detectors.core.ranges import Floats

_ABOVE_1_GHZ = ((1e9, 6e9, 5.2), (6e9, 18e9, 5.5))

# (start, stop, dB), unconfirmed. On an edge the later row applies.
U_CISPR: dict[str, tuple[tuple[float, float, float], ...]] = {
    "amn": ((9e3, 150e3, 3.8), (150e3, 30e6, 3.4)),
    "voltage-probe": ((9e3, 30e6, 2.9),),
    "aan": ((150e3, 30e6, 5.0),),
    "current-probe": ((150e3, 30e6, 2.9),),
    "absorbing-clamp": ((30e6, 300e6, 4.5),),
    "cdne": ((30e6, 300e6, 3.8),),
    "llas": ((9e3, 30e6, 3.3),),
    "oats": (*_ABOVE_1_GHZ, (30e6, 1e9, 6.3)),
    "far": (*_ABOVE_1_GHZ, (30e6, 1e9, 5.3)),
    "mil461-lisn": (),
    "other": (),
}
USUAL_METHOD = {"dBuV": "amn", "dBuV/m": "oats"}
"""By unit, for a limit that names none."""


def standard_uncertainty(frequency: Floats, method: str) -> Floats:
    """U_cispr in dB; 0 for a measurement that has none."""
    db = np.zeros(len(frequency))
    for start, stop, value in U_CISPR[method]:
        db[(start <= frequency) & (frequency <= stop)] = value
    return db


def mil461_lisn_loss(frequency: float) -> float:
    """The dB that its 0.25 µF coupling capacitor loses into 50 Ω with 1 kΩ across it."""
    reactance = 1 / (2 * np.pi * frequency * 0.25e-6)
    return float(10 * np.log10(1 + (reactance * (1 / 50 + 1 / 1000)) ** 2))
