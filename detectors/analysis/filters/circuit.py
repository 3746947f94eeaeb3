"""A filter as a ladder of parts, and what it does to each mode."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from detectors.analysis.filters.parts import Capacitor, Complexes, Inductor, laplace
from detectors.core.ranges import Floats

if TYPE_CHECKING:
    from detectors.analysis.filters.touchstone import MeasuredPart

PARTS = {
    "cx": "X capacitor, supply side",
    "inductor": "Inductor in each line",
    "choke": "Common-mode choke",
    "cy": "Y capacitor on each line",
    "cx_product": "X capacitor, product side",
    "damping": "Damping, product side",
}
"""From the supply to the product."""
_STAGE = ("cx", "inductor", "choke", "cy")


class Thevenin(NamedTuple):
    """What the product must supply for 1 V at the LISN."""

    voltage: Complexes
    current: Complexes


@dataclass(frozen=True)
class Filter:
    """A balanced filter; with one line, a filter between that line and ground."""

    cx: Capacitor | None = None
    inductor: Inductor | None = None
    choke: Inductor | None = None
    cy: Capacitor | None = None
    cx_product: Capacitor | None = None
    damping: Capacitor | None = None
    """Its ESR is the damping resistor."""
    stages: int = 1
    """How often the first four parts are repeated."""
    lines: int = 2
    measured: "MeasuredPart | None" = None
    """From Touchstone files. It has the choke's place."""

    @property
    def parts(self) -> dict[str, Capacitor | Inductor]:
        return {name: part for name in PARTS if (part := getattr(self, name))}

    @property
    def empty(self) -> bool:
        return not (self.parts or self.measured)

    def ladder(self) -> "Iterator[tuple[str, Capacitor | Inductor | MeasuredPart]]":
        """Each part with its name, from the supply to the product."""
        for name in (*_STAGE * self.stages, "cx_product", "damping"):
            if part := getattr(self, name):
                yield name, part
            if name == "choke" and self.measured:
                yield "measured", self.measured

    def drive(self, frequency: Floats, load: Complexes, common: bool) -> Thevenin:
        """For one line in one mode, with `load` from that line to earth on the supply side."""
        s = laplace(frequency)
        voltage, current = np.ones_like(s), 1 / load
        for name, part in self.ladder():
            if isinstance(part, Inductor):
                voltage = voltage + current * part.impedance(s, common)
            elif not isinstance(part, Capacitor):
                a, b, c, d = part.chain(frequency, common)
                voltage, current = a * voltage + b * current, c * voltage + d * current
            elif name == "cy":
                current = current + voltage / part.impedance(s)
            elif not common:  # Each line has half of a part that lies between the two.
                current = current + self.lines * voltage / part.impedance(s)
        return Thevenin(voltage, current)

    def title(self, name: str, dc: bool) -> str:
        title = PARTS[name].replace("X capacitor", "Capacitor") if dc else PARTS[name]
        title = title.replace(" in each line", "") if self.lines == 1 else title
        return f"{title}, in each stage" if self.stages > 1 and name in _STAGE else title

    def to_json(self) -> dict[str, Any]:
        parts = {name: self.parts[name].to_json() if name in self.parts else None for name in PARTS}
        files = [str(each) for each in self.measured.files] if self.measured else []
        return {"stages": self.stages, "lines": self.lines, **parts, "touchstone": files}
