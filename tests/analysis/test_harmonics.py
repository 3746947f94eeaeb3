"""Harmonic families, on spectra that are built in closed form from the Gaussian filter."""

import numpy as np
import pytest

from detectors import scan
from detectors.analysis.harmonics.labelling import find_harmonics
from detectors.spectrum.spectrum import Source, Spectrum

RBW = 9e3
GRID = np.arange(150e3, 30e6, RBW / 4)


def trapezoid(fundamental, duty=0.37, level=100.0, corner=3e6):
    """The lines of a trapezoidal wave, as (frequencies, amplitudes in µV)."""
    orders = np.arange(1, int(31e6 / fundamental))
    amplitude = np.abs(np.sin(np.pi * orders * duty)) / orders
    return orders * fundamental, 10 ** (level / 20) * amplitude / (
        1 + orders * fundamental / corner
    )


def carriers(frequencies, level=60.0):
    return np.array(frequencies, float), np.full(len(frequencies), 10 ** (level / 20))


def noise(seed, looks):
    """The mean envelope of unit noise over `looks` independent moments, on the grid."""
    rng = np.random.default_rng(seed)
    weights = np.exp(-4 * np.log(2) * (np.arange(-8, 9) / 4) ** 2)
    weights /= np.sqrt(2 * np.sum(weights**2))
    white = rng.normal(size=(looks, len(GRID))) + 1j * rng.normal(size=(looks, len(GRID)))
    return np.mean([np.abs(np.convolve(row, weights, "same")) for row in white], axis=0)


def spectrum_of(*sources, floor=None, grid=GRID, duration=None, **more):
    power = (noise(0, 12)[: len(grid)] if floor is None else floor) ** 2 * np.ones(len(grid))
    for frequencies, amplitudes in sources:
        for frequency, amplitude in zip(frequencies, amplitudes, strict=True):
            near = slice(*np.searchsorted(grid, [frequency - 3 * RBW, frequency + 3 * RBW]))
            gain = np.exp(-4 * np.log(2) * ((grid[near] - frequency) / RBW) ** 2)
            power[near] += (amplitude * gain) ** 2
    levels = {"av": 10 * np.log10(power), **more}
    rbw, step = np.full(len(grid), RBW), np.full(len(grid), RBW / 4)
    return Spectrum(grid, levels, "dBuV", rbw, step, sources=(Source("x", duration=duration),))


def fundamentals(spectrum):
    return sorted(family.fundamental for family in find_harmonics(spectrum).families)


def labels(spectrum, *frequencies, detectors=None):
    return [str(origin) for origin in find_harmonics(spectrum, frequencies, detectors).origins]


def test_a_fundamental_below_the_band_is_named():
    spectrum = spectrum_of(trapezoid(65e3))
    assert labels(spectrum, 195e3, 6.565e6) == [
        "harmonic 3 of 65.0 kHz",
        "harmonic 101 of 65.0 kHz",
    ]


@pytest.mark.parametrize("duty", [0.5, 1 / 3, 0.25, 0.1, 0.02, 0.49])
@pytest.mark.parametrize("fundamental", [20e3, 65e3, 150e3, 433.3e3, 2.1e6])
def test_one_converter_is_one_family_at_any_duty(fundamental, duty):
    (family,) = find_harmonics(spectrum_of(trapezoid(fundamental, duty))).families
    assert family.fundamental == pytest.approx(fundamental, rel=1e-4)
    assert family.odd_only == (duty == 0.5)


@pytest.mark.parametrize(
    "pair", [(65e3, 100e3), (200e3, 300e3), (100e3, 250e3), (65e3, 67e3), (65e3, 2.2e6)]
)
@pytest.mark.parametrize("duty", [0.37, 0.5])
def test_two_converters_are_two_families(pair, duty):
    spectrum = spectrum_of(trapezoid(pair[0], duty), trapezoid(pair[1], 0.23, level=90))
    assert fundamentals(spectrum) == pytest.approx(pair, rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_any_two_converters_are_told_apart(seed):
    rng = np.random.default_rng(seed)
    pair = np.sort(np.exp(rng.uniform(np.log(40e3), np.log(1.5e6), 2)))
    sources = [trapezoid(f, rng.uniform(0.1, 0.6), rng.uniform(75, 100)) for f in pair]
    assert fundamentals(spectrum_of(*sources)) == pytest.approx(pair, rel=2e-4)


def test_each_emission_goes_to_its_own_converter():
    spectrum = spectrum_of(trapezoid(65e3), trapezoid(410e3, level=110))
    assert labels(spectrum, 260e3, 820e3, 1.23e6) == [
        "harmonic 4 of 65.0 kHz",
        "harmonic 2 of 410.0 kHz",
        "harmonic 3 of 410.0 kHz",
    ]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [([195e3, 260e3, 325e3], 65e3), ([195e3, 325e3, 455e3], 65e3), ([1e6, 2e6, 3e6], 1e6)],
)
def test_three_clean_lines_are_enough(lines, expected):
    assert fundamentals(spectrum_of(carriers(lines))) == pytest.approx([expected], rel=1e-4)


def test_a_harmonic_on_the_edge_of_the_scan():
    assert labels(spectrum_of(trapezoid(50e3)), 150e3) == ["harmonic 3 of 50.0 kHz"]
    assert labels(spectrum_of(trapezoid(146e3)), 150e3) == ["harmonic 1 of 146.0 kHz"]


def test_a_slice_of_high_harmonics_as_an_sdr_sees_it():
    spectrum = spectrum_of(trapezoid(65e3), grid=np.arange(9e6, 11e6, RBW / 4))
    assert labels(spectrum, 153 * 65e3) == ["harmonic 153 of 65.0 kHz"]


@pytest.mark.parametrize("looks", [1, 2, 4, 30])
@pytest.mark.parametrize("seed", range(5))
def test_noise_has_no_family_and_is_broadband(seed, looks):
    floor = noise(seed, looks)
    spectrum = spectrum_of(floor=floor, duration=(looks / 0.75 + 3.6) / RBW)
    found = find_harmonics(spectrum, [GRID[np.argmax(floor)]])
    assert found.families == ()
    assert found.origins[0].kind == "broadband"


@pytest.mark.parametrize("seed", range(10))
def test_unrelated_carriers_are_narrowband(seed):
    frequencies = np.random.default_rng(seed).uniform(0.2e6, 29e6, 12)
    spectrum = spectrum_of(carriers(frequencies))
    assert fundamentals(spectrum) == []
    assert labels(spectrum, frequencies[0]) == ["narrowband"]


def test_a_carrier_among_harmonics_is_not_one_of_them():
    spectrum = spectrum_of(trapezoid(65e3), carriers([13.56e6, 1.0e6], 70))
    assert labels(spectrum, 13.56e6, 1.0e6) == ["narrowband", "narrowband"]


@pytest.mark.parametrize("width", [1e-6, 10e-6, 30e-6])
def test_the_lobes_of_a_rare_pulse_are_not_a_family(width):
    spectrum = spectrum_of(floor=1 + 1e4 * np.abs(np.sinc(GRID * width)))
    assert fundamentals(spectrum) == []
    assert labels(spectrum, 10.5 / width) == ["broadband"]


def test_pulses_over_a_weak_harmonic_are_broadband_on_the_detector_that_reads_them():
    spectrum = spectrum_of(trapezoid(65e3, level=60), qp=np.full(len(GRID), 75.0))
    assert labels(spectrum, 195e3, 195e3, detectors=["qp", "av"]) == [
        "broadband",
        "harmonic 3 of 65.0 kHz",
    ]


def test_a_spread_spectrum_clock_keeps_its_family():
    orders = np.arange(1, 9)[:, None]
    spread = (orders * 400e3 * (1 + np.linspace(-0.01, 0.01, 41))).ravel()
    assert labels(spectrum_of(carriers(spread)), 1.205e6) == ["harmonic 3 of 400.0 kHz"]


def test_an_analyser_trace_that_is_coarser_than_its_filter():
    fine = spectrum_of(trapezoid(500e3))
    count = len(GRID) // 13
    level = fine["av"][: count * 13].reshape(count, 13).max(axis=1)
    unknown = np.full(count, np.nan)
    trace = Spectrum(GRID[6::13][:count], {"pk": level}, "dBuV", unknown, unknown)
    assert fundamentals(trace) == pytest.approx([500e3], rel=1e-3)


def test_exact_frequencies_are_judged_by_their_crest():
    levels = {"pk": np.array([60.0, 60.0]), "av": np.array([59.9, 30.0])}
    spectrum = Spectrum(np.array([2e6, 1e6]), levels, "dBuV", np.full(2, RBW), np.zeros(2))
    assert labels(spectrum, 2e6, 1e6) == ["narrowband", ""]


@pytest.mark.parametrize("level", [-np.inf, np.nan, -200.0])
def test_silence_has_no_family(level):
    rbw = np.full(len(GRID), RBW)
    silent = Spectrum(GRID, {"av": np.full(len(GRID), level)}, "dBuV", rbw, rbw / 4)
    found = find_harmonics(silent, [1e6], ["av"])
    assert found.families == ()
    assert found.origins[0].kind in ("broadband", "unknown")


def test_faint_lines_between_the_harmonics_do_not_halve_the_fundamental():
    between = carriers(32.5e3 * np.arange(1, 900, 2), level=20)
    assert labels(spectrum_of(trapezoid(65e3), between), 195e3) == ["harmonic 3 of 65.0 kHz"]


def test_sidebands_of_a_carrier_are_not_harmonics():
    assert fundamentals(spectrum_of(carriers(13.56e6 + 100e3 * np.arange(-6, 7)))) == []


@pytest.mark.parametrize("waves", [{65e3: 0.5}, {65e3: 0.37, 410e3: 0.5}, {100e3: 0.3, 137e3: 0.4}])
def test_scanned_square_waves_with_their_aliases(waves):
    time = np.arange(300_000) / 100e6
    samples = sum(0.01 * (time * f % 1 < duty) for f, duty in waves.items())
    spectrum = scan(samples, sample_rate=100e6)
    assert labels(spectrum, *(3 * f for f in waves)) == [
        f"harmonic 3 of {f / 1e3:.1f} kHz" for f in waves
    ]
    assert fundamentals(spectrum) == pytest.approx(list(waves), rel=1e-4)


def test_a_strong_converter_at_a_multiple_of_a_weak_one():
    spectrum = spectrum_of(trapezoid(100e3, level=80), trapezoid(300e3, 0.23))
    assert labels(spectrum, 400e3, 600e3) == ["harmonic 4 of 100.0 kHz", "harmonic 2 of 300.0 kHz"]
