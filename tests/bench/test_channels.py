"""Line and neutral in one file."""

import numpy as np
import pytest

import detectors
from detectors.spectrum.io.result_file import read_spectrogram

JUDGED = {"limit": "cispr32-b-mains", "stop": 2e6}
FLAGS = ("--limit", "cispr32-b-mains", "--stop", "2M", "--json")


@pytest.fixture
def lisn(tmp_path):
    """The average limit is 46 dBµV. The line is 4 dB under it, and the neutral 8 dB over."""
    time = np.arange(125_000) / 5e6
    noise = np.random.default_rng(0).normal(0, 1e-5, (2, len(time)))

    def sine(frequency, level):
        return np.sqrt(2) * 10 ** (level / 20 - 6) * np.sin(2 * np.pi * frequency * time)

    path = tmp_path / "lisn.npz"
    np.savez(path, time=time, CH1=sine(700.9e3, 42) + noise[0], CH2=sine(1.3011e6, 54) + noise[1])
    return path


def test_no_pass_until_a_channel_is_chosen(cispr, lisn):
    verdict = cispr("scan", lisn, *FLAGS).json
    assert verdict["outcome"] == "inconclusive"
    assert [reason["code"] for reason in verdict["reasons"]] == ["channel-not-chosen"]
    assert "--channel CH1,CH2" in verdict["reasons"][0]["message"]
    assert cispr("scan", lisn, *FLAGS, "--channel", "CH1").json["outcome"] == "pass"


@pytest.mark.parametrize("chosen", ["CH1,CH2", "all", "2, 1", "ch1,1,CH2"])
def test_the_highest_is_judged_and_each_emission_names_its_channel(cispr, lisn, chosen):
    verdict = cispr("scan", lisn, *FLAGS, "--channel", chosen).json
    assert verdict["outcome"] == "fail"
    worst, second = verdict["emissions"][:2]
    assert (worst["margin_db"], second["margin_db"]) == pytest.approx((-8, 4), abs=0.03)
    assert worst["source"].endswith("lisn.npz CH2")
    assert second["source"].endswith("lisn.npz CH1")


def test_a_narrow_pass_is_settled_off_the_grid_and_stays_one_when_stored(lisn, tmp_path):
    result = tmp_path / "port.h5"
    spectrum = detectors.scan(lisn, channel=["CH1", 2], offset=-8.1, output=result, **JUDGED)
    for verdict in (detectors.check(spectrum), detectors.check(result)):
        assert (verdict.outcome, verdict.margin) == ("pass", pytest.approx(0.1, abs=0.03))
        assert verdict.emissions[0].source.endswith("CH2")
    picture = read_spectrogram(result, "av")
    for frequency, level in ((700.9e3, 42), (1.3011e6, 54)):
        column = np.abs(picture.frequency - frequency).argmin()
        assert np.nanmax(picture.levels[:, column]) == pytest.approx(level - 8.1, abs=1)


def test_an_analysis_of_one_channel_says_that_it_left_the_others(lisn):
    for channel in (None, "all"):
        result = detectors.analysis.zero_span(lisn, 700.9e3, channel=channel)
        assert "channel-not-chosen" in {notice.code for notice in result.warnings}


def test_a_spice_name_may_hold_a_comma(tmp_path):
    path = tmp_path / "run.npz"
    np.savez(path, time=np.arange(100) / 1e6, **{"V(a,b)": np.ones(100), "V(c)": np.ones(100)})
    for wanted, names in (("V(a,b)", ["V(a,b)"]), ("v(c),V(a,b)", ["V(c)", "V(a,b)"])):
        capture = detectors.open_capture(path, channel=wanted)
        assert [each.channel for each in capture.each_channel()] == names


def test_an_unknown_channel_in_a_list_is_refused(cispr, lisn):
    done = cispr("scan", lisn, "--channel", "CH1,CH3")
    assert (done.status, "there is no channel 'CH3'" in done.err) == (2, True)
