"""An error bound withholds a verdict only where it crosses the limit, whatever a result meets."""

import numpy as np
import pytest

import detectors
from detectors.core.bounds import Bound
from detectors.spectrum.bounding import with_bounds
from detectors.spectrum.spectrum import Source, Spectrum

LIMIT = "cispr32-b-mains"  # 50 dBµV average from 5 MHz to 30 MHz
RANGE = {"limit": LIMIT, "start": "10M", "stop": "11M"}


def flat(level, *bounds):
    frequency = np.arange(10e6, 11.001e6, 500.0)
    ones = np.ones(len(frequency))
    spectrum = Spectrum(
        frequency, {"qp": level * ones, "av": level * ones}, "dBuV", 9e3 * ones, 500 * ones,
        ((10e6, 11e6),), sources=(Source("bench", sample_rate=1e8),),
    )  # fmt: skip
    return with_bounds(spectrum, *bounds)


def bound(effect, *frequency, **size):
    return Bound.of("resampled", "Do it again, | properly.", effect, *frequency, **size)


def outcome(result, **keywords):
    return detectors.check(result, **RANGE, **keywords).outcome


@pytest.mark.parametrize(
    ("level", "bounds", "expected"),
    [
        (47, [bound("low", db=2)], "pass"),
        (49, [bound("low", db=2)], "inconclusive"),
        (51, [bound("low", db=2)], "fail"),
        (49, [bound("high", db=2)], "pass"),
        (51, [bound("high", db=2)], "inconclusive"),
        (53, [bound("high", db=2)], "fail"),
        (47, [bound("low", db=2), bound("low", db=1.5)], "inconclusive"),
        (49, [bound("low", (12e6, 20e6), db=9)], "pass"),
        (49, [bound("low", (10.5e6, 20e6), db=9)], "inconclusive"),
        (51, [bound("high", (10.5e6, 20e6), db=9)], "fail"),
        (49, [bound("low", db=5, detectors=["qp"])], "pass"),
        (43, [bound("low", level=43)], "pass"),  # Together 49.02
        (45, [bound("low", level=45)], "inconclusive"),
        (45, [bound("low", level=45, db=4)], "pass"),
        (55, [bound("high", level=49)], "inconclusive"),
        (57, [bound("high", level=49)], "fail"),
        (51, [bound("noise", level=5)], "inconclusive"),  # 43.3 dBµV RMS in 9 kHz
        (54, [bound("noise", level=5)], "fail"),
    ],
)
def test_a_verdict_is_withheld_only_where_a_bound_crosses_the_limit(level, bounds, expected):
    assert outcome(flat(level, *bounds)) == expected


def test_the_reason_names_the_cause_the_size_and_the_remedy():
    (reason,) = detectors.check(flat(49, bound("low", db=2)), **RANGE).reasons
    assert reason.code == "resampled"
    assert "1.0 dB under" in reason.message
    assert "up to 2.0 dB too low. Do it again" in reason.message


@pytest.mark.parametrize("suffix", [".h5", ".csv"])
@pytest.mark.parametrize(("hidden", "expected"), [(26, "inconclusive"), (20, "pass")])
def test_a_bound_survives_corrections_merging_and_files(tmp_path, suffix, hidden, expected):
    line = detectors.check(flat(24, bound("low", level=hidden)), **RANGE, offset=20).spectrum
    neutral = detectors.check(flat(45, bound("low", db=3)), **RANGE, offset=1).spectrum
    for number, result in enumerate([line, detectors.merge([line, neutral])]):
        result.save(path := tmp_path / f"{number}{suffix}")
        assert (outcome(result), outcome(path)) == (expected, expected)


def test_a_damaged_bound_in_a_table_is_refused(tmp_path):
    flat(49, bound("low", db=2)).save(path := tmp_path / "a.csv")
    path.write_text(path.read_text("utf-8").replace("effect", "e"), "utf-8")
    with pytest.raises(detectors.InputError, match="damaged"):
        outcome(path)
