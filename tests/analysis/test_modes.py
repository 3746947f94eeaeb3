import numpy as np
import pytest

from detectors import InputError
from detectors.analysis import split_modes
from detectors.analysis.modes.splitting import filtering_needed
from tests.analysis.recordings import saved

RATE = 10e6
TIME = np.arange(50_000) / RATE
LIMIT = "cispr32-b-mains"
RANGE = {"sample_rate": RATE, "stop": 4e6}


def sine(frequency, level, phase=0.0):
    return np.sqrt(2) * 10 ** (level / 20 - 6) * np.sin(2 * np.pi * frequency * TIME + phase)


def outputs(common, differential):
    return common + differential, common - differential


LINE, NEUTRAL = outputs(sine(700.9e3, 66) + sine(3.1e6, 30), sine(1.9e6, 58))


def test_each_tone_appears_in_its_own_mode_only():
    result = split_modes(LINE, NEUTRAL, **RANGE)
    at = {f: np.argmin(np.abs(result.common.frequency - f)) for f in (700.9e3, 1.9e6)}
    assert result.common["av"][at[700.9e3]] == pytest.approx(66, abs=0.4)
    assert result.differential["av"][at[1.9e6]] == pytest.approx(58, abs=0.4)
    assert result.differential["av"][at[700.9e3]] < -20
    assert result.common["av"][at[1.9e6]] < -20
    assert result.outcome == "done"
    assert [each.dominant for each in result.emissions[:3]] == ["common", "differential", "common"]


@pytest.mark.parametrize("margin", [0, 6])
def test_failing_emissions_name_their_mode_and_filtering(margin):
    result = split_modes(LINE, NEUTRAL, LIMIT, margin=margin, **RANGE)
    first, second = result.emissions
    assert (result.outcome, first.dominant, second.dominant) == ("fail", "common", "differential")
    assert (first.frequency, second.frequency) == pytest.approx((700.9e3, 1.9e6), abs=100)
    needs = [
        (e.attenuation, e.common_attenuation, e.differential_attenuation) for e in (first, second)
    ]
    expected = [(20 + margin, 20 + margin, 0), (12 + margin, 0, 12 + margin)]
    np.testing.assert_allclose(needs, expected, atol=0.05)


def test_noise_on_one_conductor_is_half_of_each_mode():
    (emission,) = split_modes(0 * TIME, sine(1e6, 60), LIMIT, **RANGE).emissions
    assert (emission.conductor, emission.dominant) == ("neutral", "both")
    assert (emission.common, emission.differential) == pytest.approx((53.98, 53.98), abs=0.02)
    assert emission.common_attenuation == pytest.approx(14, abs=0.05)


def test_the_modes_are_combined_with_their_phase():
    result = split_modes(sine(1e6, 60), sine(1e6, 60, np.pi / 3), LIMIT, **RANGE)
    (emission,) = result.emissions
    expected = 60 + 20 * np.log10([np.cos(np.pi / 6), np.sin(np.pi / 6)])
    assert (emission.common, emission.differential) == pytest.approx(expected, abs=0.02)


def test_modes_that_pass_alone_can_fail_together():
    result = split_modes(*outputs(sine(1e6, 43), sine(1e6, 43)), LIMIT, **RANGE)
    assert (result.outcome, result.margin) == ("fail", pytest.approx(-3.02, abs=0.02))


@pytest.mark.parametrize(("level", "outcome"), [(45.9, "pass"), (46.1, "fail")])
def test_a_sine_between_grid_points_is_decided_at_its_own_frequency(level, outcome):
    tone = sine(150e3 + 400.5 * 2250, level)
    assert split_modes(tone / 2, tone, LIMIT, **RANGE).outcome == outcome


def test_every_failing_harmonic_is_listed():
    comb = sum(sine(k * 200e3, 70, k) for k in range(1, 20))
    result = split_modes(comb, comb, LIMIT, **RANGE)
    assert {each.label for each in result.emissions} == {
        f"harmonic {k} of 200.0 kHz" for k in range(1, 20)
    }


@pytest.mark.parametrize("seed", range(20))
def test_the_filtering_is_just_enough_in_phase(seed):
    levels = np.random.default_rng(seed).uniform(20, 70, 2)
    left = np.sum(10 ** ((levels - filtering_needed(*levels, 46)) / 20))
    assert left == pytest.approx(min(10 ** (46 / 20), np.sum(10 ** (levels / 20))))


def test_captures_that_do_not_match_are_refused():
    with pytest.raises(InputError, match="sample for sample"):
        split_modes(LINE, NEUTRAL[:-1], **RANGE)


def test_the_command(cispr, tmp_path):
    path = tmp_path / "lisn.csv"
    rows = np.column_stack([TIME, LINE, NEUTRAL])
    np.savetxt(path, rows, "%.9e", ",", header="Time (s),CH1 (V),CH2 (V)", comments="")
    command = ("modes", path, "--limit", LIMIT, "--line", "CH1", "--neutral")
    done = cispr(*command, "CH2", "--offset", "10", "--json")
    assert done.status == 1
    worst = done.json["emissions"][0]
    assert (worst["dominant"], worst["attenuation_db"]) == ("common", pytest.approx(30, abs=0.05))
    assert len(done.json["common"]["qp"]) == len(done.json["frequency_hz"])
    assert "both channel" in cispr(*command, "1").err
    assert "--line and --neutral" in cispr("modes", path).err


def test_a_file_for_each_channel_and_a_range_that_is_not_covered(cispr, tmp_path):
    files = saved(tmp_path / "l.npy", LINE / 100), saved(tmp_path / "n.npy", NEUTRAL / 100)
    command = ("modes", *files, "--rate", RATE, "--limit", LIMIT)
    assert cispr(*command).status == 3
    assert cispr(*command, "--stop", "4M").status == 0
