"""ARIB STD-T84 on modems that send real packets."""

import numpy as np
import pytest
from pytest import approx
from scipy import signal

from detectors import plc
from tests.plc.protocols import (
    X10_COMMAND,
    am,
    bpsk,
    fsk,
    g3,
    held,
    packet,
    peak_volts,
    x10,
    x10_frame,
)
from tests.plc.transmitters import LOAD, band_noise, on_carrier, psk, time, train, with_noise

RATE = 900e3
FAST = 2e6
"""Shows the noise floor beyond the sidebands of hard keying, which a pass needs."""
MODEMS = {"pm": bpsk, "fm": fsk}


def judge(*parts, kind="special", rated=0.1, rate=RATE, noise=2e-3, **more):
    samples = with_noise(train(rate, 0.03, *parts, 0.03), noise)
    return plc.check_t84(samples, kind, rated=rated, load=LOAD, sample_rate=rate, **more)


def failed(result):
    return [item.name for item in result.items if item.outcome == "fail"]


def codes(result):
    return [notice.code for notice in result.warnings]


def traffic(modem, counters, gap, length=8, **more):
    """Each packet begins at its own carrier phase, and between two samples."""
    random = np.random.default_rng(3)
    for counter in counters:
        start = {"phase": random.uniform(0, 7), "late": random.random()}
        yield modem(packet(counter, length), RATE, 0.1, **start, **more)
        yield gap + random.uniform(0, 1e-4)


def spur(wave, frequency, dbc, watts=0.1, rate=RATE):
    turns = frequency / rate * np.arange(len(wave))
    return wave + peak_volts(watts * 10 ** (dbc / 10)) * np.cos(2 * np.pi * turns)


@pytest.mark.parametrize("modulation", MODEMS)
class TestRetries:
    def test_packets_with_a_counter_are_no_retries(self, modulation):
        result = judge(*traffic(MODEMS[modulation], range(10), 0.1, 40), modulation=modulation)
        assert (result.outcome, result["retries"].outcome, result["retries"].value) == (
            "pass", "pass", 0,
        )  # fmt: skip

    def test_they_need_silence_first(self, modulation):
        result = judge(*traffic(MODEMS[modulation], range(5), 0.005, 40), modulation=modulation)
        assert failed(result) == ["carrier-sense"]

    @pytest.mark.parametrize("noise", [2e-3, 0.3])
    def test_the_same_packet_is_a_retry(self, modulation, noise):
        parts = traffic(MODEMS[modulation], [7] * 9, 0.005)
        result = judge(*parts, modulation=modulation, noise=noise)
        assert (failed(result), result["retries"].value) == (["retries"], 8)


def test_one_changed_bit_makes_a_new_packet():
    first, second = packet(0, 100), packet(0, 100)
    second[400] ^= 1
    for modulation, modem in MODEMS.items():
        parts = modem(first, RATE, 0.1), 0.005, modem(second, RATE, 0.1)
        assert failed(judge(*parts, modulation=modulation)) == ["carrier-sense"]


def test_noise_that_could_hide_a_changed_bit_settles_neither_rule():
    result = judge(*traffic(bpsk, [7] * 9, 0.005), modulation="pm", noise=2.0)
    assert {"retries", "carrier-sense"} < set(result.not_measured)


def test_a_frame_that_was_answered_is_no_proven_retry():
    frame, reply = bpsk(packet(1, 2), RATE, 0.1), bpsk(packet(2, 0), RATE, 0.002)
    result = judge(*[frame, 0.005, reply, 0.03] * 9, modulation="pm")
    assert (result.outcome, result["retries"].outcome) == ("pass", "not measured")


@pytest.mark.parametrize(("seeds", "fault"), [([1] * 9, "retries"), ([1, 2], "carrier-sense")])
def test_ofdm_frames_are_compared_too(seeds, fault):
    parts = [part for seed in seeds for part in (g3(800e3, 0.1, 10, seed=seed), 0.005013)]
    assert failed(judge(*parts, rate=800e3, modulation="other")) == [fault]


class TestSpurBesideTheCarrier:
    @staticmethod
    def judge(offset, dbc, modem=bpsk, modulation="pm", rate=RATE, **more):
        waves = [modem(packet(n, seed=n), rate, 0.1, phase=n, **more) for n in range(2)]
        parts = [p for wave in waves for p in (spur(wave, 132e3 + offset, dbc, rate=rate), 0.03)]
        return judge(*parts, kind="general", modulation=modulation, rate=rate)["spurious"]

    @pytest.mark.parametrize("offset", [11e3, -13.5e3, -24e3, 38e3, 100e3])
    @pytest.mark.parametrize(("dbc", "tank"), [(-30, None), (-40, (100e3, 190e3))])
    def test_is_found_under_the_sidebands_of_bpsk(self, offset, dbc, tank):
        item = self.judge(offset, dbc, tank=tank)
        assert (item.outcome, item.value) == ("fail", approx(dbc, abs=1.5))

    @pytest.mark.parametrize("tank", [None, (100e3, 190e3)])
    @pytest.mark.parametrize("dbc", [-47, -200])
    def test_a_weak_one_passes(self, dbc, tank):
        assert self.judge(19e3, dbc, rate=FAST, tank=tank).outcome == "pass"

    @pytest.mark.parametrize(("dbc", "outcome"), [(-42, "fail"), (-45, "pass")])
    def test_a_modulated_harmonic_under_the_sidebands(self, dbc, outcome):
        harmonic = bpsk(packet(1), FAST, 0.1 * 10 ** (dbc / 10), 396e3, phase=1)
        result = judge(
            bpsk(packet(1), FAST, 0.1) + harmonic, kind="general", rate=FAST, modulation="pm"
        )
        item = result["spurious"]
        assert (item.outcome, item.value) == (outcome, approx(dbc, abs=0.7))

    def test_a_fast_capture_reads_the_same(self):
        wave = spur(bpsk(packet(1, 0), 25e6, 0.1), 151e3, -35, rate=25e6)
        result = plc.check_t84(wave, "general", rated=0.1, load=LOAD, sample_rate=25e6)
        assert result["spurious"].value == approx(-35, abs=1)

    @pytest.mark.parametrize(("dbc", "outcome"), [(-30, "fail"), (-40, "fail"), (-200, "pass")])
    def test_beside_fsk(self, dbc, outcome):
        assert self.judge(-11e3, dbc, fsk, "fm").outcome == outcome

    @pytest.mark.parametrize("dbc", [-40, -200])
    def test_sidebands_that_could_hide_one_settle_nothing(self, dbc):
        wave = on_carrier(psk(0.04, RATE, 5400, 4, hard=True), RATE, 132e3, 0.1)
        result = judge(spur(wave, 145.5e3, dbc), kind="general", modulation="pm")
        assert result["spurious"].outcome == "not measured"
        assert "emissions-not-measured" in {notice.code for notice in result.warnings}


class TestDeclaredModulation:
    @pytest.mark.parametrize(
        ("baud", "shift"), [(2400, 2400), (2400, 1200), (1200, 600), (600, 9e3)]
    )
    def test_fsk_gets_no_allowance_for_pm(self, baud, shift):
        wave = fsk(packet(1, 8), RATE, 0.34, baud=baud, shift=shift)
        result = judge(wave, rated=0.35, carrier=132e3, modulation="pm")
        assert (failed(result), codes(result)) == (["rating"], ["modulation-contradicted"])
        assert result.to_json()["modulation"] == "fm"

    @pytest.mark.parametrize("declared", ["am", "fm", "pm"])
    def test_ofdm_does_not_escape_the_voltage_limit(self, declared):
        wave = spur(g3(3.2e6, 0.1), 1e6, -50, rate=3.2e6)  # 77 dBµV
        result = judge(wave, kind="general", rate=3.2e6, modulation=declared)
        assert "terminal-voltage" in failed(result)

    @pytest.mark.parametrize("declared", ["am", "fm", "pm", "other"])
    @pytest.mark.parametrize("sent", ["am", "fm", "pm"])
    def test_a_wrong_declaration_never_passes(self, sent, declared):
        wave = am(0.05, RATE, 0.1, 0.5) if sent == "am" else MODEMS[sent](packet(1), RATE, 0.1)
        result = judge(wave, kind="general", modulation=declared)
        assert result.outcome == ("pass" if sent == declared else "inconclusive")

    @pytest.mark.parametrize("modulation", MODEMS)
    def test_a_payload_of_zeros_misleads_nothing(self, modulation):
        wave = MODEMS[modulation](np.append(packet(1, 0), np.zeros(400, int)), RATE, 0.1)
        assert codes(judge(wave, modulation=modulation)) == []
        assert judge(wave).to_json()["modulation"] == modulation

    @pytest.mark.parametrize("phases", [4, 8])
    def test_hard_keyed_psk_is_not_taken_for_fsk(self, phases):
        wave = on_carrier(psk(0.05, RATE, 2400, phases, hard=True), RATE, 132e3, 0.1)
        assert codes(judge(wave, modulation="pm")) == ["emissions-not-measured"]

    def test_fsk_stays_fsk_with_unequal_tones_and_hum(self):
        wave = fsk(packet(1, 8), RATE, 0.1, shift=10e3)
        wave *= 1 + 0.3 * held(packet(1, 8) - 0.5, RATE, 2400)
        wave *= 1 + 0.2 * np.sin(2 * np.pi * 100 / RATE * np.arange(len(wave)))
        assert judge(wave, modulation="pm").to_json()["modulation"] == "fm"

    def test_an_unmodulated_carrier_contradicts_nothing(self):
        result = judge(am(0.05, RATE, 0.34, 0), rated=0.35, carrier=132e3, modulation="pm")
        assert (result.outcome, codes(result)) == ("pass", [])


@pytest.mark.parametrize(
    ("mains", "phases", "modulation"),
    [(50, 1, "am"), (49.8, 3, None), (60.2, 1, None)],
)
class TestX10:
    @staticmethod
    def judge(half_cycles, mains, phases, modulation):
        wave = x10(half_cycles, 400e3, 0.06, mains, phases)
        return judge(wave, rate=400e3, carrier=120e3, modulation=modulation)

    def test_a_gapless_sequence_is_one_transmission(self, mains, phases, modulation):
        result = self.judge(8 * x10_frame(key="01001"), mains, phases, modulation)
        assert failed(result) == ["duration"]
        assert result["duration"].value == approx(88 / mains, abs=0.02)

    def test_one_command_is_legal(self, mains, phases, modulation):
        result = self.judge(X10_COMMAND, mains, phases, modulation)
        assert (result.outcome, result["retries"].value) == ("pass", 0)
        assert result["duration"].value == approx(22 / mains, abs=0.02)
        assert result["output"].value == approx(0.06, rel=0.03)


def test_short_packets_that_follow_the_mains_may_be_one_frame_or_many():
    packets = [bpsk(packet(n, 0)[-24:], RATE, 0.1, baud=12e3) for n in range(10)]
    result = judge(*[part for each in packets for part in (each, 0.008)], modulation="pm")
    assert {"carrier-sense", "retries"} < set(result.not_measured)


def test_slow_on_off_keying_shows_no_frames():
    marks = np.repeat(packet(1, 0), round(400e3 / 50))
    result = judge(marks * am(len(marks) / 400e3, 400e3, 0.1, 0), rate=400e3, modulation="am")
    assert {"duration", "carrier-sense", "retries"} < set(result.not_measured)


@pytest.mark.parametrize("depth", [0.3, 0.8, 1.0])
@pytest.mark.parametrize(("kind", "modulation"), [("intercom", None), ("general", "am")])
def test_the_output_of_am_is_its_carrier_power(kind, modulation, depth):
    result = judge(am(0.1, RATE, 0.05, depth), kind=kind, rated=0.05, modulation=modulation)
    assert (result.outcome, result["output"].value) == ("pass", approx(0.05, rel=0.01))


def test_a_spur_beside_am_is_held_against_the_carrier():
    wave = spur(am(0.1, RATE, 0.1, 1.0), 200e3, -42)
    assert judge(wave, kind="general", modulation="am")["spurious"].value == approx(-42, abs=0.3)


class TestTwoCarriers:
    @staticmethod
    def judge(first, second, watts=0.34, **more):
        parts = []
        for index, carrier in enumerate([first, second] * 2):
            parts += [bpsk(packet(index, 8), RATE, watts, carrier), 0.04]
        return judge(*parts, **{"rated": 0.35, "modulation": "pm"} | more)

    def test_each_is_held_against_its_own_nominal(self):
        result = self.judge(115e3, 132e3 * 1.005, carrier=[115e3, 132e3])
        assert (result.outcome, result["rating"].limit) == ("pass", 0.35)
        assert result["carrier"].value == approx(0.5, abs=0.01)
        assert failed(self.judge(115e3 * 1.02, 132e3, carrier=[115e3, 132e3])) == ["carrier"]

    @pytest.mark.parametrize("nominal", [None, 132e3])
    def test_one_without_a_nominal_is_not_measured(self, nominal):
        result = self.judge(115e3, 132e3, carrier=nominal)
        assert (result.outcome, result["carrier"].outcome) == ("pass", "not measured")
        assert "115 kHz" in result["carrier"].note

    @pytest.mark.parametrize("other", [100e3, 60e3, 300e3])
    def test_the_allowance_holds_only_if_both_earn_it(self, other):
        assert "rating" in failed(self.judge(132e3, other, carrier=132e3))

    def test_their_middle_is_no_carrier(self):
        assert "carrier" in failed(self.judge(115e3, 132e3, 0.1, rated=0.1, carrier=123.5e3))


@pytest.mark.parametrize("top", [440e3, 449e3])
@pytest.mark.parametrize(
    ("frequency", "dbuv"), [(452e3, 58), (470e3, 58), (480e3, 58), (455e3, 53)]
)
def test_the_receivers_skirt_is_no_emission_above_450_khz(top, frequency, dbuv):
    rate = 1.5e6
    wave = on_carrier(band_noise(0.05, rate, top - 150e3), rate, (top + 150e3) / 2, 0.25)
    wave += np.sqrt(2) * 10 ** (dbuv / 20 - 6) * np.sin(2 * np.pi * frequency * time(0.05, rate))
    result = plc.check_t84(wave, "general-spread", rated=0.01, load=LOAD, sample_rate=rate)
    assert failed(result) == (["terminal-voltage"] if dbuv > 56 else [])
    assert "range-narrowed" not in codes(result)
    assert result["terminal-voltage"].value == approx(dbuv, abs=0.3)


@pytest.mark.parametrize(("modulation", "offset"), [("pm", 11e3), ("pm", 38e3), ("am", 11e3)])
def test_a_mirrored_pair_of_spurs_is_no_modulation(modulation, offset):
    wave = bpsk(packet(0, 60), FAST, 0.1)
    if modulation == "am":
        wave = (wave + bpsk(0 * packet(0, 60), FAST, 0.1)) / 2
    wave = spur(spur(wave, 132e3 - offset, -35, rate=FAST), 132e3 + offset, -35, rate=FAST)
    result = judge(wave, kind="general", rate=FAST, modulation=modulation)
    assert failed(result) == ["spurious"]
    assert result["spurious"].value == approx(-35 + 3 * (modulation == "am"), abs=1)


@pytest.mark.parametrize(
    ("points", "modulation"),
    [
        (np.add.outer([-3, -1, 1, 3], [-3j, -1j, 1j, 3j]).ravel(), "other"),
        (np.exp(2j * np.pi * np.arange(8) / 8), "pm"),
    ],
)
@pytest.mark.parametrize("shape", [np.ones(150), signal.firwin(1201, 1 / 150)])
def test_qam_does_not_get_the_rating_of_pm(points, modulation, shape):
    symbols = signal.upfirdn(shape, np.random.default_rng(0).choice(points, 600), 150)
    wave = (symbols * np.exp(2j * np.pi * 132e3 / RATE * np.arange(len(symbols)))).real
    wave *= np.sqrt(0.34 * LOAD) / wave.std()
    result = judge(wave, rated=0.35, modulation="pm", carrier=132e3)
    assert result.to_json()["modulation"] == modulation
    assert ("rating" in failed(result)) == (modulation == "other")


def test_a_clipped_call_tone_is_no_on_off_keying():
    t = time(0.2, RATE)
    envelope = 1 + 0.8 * np.clip(5 * np.sin(2 * np.pi * 300 * t), -1, 1)
    wave = peak_volts(0.05) * envelope * np.cos(2 * np.pi * 132e3 * t)
    result = judge(wave, kind="intercom", rated=0.05, modulation="am")
    assert result["output"].value == approx(0.05, rel=0.02)


def test_a_long_transmission_at_a_lower_level_is_not_overlooked():
    result = judge(bpsk(packet(0), RATE, 0.1), 0.04, bpsk(packet(1, 500), RATE, 0.005))
    assert result["duration"].outcome == "not measured"
    assert "weaker-bursts" in codes(result)


def test_marks_that_outlast_the_spaces_hide_no_spur():
    marks = held(packet(0, 30), FAST, 2400)
    marks = np.maximum(marks, np.roll(marks, 60))
    wave = peak_volts(0.1) * marks * np.cos(2 * np.pi * 132e3 / FAST * np.arange(len(marks)))
    assert judge(wave, kind="general", rate=FAST, modulation="am")["spurious"].outcome == "pass"
