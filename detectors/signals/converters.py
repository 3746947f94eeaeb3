"""A synthetic off-line switching converter, as the receiver port of a 50 µH LISN shows it."""

import math

import numpy as np

from detectors.capture.samples import Block
from detectors.core.errors import SettingsError
from detectors.core.keyword_errors import names_keywords
from detectors.core.ranges import Floats
from detectors.core.units import format_hz
from detectors.signals.sampling import pieces, refuse_aliased, silence

_FASTEST_RATE = 20e9
"""Running in takes a millisecond of samples, however short the record."""
_DUTY = 0.42
_EDGE = 18e-9
_MAINS = 50.0
_DITHER_RATE = 250.0
_LISN_CORNER = 50 / (2 * math.pi * 50e-6)
_INPUT_FILTER_CORNER = 60e3
_RINGING, _RINGING_Q = 11.5e6, 7.0
_DIFFERENTIAL_VOLTS, _COMMON_VOLTS, _NOISE_VOLTS = 0.125, 0.05, 1.5e-4


@names_keywords
def converter(
    sample_rate: float = 100e6,
    duration: float = 0.02,
    switching: float = 65e3,
    *,
    dither: float = 0.0,
    gain: float = 0.0,
    seed: int = 0,
) -> Block:
    """Ripple that swells with the rectifier's conduction, and edges that ring to earth.

    `dither` sweeps the `switching` frequency by that fraction each way, and `gain` is in dB.
    With the defaults it fails CISPR 32 class B on its lowest harmonics.

    Parameters
    ----------
    sample_rate
        In Hz.
    duration
        In seconds.
    switching
        The switching frequency in Hz.
    dither
        The fraction by which that frequency is swept each way.
    gain
        In dB.
    seed
        The same seed gives the same samples.

    Examples
    --------
    >>> len(detectors.signals.converter(duration=1e-4))
    10000
    """
    from scipy.signal import bilinear, lfilter

    samples = silence(sample_rate, duration)
    refuse_aliased(2 * switching, sample_rate)
    if not (0 <= dither < 0.5 and -200 <= gain <= 200):
        raise SettingsError("--dither must be from 0 to under 0.5, and --gain within ±200 dB.")
    if sample_rate > _FASTEST_RATE:
        raise SettingsError(f"--rate: the converter is made at {format_hz(_FASTEST_RATE)} at most.")
    lisn, ripple = 2 * np.pi * _LISN_CORNER, 2 * np.pi * _INPUT_FILTER_CORNER
    ringing = 2 * np.pi * min(_RINGING, sample_rate / 5)
    paths = [
        bilinear([ripple, 0], np.polymul([1, lisn], [1, ripple]), sample_rate),
        bilinear([ringing, 0], [1, ringing / _RINGING_Q, ringing**2], sample_rate),
    ]
    states = [np.zeros(2) for _ in paths]
    generator = np.random.default_rng(seed)
    # A millisecond of running in, so that the record does not open with a switch-on transient.
    warm_up = np.arange(-round(1e-3 * sample_rate) - 1, 0, dtype=float) / sample_rate
    for time, piece in [(warm_up, np.empty(len(warm_up))), *pieces(samples, sample_rate)]:
        node = _switch_node(time, switching, dither, max(_EDGE, 1.5 / sample_rate))
        differential, states[0] = lfilter(*paths[0], node, zi=states[0])
        common, states[1] = lfilter(*paths[1], node, zi=states[1])
        conducting = np.cos(2 * np.pi * _MAINS * time + 1.0) ** 8
        emission = _DIFFERENTIAL_VOLTS * (0.25 + 0.75 * conducting) * differential
        emission += _COMMON_VOLTS * (0.4 + 0.6 * conducting) * common
        piece[:] = 10 ** (gain / 20) * emission + generator.normal(0, _NOISE_VOLTS, len(time))
    return samples


def _switch_node(time: Floats, switching: float, dither: float, edge: float) -> Floats:
    """0 or 1, with edges soft enough not to alias."""
    sweep = 2 * np.pi * _DITHER_RATE
    cycles = switching * (time + dither * np.sin(sweep * time) / sweep)
    from_middle = np.abs(cycles % 1 - 0.5)
    node: Floats = 0.5 + 0.5 * np.tanh((_DUTY / 2 - from_middle) / (edge * switching))
    return node
