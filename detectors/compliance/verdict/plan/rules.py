"""How a spectrum is judged, as one frozen value."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from detectors.compliance.limits.methods import standard_uncertainty
from detectors.compliance.verdict.plan.exclusions import Exclusion, parse_exclusions
from detectors.core.detector_table import DETECTORS, detector_spelt
from detectors.core.errors import SettingsError
from detectors.core.frozen import frozen
from detectors.core.mains import parse_mains
from detectors.core.ranges import Floats, Ranges
from detectors.core.units import parse_positive, parse_quantity
from detectors.spectrum.spectrum import Spectrum

DEFAULT_TOP = 6
MOST_EMISSIONS = 1000
LARGEST_ALLOWANCE = 100.0


@frozen
class Rules:
    """Make one with `verdict_rules`, which checks the values."""

    top: int = DEFAULT_TOP
    """How many emissions to list."""
    margin: float = 0.0
    """The dB by which every reading must stay under the limit."""
    uncertainty: float | None = None
    """The bench's expanded uncertainty in dB, U_lab of CISPR 16-4-2."""
    distance: float | None = None
    """Metres to the antenna; None for what the spectrum records, else the limit's own."""
    ambient: Spectrum | None = None
    """The same measurement with the product off."""
    ambient_clearance: float = 6.0
    """The dB by which the ambient should stay under the limit."""
    ranges: Ranges | None = None
    """Judge only these frequencies."""
    judge: tuple[str, ...] | None = None
    """The detectors that the test plan chooses, where the limit leaves a choice."""
    services: tuple[str, ...] | None = None
    """The limit's bands to judge, in capitals. `NO-` before a name leaves that band out."""
    exclude: tuple[Exclusion, ...] | None = None
    mains: str | None = None
    """`50`, `60` or `none`; None for what was said when the capture was scanned."""


def verdict_rules(
    *,
    top: int | None = None,
    margin: str | float | None = None,
    uncertainty: str | float | None = None,
    distance: str | float | None = None,
    ambient: Spectrum | None = None,
    start: str | float | None = None,
    stop: str | float | None = None,
    judge: Sequence[str] | None = None,
    services: Sequence[str] | None = None,
    exclude: Sequence[Any] | None = None,
    mains: str | float | None = None,
) -> Rules:
    """Checked rules from numbers, or from text such as `6dB` and `150k`."""
    top = DEFAULT_TOP if top is None else top
    if (
        isinstance(top, bool)
        or not isinstance(top, int | np.integer)
        or not 0 < top <= MOST_EMISSIONS
    ):
        raise SettingsError(
            f"--top {top} is not possible; give a count from 1 to {MOST_EMISSIONS}."
        )
    low = 0.0 if start is None else parse_positive(start, "Hz", "--start")
    high = math.inf if stop is None else parse_positive(stop, "Hz", "--stop")
    if low > high:
        raise SettingsError(f"--start {start} is above --stop {stop}; swap them.")
    return Rules(
        top=int(top),
        margin=0.0 if margin is None else _allowance(margin, "--margin"),
        uncertainty=None if uncertainty is None else _allowance(uncertainty, "--uncertainty"),
        distance=None if distance is None else parse_positive(distance, "m", "--distance"),
        ambient=ambient,
        mains=None if mains is None else parse_mains(mains),
        ranges=None if start is None and stop is None else ((low, high),),
        judge=None if judge is None else _judge(judge),
        services=_services(services or ()),
        exclude=parse_exclusions(exclude or ()),
    )


def added_uncertainty(frequency: Floats, method: str, uncertainty: float | None) -> Floats:
    """What CISPR 16-4-2 adds to a reading: the part of U_lab beyond U_cispr."""
    return np.maximum(0.0, (uncertainty or 0.0) - standard_uncertainty(frequency, method))


def _judge(words: Sequence[str]) -> tuple[str, ...]:
    names = [detector_spelt(word) for word in " ".join(map(str, words)).split()]
    if None in names or not names:
        raise SettingsError(
            f"--judge {','.join(map(str, words))} is not possible; give pk,av or qp,av."
        )
    return tuple(name for name in DETECTORS if name in names)


def _services(words: Sequence[str]) -> tuple[str, ...] | None:
    names = tuple(dict.fromkeys(" ".join(map(str, words)).upper().split()))
    return tuple(name for name in names if name != "ALL") or None


def _allowance(value: str | float, flag: str) -> float:
    db = parse_quantity(value, "dB", flag)
    if not 0 <= db <= LARGEST_ALLOWANCE:
        raise SettingsError(
            f"{flag} {value} is not possible; give 0 to {LARGEST_ALLOWANCE:g} dB, such as 6."
        )
    return db
