"""Skew, and channels that were not acquired together."""

import re

import numpy as np
import pytest

import detectors
from detectors.analysis.modes.mode_captures import aligned_segments
from detectors.analysis.modes.pairing import check_pair
from detectors.capture.opening import as_capture, read_options

RATE, FUNDAMENTAL = 50e6, 500e3
TIME = np.arange(100_000) / RATE
ORDERS = np.arange(1, 36, 2)
SETUP = {"sample_rate": RATE, "stop": "19M", "step": "4k", "limit": "cispr32-b-mains"}


def comb(late=0.0, fundamental=FUNDAMENTAL, weights=0.02 / ORDERS):
    period = np.exp(2j * np.pi * fundamental * (TIME - late))
    return sum((weight * period**n).imag for n, weight in zip(ORDERS, weights, strict=True))


def noise(seed):
    return np.random.default_rng(seed).normal(0, 2e-5, len(TIME))


LINE = comb() + noise(0)


def aligned(line, neutral, deskew=0.0, periodic=False, **read):
    captures = (as_capture(x, read_options(sample_rate=RATE, **read)) for x in (line, neutral))
    return aligned_segments(*captures, deskew, periodic)[0]


def doubt(line, neutral):
    return check_pair(aligned(line, neutral), 150e3, 19e6, 0.0)


@pytest.mark.parametrize("late", [5e-9, -1e-9, 47e-9])
def test_skew_is_noticed_and_measured(late):
    notice = doubt(LINE, noise(1) - comb(late))
    assert notice.code == "channel-skew"
    stated = float(re.search(r"--deskew=(\S+)ns", notice.message)[1])
    assert stated == pytest.approx(late * 1e9, rel=0.02)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("late", [5e-9, -33e-9, 40e-9])
def test_deskew_restores_the_samples(late, periodic):
    pair = aligned(comb(), comb(late), late, periodic)
    line, neutral = pair.read(0, len(pair))
    assert len(line) == len(TIME) if periodic else len(line) > len(TIME) - 70
    assert np.abs(line - neutral).max() < 1e-4 * np.abs(line).max()


def test_deskew_turns_the_carrier_of_iq_samples():
    line, neutral = (np.exp(2j * np.pi * (1e6 * TIME - 21e6 * late)) for late in (0, 7e-9))
    first, second = aligned(line, neutral, 7e-9, center=20e6).read(10, 1000)
    assert second == pytest.approx(first, abs=1e-4)


def test_deskew_removes_the_needless_filtering():
    skewed, mended = (
        detectors.analysis.split_modes(10 * comb(), -10 * comb(5e-9), deskew=deskew, **SETUP)
        for deskew in (None, "5ns")
    )
    assert max(each.common_attenuation for each in skewed.emissions) > 15
    assert max(each.common_attenuation for each in mended.emissions) == 0
    assert "channel-skew" in {each.code for each in skewed.warnings}
    assert "channel-skew" not in {each.code for each in mended.warnings}


@pytest.mark.parametrize(
    "neutral", [{"late": 0.31e-6}, {"late": 1.77e-6}, {"fundamental": FUNDAMENTAL + 90}]
)
def test_two_acquisitions_are_noticed(neutral):
    assert doubt(LINE, noise(1) - comb(**neutral)).code == "channels-not-together"


def test_two_acquisitions_blame_neither_mode():
    modes = detectors.analysis.split_modes(LINE, -comb(0.31e-6), **SETUP)
    assert modes.outcome == "fail"
    for each in modes.emissions:
        assert each.dominant == "unknown"
        assert each.differential_attenuation >= each.attenuation


@pytest.mark.parametrize("seed", range(6))
def test_a_true_mixture_of_modes_raises_no_doubt(seed):
    random = np.random.default_rng(seed)
    common = comb(weights=10.0 ** -(seed / 2 + 2) * np.exp(2j * np.pi * random.random(len(ORDERS))))
    assert doubt(LINE + common, common - comb() + noise(1)) is None


def test_noise_alone_and_one_live_conductor_raise_no_doubt():
    assert doubt(noise(0), noise(1)) is None
    assert doubt(LINE, noise(1)) is None
