"""The proposal to limit a modem's transmit PSD. It is not a regulation."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from detectors.core.errors import SettingsError
from detectors.core.keyword_errors import names_keywords
from detectors.core.ranges import Floats
from detectors.plc.inputs import choose, require_decibels, require_positive

BAND = (2e6, 30e6)
FIELD_PER_PSD = 109.0
"""dBµV/m in 10 kHz at 10 m from a wooden house, less the PSD in dBm/Hz."""
RURAL_NOISE = (10.0, 0.0)
"""At the band's ends, in 10 kHz, as the proposal rounds it."""
WALLS = {"wood": (17.0, 10.0), "concrete": (27.0, 27.0), "none": (0.0, 0.0)}
"""dB of shielding below and above WALL_STEP."""
WALL_STEP = 10e6
PUBLISHED_INDOOR = (-108.0, -118.0)
PUBLISHED_OUTDOOR = (-125.0, -135.0)


@dataclass(frozen=True)
class Allowance:
    frequency_hz: float
    noise_dbuv_m: float
    signal_to_noise_db: float
    field_dbuv_m: float
    indoor_psd_dbm_hz: float
    wall_db: float
    outdoor_psd_dbm_hz: float
    outdoor_psd_as_published_dbm_hz: float
    """With the wall's low-frequency figure at every frequency, as the proposal computes it."""


@names_keywords
def allowed_psd(
    frequency: float = 2e6,
    *,
    noise: float | None = None,
    rise: float = 0.5,
    wall: str | float = "wood",
    field_per_psd: float = FIELD_PER_PSD,
) -> Allowance:
    """The field and the PSD that raise the ambient noise by `rise`, as `cispr plc allowance` does.

    Parameters
    ----------
    frequency : float
        In Hz, from 2 to 30 MHz.
    noise : float
        The ambient noise in dBµV/m in 10 kHz. The default is rural noise.
    rise : float
        The permitted rise of the noise, in dB.
    wall : str or float
        The shielding that an outdoor modem lacks: `wood`, `concrete`, `none`, or dB.
    field_per_psd : float
        The field in dBµV/m at 10 m, less the PSD in dBm/Hz.

    Returns
    -------
    Allowance
        The field, and the indoor and outdoor PSD. They follow a proposal, not a regulation.

    Examples
    --------
    >>> from detectors import plc
    >>> round(plc.allowed_psd(2e6).indoor_psd_dbm_hz)
    -108
    """
    require_positive(frequency=frequency, rise=rise)
    if not BAND[0] <= frequency <= BAND[1]:
        raise SettingsError(
            f"--frequency: the proposal covers 2 to 30 MHz, not {frequency:g} Hz; write it like 2M."
        )
    noise = float(_across_band(frequency, RURAL_NOISE)) if noise is None else noise
    low, high = WALLS[choose("--wall", wall, WALLS)] if isinstance(wall, str) else (wall, wall)
    require_decibels(noise=noise, rise=rise, wall=low, field_per_psd=field_per_psd)
    # Noise and leakage are independent, so their powers add.
    ratio = 10 * math.log10(math.expm1(rise / 10 * math.log(10)))
    indoor = noise + ratio - field_per_psd
    shielding = low if frequency <= WALL_STEP else high
    return Allowance(
        frequency, noise, ratio, noise + ratio, indoor, shielding, indoor - shielding, indoor - low
    )


@names_keywords
def predicted_field(psd: float = -55.0, field_per_psd: float = FIELD_PER_PSD) -> float:
    """The field that a PSD leaks 10 m from a wooden house, as `cispr plc field` gives it.

    Parameters
    ----------
    psd : float
        The transmit PSD in dBm/Hz.
    field_per_psd : float
        The field in dBµV/m at 10 m, less the PSD in dBm/Hz.

    Returns
    -------
    float
        In dBµV/m, in 10 kHz.

    Examples
    --------
    >>> from detectors import plc
    >>> plc.predicted_field(-55)
    54.0
    """
    require_decibels(psd=psd, field_per_psd=field_per_psd)
    return psd + field_per_psd


def proposed_limits(frequency: Floats) -> dict[str, Floats]:
    """The proposed PSD limits. They are given at the band's ends; we join those in log f."""
    indoor = _across_band(frequency, PUBLISHED_INDOOR)
    return {
        "indoor": indoor,
        "outdoor": _across_band(frequency, PUBLISHED_OUTDOOR),
        "outdoor-by-wall-table": indoor - np.where(frequency <= WALL_STEP, *WALLS["wood"]),
    }


def _across_band(frequency: ArrayLike, ends: tuple[float, float]) -> Floats:
    return np.asarray(np.interp(np.log(frequency), np.log(BAND), ends))
