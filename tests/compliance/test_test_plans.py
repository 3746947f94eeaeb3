"""What a test plan chooses: the detector, the bands, and the frequencies to leave out."""

import math
import random

import numpy as np
import pytest

import detectors
from detectors import InputError, check
from detectors.report.charts.spectrum_chart import spectrum_chart
from tests.compliance.ideal_receiver import Tone, codes, on_grid, scanned
from tests.compliance.test_verdict import LIMIT, F, outcome

CAR = "cispr25-5-voltage"
"""At F: peak 54, quasi-peak 41 and average 34 dBµV."""
OPEN = ("inconclusive", "detector-choice")


def in_the_car(*tones, **more):
    return scanned(*tones, stop=7e6, requested=((0, 7e6),), **more)


def pulses(pk, qp, av, frequency=F):
    return Tone(frequency, pk, pk - qp, pk - av)


class TestEitherDetector:
    @pytest.mark.parametrize(
        ("levels", "unsaid", "by_peak", "by_quasi_peak"),
        [
            ((53, 40, 33), ("pass",), "pass", "pass"),
            ((55, 40, 33), OPEN, "fail", "pass"),
            ((53, 42, 33), OPEN, "pass", "fail"),
            ((55, 42, 33), ("fail",), "fail", "fail"),
            ((53, 40, 35), ("fail",), "fail", "fail"),
        ],
    )
    def test_the_average_and_one_of_the_others(self, levels, unsaid, by_peak, by_quasi_peak):
        spectrum = in_the_car(pulses(*levels))
        assert outcome(spectrum, CAR) == unsaid
        assert outcome(spectrum, CAR, judge="pk,av") == (by_peak,)
        assert outcome(spectrum, CAR, judge=["av", "QP"]) == (by_quasi_peak,)
        both = "pass" if unsaid == ("pass",) else "fail"
        assert outcome(spectrum, CAR, judge="pk,qp,av") == (both,)

    @pytest.mark.parametrize("seed", range(12))
    def test_without_a_choice_only_what_both_choices_agree_on_is_said(self, seed):
        rng = random.Random(seed)
        tones = [
            pulses(54 + rng.uniform(-0.9, 0.4), 41 + rng.uniform(-0.9, 0.4), 20, frequency)
            for frequency in (rng.uniform(0.6e6, 1e6), rng.uniform(1.1e6, 1.7e6))
        ]
        over = {
            any(tone.level > 54 for tone in tones),
            any(tone.level - tone.qp_below > 41 for tone in tones),
        }
        expected = OPEN if len(over) == 2 else ("fail" if over.pop() else "pass",)
        assert outcome(in_the_car(*tones), CAR, top=1) == expected

    def test_the_reason_says_which_is_met(self, cispr, tmp_path):
        in_the_car(pulses(55, 40, 33), live=False).save(tmp_path / "a.h5")
        done = cispr("check", tmp_path / "a.h5", "--limit", CAR)
        assert done.status == 3
        assert "--judge qp,av it meets the limit" in done.out

    def test_the_other_detectors_excess_between_grid_points_is_found(self):
        spectrum = in_the_car(pulses(60, 30, 20), pulses(50, 41.2, 20, on_grid(500, 0.5)))
        assert outcome(spectrum, CAR, top=1) == ("fail",)

    def test_peak_and_average_alone_are_enough(self):
        spectrum = in_the_car(pulses(50, 45, 30), detectors=("pk", "av"))
        assert outcome(spectrum, CAR) == (*OPEN, "detector-missing")
        assert outcome(spectrum, CAR, judge="pk,av") == ("pass",)

    def test_a_band_with_only_a_peak_limit_keeps_it(self):
        span = {"start": 55e6, "stop": 65e6, "rbw": 120e3, "requested": ((55e6, 65e6),)}
        spectrum = scanned(pulses(35, 20, 10, 58e6), **span)
        assert outcome(spectrum, CAR) == outcome(spectrum, CAR, judge="qp,av") == ("fail",)

    @pytest.mark.parametrize(
        ("limit", "judge"), [(CAR, "pk"), (CAR, "av"), (CAR, "pk,qp"), (CAR, "x"), (LIMIT, "pk,av")]
    )
    def test_no_line_that_always_applies_can_be_dropped(self, limit, judge):
        with pytest.raises(InputError, match="`judge`"):
            check(in_the_car(), limit, judge=judge)


class TestServices:
    def test_only_the_chosen_bands_are_judged(self):
        spectrum = scanned(Tone(F, 60), stop=7e6)
        verdict = check(spectrum, CAR, services="lw,SW")
        assert (verdict.outcome, verdict.to_json()["services"]) == ("pass", ["LW", "SW"])
        assert "bands-left-out" in codes(verdict.warnings)
        assert outcome(spectrum, CAR, services="LW,MW") == ("fail",)

    def test_without_the_tv_band_the_others_limits_apply(self):
        limit = check(in_the_car(), CAR, services="no-TV").limit
        np.testing.assert_array_equal(limit.at([45e6, 60e6, 80e6], "pk"), [44, math.nan, 38])

    @pytest.mark.parametrize(
        ("limit", "services", "cause"),
        [
            (CAR, "AM", "choose from LW, MW"),
            (LIMIT, "MW", "no named"),
            (CAR, "FM,no-FM", "no band"),
        ],
    )
    def test_a_wrong_name_is_refused(self, limit, services, cause):
        with pytest.raises(InputError, match=cause):
            check(in_the_car(), limit, services=services)


class TestExclusions:
    @pytest.mark.parametrize(
        "text",
        ["1M-2M", "1-2M", "1 MHz to 2 MHz", "1e6..2e6", "1.5M+-500k", "1.5M±0.5M", (1e6, 2e6)],
    )
    def test_ways_to_write_a_range(self, text):
        (left_out,) = check(scanned(stop=3e6), LIMIT, exclude=[text]).excluded
        assert (left_out.start, left_out.stop) == (1e6, 2e6)

    @pytest.mark.parametrize(
        "text", ["2M-1M", "1M,2M", "1,5M-2M", "radio", "1M-", "1k+-2k", "1-2-3M"]
    )
    def test_anything_else_is_refused(self, text):
        with pytest.raises(InputError, match="`exclude`"):
            check(scanned(stop=3e6), LIMIT, exclude=text)

    def test_a_carrier_is_left_out_with_its_skirt_and_its_excess_is_told(self):
        carrier = Tone(on_grid(5960), 120)
        verdict = check(scanned(carrier), LIMIT, exclude="13.56M:RFID, our own")
        assert verdict.outcome == "pass"
        assert verdict.to_json()["excluded"] == [
            {"start_hz": 13.542e6, "stop_hz": 13.578e6, "reason": "RFID, our own"}
        ]
        assert any("70.0 dB over" in notice.message for notice in verdict.warnings)
        chart = spectrum_chart(verdict)
        assert "RFID" in chart.subtitle and [shade.name for shade in chart.shades] == ["Left out"]

    @pytest.mark.parametrize("seed", range(8))
    def test_nothing_outside_is_hidden(self, seed):
        rng = random.Random(seed)
        low, high = sorted(rng.uniform(0.6e6, 2.9e6) for _ in range(2))
        outside = rng.choice([low - rng.uniform(0, 2e3), high + rng.uniform(0, 2e3)])
        span = {"stop": 3e6, "requested": ((0, 3e6),)}
        assert outcome(scanned(Tone(outside, 46.1), **span), exclude=[(low, high)]) == ("fail",)

    def test_what_is_left_out_need_not_be_measured(self):
        assert outcome(scanned(stop=20e6), exclude="20M-30M") == ("pass",)
        with pytest.raises(InputError, match="leaves nothing"):
            check(scanned(), LIMIT, exclude="1k-1G")


def test_the_choices_survive_a_stored_result_and_reach_the_report(cispr, tmp_path):
    time = np.arange(20000) / 4e6
    np.save(tmp_path / "a.npy", 1e-3 * (np.sin(2e6 * np.pi * time) + np.sin(0.4e6 * np.pi * time)))
    (tmp_path / "plan.toml").write_text(
        f'limit = "{CAR}"\njudge = "qp,av"\nservices = ["MW"]\nexclude = ["1M:<beacon>"]\n'
        'rate = "4M"\nperiodic = true\n'
    )
    stored, flags = tmp_path / "a.h5", ("--config", tmp_path / "plan.toml")
    first = cispr("scan", tmp_path / "a.npy", *flags, "-o", stored, "--json").json
    again = cispr("check", stored, "--json").json
    assert (first["outcome"], first["judge"], first["services"]) == ("pass", ["qp", "av"], ["MW"])
    for key in ("outcome", "judge", "services", "excluded", "limit"):
        assert again[key] == first[key]
    assert "left out: 982 kHz to 1.018 MHz (<beacon>)" in cispr("check", stored).out
    assert cispr("check", stored, "--exclude", "none").status == 1
    assert cispr("check", stored, "--services", "LW,MW").status == 1
    detectors.write_report([stored], tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "Judged by QP and AV; only in the bands MW" in page and "(&lt;beacon&gt;)" in page


def test_an_exclusion_without_its_unit_is_pointed_out():
    spectrum = in_the_car(pulses(55, 42, 33))
    assert "exclusion-unused" in codes(check(spectrum, CAR, exclude="0.53-1.8").warnings)
    assert "exclusion-unused" not in codes(check(spectrum, CAR, exclude="0.53-1.8M").warnings)


def test_an_open_choice_of_detector_asks_for_no_new_capture():
    time = np.arange(40_000) / 4e6
    bursts = 3e-4 * np.sin(2 * np.pi * 1e6 * time) * (time % 2e-3 > 1.8e-3)
    flags = {"rate": 4e6, "periodic": True, "start": "900k", "stop": "1.1M"}
    verdict = check(detectors.scan(bursts, limit=CAR, **flags))
    assert ([reason.code for reason in verdict.reasons], verdict.advice) == ([OPEN[1]], ())
