"""Losses at high frequencies that the way of sampling causes."""

import math
from collections.abc import Iterator

import numpy as np

from detectors.capture.capture import Capture
from detectors.core.bounds import TRUE_STEP, UNBOUNDED, Bound
from detectors.core.units import faster_rate, format_hz, format_quantity, format_seconds

_RESONANCE_Q = 15


def hi_res_bound(capture: Capture, step: float | None, noise: float) -> Iterator[Bound]:
    """Hi Res averages over each sample's interval. Plain 8-bit samples are taken not to."""
    eight_bits = step and capture.full_scale and capture.full_scale < 130 * step
    plain = eight_bits and step and noise > 0.4 * step
    if capture.hi_res is False or (plain and not capture.hi_res):
        return
    rate = capture.sample_rate
    share = np.linspace(0, 0.5, 11)
    yield Bound.of(
        "hi-res-droop",
        "The file does not rule out a high-resolution mode, which averages each sample's interval. "
        f"Sample at {format_quantity(faster_rate(rate), 'S/s', 3)} or more.",
        "low",
        share * rate,
        db=-20 * np.log10(np.sinc(share)),
    )


def time_step_bounds(step: float) -> Iterator[Bound]:
    """A simulator's long steps weaken a waveform, and also move the circuit's resonances down."""
    share = np.r_[0, np.geomspace(0.005, 0.5, 21)]
    moved = (math.pi * share) ** 2 / 3
    resonance = 20 * np.log10(1 + 2 * _RESONANCE_Q * moved)
    message = (
        f"The waveform moves in time steps of {format_seconds(float(f'{step:.2g}'))}, which are "
        f"true only up to {format_hz(float(f'{TRUE_STEP / step:.2g}'))}. Simulate with a maximum "
        f"step of {format_seconds(float(f'{step / 10:.1g}'))} or less."
    )
    frequency = np.r_[share, 0.51, 1e9] / step
    beyond = [UNBOUNDED, UNBOUNDED]
    droop = -40 * np.log10(np.sinc(share))
    yield Bound.of("long-steps", message, "low", frequency, db=np.r_[resonance + droop, beyond])
    yield Bound.of("long-steps", message, "high", frequency, db=np.r_[resonance, beyond])
