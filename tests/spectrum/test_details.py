"""A result's label, notes and other details."""

import numpy as np
import pytest

import detectors
from detectors.core.errors import SpectrumError
from detectors.spectrum.details import Details, Equipment, Picture, joint_details
from detectors.spectrum.io.result_file import change_details, read_details, read_spectrogram


def test_changing_details_keeps_the_rest_of_the_file(tmp_path):
    path = tmp_path / "result.h5"
    samples = np.random.default_rng(0).normal(0, 1e-3, 40_000)
    before = detectors.scan(samples, sample_rate=2e6, start="150k", stop="200k", output=path)
    rows = read_spectrogram(path).levels
    full = Details(
        label="ライン <b>", notes="two\nlines\0", equipment=(Equipment("LISN", due="2027-01-01"),),
        photos=(Picture(b"\xff\xd8\0", "机"),), logo=Picture(b"\x89PNG"),
    )  # fmt: skip
    change_details(path, full)
    assert read_details(path) == full
    change_details(path, Details(label="Line", notes=""))
    after = detectors.load_spectrum(path)
    assert (after.details.label, after.details.notes) == ("Line", None)
    assert after.details.photos == full.photos
    np.testing.assert_array_equal(after["qp"], before["qp"])
    np.testing.assert_array_equal(read_spectrogram(path).levels, rows)


def test_only_a_result_takes_details(tmp_path):
    path = tmp_path / "trace.csv"
    path.write_text("1,2\n")
    with pytest.raises(SpectrumError, match=r"trace\.csv"):
        change_details(path, Details(label="Line"))
    assert path.read_text() == "1,2\n"


def test_a_merge_says_all_that_its_inputs_say_once():
    lisn, scope = Equipment("LISN"), Equipment("Scope")
    line = Details("Line", product="PSU", serial="1", equipment=(lisn,))
    neutral = Details("Neutral", product="PSU", serial="2", equipment=(lisn, scope))
    expected = Details(product="PSU", serial="1; 2", equipment=(lisn, scope))
    assert joint_details([line, neutral]) == expected
