"""Published readings: an R&S ESRP-7 on noise, and nominal values. See docs/lab-readings.md."""

import numpy as np
import pytest

from detectors import load_spectrum, scan

# Each figure with how far ours may be from it.
ESRP = {
    "qp - mean": (5.43, 0.2),
    "pk - mean": (11.36, 0.2),
    "scatter of qp - mean": (0.076, 0.03),
    "scatter of pk - mean": (0.507, 0.05),
    "correlation at one step": (0.829, 0.03),
    "correlation at two steps": (0.480, 0.05),
}
# The centre and a sample rate that holds the filter.
BANDS = {
    "A": (125e3, 2e3), "B": (10e6, 48e3), "C": (100e6, 600e3), "D": (500e6, 600e3),
    "E": (1100e6, 4e6),
}  # fmt: skip


def figures(pk, qp, mean):
    values = (
        *(np.mean(each - mean) for each in (qp, pk)),
        *(np.std(each - mean) for each in (qp, pk)),
        *(np.corrcoef(ripple[:-n], ripple[n:])[0, 1] for ripple in [_ripple(mean)] for n in (1, 2)),
    )
    return dict(zip(ESRP, values, strict=True))


def _ripple(levels, width=201):
    """Without the slow slope of the receiver's noise floor."""
    smooth = np.convolve(levels, np.ones(width) / width, "valid")
    return levels[width // 2 : -(width // 2)] - smooth


@pytest.fixture(scope="module")
def on_noise():
    noise = np.random.default_rng(0).standard_normal(20_000_000, np.float32)
    spectrum = scan(
        noise, sample_rate=20e6, start=500e3, stop=8e6, step=2250, detectors="pk,qp,mean",
        dwell="repeat",
    )  # fmt: skip
    return figures(spectrum["pk"], spectrum["qp"], spectrum["mean"])


@pytest.mark.parametrize("name", ESRP)
def test_noise_reads_as_on_an_esrp(on_noise, name):
    published, tolerance = ESRP[name]
    assert on_noise[name] == pytest.approx(published, abs=tolerance)


def test_the_esrps_figures_are_those_of_its_export(real_captures):
    trace = load_spectrum(real_captures / "trace" / "test_2.DAT")
    found = figures(*(trace[name][trace.frequency >= 500e3] for name in ("pk", "qp", "av")))
    assert found == pytest.approx({name: each[0] for name, each in ESRP.items()}, abs=0.015)


def read(band, samples, detectors):
    center, rate = BANDS[band]
    spectrum = scan(
        samples.astype(np.complex64), sample_rate=rate, center=center, frequencies=[center],
        detectors=detectors, periodic=True,
    )  # fmt: skip
    return {name: float(spectrum[name][0]) for name in spectrum.detectors}


def burst(band, width, period):
    """Of a 60 dBµV sine."""
    rate = BANDS[band][1]
    return np.sqrt(2) * 1e-3 * (np.arange(round(period * rate)) < width * rate)


@pytest.mark.parametrize(
    ("band", "width", "fall"),
    [("A", 0.16, 7.9), ("B", 0.16, 7.9), ("C", 0.1, 9.0), ("D", 0.1, 9.0), ("E", 0.1, 9.0)],
)
def test_rms_average_of_a_burst(band, width, fall):
    reading = read(band, burst(band, width, 1.6), "rmsav")["rmsav"]
    assert 60 - reading == pytest.approx(fall, abs=0.25)


@pytest.mark.parametrize(("band", "excess"), [("B", 7.4), ("C", 11.3)])
def test_cispr_average_over_the_plain_mean(band, excess):
    readings = read(band, burst(band, 0.01, 1.0), "av,mean")
    assert readings["av"] - readings["mean"] == pytest.approx(excess, abs=0.25)


@pytest.mark.parametrize(
    ("band", "area", "repetition"),
    [("A", 28e-6, 25), ("B", 1.4e-6, 500), ("C", 0.14e-6, 5e3), ("E", 0.014e-6, 50e3)],
)
def test_average_of_the_test_pulses(band, area, repetition):
    rate = BANDS[band][1]
    period = round(rate / repetition)
    samples = np.zeros(50 * period)
    samples[::period] = 2 * area * rate  # An impulse's complex envelope has twice its area.
    assert read(band, samples, "av")["av"] == pytest.approx(60, abs=0.25)


def test_the_published_band_a_calibration_waveform(real_captures):
    path = real_captures / "csv" / "pulse_bandA_100Hz.txt"
    spectrum = scan(path, sample_rate=3e6, scale=0.5, band="A", periodic=True)
    # The standard's 60 ± 1.5 dBµV at 25 Hz, and 4 ± 1 dB more at 100 Hz.
    assert np.median(spectrum["qp"]) == pytest.approx(64, abs=2.5)
