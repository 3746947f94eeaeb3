"""How finely time stamps were printed, judged from their values."""

from decimal import Decimal
from itertools import pairwise

import numpy as np

from detectors.capture.formats.timed.columns import Column, Floats
from detectors.core.frozen import frozen

_SPREADSHEET_DIGITS = 3
"""A spreadsheet's scientific format, 0.00E+00."""
_MOST_DIGITS = 12


@frozen
class Printing:
    """The significant digits and the last decimal place that any stamp uses."""

    digits: int
    finest: float
    largest: float

    @classmethod
    def of(cls, times: Column) -> "Printing":
        stamps = np.concatenate(times.excerpts(16, 64))
        forms = [Decimal(f"{stamp:.15g}").normalize().as_tuple() for stamp in stamps if stamp]
        return cls(
            max((len(form.digits) for form in forms), default=1),
            10.0 ** min((int(form.exponent) for form in forms), default=0),
            float(np.abs(stamps).max()),
        )

    def grain(self, times: Floats) -> Floats:
        """The unit of each stamp's last digit."""
        decades = np.floor(np.log10(np.maximum(np.abs(times), 1e-300)) + 1e-12)
        return np.asarray(np.maximum(10.0 ** (decades - self.digits + 1), self.finest))

    def local_grain(self, times: Floats) -> Floats:
        """Like `grain`, where each decade of these rising stamps may have fewer digits.

        A spreadsheet shortens only the cells that were written with an exponent.
        """
        grain = self.grain(times)
        # A power of ten may have been rounded from either of its decades.
        for nudge in (-1e-12, 1e-12):
            decades = np.floor(np.log10(np.maximum(np.abs(times), 1e-30)) + nudge)
            edges = np.flatnonzero((np.diff(decades) != 0) | (np.diff(np.sign(times)) != 0)) + 1
            for start, stop in pairwise([0, *edges, len(times)]):
                unit = self._last_place(times[start:stop], decades[start])
                grain[start:stop] = np.maximum(grain[start:stop], unit)
        return grain

    def _last_place(self, stamps: Floats, decade: float) -> float:
        for digits in range(_SPREADSHEET_DIGITS, min(self.digits, _MOST_DIGITS)):
            unit = 10.0 ** (decade - digits + 1)
            if _are_multiples(stamps[:16], unit) and _are_multiples(stamps, unit):
                return float(unit)
        return 0.0


def _are_multiples(stamps: Floats, unit: float) -> bool:
    counts = stamps / unit
    return bool((np.abs(counts - np.rint(counts)) <= 1e-14 * np.abs(counts)).all())
