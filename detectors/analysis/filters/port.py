"""What surrounds a filter: the LISN, the product's impedance, and the supply's bounds."""

import math
from dataclasses import dataclass

import numpy as np

from detectors.analysis.filters.circuit import Filter
from detectors.analysis.filters.networks import Network
from detectors.analysis.filters.parts import parallel
from detectors.analysis.filters.sources import GivenSource, Source, gain_range
from detectors.core.ranges import Floats

Y_TOLERANCE = 1.2
STABILITY_FACTOR = 2.0
"""The output impedance should stay 6 dB under the converter's input resistance."""
_SWEEP = np.geomspace(10, 1e6, 1500)


@dataclass(frozen=True)
class Port:
    network: Network
    lines: int
    dc: bool
    source_cm: Source
    source_dm: Source
    voltage: float | None
    mains: float
    """In Hz, for the leakage current."""
    leakage: float
    """The most current that the Y capacitors may carry to earth, in A."""
    power: float | None = None

    def gains(self, circuit: Filter, frequency: Floats, common: bool) -> tuple[Floats, Floats]:
        """The least and the most that the filter lets through of one mode, as ratios."""
        load = self.network.impedance(frequency)
        # Each line sees twice the common-mode impedance, and its share of the differential one.
        source, share = (self.source_cm, 2.0) if common else (self.source_dm, 1 / self.lines)
        drive = circuit.drive(frequency, load, common)
        return gain_range(share * source.corners(frequency), load, drive)

    def leakage_current(self, circuit: Filter) -> float | None:
        """Through the line's Y capacitors, at the top of their tolerance; None on a DC port."""
        if self.dc or self.voltage is None or (circuit.measured and not circuit.cy):
            return None
        farads = circuit.stages * circuit.cy.c if circuit.cy else 0.0
        return 2 * math.pi * self.mains * self.voltage * Y_TOLERANCE * farads

    @property
    def input_resistance(self) -> float | None:
        """The size of a regulated converter's negative input resistance."""
        return self.voltage**2 / self.power if self.voltage and self.power else None

    def output_impedance(self, circuit: Filter) -> tuple[float, float] | None:
        """The peak that a DC converter sees below 1 MHz, and its frequency.

        It is the higher of two cases: behind the LISN, and on a supply of no impedance.
        """
        if not self.dc or circuit.empty or circuit.measured:
            return None
        peaks = []
        for load in (self.network.impedance(_SWEEP), np.full(len(_SWEEP), 1e-6 + 0j)):
            drive = circuit.drive(_SWEEP, load, common=False)
            seen = self.lines * drive.voltage / drive.current
            if isinstance(self.source_dm, GivenSource):
                own = tuple(each for each in self.source_dm.branches if "c" in each)
                seen = parallel(seen, GivenSource(own).impedance(_SWEEP)) if own else seen
            index = int(np.abs(seen).argmax())
            peaks.append((float(abs(seen[index])), float(_SWEEP[index])))
        return max(peaks)
