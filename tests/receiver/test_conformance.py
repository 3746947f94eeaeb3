"""The standard's tests, and published readings."""

from dataclasses import replace

import numpy as np
import pytest

import detectors
from detectors import signals
from detectors.receiver import bands
from tests.receiver.helpers import levels_at, scan


def test_the_selftest_passes_in_every_band(cispr):
    finished = cispr("selftest", "--json")
    assert (finished.status, finished.json["outcome"]) == (0, "pass")
    for group, falls in {"A": 7, "B": 6, "C/D": 6}.items():
        own = [test for test in finished.json["tests"] if test["group"] == group]
        assert all(test["passed"] for test in own)
        assert sum(test["name"].startswith("qp, fall") for test in own) == falls


def test_the_selftest_prints_reading_requirement_and_result(cispr):
    finished = cispr("selftest", "--band", "A")
    assert finished.status == 0
    (row,) = [line for line in finished.out.splitlines() if line.startswith("qp, pulses at 25 Hz")]
    *_, reading, _, nominal, _, tolerance, _, result = row.split()
    assert float(reading) == pytest.approx(59.39, abs=0.2)
    assert (nominal, tolerance, result) == ("60", "1.5", "pass")
    assert "Band B" not in finished.out


def test_the_selftest_fails_a_receiver_with_a_wrong_time_constant(cispr, monkeypatch):
    band = bands.BANDS["A"]
    wrong = replace(band, quasi_peak=replace(band.quasi_peak, discharge=0.16))
    monkeypatch.setitem(bands.BANDS, "A", wrong)
    finished = cispr("selftest", "--band", "A")
    assert finished.status == 1
    assert "FAIL" in finished.out


def test_the_selftest_has_nothing_for_band_e(cispr):
    finished = cispr("selftest", "--band", "E")
    assert finished.status == 2
    assert "choose A, B or C/D" in finished.err


@pytest.mark.parametrize(
    ("band", "rate", "center", "area", "repetition", "expected"),
    [
        ("A", 96e3, None, 6.75e-6, 25, 59.39),
        ("B", 1e6, None, 0.158e-6, 100, 60.07),
        ("B", 1e6, None, 0.158e-6, 1000, 60.07 + 4.49),
        ("B", 100e3, 7e6, 0.158e-6, 2, 60.07 - 21.15),
        ("C", 2e6, 100e6, 0.022e-6, 100, 60.15),
        ("D", 2e6, 433e6, 0.022e-6, 10, 60.15 - 14.55),
    ],
)
def test_calibration_pulses_read_alike_across_the_band(
    band, rate, center, area, repetition, expected
):
    samples = signals.pulses(rate, 1 / repetition, repetition, area=area, center=center)
    spectrum = scan(samples, rate, center=center, band=band, periodic=True)
    assert spectrum["qp"] == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("repetition", [100, 1000])
def test_peak_mean_and_rms_of_pulses_follow_their_closed_forms(repetition):
    area, impulse_bandwidth, noise_bandwidth = 0.158e-6, 9580, 6774
    spectrum = scan(signals.pulses(1e6, 1 / repetition, repetition, area=area), periodic=True)
    for name, hertz in {
        "pk": impulse_bandwidth,
        "mean": repetition,
        "av": repetition,
        "rms": np.sqrt(repetition * noise_bandwidth),
    }.items():
        assert spectrum[name] == pytest.approx(120 + 20 * np.log10(2**0.5 * area * hertz), abs=0.05)


def test_band_e_has_an_impulse_bandwidth_of_1_mhz():
    samples = signals.pulses(20e6, 1e-3, 1e3, area=0.7e-9, center=2.4e9)
    spectrum = scan(samples, 20e6, center=2.4e9, detectors=["pk"], periodic=True)
    assert spectrum["pk"] == pytest.approx(120 + 20 * np.log10(2**0.5 * 0.7e-9 * 1e6), abs=0.05)


def test_a_published_band_a_calibration_waveform(real_captures):
    path = real_captures / "csv" / "pulse_bandA_100Hz.txt"
    capture = detectors.open_capture(path, sample_rate=3e6, scale=0.5)
    spectrum = detectors.scan(capture, band="A", periodic=True)
    assert levels_at(spectrum, 9e3) == pytest.approx([66.15, 63.36, 59.59], abs=0.2)
    assert levels_at(spectrum, 100e3) == pytest.approx([65.50, 62.71, 58.94], abs=0.2)


def test_a_real_oscilloscopes_file_on_the_grid_and_at_exact_frequencies(real_captures):
    expected = {
        150e3: (100.44, 95.41, 81.87),
        595.5e3: (111.55, 111.40, 110.45),
        4.65e6: (77.89, 74.42, 66.18),
        18.15e6: (67.55, 65.32, 59.92),
    }
    path = real_captures / "tek-isf" / "T0000CH1.ISF"
    for frequencies in (None, list(expected)):
        spectrum = detectors.scan(path, frequencies=frequencies, dwell="repeat")
        for frequency, levels in expected.items():
            assert levels_at(spectrum, frequency) == pytest.approx(levels, abs=0.2)
