"""The spectrogram, read with plain h5py."""

import h5py
import numpy as np
import pytest

import detectors
from detectors import signals
from tests.receiver.helpers import ALL, RATE, TUNED, assert_same, busy, scan

SLOW = {"rate": 50e3, "center": 7e6}


@pytest.fixture
def stored(tmp_path, monkeypatch):
    # Unrounded, as a long capture's rows are. test_result_file.py tests the rounding.
    monkeypatch.setattr("detectors.bench.measuring._MOST_COMPRESSED", 0)

    def run(samples, **settings):
        spectrum = scan(samples, output=tmp_path / "r.h5", **settings)
        assert [path.name for path in tmp_path.iterdir()] == ["r.h5"]
        assert_same(detectors.load_spectrum(tmp_path / "r.h5"), spectrum, 1e-4)
        with h5py.File(tmp_path / "r.h5") as file:
            return spectrum, {name: rows[()] for name, rows in file["spectrogram"].items()}

    return run


@pytest.mark.parametrize("interval", [None, 0.0137])
@pytest.mark.parametrize(
    ("duration", "settings"),
    [
        (0.003, {}),
        (0.3, {}),
        (0.3, {"periodic": True}),
        (0.3, {"dwell": "once"}),
        (3.3, {}),
        (4.3, {"dwell": "repeat"}),
    ],
)
def test_rows_cover_the_capture_and_hold_the_peak(stored, duration, settings, interval):
    spectrum, rows = stored(busy(duration, **SLOW), interval=interval, **SLOW, **settings)
    time = rows["time"]
    spacing = time[1] if len(time) > 1 else interval
    assert time == pytest.approx((interval or spacing) * np.arange(len(time)))
    assert duration - 2 * spacing - 0.0004 < time[-1] < duration
    assert len(time) <= 1001
    assert rows["pk"].max(axis=0) == pytest.approx(spectrum["pk"], abs=0.01)
    for name in ALL:
        assert rows[name].shape == (len(time), len(spectrum))
        assert np.isfinite(rows[name]).all()
        assert (rows[name].max(axis=0) <= spectrum["pk"] + 0.01).all()


@pytest.mark.parametrize("dwell", ["once", "repeat"])
def test_a_burst_shows_at_its_time_and_frequency(stored, dwell):
    samples = signals.sine(RATE, 0.1, TUNED)
    samples[:42_000] = samples[68_000:] = 0
    spectrum, rows = stored(samples, interval=0.01, dwell=dwell)
    (column,) = np.flatnonzero(spectrum.frequency == TUNED)
    assert np.flatnonzero(rows["pk"][:, column] > 0).tolist() == [4, 5, 6]
    assert rows["pk"][5].argmax() == column
    for name in ("pk", "mean", "rms"):
        assert rows[name][5, column] == pytest.approx(60, abs=0.05)


def test_a_meters_rows_rise_as_a_critically_damped_meter_does(stored):
    samples = signals.sine(50e3, 1.2, 7e6, center=7e6)
    _, rows = stored(samples, frequencies=[7e6], interval=0.1, dwell="once", **SLOW)
    lags = (rows["time"] + 0.1) / 0.16
    expected = 60 + 20 * np.log10(1 - (1 + lags) * np.exp(-lags))
    assert rows["av"][1:, 0] == pytest.approx(expected[1:], abs=0.2)


def test_two_bands_and_unordered_frequencies_share_the_rows(stored):
    samples = signals.sine(RATE, 0.2, 300e3, level=70) + signals.sine(RATE, 0.2, 100e3, level=40)
    _, rows = stored(samples, frequencies=[300e3, 100e3, 304.5e3])
    assert len(rows["pk"]) > 3
    assert rows["pk"][:-1] - [70, 40, 63.98] == pytest.approx(0, abs=0.05)


def test_an_interval_longer_than_the_capture_gives_one_row(stored):
    spectrum, rows = stored(busy(0.01), interval=60)
    assert rows["time"].tolist() == [0]
    assert rows["rms"][0] == pytest.approx(spectrum["rms"], abs=0.01)
