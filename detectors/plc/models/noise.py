"""Ambient noise, and the arithmetic of field measurements."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from detectors.core.errors import SettingsError
from detectors.core.keyword_errors import names_keywords
from detectors.plc.inputs import choose, require_decibels, require_positive

# ITU-R P.372: the median noise figure is c - d log10(f / MHz).
ENVIRONMENTS = {
    "city": (76.8, 27.7),
    "residential": (72.5, 27.7),
    "rural": (67.2, 27.7),
    "quiet-rural": (53.6, 28.6),
}
NOISE_RANGE = (0.3e6, 250e6)
_FIELD_OF_THERMAL_NOISE = -95.5
FREE_SPACE_IMPEDANCE = 377.0
LOOP_ANTENNA_FACTOR = 10.0


@dataclass(frozen=True)
class AmbientNoise:
    noise_figure_db: float
    eipr_correction_db: float
    field_dbuv_m: float
    """RMS in the bandwidth, with the correction."""


@names_keywords
def man_made_noise(
    frequency: float = 2e6,
    environment: str = "rural",
    *,
    bandwidth: float = 10e3,
    eipr_ratio: float = 1.0,
    c: float | None = None,
    d: float | None = None,
) -> AmbientNoise:
    """ITU-R P.372 man-made noise, as `cispr plc noise` gives it.

    Parameters
    ----------
    frequency : float
        In Hz, from 0.3 to 250 MHz.
    environment : str
        `city`, `residential`, `rural` or `quiet-rural`.
    bandwidth : float
        In Hz.
    eipr_ratio : float
        Power consumption per area, over that of the USA in 1971, where the noise was measured.
    c : float
        Replaces the environment's c in Fa = c - d log f.
    d : float
        Replaces the environment's d.

    Returns
    -------
    AmbientNoise
        The noise figure, and the RMS field in the bandwidth.

    Examples
    --------
    >>> from detectors import plc
    >>> round(plc.man_made_noise(2e6, "rural").field_dbuv_m, 1)
    9.4
    """
    published_c, published_d = ENVIRONMENTS[choose("--environment", environment, ENVIRONMENTS)]
    c, d = published_c if c is None else c, published_d if d is None else d
    require_positive(frequency=frequency, bandwidth=bandwidth, eipr_ratio=eipr_ratio)
    require_decibels(c=c, d=d)
    if not NOISE_RANGE[0] <= frequency <= NOISE_RANGE[1]:
        raise SettingsError(
            f"--frequency: the noise model holds from 0.3 to 250 MHz, not at {frequency:g} Hz; "
            "write it like 2M."
        )
    decades = math.log10(frequency / 1e6)
    figure = c - d * decades
    correction = 10 * math.log10(eipr_ratio)
    field = figure + 20 * decades + 10 * math.log10(bandwidth) + _FIELD_OF_THERMAL_NOISE
    return AmbientNoise(figure, correction, field + correction)


@names_keywords
def scale_bandwidth(level: float = 0.0, measured: float = 9e3, wanted: float = 1e3) -> float:
    """A noise-like level in another bandwidth, as `cispr plc bandwidth` gives it.

    Parameters
    ----------
    level : float
        In any dB unit. A narrow line does not scale.
    measured : float
        The bandwidth of `level`, in Hz.
    wanted : float
        The other bandwidth, in Hz.

    Returns
    -------
    float
        In the unit of `level`.

    Examples
    --------
    >>> from detectors import plc
    >>> plc.scale_bandwidth(28, measured=10e3, wanted=1e3)
    18.0
    """
    require_decibels(level=level)
    require_positive(measured=measured, wanted=wanted)
    return level + 10 * math.log10(wanted / measured)


@names_keywords
def loop_field(
    axes: Sequence[float],
    unit: str = "dBuV/m",
    *,
    antenna_factor: float | None = None,
    wave_impedance: float | None = None,
) -> float:
    """The field from a loop antenna's readings on up to three axes, as `cispr plc loop` gives it.

    Parameters
    ----------
    axes : list of float
        One reading for each axis.
    unit : str
        `dBuV/m`, `dBuA/m` or `dBuV`.
    antenna_factor : float
        The electric antenna factor in dB/m, for readings in `dBuV`. The default is 10.
    wave_impedance : float
        In ohms. The default is 377; near a source it differs.

    Returns
    -------
    float
        In dBµV/m.

    Examples
    --------
    >>> from detectors import plc
    >>> round(plc.loop_field([30, 30]), 1)
    33.0
    """
    units = ("dbuv/m", "dbua/m", "dbuv")
    unit = choose("--unit", unit.replace("µ", "u").replace("μ", "u"), units)
    if not 1 <= len(axes) <= 3:
        raise SettingsError(f"{len(axes)} readings: give one for each of up to three axes.")
    if antenna_factor is not None and unit != "dbuv":
        raise SettingsError("--antenna-factor applies to readings in dBuV; add --unit dBuV.")
    factor = LOOP_ANTENNA_FACTOR if antenna_factor is None else antenna_factor
    impedance = FREE_SPACE_IMPEDANCE if wave_impedance is None else wave_impedance
    require_decibels(antenna_factor=factor)
    require_positive(wave_impedance=impedance)
    for level in axes:
        require_decibels(axes=level)
    total = 10 * math.log10(sum(10 ** (level / 10) for level in axes))
    if unit == "dbua/m":
        return total + 20 * math.log10(impedance)
    return (
        total
        + (factor if unit == "dbuv" else 0)
        + 20 * math.log10(impedance / FREE_SPACE_IMPEDANCE)
    )
