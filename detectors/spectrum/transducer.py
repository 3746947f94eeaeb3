"""A table of dB to add to a reading. Results store it, so it lives beside the Spectrum."""

from dataclasses import field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from detectors.core.files.paths import shown
from detectors.core.frozen import frozen
from detectors.core.units import display_unit, format_hz
from detectors.spectrum.radio_record import RadioRecord

# By a factor's unit: the unit of the readings that it takes, and the one that it gives.
CONVERSIONS = {
    "dBuV/FS": ("dBFS", "dBuV"),
    "dBS": ("dBuV", "dBuA"),
    "dB/m": ("dBuV", "dBuV/m"),
    "dBS/m": ("dBuV", "dBuA/m"),
    "dBpW/uV": ("dBuV", "dBpW"),
}
CALIBRATION = "dBuV/FS"

_ROUNDING = 1e-9
"""A table in MHz and a grid in Hz may differ by this share and still mean one frequency."""


@frozen
class Transducer:
    """A LISN, probe, antenna, cable or amplifier. Equal tables are equal under any name."""

    name: str = field(compare=False)
    frequency: tuple[float, ...]
    """In Hz, ascending; one that is listed twice is a step."""
    db: tuple[float, ...]
    """To add to a reading."""
    unit: str = "dB"
    """`dB`, or a key of CONVERSIONS."""
    interpolation: str = "log"
    """Straight lines against `log` or `linear` frequency."""
    sign_assumed: bool | None = None
    """Its file did not say whether to add or to subtract it."""
    decibels_assumed: bool | None = None
    """Its file may hold plain ratios."""
    radio: RadioRecord | None = field(default=None, compare=False)
    """Of a radio's calibration. A result keeps it in its sources, not in its tables."""
    unread_db: float | None = None
    """The most that its file's other columns add, if they are in the signal path too."""
    per_metres: float | None = None
    """The length of cable that its values may be for, if the user's own is not known."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", shown(self.name))

    def __repr__(self) -> str:
        return f"<Transducer {self.description}>"

    @property
    def span(self) -> tuple[float, float]:
        return self.frequency[0], self.frequency[-1]

    @property
    def description(self) -> str:
        low, high = f"{min(self.db):+.2f}", f"{max(self.db):+.2f}"
        values = low if low == high else f"{low} to {high}"
        text = f"{self.name}: {values} dB, {format_hz(self.span[0])} to {format_hz(self.span[1])}"
        if self.unit in CONVERSIONS:
            text += ", {} to {}".format(*map(display_unit, CONVERSIONS[self.unit]))
        return text

    def at(self, frequency: ArrayLike) -> NDArray[np.float64]:
        """The dB to add; NaN beyond the table. On a step, the higher of the two values."""
        wanted = np.asarray(frequency, dtype=np.float64)
        known, db = np.array(self.frequency), np.array(self.db)
        inside = (wanted >= known[0] * (1 - _ROUNDING)) & (wanted <= known[-1] * (1 + _ROUNDING))
        if self.interpolation == "log":
            lowest = known[known > 0][0]
            wanted, known = _log_axis(wanted / lowest), _log_axis(known / lowest)
        from_above = np.interp(wanted, known, db)
        from_below = np.interp(-wanted, -known[::-1], db[::-1])
        return np.where(inside, np.maximum(from_above, from_below), np.nan)


def _log_axis(ratio: NDArray[np.float64]) -> NDArray[np.float64]:
    """The logarithm from 1 up, and straight below, as a table may start at 0 Hz."""
    return np.where(ratio < 1, ratio - 1, np.log(np.maximum(ratio, 1)))
