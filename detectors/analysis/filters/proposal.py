"""The smallest filter in standard values whose whole predicted range keeps the margin."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from detectors.analysis.filters.circuit import Filter
from detectors.analysis.filters.levels import Levels, highest_in_bins
from detectors.analysis.filters.parts import Capacitor, capacitor, choke, inductor
from detectors.analysis.filters.port import STABILITY_FACTOR, Port
from detectors.analysis.filters.prediction import ALLOWANCE, predict
from detectors.analysis.filters.sources import GivenSource
from detectors.core.ranges import Floats

_E3, _E6 = (1.0, 2.2, 4.7), (1.0, 1.5, 2.2, 3.3, 4.7, 6.8)
_BINS_A_DECADE = 16
_COMMON_SHARES = (0.8, 0.4)
"""The parts of the allowed level that are tried for common mode. The other mode gets the rest."""
_DAMPING_RATIO = 4.0
_WORTHWHILE = 10 ** (1 / 20)
"""Where no filter is enough, a larger one must gain this much."""


def standard_values(low: float, high: float, series: tuple[float, ...] = _E3) -> list[float]:
    values = (float(f"{each}e{power}") for power in range(-12, 5) for each in series)
    return [value for value in values if low <= value <= high]


def propose(levels: Levels, port: Port, required: float, stages: int | None) -> Filter:
    """One stage if that is enough, else two. If nothing is enough, the best that was found."""
    if np.nanmin(levels.limit - levels.measured) >= required:
        return Filter(lines=port.lines)
    search = _Search(levels, port, required)
    found: list[tuple[float, Filter]] = []
    for count in [stages] if stages else [1, 2]:
        for _ in range(4):
            circuit, enough = search.smallest(count)
            prediction = predict(levels, port, circuit, required)
            if prediction.margin_range[0] >= required:
                return circuit
            found.append((prediction.margin_range[0] - 3 * count, circuit))
            if not enough:
                break
            # The search looks at few frequencies, and missed this one.
            excess = np.array(list(prediction.highest.values())) - levels.limit
            search.watch(np.nan_to_num(excess, nan=-np.inf).max(axis=0).argmax(keepdims=True))
    return max(found, key=lambda each: each[0])[1]


class _Search:
    def __init__(self, levels: Levels, port: Port, required: float) -> None:
        self._port, self._frequency = port, levels.frequency
        allowed = levels.limit - required - ALLOWANCE
        # Each mode as a share of the allowed level, on the detector where that is highest.
        self._shares = {
            common: np.nan_to_num(10 ** ((mode - allowed) / 20)).max(axis=0)
            for common, mode in ((True, levels.common), (False, levels.differential))
        }
        self._points = np.empty(0, np.intp)
        for shares in self._shares.values():
            highest = highest_in_bins(levels.frequency, shares, _BINS_A_DECADE)
            self.watch(highest[shares[highest] > 0])

    def watch(self, points: NDArray[np.intp]) -> None:
        self._points = np.union1d(self._points, points)

    def smallest(self, stages: int) -> tuple[Filter, bool]:
        """The filter, and whether it is enough at the frequencies that are watched."""
        bare = Filter(stages=stages, lines=self._port.lines)
        options = sorted(self._common_options(bare), key=_size)
        left = [float(self._left(each, True).max()) for each in options]
        bases = dict.fromkeys(options[_first_under(left, share)] for share in _COMMON_SHARES)
        circuits, totals = [], []
        for base in bases:
            for circuit in sorted(self._differential_options(base), key=_size):
                circuits.append(circuit)
                totals.append(float((self._left(circuit, True) + self._left(circuit, False)).max()))
                if totals[-1] <= 1:
                    if self._stable(circuit):
                        break
                    totals[-1] = _WORTHWHILE
        order = sorted(range(len(circuits)), key=lambda index: _size(circuits[index]))
        chosen = order[_first_under([totals[index] for index in order], 1.0)]
        return circuits[chosen], totals[chosen] <= 1

    def _left(self, circuit: Filter, common: bool) -> Floats:
        if common and circuit.lines == 1:
            return np.zeros(1)
        gain = self._port.gains(circuit, self._frequency[self._points], common)[1]
        return np.asarray(self._shares[common][self._points] * gain)

    def _stable(self, circuit: Filter) -> bool:
        resistance = self._port.input_resistance
        peak = self._port.output_impedance(circuit) if resistance else None
        return not (peak and resistance) or peak[0] * STABILITY_FACTOR <= resistance

    def _common_options(self, bare: Filter) -> Iterator[Filter]:
        dc = self._port.dc
        if bare.lines == 1:
            yield bare
            return
        farads = standard_values(1e-9, 100e-9) if dc else standard_values(100e-12, 47e-9, _E6)
        henries = standard_values(10e-6, 4.7e-3) if dc else standard_values(470e-6, 47e-3, _E6)
        allowed = [
            each
            for each in (replace(bare, cy=capacitor(c, dc)) for c in farads)
            if (self._port.leakage_current(each) or 0.0) <= self._port.leakage
        ]
        for circuit, value in product([bare, *allowed[-8:]], [0.0, *henries]):
            yield replace(circuit, choke=choke(value) if value else None)

    def _differential_options(self, base: Filter) -> Iterator[Filter]:
        yield base
        if not self._port.dc:
            farads, henries = standard_values(47e-9, 2.2e-6), standard_values(10e-6, 470e-6)
            for c, value, pi in product(farads, [0.0, *henries], (False, True)):
                cx, coil = capacitor(c, dc=False), inductor(value) if value else None
                yield replace(base, cx=cx, inductor=coil, cx_product=cx if pi else None)
            return
        farads, henries = standard_values(1e-6, 47e-6), standard_values(220e-9, 47e-6)
        for c, value, pi in product(farads, [0.0, *henries], (False, True)):
            if value or base.choke:
                cx, coil = capacitor(c, dc=True), inductor(value) if value else None
                circuit = replace(base, cx=cx if pi else None, inductor=coil, cx_product=cx)
                yield replace(circuit, damping=self._damping(circuit, c))

    def _damping(self, circuit: Filter, farads: float) -> Capacitor:
        """The resistor that gives an LC filter its lowest peak, for a capacitor n times its own."""
        source = self._port.source_dm
        if isinstance(source, GivenSource):  # The converter's own ceramics resonate too.
            farads += sum(each.get("c", 0.0) for each in source.branches if each.get("r", 0) < 0.05)
        henries = circuit.lines * circuit.inductor.inductance if circuit.inductor else 0.0
        henries += (circuit.choke.leakage or 0.0) if circuit.choke else 0.0
        henries *= circuit.stages
        # The supply's wiring, for which the LISN stands, resonates too. Aim between both cases.
        henries = math.sqrt(
            henries * (henries + circuit.lines * self._port.network.sections[-1][2])
        )
        blocking = standard_values(_DAMPING_RATIO * farads, math.inf, _E6)[0]
        n = blocking / farads
        best = math.sqrt(henries / farads * (2 + n) * (4 + 3 * n) / (2 * n**2 * (4 + n)))
        ohms = min(standard_values(0.047, 1e3, _E6), key=lambda each: abs(math.log(each / best)))
        return Capacitor(blocking, ohms, 5e-9)


def _first_under(values: list[float], bound: float) -> int:
    """The first that is at most `bound`; if there is none, the first that is near the least."""
    bound = bound if min(values) <= bound else min(values) * _WORTHWHILE
    return next(index for index, value in enumerate(values) if value <= bound)


def _size(circuit: Filter) -> float:
    """A rough measure of bulk and cost: 1 for a middling part, and more for each further part."""
    dc = circuit.damping is not None
    middling = {
        "cx": 10e-6 if dc else 470e-9, "cy": 47e-9, "choke": 3e-3,
        "inductor": (10e-6 if dc else 50e-6) / circuit.lines**2,
    }  # fmt: skip
    size = 0.0
    for name, part in circuit.ladder():
        value = part.c if isinstance(part, Capacitor) else getattr(part, "inductance", 0.0)
        if name != "damping":
            size += 0.3 + math.sqrt(value / middling[name.removesuffix("_product")])
    return size
