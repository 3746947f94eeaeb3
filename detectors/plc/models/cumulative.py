"""The leakage of many modems together. Their powers add."""

import math
from dataclasses import dataclass

from detectors.core.errors import SettingsError
from detectors.core.keyword_errors import names_keywords
from detectors.plc.inputs import (
    require_decibels,
    require_not_negative,
    require_positive,
    require_share,
)

REFERENCE_DISTANCE = 10.0
REDUCTION = -12.0
"""A, in dB: a system leaks its most at few frequencies."""
SYSTEMS = 14.9e6


@dataclass(frozen=True)
class GroundEffect:
    """The rise over the field of the nearest system alone."""

    rise_db: float
    """The nearest system not reduced by A, which gives the published figure."""
    rise_as_printed_db: float
    """The nearest system reduced by A too, as the published formula has it."""


@names_keywords
def cumulative_ground(
    *,
    density: float = 0.0067,
    take_up: float = 0.3,
    nearest: float = 10.0,
    radius: float | None = None,
    decay: float = 26.0,
    reduction: float = REDUCTION,
) -> GroundEffect:
    """The interference of many modems at a receiver on the ground, as `cispr plc ground` gives it.

    Parameters
    ----------
    density : float
        Homes per m².
    take_up : float
        The share of the homes that have a modem.
    nearest : float
        The distance to the nearest modem, in m.
    radius : float
        The distance to the farthest modem, in m. By default there is no end.
    decay : float
        How far the field falls, in dB per decade of distance.
    reduction : float
        A, in dB, which is added to each system's field.

    Returns
    -------
    GroundEffect
        The rise over the field of the nearest system alone.

    Examples
    --------
    >>> from detectors import plc
    >>> round(plc.cumulative_ground().rise_db, 2)
    0.54
    """
    require_positive(density=density, nearest=nearest, decay=decay)
    require_share(take_up=take_up)
    require_decibels(reduction=reduction, decay=decay)
    # The integral of (r / nearest)^(-decay / 10) r dr, in units of nearest².
    exponent = 2 - decay / 10
    if radius is None:
        if exponent >= 0:
            raise SettingsError(
                f"--decay {decay:g}: at 20 dB per decade or less the sum has no end; give --radius."
            )
        integral = -1 / exponent
    else:
        require_positive(radius=radius)
        if radius < nearest:
            raise SettingsError(f"--radius {radius:g} is inside --nearest {nearest:g}; raise it.")
        span = math.log(radius / nearest)
        integral = math.expm1(exponent * span) / exponent if exponent else span
    others = 2 * math.pi * density * take_up * nearest**2 * integral
    return GroundEffect(
        10 * math.log10(1 + others * 10 ** (reduction / 10)), 10 * math.log10(1 + others)
    )


@names_keywords
def cumulative_aircraft(
    *,
    systems: float = SYSTEMS,
    length: float = 2000e3,
    height: float = 10e3,
    offset: float = 100e3,
    decay: float = 20.0,
    reduction: float = REDUCTION,
) -> float:
    """The interference of many modems at an aircraft, as `cispr plc aircraft` gives it.

    Parameters
    ----------
    systems : float
        How many systems there are.
    length : float
        The length of the line along which they lie, in m.
    height : float
        The aircraft's height, in m.
    offset : float
        The aircraft's distance beside the middle of the line, in m.
    decay : float
        How far the field falls, in dB per decade of distance.
    reduction : float
        A, in dB, which is added to each system's field.

    Returns
    -------
    float
        The field in dB against one system at 10 m.

    Examples
    --------
    >>> from detectors import plc
    >>> round(plc.cumulative_aircraft(), 1)
    -28.6
    """
    from scipy.integrate import quad

    require_positive(systems=systems, length=length, height=height, decay=decay)
    require_not_negative(offset=offset)
    require_decibels(reduction=reduction, decay=decay)
    closest = math.hypot(height, offset)
    # With y = closest * sinh(u), the integrand stays smooth however long the line is.
    end = math.asinh(length / 2 / closest)
    integral, _ = quad(lambda u: math.cosh(u) ** (1 - decay / 10), 0, end)
    as_if_closest = systems / length * 2 * closest * integral
    return reduction + 10 * math.log10(as_if_closest) - _path_loss(closest, decay)


@dataclass(frozen=True)
class IonosphereEffect:
    path_m: float
    path_loss_db: float
    level_db: float
    """Against one system at 10 m."""
    level_without_reduction_db: float


@names_keywords
def cumulative_ionosphere(
    *,
    systems: float = SYSTEMS,
    height: float = 100e3,
    distance: float = 100e3,
    decay: float = 20.0,
    reduction: float = REDUCTION,
) -> IonosphereEffect:
    """Many modems heard by one hop off the ionosphere, as `cispr plc ionosphere` gives it.

    Parameters
    ----------
    systems : float
        How many systems there are, all in one place.
    height : float
        The height of the reflecting layer, in m.
    distance : float
        The distance over the ground, in m.
    decay : float
        How far the field falls, in dB per decade of distance.
    reduction : float
        A, in dB, which is added to each system's field.

    Returns
    -------
    IonosphereEffect
        The path, its loss, and the field in dB against one system at 10 m.

    Examples
    --------
    >>> from detectors import plc
    >>> round(plc.cumulative_ionosphere().level_db, 1)
    -27.3
    """
    require_positive(systems=systems, height=height, decay=decay)
    require_not_negative(distance=distance)
    require_decibels(reduction=reduction, decay=decay)
    path = 2 * math.hypot(distance / 2, height)
    loss = _path_loss(path, decay)
    level = 10 * math.log10(systems) - loss
    return IonosphereEffect(path, loss, level + reduction, level)


def _path_loss(distance: float, decay: float) -> float:
    return decay * math.log10(distance / REFERENCE_DISTANCE)
