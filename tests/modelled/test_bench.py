"""The bench against closed forms and the slow reference, and a few trials of the tool on it."""

import numpy as np
import pytest

from tests.modelled import circuits, habits, trials, truth
from tests.modelled.products import product
from tests.modelled.sources import LIFE, Pulses, Tone
from tests.receiver import reference


def test_a_steady_sine_reads_its_rms_value():
    tone = Tone(1e6, lambda times: np.full_like(times, 2**0.5 * 1e-3))
    assert truth.readings([tone], 1e6) == pytest.approx({"qp": 60, "av": 60}, abs=0.01)


def test_the_standards_calibration_pulses_read_60_dbuv():
    times = np.arange(0, LIFE, 0.01)
    pulses = Pulses(times, np.ones_like(times), lambda frequency: 0.158e-6)
    assert truth.readings([pulses], 1e6)["qp"] == pytest.approx(60.07, abs=0.05)


@pytest.mark.parametrize("kind", ["rectifier", "burst_mode", "edge_ringing", "clock"])
def test_the_truth_is_that_of_the_samples_through_the_slow_reference(kind):
    device, rate = product(kind, 1), 200e6
    frequency = device.candidates[0]
    samples = device.samples(0, round(2.4e-3 * rate), rate)
    expected, _ = reference.envelope(samples, rate, frequency, 9e3)
    envelope = truth.envelope(device.sources, frequency, 2e-3)
    assert envelope.mean() == pytest.approx(expected.mean(), rel=0.01)


@pytest.mark.parametrize("number", [2, 16, 30, 58, 98, 112])
def test_a_careful_capture_gets_the_true_verdict(number, tmp_path):
    trial = trials.run(number, 0, tmp_path)
    assert trial.careful
    assert trial.outcome == ("pass" if trial.true_margin > 0 else "fail"), trial


@pytest.mark.skipif(not circuits.NGSPICE, reason="ngspice is not installed")
def test_a_circuits_closed_form_is_what_ngspice_and_the_scan_find(tmp_path):
    trial = trials.run(126, 0, tmp_path)
    assert (trial.kind, trial.careful) == (trials.CIRCUIT, True)
    assert trial.error == pytest.approx(0, abs=0.2)


@pytest.mark.parametrize("file", ["gqrx", "wav"])
@pytest.mark.parametrize("fill", [5, 12])
def test_a_radio_that_is_nearly_always_at_its_rails_cannot_pass(fill, file, tmp_path):
    device = product("clock", 7)
    bench = habits.Bench(device, device.gain_for(-5), np.random.default_rng(0), tmp_path)
    verdict = trials.verdict_of(*bench.radio(0.05, fill=fill, file=file))
    assert "clipped" in [reason.code for reason in verdict.reasons]
