import math
from dataclasses import replace

import numpy as np
import pytest

from detectors.compliance.transducers.corrections import Corrections, apply_corrections
from detectors.core.errors import LimitError, SpectrumError
from detectors.core.notices import Notice
from detectors.spectrum.merge.merging import merge
from tests.spectrum.spectra import exact, flat, grid, line


def at(spectrum, frequency):
    return int(np.abs(spectrum.frequency - frequency).argmin())


def test_each_detector_remembers_its_own_highest_input():
    live = grid(level=line(1.225e6, 60), name="live")
    neutral = grid(name="neutral", levels={"pk": live["pk"] * 0 + 50, "qp": live["qp"] * 0 + 5})
    merged = merge([live, neutral])
    assert merged.frequency.tolist() == live.frequency.tolist()
    assert merged["pk"].tolist() == np.maximum(live["pk"], 50).tolist()
    assert merged["qp"].tolist() == live["qp"].tolist()
    assert merged.source_at(at(merged, 1.225e6), "pk").label == "live"
    assert [merged.source_at(0, name).label for name in ("pk", "qp")] == ["neutral", "live"]


@pytest.mark.parametrize("seed", range(10))
def test_different_grids_lose_no_reading_and_invent_none(seed):
    random = np.random.default_rng(seed)
    inputs = [
        grid(
            start, start + 3e5, random.uniform(1e3, 5e3), lambda f: random.normal(40, 9, len(f)), n
        )
        for n, start in zip("abc", random.uniform(1e6, 1.6e6, 3), strict=True)
    ]
    merged = merge(inputs)
    curves = [np.interp(merged.frequency, s.frequency, s["pk"], np.nan, np.nan) for s in inputs]
    assert merged["pk"] == pytest.approx(np.nanmax(curves, axis=0), abs=1e-4)
    assert merged.origin["pk"].tolist() == np.nanargmax(curves, axis=0).tolist()
    assert set(merged.frequency) == {f for each in inputs for f in each.frequency}
    assert merge(inputs[::-1])["pk"] == pytest.approx(merged["pk"])


def test_a_gap_stays_a_gap_through_a_second_merge():
    first = merge([grid(1e6, 2e6, 2e3, 70, "low"), grid(3e6, 4e6, 2e3, 70, "high")])
    assert first.coverage == ((1e6, 2e6), (3e6, 4e6))
    assert not ((first.frequency > 2e6) & (first.frequency < 3e6)).any()
    second = merge([grid(1.5e6, 2.5e6, 2e3, 20, "middle"), first])
    assert second.coverage == ((1e6, 2.5e6), (3e6, 4e6))
    assert second["pk"][at(second, 2.2e6)] == 20
    labels = [second.source_at(at(second, f), "pk").label for f in (1.7e6, 2.2e6, 3.5e6)]
    assert labels == ["low", "middle", "high"]


@pytest.mark.parametrize(("start", "ranges"), [(2.002e6, 1), (2.004e6, 2)])
def test_inputs_one_step_apart_adjoin(start, ranges):
    assert len(merge([grid(1e6, 2e6, 2e3), grid(start, 3e6, 2e3)]).coverage) == ranges


def test_exact_frequencies_cover_nothing_between_them():
    merged = merge([grid(level=20), exact([1.9e6, 1.1e6], 80)])
    assert merged.frequency[merged["pk"] > 20].tolist() == [1.1e6, 1.9e6]


def test_a_hole_between_narrowed_inputs_is_still_asked_for():
    low, high = grid(requested=((1e6, 2e6),)), grid(3e6, 4e6, requested=((3e6, math.inf),))
    assert merge([low, high]).requested == ((1e6, math.inf),)
    assert merge([low, grid()]).requested is None


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (grid(name="b", unit="dBuA"), "a is in dBµV but b is in dBµA"),
        (grid(name="b", rbw=10e3), "a is 9 kHz but that of b is 10 kHz"),
        (grid(3e6, 4e6, rbw=10e3), "different bandwidths"),
        (grid(rbw=np.nan), "--rbw"),
        (grid(settings={"distance": 3}), "--distance"),
    ],
)
def test_what_cannot_be_compared_is_refused(other, message):
    with pytest.raises(SpectrumError, match=message):
        merge([grid(), other])


def test_a_limit_with_two_bandwidths_merges_each_range_with_its_own():
    scanned = {"limit": "cispr15-mains"}
    band_a = grid(140e3, 150e3, 50, 30, rbw=200, settings=scanned)
    both = merge([band_a, grid(150e3, 200e3, level=50, settings=scanned)])
    merged = merge([both, replace(band_a, levels={"pk": band_a["pk"] + 5, "qp": band_a["qp"]})])
    assert set(zip(merged.rbw, merged["pk"], strict=True)) == {(200, 35), (9e3, 50)}
    assert merged.settings["limit"] == "cispr15-mains"
    with pytest.raises(SpectrumError, match="different bandwidths"):
        merge([band_a, grid(100e3, 200e3, settings=scanned)])


@pytest.mark.parametrize(("peak", "blocked"), [(45, True), (38, False)])
def test_an_input_without_a_detector_blocks_a_pass_unless_its_peak_is_lower(peak, blocked):
    merged = merge([grid(), grid(level=peak, detectors=("pk",), name="b")])
    assert [n.code for n in merged.warnings if n.blocks_pass] == ["detector-missing"] * blocked


def test_warnings_keep_their_force_and_name_their_input():
    shared, clipped = Notice("x", "everywhere"), Notice("clipped", "rails", True, True)
    merged = merge([grid(warnings=(shared,)), grid(name="neutral", warnings=(shared, clipped))])
    assert merged.warnings == (shared, Notice("clipped", "neutral: rails", True, True))


def test_a_shorter_scan_is_pointed_out_but_a_further_tuning_is_not():
    (notice,) = merge([grid(1e6, 4e6), grid(1e6, 2e6, name="neutral")]).warnings
    assert (notice.code, notice.message.split()[0]) == ("uneven-coverage", "neutral")
    assert merge([grid(1e6, 3e6), grid(2e6, 4e6, name="b")]).warnings == ()


def test_a_final_measurement_never_hides_a_higher_input():
    live = grid(final=exact([1.2e6, 1.8e6], 45), name="live")
    merged = merge([live, grid(level=line(1.8e6, 60), final=exact(1.8e6, 60), name="neutral")])
    assert (merged.final.frequency.tolist(), merged.final["pk"].tolist()) == (
        [1.2e6, 1.8e6],
        [45, 60],
    )
    assert [merged.label_near(f, "qp") for f in (1.2e6, 1.8e6)] == ["live", "neutral"]
    assert merge([live, grid(level=50)]).final is None


def test_a_shared_correction_can_be_changed_after_merging():
    ten = Corrections((flat(10),))
    merged = merge([apply_corrections(grid(level=level), ten) for level in (30, 40)])
    assert set(apply_corrections(merged, ten)["pk"]) == {50}
    assert set(apply_corrections(merged, Corrections((flat(3),)))["pk"]) == {43}


def test_different_corrections_are_kept_and_cannot_be_changed():
    inputs = [
        apply_corrections(grid(level=v), Corrections((flat(db),))) for v, db in ((40, 1), (35, 9))
    ]
    merged = merge(inputs)
    assert (set(merged["pk"]), set(merged.correction.db)) == ({44}, {9})
    assert apply_corrections(merged, Corrections()) is merged
    for other in (Corrections((flat(1), flat(9))), Corrections(offset=0.0)):
        with pytest.raises(LimitError, match="cispr merge"):
            apply_corrections(merged, other)
