"""The grid must never decide which side of the limit an emission is on."""

import numpy as np
import pytest

from detectors import check, load_limit, load_spectrum
from detectors.spectrum.io.result_file import write_spectrum
from detectors.spectrum.merge.merging import merge
from tests.compliance.ideal_receiver import Tone, codes, mains_b, on_grid, scanned

LIMIT = load_limit("cispr32-b-mains")
MIDWAY = on_grid(400, 0.5)


@pytest.mark.parametrize(("excess", "outcome"), [(0.2, "fail"), (0.01, "fail"), (-0.01, "pass")])
def test_a_sine_midway_is_judged_at_its_own_frequency_in_one_pass(excess, outcome):
    calls = []
    spectrum = scanned(Tone(MIDWAY, 46 + excess), calls=calls)
    assert spectrum["av"].max() < 46
    verdict = check(spectrum, LIMIT)
    assert (verdict.outcome, len(calls)) == (outcome, 1)
    assert verdict.margin == pytest.approx(-excess, abs=1e-6)
    assert verdict.emissions[0].frequency == pytest.approx(MIDWAY, abs=0.1)
    assert verdict.emissions[0].final


def test_an_excess_that_the_grid_ranks_far_down_is_found():
    decoys = [Tone(on_grid(500 + 20 * k), 45.95) for k in range(60)]
    verdict = check(scanned(*decoys, Tone(MIDWAY, 46.1)), LIMIT, top=1)
    assert verdict.outcome == "fail"
    assert [e.frequency for e in verdict.emissions] == pytest.approx([MIDWAY])


def test_the_worst_margin_is_found_when_all_pass():
    decoys = [Tone(on_grid(500 + 20 * k), 39.9) for k in range(60)]
    assert check(scanned(*decoys, Tone(MIDWAY, 40.0)), LIMIT).margin == pytest.approx(6.0)


def test_the_worst_margin_is_found_within_a_broad_emission():
    hump = [Tone(on_grid(390 + k), 49.9) for k in range(8)]
    verdict = check(scanned(*hump, Tone(MIDWAY, 50.1), floor=48), LIMIT, stop=1.1e6, start=1e6)
    assert verdict.margin == pytest.approx(-4.1)


def test_the_skirt_of_a_sine_just_above_a_step_counts_at_the_step():
    assert check(scanned(Tone(5.0045e6, 59.9, av_below=20)), LIMIT).outcome == "pass"
    # 3 kHz off, it reads 2.7 dB less at 5 MHz, but 5.4 dB less at the grid's 4.99875 MHz.
    verdict = check(scanned(Tone(5.003e6, 59.0, av_below=20)), LIMIT)
    assert verdict.outcome == "fail"
    assert [e.frequency for e in verdict.emissions if e.margin < 20] == [5e6]
    assert verdict.margin == pytest.approx(56 - (59 - 24.0824 / 9), abs=1e-3)


def test_a_sine_beyond_the_last_grid_point_is_found():
    verdict = check(scanned(Tone(30e6, 50.2)), LIMIT)
    assert (verdict.outcome, verdict.emissions[0].frequency) == ("fail", 30e6)
    assert check(scanned(Tone(30e6, 50.2), live=False), LIMIT).outcome == "inconclusive"


def test_without_the_capture_the_grid_loss_is_allowed_for():
    verdict = check(scanned(Tone(MIDWAY, 46.2), live=False), LIMIT)
    assert (verdict.outcome, codes(verdict.reasons)) == ("inconclusive", ["grid-loss"])
    assert not verdict.emissions[0].final
    assert "no-final-measurement" in codes(verdict.warnings)


@pytest.mark.parametrize("frequency", [MIDWAY, on_grid(400)])
def test_the_allowance_is_no_wider_than_the_neighbours_require(frequency):
    assert check(scanned(Tone(frequency, 45.95), live=False), LIMIT).outcome == "pass"


def test_a_flat_floor_just_under_the_limit_is_settled_by_the_capture_alone():
    flat = {"start": 1e6, "stop": 2e6, "floor": 45.8, "requested": ((1e6, 2e6),)}
    assert check(scanned(**flat), LIMIT).outcome == "pass"
    assert check(scanned(**flat, live=False), LIMIT).outcome == "inconclusive"


def test_a_required_margin_moves_the_final_measurement_with_it():
    decoys = [Tone(on_grid(500 + 20 * k), 39.95) for k in range(300)]
    stored = scanned(*decoys, Tone(MIDWAY, 40.1), live=False)
    assert check(stored, LIMIT, margin=6).outcome == "inconclusive"


@pytest.mark.parametrize("step", [4.5e3, 9e3, 18e3])
def test_a_coarse_step_still_finds_the_sine(step):
    tone = Tone(150e3 + 100.5 * step, 46.2)
    verdict = check(scanned(tone, step=step), LIMIT)
    assert (verdict.outcome, verdict.margin) == ("fail", pytest.approx(-0.2, abs=0.01))
    assert check(scanned(tone, step=step, live=False), LIMIT).outcome == "inconclusive"


def test_a_step_that_skips_most_of_the_band_cannot_pass():
    verdict = check(scanned(step=500e3), LIMIT)
    assert verdict.outcome == "inconclusive"
    assert "too coarse" in verdict.reasons[0].message


@pytest.mark.parametrize(("excess", "outcome"), [(0.2, "fail"), (-0.02, "pass")])
def test_a_stored_result_gives_the_verdict_of_its_scan(tmp_path, excess, outcome):
    first = check(scanned(Tone(MIDWAY, 46 + excess), floor=30), LIMIT)
    write_spectrum(first.spectrum, tmp_path / "result.h5")
    again = check(load_spectrum(tmp_path / "result.h5"), LIMIT)
    assert first.outcome == again.outcome == outcome
    assert again.margin == pytest.approx(first.margin, abs=1e-4)
    assert again.emissions[0].final


def test_one_inputs_final_measurement_does_not_clear_another_input():
    line = check(scanned(Tone(MIDWAY, 45.9)), LIMIT).spectrum
    neutral = scanned(Tone(MIDWAY, 46.1), live=False)
    assert check(merge([line, neutral]), LIMIT).outcome == "inconclusive"


def test_interleaved_grids_of_merged_inputs_do_not_narrow_the_allowance():
    shifted = scanned(start=on_grid(0, 0.5), live=False)
    merged = merge([scanned(Tone(MIDWAY, 46.1), live=False), shifted])
    assert check(merged, LIMIT).outcome == "inconclusive"


def test_a_final_peak_reading_does_not_stand_in_for_a_merged_quasi_peak():
    pulses = check(scanned(Tone(MIDWAY, 70, qp_below=30, av_below=50)), LIMIT).spectrum
    verdict = check(merge([pulses, scanned(Tone(MIDWAY, 44), live=False)]), LIMIT)
    assert verdict.outcome == "pass"


@pytest.mark.parametrize("seed", range(20))
def test_the_outcome_is_that_of_a_very_fine_grid(seed):
    random = np.random.default_rng(seed)
    centres = random.choice([150e3, 300e3, 500e3, 2e6, 5e6, 30e6], 3, replace=False)
    places = centres + random.uniform(-5e3, 5e3, 3)
    tones = [Tone(f, mains_b(f, "av") + random.uniform(-1.5, 0.5)) for f in places]
    fine = np.concatenate([centre + np.arange(-9e3, 9e3, 5.0) for centre in centres])
    fine = fine[(fine >= 150e3) & (fine <= 30e6)]
    skirts = [tone.level - 24.0824 * ((fine - tone.frequency) / 9e3) ** 2 for tone in tones]
    margin = (mains_b(fine, "av") - np.max(skirts, axis=0)).min()
    step = random.choice([1e3, 2250, 4e3, 9e3])
    live = check(scanned(*tones, step=step), LIMIT)
    assert live.margin == pytest.approx(margin, abs=0.025)
    assert live.outcome == ("pass" if margin >= 0 else "fail")
    stored = check(scanned(*tones, step=step, live=False), LIMIT)
    assert stored.outcome in (live.outcome, "inconclusive")
