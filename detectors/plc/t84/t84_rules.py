"""What ARIB STD-T84, chapter 3, asks of each class of narrowband modem."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from detectors.core.errors import SettingsError
from detectors.core.units import parse_quantity
from detectors.plc.inputs import choose, require_positive

BAND = (10e3, 450e3)
OUTPUT_PER_RATING = 1.2
SPREAD_BANDWIDTH = 10e3
LOW_SPREAD_TOP, LOW_SPREAD_RATING = 200e3, 30e-3
PM_CARRIERS, PM_RATING = (115e3, 132e3), 350e-3
LONGEST_TRANSMISSION = 0.7
MOST_RETRIES = 7
BLOCKING_FILTER = 40.0
HIGHEST_TONE, WIDEST_DEVIATION = 3400.0, 10e3
MODULATIONS = ("am", "fm", "pm", "other")
RETRY_WINDOW = 0.25


@dataclass(frozen=True)
class EquipmentClass:
    rating: float
    tolerance: float | None
    """Of the carrier, in %."""
    spurious: float | None
    spread: bool = False
    timed: bool = False


CLASSES = {
    "intercom": EquipmentClass(50e-3, 0.3, -40.0),
    "general-spread": EquipmentClass(10e-3, None, None, spread=True),
    "general": EquipmentClass(100e-3, 1.0, -43.0),
    "special-spread": EquipmentClass(10e-3, None, None, spread=True, timed=True),
    "special": EquipmentClass(100e-3, 1.0, -43.0, timed=True),
}


@dataclass(frozen=True)
class Declaration:
    """What the maker says of the modem, and what it was measured into."""

    equipment_class: str
    rated: float
    load: float
    carriers: tuple[float, ...] = ()
    modulation: str | None = None
    retry_window: float = RETRY_WINDOW
    contradicted: str | None = None
    """The declared modulation, if the signal ruled it out and `modulation` is the signal's."""

    @property
    def rules(self) -> EquipmentClass:
        return CLASSES[self.equipment_class]

    @property
    def intercom(self) -> bool:
        return self.equipment_class == "intercom"

    @property
    def judged_in_dbc(self) -> bool:
        """Otherwise the terminal voltage and the lower field limit apply."""
        return self.intercom or not (self.rules.spread or self.modulation == "other")

    @property
    def tolerance(self) -> float | None:
        exempt = self.equipment_class == "special" and self.modulation in ("fm", "other")
        return None if exempt else self.rules.tolerance


def declare(
    equipment_class: str,
    rated: float | str,
    load: float | str,
    carrier: float | str | Sequence[float | str] | None,
    modulation: str | None,
    retry_window: float | str,
) -> Declaration:
    rated, load = parse_quantity(rated, "W", "--rated"), parse_quantity(load, "ohm", "--load")
    retry_window = parse_quantity(retry_window, "s", "--retry-window")
    require_positive(rated=rated, load=load, retry_window=retry_window)
    given = [] if carrier is None else np.array(carrier, object).ravel().tolist()
    carriers = tuple(parse_quantity(each, "Hz", "--carrier") for each in given)
    for each in carriers:
        require_positive(carrier=each)
        if each < 1e3:
            raise SettingsError(f"--carrier {each:g} is in Hz; write 132 kHz as 132k.")
    name = choose("--class", equipment_class, CLASSES)
    if modulation is not None:
        modulation = choose("--modulation", modulation, MODULATIONS)
    if CLASSES[name].spread:
        modulation = "other"
    return Declaration(name, rated, load, carriers, modulation, retry_window)
