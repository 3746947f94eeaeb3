"""Every detector agrees with the float64 reference."""

import numpy as np
import pytest

import detectors
from detectors import signals
from detectors.core.detector_table import DETECTORS
from tests.receiver import reference

TOLERANCE = 0.2
RATE = 1e6
TUNED = 260e3


def noise(duration):
    return signals.noise(RATE, duration, seed=1)


def beating_sines(duration):
    return sum(
        signals.sine(RATE, duration, TUNED + offset, level=level)
        for offset, level in ((-3300, 60), (4100, 59), (250, 45))
    )


def bursts(duration):
    time = np.arange(round(RATE * duration)) / RATE
    period = min(0.173, duration / 1.7)
    keyed = (time + 0.6 * period) % period < 0.11 * period
    return signals.sine(RATE, duration, TUNED + 700, level=70) * keyed + noise(duration) / 30


def rare_pulses(duration):
    samples = noise(duration) / 300
    count = max(round(1.5 * duration), 1)
    at = np.random.default_rng(2).uniform(0.3, 0.7, count) + np.arange(count)
    samples[(at * len(samples) / count).astype(int)] += 0.5
    return samples


def dithered_converter(duration):
    return signals.converter(RATE, duration, 65e3, dither=0.06)


def assert_agrees(spectrum, indices, samples, rate, **how):
    for index in indices:
        expected = reference.read(samples, rate, spectrum.frequency[index], **how)
        assert {name: spectrum[name][index] for name in expected} == pytest.approx(
            expected, abs=TOLERANCE
        )


@pytest.mark.parametrize("duration", [0.002, 0.007, 0.021, 0.3, 2.5])
@pytest.mark.parametrize("make", [noise, beating_sines, bursts, rare_pulses, dithered_converter])
def test_band_b(make, duration):
    samples = make(duration)
    dwell = "once" if duration > 1 else "repeat"
    spectrum = detectors.scan(samples, sample_rate=RATE, detectors=DETECTORS, dwell=dwell)
    nearest = np.argmin(abs(spectrum.frequency - TUNED))
    offsets = [0] if duration > 1 else [0, 2] if duration > 0.1 else range(-4, 5, 2)
    indices = nearest + np.array(offsets)
    assert_agrees(spectrum, indices, samples, RATE, dwell=dwell)


@pytest.mark.parametrize("make", [bursts, rare_pulses])
@pytest.mark.parametrize(("dwell", "duration"), [("once", 0.02), ("repeat", 1.3), ("repeat", 4.4)])
def test_a_chosen_dwell(make, dwell, duration):
    samples = make(duration)
    spectrum = detectors.scan(
        samples, sample_rate=RATE, start=TUNED, stop=TUNED, detectors=DETECTORS, dwell=dwell
    )
    assert_agrees(spectrum, [0], samples, RATE, dwell=dwell)


@pytest.mark.parametrize("duration", [0.05, 0.051, 0.052])
def test_rms_average_runs_out_wherever_the_record_ends(duration):
    samples = signals.sine(RATE, duration, TUNED)
    spectrum = detectors.scan(
        samples, sample_rate=RATE, start=TUNED, stop=TUNED, detectors=["rmsav"], dwell="once"
    )
    expected = reference.read(samples, RATE, TUNED, dwell="once")["rmsav"]
    assert spectrum["rmsav"][0] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("duration", [0.0008, 0.0013])
@pytest.mark.parametrize("make", [noise, beating_sines])
def test_a_record_far_shorter_than_a_block(make, duration):
    samples = make(duration)
    spectrum = detectors.scan(samples, sample_rate=RATE, detectors=DETECTORS, dwell="repeat")
    nearest = np.argmin(abs(spectrum.frequency - TUNED))
    assert_agrees(spectrum, nearest + np.arange(-3, 4, 3), samples, RATE, dwell="repeat")


def test_a_long_repeated_record_carries_its_end_over_to_its_start():
    samples = signals.sine(100e3, 4.5, 200e3, center=190e3)
    samples[15_000:-15_000] = 0
    how = {"center": 190e3, "dwell": "repeat"}
    spectrum = detectors.scan(
        samples, sample_rate=100e3, frequencies=[200e3], detectors=DETECTORS, **how
    )
    assert_agrees(spectrum, [0], samples, 100e3, **how)


def impulsive(rate, duration, center, repetition):
    floor = signals.noise(rate, duration, center=center, seed=3)
    return floor + signals.pulses(rate, duration, repetition, area=0.1 / rate, center=center)


@pytest.mark.parametrize(
    ("band", "rate", "center", "frequency", "duration", "repetition"),
    [
        ("A", 96e3, None, 21e3, 0.05, 31),
        ("A", 96e3, None, 21e3, 0.6, 7),
        ("A", 96e3, None, 21e3, 3.0, 2),
        ("A", 12e3, 77.5e3, 75e3, 2.0, 5),
        ("B", 20e3, 7e6, 7.001e6, 0.4, 30),
        ("B", 48e3, 7e6, 6.99e6, 0.4, 30),
        ("C", 2.4e6, 100e6, 100.6e6, 0.002, 900),
        ("C", 2.048e6, 100e6, 99.5e6, 0.05, 70),
        ("C", 250e6, None, 61e6, 0.003, 1300),
        ("E", 20e6, 2.44e9, 2.443e9, 0.004, 700),
    ],
)
def test_other_bands_and_iq(band, rate, center, frequency, duration, repetition):
    samples = impulsive(rate, duration, center, repetition)
    names = [name for name in DETECTORS if (name, band) != ("qp", "E")]
    how = {"band": band, "center": center, "dwell": "once" if duration >= 1 else "repeat"}
    spectrum = detectors.scan(samples, sample_rate=rate, detectors=names, **how)
    index = np.argmin(abs(spectrum.frequency - frequency))
    assert_agrees(spectrum, [index, index - 1], samples, rate, **how)


@pytest.mark.parametrize("rbw", [30, 1e3, 10e3, 100e3])
def test_any_bandwidth(rbw):
    samples = impulsive(RATE, 0.5, None, 9)
    spectrum = detectors.scan(
        samples, sample_rate=RATE, start=TUNED, stop=TUNED + rbw / 4, rbw=rbw,
        detectors=["pk", "av", "rmsav", "mean", "rms"],
    )  # fmt: skip
    assert_agrees(spectrum, [1], samples, RATE, rbw=rbw)


@pytest.mark.parametrize("length", [10, 333, 20_000])
def test_periodic_records_of_any_length(length):
    samples = signals.noise(RATE, length / RATE, seed=length)
    spectrum = detectors.scan(samples, sample_rate=RATE, periodic=True, detectors=DETECTORS)
    index = np.argmin(abs(spectrum.frequency - 300e3))
    whole = np.tile(samples, -(-2000 // length))
    assert_agrees(spectrum, [index, index + 1], whole, RATE, dwell="periodic")


@pytest.mark.parametrize(
    ("rate", "center", "band", "frequency", "duration"),
    [
        (20e6, None, "A", 149e3, 0.05),
        (1e9, None, "B", 29.9e6, 0.002),
        (10e6, 1e6, "A", 20e3, 0.05),
    ],
)
def test_a_narrow_band_of_a_fast_capture(rate, center, band, frequency, duration):
    samples = impulsive(rate, duration, center, 2 / duration)
    samples += signals.sine(rate, duration, frequency, level=25, center=center)
    how = {"center": center, "band": band}
    grid = detectors.scan(samples, sample_rate=rate, detectors=DETECTORS, **how)
    assert_agrees(grid, [np.argmin(abs(grid.frequency - frequency))], samples, rate, **how)
    exact = detectors.scan(
        samples, sample_rate=rate, frequencies=[frequency], detectors=DETECTORS, **how
    )
    assert_agrees(exact, [0], samples, rate, **how)
