import math
from dataclasses import replace
from pathlib import Path

import pytest

from detectors import InputError, check, load_limit
from detectors.compliance.transducers.corrections import Corrections, apply_corrections
from detectors.core.notices import Notice
from detectors.spectrum.spectrum import Source
from detectors.spectrum.transducer import Transducer
from tests.compliance.ideal_receiver import Tone, codes, on_grid, scanned
from tests.compliance.test_verdict import LIMIT, F, outcome


class TestWarnings:
    CLIPPED = Notice("clipped", "...", blocks_pass=True, blocks_fail=True)

    @pytest.mark.parametrize("level", [30, 70])
    def test_clipping_allows_neither_outcome(self, level):
        spectrum = scanned(Tone(F, level), warnings=(self.CLIPPED,))
        assert outcome(spectrum) == ("inconclusive", "clipped")

    def test_levels_that_may_be_too_low_can_still_fail(self):
        low = (Notice("short-capture", "...", blocks_pass=True),)
        assert outcome(scanned(warnings=low)) == ("inconclusive", "short-capture")
        assert outcome(scanned(Tone(F, 70), warnings=low)) == ("fail",)

    @pytest.mark.parametrize(("duration", "warned"), [(0.019, True), (0.02, False)])
    def test_a_capture_shorter_than_a_mains_cycle(self, duration, warned):
        verdict = check(scanned(sources=(Source("x", sample_rate=1e8, duration=duration),)), LIMIT)
        assert verdict.outcome == "pass"
        assert ("shorter-than-mains-cycle" in codes(verdict.warnings)) == warned

    @pytest.mark.parametrize(("reading", "warned"), [(40.2, True), (39.8, False)])
    def test_quantisation_noise_within_6_db(self, reading, warned):
        # The average detector reads 1.05 dB under the RMS level in 6774 Hz.
        density = reading + 1.05 - 10 * math.log10(6774)
        source = Source("x", sample_rate=1e8, quantisation_density=density)
        verdict = check(scanned(sources=(source,)), LIMIT)
        assert ("quantisation-noise" in codes(verdict.warnings)) == warned

    def test_quantisation_noise_is_corrected_like_the_readings(self):
        source = Source("x", sample_rate=1e8, quantisation_density=-7.0)  # Reads 30.3 dBµV.
        spectrum = scanned(sources=(source,))
        assert "quantisation-noise" not in codes(check(spectrum, LIMIT).warnings)
        attenuated = apply_corrections(spectrum, Corrections(offset=10.0))
        assert "quantisation-noise" in codes(check(attenuated, LIMIT).warnings)


class TestWarningsAboutTheLimit:
    @pytest.mark.parametrize(
        ("db", "warned"), [(None, True), ((20, 20), True), ((24.45, 20), False)]
    )
    def test_ce102_without_its_lisns_correction(self, db, warned):
        tables = db and [Transducer("table", (10e3, 150e3), db)]
        verdict = check(scanned(start=10e3, stop=150e3, rbw=1e3), "mil461-ce102", transducer=tables)
        found = [each.message for each in verdict.warnings if each.code == "lisn-uncorrected"]
        assert ["4.45 dB at 10 kHz" in message for message in found] == [True] * warned

    def test_the_lisn_loses_nothing_at_higher_frequencies(self):
        assert "lisn-uncorrected" not in codes(check(scanned(rbw=10e3), "mil461-ce102").warnings)

    @pytest.mark.parametrize(
        ("limit", "warned"), [("cispr25-5-current", True), ("cispr15-loop", False)]
    )
    def test_unconfirmed_figures(self, limit, warned):
        verdict = check(scanned(unit="dBuA"), limit)
        assert ("limit-unconfirmed" in codes(verdict.warnings)) == warned
        assert verdict.to_json()["limit"]["unconfirmed"] == warned


class TestAllowances:
    def test_a_required_margin_changes_the_outcome_but_not_the_margin(self):
        verdict = check(scanned(Tone(F, 42)), LIMIT, margin=6)
        assert (verdict.outcome, verdict.margin) == ("fail", 4)
        assert outcome(scanned(Tone(F, 42)), margin=3.9) == ("pass",)

    @pytest.mark.parametrize(("u_lab", "margin"), [(2.0, 1.0), (3.4, 1.0), (5.0, -0.6)])
    def test_only_the_uncertainty_beyond_u_cispr_is_added(self, u_lab, margin):
        verdict = check(scanned(Tone(F, 45)), LIMIT, uncertainty=u_lab)
        assert verdict.margin == pytest.approx(margin)
        assert verdict.outcome == ("pass" if margin > 0 else "fail")
        assert verdict.spectrum["av"].max() == 45

    @pytest.mark.parametrize(
        ("limit", "unit", "start", "rbw", "added"),
        [
            ("cispr15-mains", "dBuV", 10e3, 200.0, 7 - 3.8),
            ("cispr32-b-radiated-10m", "dBuV/m", 40e6, 120e3, 7 - 6.3),
            ("cispr32-b-telecom-current", "dBuA", 1e6, 9e3, 7 - 2.9),
            ("cispr32-b-telecom", "dBuV", 1e6, 9e3, 7 - 5.0),
            ("cispr15-load", "dBuV", 1e6, 9e3, 7 - 2.9),
            ("cispr15-loop", "dBuA", 1e6, 9e3, 7 - 3.3),
            ("cispr14-power", "dBpW", 40e6, 120e3, 7 - 4.5),
            ("cispr14-radiated-far", "dBuV/m", 40e6, 120e3, 7 - 5.3),
            ("cispr32-b-radiated-3m", "dBuV/m", 2e9, 1e6, 7 - 5.2),
            ("fcc15-b-radiated-3m", "dBuV/m", 7e9, 1e6, 7 - 5.5),
            ("cispr25-5-voltage", "dBuV", 1e6, 9e3, 7.0),
            ("mil461-ce102", "dBuV", 1e6, 10e3, 7.0),
            (Path(__file__).with_name("samples") / "limit-v1.toml", "dBuV", 1e6, 9e3, 7 - 3.4),
        ],
    )
    def test_u_cispr_depends_on_the_measurement(self, limit, unit, start, rbw, added):
        spectrum = scanned(start=start, stop=2 * start, rbw=rbw, unit=unit)
        plain, strict = (check(spectrum, limit, uncertainty=u).margin for u in (None, 7))
        assert plain - strict == pytest.approx(added)

    @pytest.mark.parametrize(
        "rule", [{"top": 0}, {"margin": -1}, {"uncertainty": math.nan}, {"distance": 0}]
    )
    def test_impossible_values_are_refused(self, rule):
        with pytest.raises(InputError, match=f"`{next(iter(rule))}`"):
            check(scanned(), LIMIT, **rule)


class TestUnitsAndDistance:
    @pytest.mark.parametrize(
        ("unit", "limit", "missing"),
        [
            ("dBuV", "cispr32-b-telecom-current", "current probe"),
            ("dBuV", "cispr32-b-radiated-3m", "antenna factor"),
            ("dBFS", "cispr32-b-mains", "cispr calibrate"),
            ("dBFS", "cispr32-b-radiated-3m", "calibration.*antenna factor"),
            ("dBuA", "cispr32-b-mains", "a limit in dBµA"),
        ],
    )
    def test_a_mismatch_names_what_is_missing(self, unit, limit, missing):
        with pytest.raises(InputError, match=missing):
            check(scanned(unit=unit), limit)

    def test_nearer_than_the_limits_distance_a_field_may_be_stronger(self):
        field = scanned(Tone(60e6, 40.2), start=30e6, stop=1e9, rbw=120e3, unit="dBuV/m")
        assert check(field, "cispr32-b-radiated-10m", stop=1e9).margin == pytest.approx(-10.2)
        verdict = check(field, "cispr32-b-radiated-10m", stop=1e9, distance=3)
        assert (verdict.outcome, verdict.margin) == ("fail", pytest.approx(-0.2))
        assert verdict.limit.at(2e9, "av") == 50  # That part is for 3 m already.
        recorded = replace(field, settings={"distance": 3.0})
        assert check(recorded, "cispr32-b-radiated-10m", stop=1e9).margin == verdict.margin

    @pytest.mark.parametrize(
        ("limit", "metres", "level"),
        [
            ("cispr32-b-radiated-3m", 10, 30),
            ("cispr32-b-radiated-10m", 1, 40 + 20 * math.log10(3)),
            ("cispr32-b-radiated-3m", 1, 40 + 20 * math.log10(3)),
            ("cispr11-a-radiated-3m", 30, 40 - 20 * math.log10(3)),
            ("fcc15-a-radiated-10m", 3, 20 * math.log10(90 * 10 / 3)),
        ],
    )
    def test_other_distances_count_from_the_nearest_table(self, limit, metres, level):
        assert load_limit(limit).at_distance(metres).at(60e6, "qp") == pytest.approx(
            level, abs=1e-3
        )

    def test_an_absorbing_clamps_factor_gives_disturbance_power(self, tmp_path):
        table = tmp_path / "clamp.csv"
        table.write_text("Frequency (MHz),Clamp factor (dBpW/uV)\n30,2\n300,2\n")
        volts = scanned(Tone(165e6, 39), start=30e6, stop=300e6, rbw=120e3)
        with pytest.raises(InputError, match="absorbing clamp"):
            check(volts, "cispr14-power")
        verdict = check(volts, "cispr14-power", transducer=table)
        assert (verdict.unit, verdict.margin) == ("dBpW", pytest.approx(-1, abs=0.01))

    def test_a_distance_for_a_conducted_limit_is_refused(self):
        with pytest.raises(InputError, match="`distance`"):
            check(scanned(), LIMIT, distance=3)


class TestAmbient:
    RADIO = Tone(F, 55)

    def test_an_excess_that_it_explains_is_inconclusive_and_not_subtracted(self):
        verdict = check(scanned(Tone(F, 55.5)), LIMIT, ambient=scanned(self.RADIO))
        assert (verdict.outcome, codes(verdict.reasons)) == ("inconclusive", ["ambient"])
        assert (verdict.emissions[0].level, verdict.emissions[0].ambient) == (55.5, True)

    def test_the_products_own_excess_elsewhere_fails(self):
        own = Tone(on_grid(900), 47)
        verdict = check(scanned(self.RADIO, own), LIMIT, ambient=scanned(self.RADIO), top=2)
        assert (verdict.outcome, verdict.margin) == ("fail", -1)
        assert [e.ambient for e in verdict.emissions] == [False, True]

    def test_an_excess_far_above_it_fails(self):
        assert outcome(scanned(Tone(F, 62)), ambient=scanned(self.RADIO)) == ("fail",)

    def test_it_explains_only_its_own_detector(self):
        pulses = scanned(Tone(F, 55, av_below=30))
        assert outcome(scanned(Tone(F, 50)), ambient=pulses) == ("fail",)

    def test_ranges_too_near_the_limit_are_marked_without_spoiling_a_pass(self):
        ambient = scanned(Tone(F, 41), Tone(on_grid(900), 39))
        verdict = check(ambient, LIMIT, ambient=ambient)
        assert verdict.outcome == "pass"
        ((low, high),) = verdict.ambient_ranges
        assert F - 2250 < low < F < high < F + 2250
        assert "ambient-near-limit" in codes(verdict.warnings)

    def test_it_explains_nothing_where_it_was_not_measured(self):
        verdict = check(scanned(Tone(20e6, 55)), LIMIT, ambient=scanned(stop=10e6, floor=55))
        assert "ambient-coverage" in codes(verdict.warnings)
        assert verdict.outcome == "fail"

    @pytest.mark.parametrize("unlike", [{"unit": "dBuA"}, {"rbw": 120e3}])
    def test_one_taken_otherwise_is_refused(self, unlike):
        with pytest.raises(InputError, match="scan both with the same"):
            check(scanned(), LIMIT, ambient=scanned(**unlike))
