"""The leakage of many modems together. Their powers add."""

import math
from dataclasses import dataclass

from detectors.core.errors import SettingsError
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


def cumulative_ground(
    *,
    density: float = 0.0067,
    take_up: float = 0.3,
    nearest: float = 10.0,
    radius: float | None = None,
    decay: float = 26.0,
    reduction: float = REDUCTION,
) -> GroundEffect:
    """A receiver among `density` homes per m², from `nearest` out to `radius` m (None: no end).

    The field falls by `decay` dB per decade of distance.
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


def cumulative_aircraft(
    *,
    systems: float = SYSTEMS,
    length: float = 2000e3,
    height: float = 10e3,
    offset: float = 100e3,
    decay: float = 20.0,
    reduction: float = REDUCTION,
) -> float:
    """The field at an aircraft, in dB against one system at 10 m.

    The systems lie along a line of `length` m; the aircraft is `offset` m beside its middle.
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


def cumulative_ionosphere(
    *,
    systems: float = SYSTEMS,
    height: float = 100e3,
    distance: float = 100e3,
    decay: float = 20.0,
    reduction: float = REDUCTION,
) -> IonosphereEffect:
    """All systems in one place, heard `distance` m away by one hop off a layer at `height` m."""
    require_positive(systems=systems, height=height, decay=decay)
    require_not_negative(distance=distance)
    require_decibels(reduction=reduction, decay=decay)
    path = 2 * math.hypot(distance / 2, height)
    loss = _path_loss(path, decay)
    level = 10 * math.log10(systems) - loss
    return IonosphereEffect(path, loss, level + reduction, level)


def _path_loss(distance: float, decay: float) -> float:
    return decay * math.log10(distance / REFERENCE_DISTANCE)
