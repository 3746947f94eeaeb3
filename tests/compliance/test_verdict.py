import json
import math
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from detectors import InputError, check, load_limit
from detectors.compliance.verdict.plan.rules import Rules
from detectors.compliance.verdict.verdict import decide
from detectors.spectrum.merge.merging import merge
from detectors.spectrum.spectrum import Spectrum
from tests.compliance.ideal_receiver import Tone, codes, joined, on_grid, scanned

LIMIT = load_limit("cispr32-b-mains")
F = on_grid(400)
"""Where the limit is 56 dBµV quasi-peak and 46 dBµV average."""


def outcome(spectrum, limit=LIMIT, **rules):
    verdict = check(spectrum, limit, **rules)
    return (verdict.outcome, *dict.fromkeys(codes(verdict.reasons)))


class TestEmissions:
    def test_the_worst_detector_is_named_and_all_are_given(self):
        first = check(scanned(Tone(F, 70, qp_below=12, av_below=30)), LIMIT).emissions[0]
        assert (first.detector, first.level, first.limit, first.margin) == ("qp", 58, 56, -2)
        assert (first.readings["av"].level, first.readings["av"].margin) == (40, 6)
        assert first.readings["pk"].level == 70
        assert math.isnan(first.readings["pk"].limit)

    def test_they_are_ranked_by_margin_not_level(self):
        verdict = check(scanned(Tone(150e3, 54), Tone(F, 45), Tone(on_grid(9000), 47)), LIMIT)
        assert [e.margin for e in verdict.emissions] == pytest.approx([1, 2, 3], abs=0.01)

    def test_the_skirts_of_a_strong_one_do_not_fill_the_list(self):
        others = [Tone(on_grid(600 + 100 * k), 45 - k) for k in range(8)]
        verdict = check(scanned(Tone(F, 100), *others), LIMIT)
        assert [e.level for e in verdict.emissions] == [100, 45, 44, 43, 42, 41]
        assert len(check(scanned(Tone(F, 100), *others), LIMIT, top=8).emissions) == 8

    def test_ripples_on_a_broad_hump_are_one_emission(self):
        ripples = [Tone(F + 5e3 * k, 50 - 0.05 * abs(k)) for k in range(-30, 31)]
        verdict = check(scanned(*ripples, Tone(on_grid(2000), 40), floor=-50), LIMIT)
        assert [e.level for e in verdict.emissions] == pytest.approx([50, 40], abs=0.01)

    def test_neighbouring_lines_are_two(self):
        verdict = check(scanned(Tone(F, 50), Tone(F + 13.5e3, 48)), LIMIT)
        assert [e.level for e in verdict.emissions[:2]] == pytest.approx([50, 48])

    def test_each_names_its_input_in_a_merged_spectrum(self):
        line, neutral = (
            scanned(Tone(f, level), live=False, path=Path(name))
            for f, level, name in ((F, 45, "line.h5"), (on_grid(900), 44, "neutral.h5"))
        )
        emissions = check(merge([line, neutral]), LIMIT).emissions
        assert [e.source for e in emissions[:2]] == ["line.h5", "neutral.h5"]

    def test_a_level_exactly_at_the_limit_passes(self):
        assert outcome(scanned(Tone(F, 46))) == ("pass",)

    def test_silence_passes(self):
        assert outcome(scanned(floor=-np.inf)) == ("pass",)

    def test_without_a_limit_they_are_ranked_by_level(self):
        verdict = decide(scanned(Tone(on_grid(3, 0.5), 54), Tone(F, 45)), None, Rules())
        assert verdict.outcome == "done"
        assert [e.level for e in verdict.emissions] == pytest.approx([54, 45])
        assert verdict.to_json()["margin_db"] is None

    def test_a_verdict_is_strict_json_and_can_be_pickled(self):
        verdict = pickle.loads(pickle.dumps(check(scanned(Tone(F, 49.2)), LIMIT)))
        stored = json.loads(json.dumps(verdict.to_json(), allow_nan=False))
        assert (stored["outcome"], stored["margin_db"], stored["unit"]) == ("fail", -3.2, "dBuV")
        expected = {"frequency_hz": F, "detector": "av", "level": 49.2, "limit": 46.0}
        assert expected.items() <= stored["emissions"][0].items()


class TestDetectorOrder:
    @pytest.mark.parametrize(
        ("detectors", "level", "expected"),
        [
            (("pk",), 45, ("pass",)),
            (("pk",), 50, ("inconclusive", "detector-missing")),
            (("pk",), 90, ("inconclusive", "detector-missing")),
            (("qp",), 45, ("pass",)),
            (("qp",), 50, ("inconclusive", "detector-missing")),
            (("qp",), 57, ("fail",)),
            (("av",), 30, ("inconclusive", "detector-missing")),
            (("av",), 47, ("fail",)),
            (("rms",), 90, ("inconclusive", "detector-missing")),
        ],
    )
    def test_one_trace_against_both_lines(self, detectors, level, expected):
        assert outcome(scanned(Tone(F, level), detectors=detectors)) == expected

    def test_a_high_peak_does_not_matter_when_the_right_detectors_pass(self):
        assert outcome(scanned(Tone(F, 80, qp_below=25, av_below=40))) == ("pass",)

    def test_a_lower_detector_over_a_peak_limit_fails(self):
        part = {"rbw": 10e3, "start": 1e6, "stop": 10e6, "requested": ((1e6, 10e6),)}
        assert outcome(scanned(Tone(2e6, 61), detectors=("av",), **part), "mil461-ce102") == (
            "fail",
        )

    def test_the_margin_of_a_fail_is_the_proven_one(self):
        tones = Tone(F, 90, av_below=50), Tone(on_grid(900), 47)
        verdict = check(scanned(*tones, detectors=("pk", "av")), LIMIT)
        assert (verdict.outcome, verdict.margin) == ("fail", -1)
        assert (verdict.emissions[1].detector, verdict.emissions[1].limit_detector) == ("pk", "qp")

    def test_the_peak_stands_in_where_quasi_peak_is_undefined(self):
        spectrum = scanned(Tone(F, 60, av_below=30), live=False)
        spectrum.levels["qp"][:] = np.nan
        assert outcome(spectrum) == ("inconclusive", "detector-missing")


class TestCoverage:
    def test_part_of_the_range_cannot_pass(self):
        verdict = check(scanned(stop=on_grid(4000)), LIMIT)
        assert (verdict.outcome, codes(verdict.reasons)) == ("inconclusive", ["partial-coverage"])
        assert verdict.uncovered == ((on_grid(4000), 30e6),)
        assert "--stop" in verdict.reasons[0].message

    def test_an_excess_in_the_covered_part_fails(self):
        verdict = check(scanned(Tone(F, 50), stop=10e6), LIMIT)
        assert (verdict.outcome, verdict.reasons) == ("fail", ())
        assert "partial-coverage" in codes(verdict.warnings)

    def test_a_range_that_the_user_narrowed_can_pass_and_says_so(self):
        verdict = check(scanned(stop=10e6, requested=((0, 10e6),)), LIMIT)
        assert (verdict.outcome, verdict.uncovered) == ("pass", ())
        assert "range-narrowed" in codes(verdict.warnings)

    def test_narrowing_one_end_does_not_excuse_the_other(self):
        spectrum = scanned(start=1e6, stop=10e6, requested=((1e6, math.inf),))
        assert outcome(spectrum) == ("inconclusive", "partial-coverage")

    def test_the_verdict_can_be_narrowed_afterwards(self):
        assert outcome(scanned(Tone(F, 70), stop=10e6), start=2e6, stop=9e6) == ("pass",)

    def test_a_hole_is_not_covered(self):
        whole = scanned(live=False)
        holed = whole.take(np.abs(whole.frequency - on_grid(6000)) > 5e3)
        assert check(holed, LIMIT).uncovered == ((on_grid(5997), on_grid(6003)),)
        for row in whole.levels.values():
            row[100:200] = np.nan
        assert check(whole, LIMIT).uncovered == ((on_grid(99), on_grid(200)),)

    def test_readings_wholly_outside_the_limit_show_nothing(self):
        verdict = check(scanned(start=40e6, stop=41e6), LIMIT)
        assert (verdict.outcome, verdict.emissions) == ("inconclusive", ())
        assert math.isnan(verdict.margin)

    def test_asking_for_a_range_outside_the_limit_is_refused(self):
        with pytest.raises(InputError, match="150 kHz to 30 MHz"):
            check(scanned(), LIMIT, start=40e6)

    def test_nothing_is_judged_between_the_bands_of_a_limit(self):
        spectrum = scanned(Tone(4e6, 100), requested=((0, 30e6),))
        assert outcome(spectrum, "cispr25-5-voltage") == ("pass",)

    def test_exact_frequencies_are_judged_for_themselves(self):
        where, levels = np.array([5e6, 1e6, 1.001e6]), np.array([45.9, 40.0, 41.0])
        spectrum = Spectrum(
            where, {"qp": levels, "av": levels}, "dBuV", np.full(3, 9e3), np.zeros(3)
        )
        verdict = check(spectrum, LIMIT)
        assert (verdict.outcome, verdict.margin) == ("pass", pytest.approx(0.1))
        assert [e.frequency for e in verdict.emissions] == [5e6, 1.001e6, 1e6]
        assert "range-narrowed" in codes(verdict.warnings)
        only_average = replace(spectrum, levels={"av": levels})
        assert outcome(only_average) == ("inconclusive", "detector-missing")


class TestBandwidth:
    def test_a_narrower_filter_cannot_pass_but_can_fail(self):
        narrow = {"rbw": 1e3, "stop": 2e6, "requested": ((0, 2e6),)}
        assert outcome(scanned(**narrow)) == ("inconclusive", "bandwidth-mismatch")
        assert outcome(scanned(Tone(F, 47), **narrow)) == ("fail",)

    @pytest.mark.parametrize(
        ("rbw", "level", "expected"),
        [
            (10e3, 45, ("pass",)),
            (10e3, 46.5, ("inconclusive", "bandwidth-mismatch")),
            (10e3, 47, ("fail",)),  # More than 20 log(10/9) over.
            (120e3, 60, ("inconclusive", "bandwidth-mismatch")),
        ],
    )
    def test_a_wider_filter_can_pass(self, rbw, level, expected):
        assert outcome(scanned(Tone(F, level), rbw=rbw)) == expected

    def test_an_unknown_one_is_warned_of(self):
        spectrum = scanned(live=False)
        verdict = check(replace(spectrum, rbw=spectrum.rbw * np.nan), LIMIT)
        assert (verdict.outcome, codes(verdict.warnings)) == ("pass", ["bandwidth-unknown"])

    def test_each_band_is_judged_by_its_own_line_where_they_meet(self):
        band_a = scanned(start=9e3, stop=150e3, rbw=200.0, floor=70)
        verdict = check(joined(band_a, scanned()), "cispr15-mains")
        assert (verdict.outcome, verdict.margin) == ("pass", 10)

    def test_an_exact_frequency_where_bands_meet_needs_only_one_bandwidth(self):
        one = np.ones(1)
        spectrum = Spectrum(150e3 * one, {"pk": 50 * one}, "dBuV", 9e3 * one, 0 * one)
        assert outcome(spectrum, "cispr15-mains") == ("pass",)

    def test_band_b_alone_is_part_of_a_limit_that_starts_in_band_a(self):
        assert check(scanned(), "cispr15-mains").uncovered == ((9e3, 150e3),)
        assert outcome(scanned(requested=((150e3, 30e6),)), "cispr15-mains") == ("pass",)
