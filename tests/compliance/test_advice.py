"""An inconclusive verdict says how to measure again, and so does `cispr info`."""

import re

import numpy as np
import pytest

import detectors
from detectors.report.charts.spectrum_chart import spectrum_chart
from tests.receiver.health.digitisers import LIMIT, judged, scope, sine

RATE = 1e7
FLAGS = ("--limit", LIMIT, "--offset", 10, "--stop", "1.2M")


def saved(folder, volts):
    np.savez(path := folder / "scope.npz", samples=volts, sample_rate=RATE)
    return path


def volts_per_division(advice):
    value, prefix = re.search(r"Set (\d+) (m?)V/div", " ".join(advice)).groups()
    return float(value) * (1e-3 if prefix else 1)


@pytest.mark.parametrize("first", [0.2, 0.001])
def test_following_the_advice_gives_a_verdict(first):
    """The first range is too wide for the limit, or too narrow for the signal."""
    volts = sine(31, 1.013e6, RATE) + sine(76, 40e3, RATE)

    def at(scale):
        return judged(scope(volts, scale / 25, 0.9), 1.013e6, sample_rate=RATE, offset=10)

    doubtful = at(first)
    assert doubtful.outcome == "inconclusive"
    better = at(volts_per_division(doubtful.advice))
    assert (better.outcome, better.advice) == ("pass", ())


def test_one_piece_of_advice_is_enough_after_heavy_clipping():
    def at(scale):
        volts = scope(sine(80, 1.01317e6, RATE), scale / 25, 0.9)
        return judged(volts, 1.013e6, sample_rate=RATE)

    assert at(volts_per_division(at(2e-4).advice)).outcome == "fail"


def test_info_gives_the_scans_advice(tmp_path, cispr):
    path = saved(tmp_path, scope(np.zeros(200_000), 8e-3, 0.9))
    advice = cispr("scan", path, *FLAGS, "--json").json["advice"]
    assert re.search(r"V/div.* 40 ms or more at 10 MS/s", " ".join(advice))
    assert cispr("info", path, *FLAGS, "--json").json["advice"] == advice
    assert cispr("scan", path, *FLAGS).out.rstrip().endswith(advice[-1])
    assert advice[0] in cispr("info", path, *FLAGS).out


def test_info_finds_clipping_and_what_is_out_of_reach(tmp_path):
    found = detectors.describe(saved(tmp_path, scope(sine(90, 1.013e6, RATE), 1e-4)), limit=LIMIT)
    assert [notice.code for notice in found.warnings] == ["clipped", "partial-coverage"]
    assert "250 MS/s" in found.advice[-1]


@pytest.mark.parametrize(("step", "shown"), [(1e-4, False), (6e-3, True)])
def test_the_plot_shows_the_noise_floor_only_near_the_limit(step, shown):
    verdict = judged(scope(np.zeros(200_000), step, 0.6), 1e6, sample_rate=RATE)
    chart = spectrum_chart(verdict)
    floors = [curve for curve in chart.curves if curve.name == "Noise floor (AV)"]
    assert (verdict.outcome, bool(floors)) == ("pass", shown)
    assert chart.outcome == ("pass with caution" if shown else "pass")
    assert ("noise-floor" in chart.subtitle) == shown
    for floor in floors:
        assert np.mean(floor.y) == pytest.approx(np.mean(verdict.spectrum["av"]), abs=0.7)
