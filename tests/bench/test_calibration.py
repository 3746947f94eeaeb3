import numpy as np
import pytest

from detectors.compliance.transducers.transducer_files import load_transducer
from tests.bench.sdr import Line, full_scale, record, wideband


@pytest.fixture
def calibrate(tmp_path, cispr):
    return lambda *arguments: cispr("calibrate", *arguments, "-o", tmp_path / "sdr.csv")


@pytest.mark.parametrize("level", ["70", "70 dBµV", "-36.99dBm"])
def test_the_factor_is_the_level_at_full_scale(tmp_path, calibrate, level):
    frequency = np.array([2.501125e6, 20.6e6, 100.41e6])
    captures = [record(tmp_path, [Line(f, 70)], round(f - 0.5e6, -5)) for f in frequency]
    assert calibrate(*captures[::-1], "--level", level).status == 0
    table = load_transducer(tmp_path / "sdr.csv")
    assert table.unit == "dBuV/FS"
    assert table.frequency[1:-1] == pytest.approx(frequency, abs=100)
    assert table.db[1:-1] == pytest.approx(full_scale(frequency), abs=0.03)
    assert table.span == pytest.approx((2e6 - 0.96e6, 99.9e6 + 0.96e6))


def test_a_named_sine_and_a_wider_range(tmp_path, calibrate):
    capture = record(tmp_path, [Line(10.5e6, 60), Line(9.4e6, 75)], 10e6)
    calibrate(capture, "--level", 60, "--frequency", "10.5M", "--start", "150k", "--stop", "30M")
    table = load_transducer(tmp_path / "sdr.csv")
    assert table.at([150e3, 30e6]) == pytest.approx(full_scale(10.5e6), abs=0.03)


def test_captures_in_volts_give_a_plain_correction(tmp_path, calibrate):
    np.save(tmp_path / "limited.npy", wideband([Line(1e6, 60)], 10e6))
    assert calibrate(tmp_path / "limited.npy", "--rate", "10M", "--level", 70).status == 0
    table = load_transducer(tmp_path / "sdr.csv")
    assert (table.unit, float(table.at(1e6))) == ("dB", pytest.approx(10, abs=0.02))


@pytest.mark.parametrize(
    ("lines", "flags", "message"),
    [
        ([], (), "no sine"),
        ([Line(10e6, 70)], (), "from the centre"),
        ([Line(10.962e6, 70)], (), "edge"),
        ([Line(10.5e6, 90)], (), "cannot calibrate"),
        ([Line(10.5e6, 70, 0.5)], (), "not a steady sine"),
        ([Line(10.5e6, 70), Line(9.3e6, 68)], (), "--frequency"),
        ([Line(10.5e6, 70)], ("--frequency", "10.7M"), "near 10.7 MHz"),
        ([Line(10.5e6, 70)], ("--level", "60"), "2 times for 1"),
    ],
)
def test_a_capture_that_would_give_a_wrong_factor(tmp_path, calibrate, lines, flags, message):
    finished = calibrate(record(tmp_path, lines, 10e6), "--level", 70, *flags)
    assert (finished.status, message in finished.err) == (2, True), finished.err
    assert not (tmp_path / "sdr.csv").exists()


def test_a_changed_gain_and_dbm_without_its_unit_are_refused(tmp_path, calibrate):
    one, other = (record(tmp_path, [Line(10.5e6, 70)], 10e6, f"g{g}", g) for g in (1, 2))
    assert "differ by 6.0 dB" in calibrate(one, other, "--level", 70).err
    assert "-40dBm" in calibrate(one, "--level", -40).err
