"""Captures that end within a period, or hold too little, against the product's true margin."""

import json

import numpy as np
import pytest

import detectors
from detectors.core.errors import SettingsError
from tests.capture import scope_files
from tests.modelled import truth
from tests.modelled.instruments import Radio, Scope
from tests.modelled.products import Product, product
from tests.modelled.sources import LIFE, Pulses, Tone, edge
from tests.modelled.trials import verdict_of
from tests.modelled.truth import LIMIT

RATE = 10e6
SCOPE = Scope(RATE, bandwidth=2e6, bits=12)
LOW = {"stop": 2e6}


def pulses(per_second):
    times = np.arange(0.1, LIFE, 1 / per_second)
    source = Pulses(times, np.ones_like(times), edge(0.5e-6, 150e-9))
    return Product((source,), np.geomspace(150e3, 500e3, 7))


def steady(frequency):
    return Product((Tone(frequency, np.ones_like),), np.array([frequency]))


DIMMER, HALF_WAVE, SINE = pulses(100), pulses(50), steady(1e6)


@pytest.fixture(scope="module")
def rectifier():
    return product("rectifier", 3, mains=60.0)


@pytest.fixture
def save(tmp_path):
    def saved(device, margin, start, duration, scope=SCOPE):
        volts = device.samples(start, round(duration * RATE), RATE, scope.response)
        return scope.save(tmp_path, [volts * device.gain_for(margin)], np.random.default_rng(0))

    return saved


def codes(notices):
    return [notice.code for notice in notices]


@pytest.mark.parametrize("early", [0, 20e-6, 100e-6, -100e-6, 250e-6])
def test_a_dimmers_pulse_in_the_settling_time_counts(save, early):
    verdict = verdict_of(save(DIMMER, -1.7, 0.2 - early, 0.02), LOW)
    assert (verdict.outcome, verdict.margin) == ("fail", pytest.approx(-1.7, abs=0.3))


@pytest.mark.parametrize("device", [DIMMER, HALF_WAVE], ids=["dimmer", "half-wave"])
@pytest.mark.parametrize("early", [180e-6, 200e-6, 220e-6, 0.02 - 185e-6, 0.02 - 205e-6])
def test_a_pulse_at_the_border_of_the_settling_time_counts_in_full(save, device, early):
    verdict = verdict_of(save(device, -1.2, 0.2 - early, 0.02), {"stop": 6e5})
    assert (verdict.outcome, verdict.margin) == ("fail", pytest.approx(-1.2, abs=0.2))


def test_repeat_measures_the_capture_as_it_is(save):
    verdict = verdict_of(save(DIMMER, -1.7, 0.2 - 1e-4, 0.02), {**LOW, "dwell": "repeat"})
    assert verdict.margin == pytest.approx(0.6, abs=0.3)
    assert "whole-periods" not in codes(verdict.warnings)


@pytest.mark.parametrize(("margin", "outcome"), [(1.0, "inconclusive"), (3.0, "pass")])
def test_one_pulse_at_mid_screen_may_have_neighbours_just_outside(save, margin, outcome):
    verdict = verdict_of(save(HALF_WAVE, margin, 0.19, 0.02), {**LOW, "mains": 50})
    assert (verdict.outcome, verdict.margin) == (outcome, pytest.approx(margin, abs=0.3))
    assert all("60 ms or more" in reason.message for reason in verdict.reasons)


@pytest.mark.parametrize(("mains", "tolerance"), [(None, 0.5), (50, 0.15)])
def test_one_pulse_in_28_ms_repeats_with_the_mains(save, mains, tolerance):
    verdict = verdict_of(save(HALF_WAVE, -1.2, 0.187, 0.028), {**LOW, "mains": mains})
    assert (verdict.outcome, verdict.margin) == ("fail", pytest.approx(-1.2, abs=tolerance))


@pytest.mark.parametrize("duration", [0.02, 0.022, 0.0237, 0.028])
@pytest.mark.parametrize("start", [0.1, 0.1021, 0.1055])
def test_a_60_hz_rectifier_is_measured_over_whole_periods(save, rectifier, start, duration):
    verdict = verdict_of(save(rectifier, 1.0, start, duration), LOW)
    assert (verdict.outcome, verdict.margin) == ("pass", pytest.approx(1.0, abs=0.3))


def test_zero_span_and_the_spectrogram_agree_with_the_scan(save, rectifier, tmp_path):
    path, frequency = save(rectifier, 1.0, 0.1055, 0.02), rectifier.truth.frequency
    spectrum = detectors.scan(path, frequencies=[frequency], detectors="qp,mean")
    stored = detectors.scan(path, frequencies=[frequency], output=tmp_path / "result.h5")
    watched = detectors.analysis.zero_span(path, frequency)
    said = next(each.message for each in watched.warnings if each.code == "whole-periods")
    assert "repeats every 8.33 ms" in said or "repeats every 16.7 ms" in said
    assert watched.readings["mean"] == pytest.approx(spectrum["mean"][0], abs=0.01)
    for level in (watched.readings["qp"], watched.meter.max(), stored["qp"][0]):
        assert level == pytest.approx(spectrum["qp"][0], abs=0.03)


@pytest.mark.parametrize("early", [60e-6, 150e-6, 0.0199])
def test_a_spike_near_an_end_is_measured_under_hum(save, early):
    path = save(HALF_WAVE, -16, 0.2 - early, 0.02, Scope(RATE, 2e6, 12, hum=0.3))
    verdict = verdict_of(path, LOW)
    assert (verdict.outcome, verdict.margin) == ("fail", pytest.approx(-16, abs=0.5))


@pytest.mark.parametrize(("early", "dwell"), [(5e-6, "auto"), (60e-6, "repeat")])
def test_a_spike_that_is_not_measured_cannot_pass_under_hum(save, early, dwell):
    path = save(HALF_WAVE, 0, 0.2 - early, 0.02, Scope(RATE, 2e6, 12, hum=1.0))
    assert codes(verdict_of(path, {**LOW, "dwell": dwell}).reasons) == ["edge-event"]


def test_a_spike_near_an_end_is_measured_under_a_larger_carrier():
    carrier = detectors.signals.sine(RATE, 0.02, 65e3, level=120)
    spike = HALF_WAVE.samples(0.2 - 1e-4, len(carrier), RATE, SCOPE.response)
    spectrum = detectors.scan(carrier + 0.3 * spike, sample_rate=RATE, start=1e6, stop=2e6)
    expected = truth.readings(HALF_WAVE.sources, 1e6)["qp"] + 20 * np.log10(0.3)
    assert spectrum["qp"][0] == pytest.approx(expected, abs=0.3)


class TestShorterThanAMainsCycle:
    CODE = "shorter-than-mains-cycle"

    @pytest.mark.parametrize(("margin", "start"), [(-3, 0.1 + 1.7e-3), (2, 0.1 - 2.5e-3)])
    def test_neither_passes_nor_fails_wrongly(self, save, rectifier, margin, start):
        verdict = verdict_of(save(rectifier, margin, start, 0.005), LOW)
        assert verdict.margin * margin < 0
        assert verdict.outcome == "inconclusive"
        assert any("Capture 20 ms or more" in reason.message for reason in verdict.reasons)

    @pytest.mark.parametrize(
        ("margin", "duration", "mains", "outcome"),
        [
            (6, 0.005, None, "inconclusive"), (6, 0.005, "none", "pass"), (6, 0.017, 60, "pass"),
            (6, 0.017, "50Hz", "inconclusive"), (-20, 0.005, None, "fail"),
        ],
    )  # fmt: skip
    def test_an_instruments_file(self, save, margin, duration, mains, outcome):
        verdict = verdict_of(save(SINE, margin, 0, duration), {**LOW, "mains": mains})
        assert verdict.outcome == outcome
        assert codes(verdict.warnings).count(self.CODE) == (outcome != "pass")

    @pytest.mark.parametrize(("mains", "outcome"), [(None, "pass"), (50, "inconclusive")])
    def test_an_array(self, mains, outcome):
        samples = detectors.signals.sine(RATE, 0.005, 1e6, level=40)
        verdict = verdict_of(samples, {**LOW, "sample_rate": RATE, "mains": mains})
        assert (verdict.outcome, self.CODE in codes(verdict.warnings)) == (outcome, True)

    def test_a_stored_result_is_judged_by_the_limit_and_the_flag(self, save, tmp_path):
        result = tmp_path / "result.h5"
        detectors.scan(save(SINE, 6, 0, 0.005), limit=LIMIT, output=result, **LOW)
        assert detectors.check(result).outcome == "inconclusive"
        assert detectors.check(result, mains="none").outcome == "pass"
        assert detectors.check(result, "cispr32-b-telecom").outcome == "pass"

    def test_another_frequency_is_refused(self):
        with pytest.raises(SettingsError, match="choose 50, 60, or none"):
            detectors.scan(np.zeros(9999), sample_rate=RATE, mains=55)


@pytest.mark.parametrize("periods", [87.56, 87.0, 20.3, 1500.5])
def test_periodic_on_a_part_of_a_period(periods):
    frequency = 500e3
    times = np.arange(0, 0.01, 1 / frequency)
    source = Pulses(times, np.ones_like(times), edge(0.2e-6, 20e-9))
    samples = source.samples(1e-3, round(periods * 50), 50 * frequency, SCOPE.response)
    spectrum = detectors.scan(samples, sample_rate=25e6, periodic=True, frequencies=[frequency])
    line = 2**0.5 * frequency * abs(source.shape(frequency) * SCOPE.response(frequency))
    assert spectrum["av"][0] == pytest.approx(20 * np.log10(line) + 120, abs=0.1)
    assert ("not-periodic" in codes(spectrum.warnings)) == (periods != 87)


def radio_verdict(device, margin, start, duration, folder):
    radio = Radio(round(device.truth.frequency + 14_973), 50e3, bits=12)
    volts = device.samples(start, round(duration * 50e3), 50e3, radio.response, radio.center)
    path, given = radio.save(folder, volts * device.gain_for(margin), np.random.default_rng(0))
    return verdict_of(path, given | {"start": radio.center - 19e3, "stop": radio.center - 10e3})


@pytest.mark.parametrize("duration", [0.9, 1.0, 1.2, 2.0])
def test_a_steady_sine_reads_the_same_at_any_length(duration, tmp_path):
    verdict = radio_verdict(SINE, -0.1, 0, duration, tmp_path)
    assert (verdict.outcome, verdict.margin) == ("fail", pytest.approx(-0.1, abs=0.02))


def test_a_steady_sine_on_a_grid_too_large_to_repeat(monkeypatch):
    monkeypatch.setattr("detectors.receiver.receiver._LITTLE_BYTES", 0)
    samples = detectors.signals.sine(50e3, 1.0, 7e6, level=60, center=7e6)
    spectrum = detectors.scan(samples, sample_rate=50e3, center=7e6, start=7e6)
    assert spectrum.settings["dwell"] == "once"
    assert [spectrum["qp"][0], spectrum["av"][0]] == pytest.approx([60, 60], abs=0.01)


@pytest.mark.parametrize(("start", "duration"), [(0.68, 1.0), (0.5, 1.3), (0.3, 1.0), (0.3, 1.9)])
def test_bursts_every_700_ms_do_not_pass(start, duration, tmp_path):
    verdict = radio_verdict(product("slow_bursts", 0, period=0.7), -0.3, start, duration, tmp_path)
    if (start, duration) == (0.3, 1.0):  # It holds only one burst.
        assert "period-unknown" in codes(verdict.reasons)
    else:
        assert (verdict.outcome, verdict.margin) == ("fail", pytest.approx(-0.3, abs=0.1))


@pytest.mark.parametrize("length", [3e-4, 2e-3])
def test_a_scopes_short_segments_cannot_fail_on_the_burst_that_triggers_them(length, tmp_path):
    times = np.arange(10_000) / RATE - 5e-4
    noise = np.random.default_rng(0).normal(0, 1e-5, (20, len(times)))
    segments = 1.1e-3 * np.cos(2e6 * np.pi * times) * (abs(times) < length / 2) + noise
    waveforms = [
        scope_files.bin_waveform("1", (1, each.astype("<f4")), interval=1 / RATE)
        for each in segments
    ]
    (tmp_path / "x.bin").write_bytes(scope_files.bin_file(b"AG10", *waveforms))
    verdict = verdict_of(tmp_path / "x.bin", {**LOW, "mains": "none"})
    assert verdict.margin < -5
    assert "gaps-between-segments" in codes(verdict.reasons)


@pytest.mark.parametrize(("stamp_step", "segments"), [(None, 1), (0.001, 1), (0.009, 100)])
def test_a_sigmf_recording_with_100_entries(stamp_step, segments, tmp_path):
    radio = Radio(1e6, bits=16)
    volts = DIMMER.samples(0.2 - 5e-4, 25_000, radio.rate, radio.response, radio.center)
    path, given = radio.save(tmp_path, volts, np.random.default_rng(0))
    entries = [{"core:sample_start": 250 * n, "core:frequency": 1e6} for n in range(100)]
    for n, entry in enumerate(entries if stamp_step else []):
        entry["core:datetime"] = f"2024-01-01T12:00:{n * stamp_step:09.6f}Z"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"captures": entries}))
    assert detectors.open_capture(path).segments == segments
    if segments == 1:
        spectrum = detectors.scan(path, frequencies=[1.03e6], **given)
        expected = truth.readings(DIMMER.sources, 1.03e6)
        assert {name: spectrum[name][0] for name in expected} == pytest.approx(expected, abs=0.3)
