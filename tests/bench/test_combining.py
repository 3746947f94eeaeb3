import pytest

from detectors import load_spectrum
from detectors.spectrum.io.result_file import write_spectrum
from tests.spectrum.spectra import grid, line

LIMIT = ("--limit", "cispr32-b-mains", "--start", "1M", "--stop", "1.9M")


@pytest.fixture
def inputs(tmp_path):
    """Lines at 45 and 50 dBµV average, against a limit of 46."""
    return [
        write_spectrum(grid(level=level, detectors=("pk", "qp", "av")), tmp_path / name).path
        for name, level in (("line.h5", line(1.225e6, 47)), ("neutral.h5", line(1.45e6, 52)))
    ]


def test_the_stored_merge_names_the_result_that_gave_each_point(tmp_path, cispr, inputs):
    assert cispr("merge", *inputs, "-o", tmp_path / "m.h5").status == 0
    merged = load_spectrum(tmp_path / "m.h5")
    assert [merged.label_near(f, "av") for f in (1.225e6, 1.45e6)] == ["line.h5", "neutral.h5"]
    checked = cispr("check", tmp_path / "m.h5", *LIMIT, "--json")
    assert (checked.status, checked.json["margin_db"]) == (1, pytest.approx(-4))


def test_a_correction_given_to_merge_is_applied_once(tmp_path, cispr, inputs):
    merged = cispr("merge", *inputs, *LIMIT, "--offset", -10, "-o", tmp_path / "m.h5", "--json")
    assert (merged.status, merged.json["margin_db"]) == (0, pytest.approx(6))
    assert cispr("check", tmp_path / "m.h5", *LIMIT, "--offset", -10, "--json").json[
        "margin_db"
    ] == pytest.approx(6)


def test_the_output_is_never_an_input(cispr, inputs):
    assert cispr("merge", *inputs, "-o", inputs[0]).status == 2
    assert load_spectrum(inputs[0])["pk"].max() == 47
