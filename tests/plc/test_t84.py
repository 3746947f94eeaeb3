"""A compliant signal passes, and one that breaks one item fails that item alone."""

import numpy as np
import pytest
from pytest import approx

from detectors import plc
from detectors.core.errors import CaptureError
from tests.plc.transmitters import (
    LOAD,
    band_noise,
    fm,
    fsk,
    on_carrier,
    psk,
    shaped,
    sweeps,
    symbols,
    time,
    train,
    with_noise,
)

RATE = 900e3
"""Shows the third harmonic of 132 kHz, and nothing above the band."""


def judge(samples, equipment_class, rated, rate=RATE, noise=1e-3, **more):
    return plc.check_t84(
        with_noise(samples, noise),
        equipment_class,
        rated=rated,
        load=LOAD,
        sample_rate=rate,
        **more,
    )


def assert_fails_only(result, *names):
    assert [item.name for item in result.items if item.outcome == "fail"] == list(names)
    assert result.outcome == ("fail" if names else "pass")


def tone(duration, rate, frequency, watts):
    return on_carrier(fm(duration, rate), rate, frequency, watts)


def frame(seed=0, length=0.04, carrier=132e3, watts=0.35):
    return on_carrier(psk(length, RATE, seed=seed), RATE, carrier, watts)


def special(*parts, rated=0.35, carrier=132e3, modulation="pm", **more):
    samples = train(RATE, 0.03, *parts, 0.03)
    return judge(samples, "special", rated, carrier=carrier, modulation=modulation, **more)


class TestIntercom:
    @staticmethod
    def judge(*tones, carrier=132e3, watts=0.05, rated=0.05, extra=0):
        wave = on_carrier(fm(0.1, RATE, *(tones or [(1e3, 5e3)])), RATE, carrier, watts)
        return judge(wave + extra, "intercom", rated, carrier=132e3)

    @pytest.mark.parametrize("audio", [(1e3, 5e3), (3400, 9.9e3), (300, 9.9e3), (3e3, 500)])
    def test_compliant(self, audio):
        result = self.judge(audio, carrier=132e3 * 1.002)
        assert_fails_only(result)
        assert result.not_measured == ("field", "sensitivity", "selectivity", "construction")
        assert result["output"].value == approx(0.05, rel=0.01)
        assert result["carrier"].value == approx(0.2, abs=0.005)
        assert result["modulation-frequency"].value == approx(audio[0], abs=1)
        assert result["deviation"].value == approx(audio[1], rel=0.01)

    @pytest.mark.parametrize(
        ("item", "tones", "change"),
        [
            ("rating", [], {"rated": 0.051}),
            ("output", [], {"watts": 0.061}),
            ("carrier", [], {"carrier": 132e3 * 0.9965}),
            ("spurious", [], {"extra": tone(0.1, RATE, 264e3, 0.05 * 10**-3.9)}),
            ("modulation-frequency", [(3500, 5e3)], {}),
            ("modulation-frequency", [(1e3, 5e3), (6e3, 1e3)], {}),
            ("deviation", [(1e3, 10.3e3)], {}),
            ("deviation", [(700, 6e3), (1900, 6e3)], {}),
        ],
    )
    def test_one_fault(self, item, tones, change):
        assert_fails_only(self.judge(*tones, **change), item)

    @pytest.mark.parametrize("top", [3300, 3600])
    def test_speech(self, top):
        audio = band_noise(0.2, RATE, 2 * top).real
        phase = 2 * np.pi * np.cumsum(8e3 * audio / np.abs(audio).max()) / RATE
        result = judge(on_carrier(np.exp(1j * phase), RATE, 132e3, 0.05), "intercom", 0.05)
        assert_fails_only(result, *(["modulation-frequency"] if top > 3400 else []))
        assert result["deviation"].value == approx(8e3, rel=0.01)

    def test_a_bare_carrier_does_not_pass_the_modulation_items(self):
        result = judge(tone(0.1, RATE, 132e3, 0.05), "intercom", 0.05, carrier=132e3)
        assert {"modulation-frequency", "deviation"} < set(result.not_measured)

    def test_am_is_judged_by_its_envelope(self):
        envelope = 1 + 0.5 * np.sin(2 * np.pi * 4e3 * time(0.1, RATE))
        result = judge(on_carrier(envelope, RATE, 132e3, 0.05), "intercom", 0.05, carrier=132e3)
        assert_fails_only(result, "modulation-frequency")

    def test_iq_at_a_sound_cards_rate_shows_no_harmonics(self):
        iq = on_carrier(fm(0.2, 48e3, (2500, 8e3)), 48e3, 230e3, 0.05, center=231e3)
        result = judge(iq, "intercom", 0.05, 48e3, carrier=230e3, center=231e3)
        assert_fails_only(result)
        assert result["spurious"].outcome == "not measured"
        assert "emissions-not-measured" in {notice.code for notice in result.warnings}
        assert result["output"].value == approx(0.05, rel=0.01)
        assert result["deviation"].value == approx(8e3, rel=0.01)


KEYINGS = {
    "bpsk": ("pm", lambda: psk(0.15, RATE)),
    "hard bpsk": ("pm", lambda: psk(0.15, RATE, 2400, hard=True)),
    "slow bpsk": ("pm", lambda: psk(0.3, RATE, 300)),
    "qpsk": ("pm", lambda: psk(0.15, RATE, 9600, 4)),
    "8psk": ("pm", lambda: psk(0.15, RATE, 3000, 8)),
    "fsk": ("fm", lambda: fsk(0.15, RATE)),
    "wide uneven fsk": ("fm", lambda: fsk(0.15, RATE, 1200, 6e3, share=[0.15, 0.85])),
    "am": ("am", lambda: 1 + 0.5 * np.sin(2 * np.pi * 3e3 * time(0.15, RATE))),
}


@pytest.mark.parametrize("name", KEYINGS)
class TestGeneral:
    @staticmethod
    def judge(name, error=0.0, watts=0.1, extra=0, declared=True):
        modulation, envelope = KEYINGS[name]
        if modulation == "am":
            watts *= 1 + 0.5**2 / 2  # The sidebands come on top of the carrier's power.
        wave = train(
            RATE, 0.01, on_carrier(envelope(), RATE, 120e3 * (1 + error), watts) + extra, 0.1
        )
        modulation = modulation if declared else None
        return judge(wave, "general", 0.1, carrier=120e3, modulation=modulation)

    def test_compliant_with_its_modulation_guessed(self, name):
        result = self.judge(name, error=0.009, watts=0.117, declared=False)
        assert_fails_only(result)
        assert result.to_json()["modulation"] == KEYINGS[name][0]
        assert [notice.code for notice in result.warnings] == ["modulation-assumed"]
        assert result["spurious"].outcome == "pass"
        assert result["output"].value == approx(0.117, rel=0.015)
        assert result["carrier"].value == approx(0.9, abs=0.03)

    def test_carrier(self, name):
        assert_fails_only(self.judge(name, error=-0.011), "carrier")

    def test_output(self, name):
        assert_fails_only(self.judge(name, watts=0.123), "output")

    def test_a_modulated_harmonic_counts_in_full(self, name):
        harmonic = on_carrier(KEYINGS[name][1]() ** 3, RATE, 360e3, 0.1 * 10**-4.0)
        result = self.judge(name, extra=harmonic)
        assert_fails_only(result, "spurious")
        assert result["spurious"].value == approx(-40, abs=1.5)


@pytest.mark.parametrize(
    ("frequency", "dbc"), [(66e3, -41), (150e3, -41), (150e3, -20), (264e3, -12), (396e3, -45)]
)
def test_a_spur_is_read_wherever_it_lies(frequency, dbc):
    wave = frame(length=0.1, watts=0.1) + tone(0.1, RATE, frequency, 0.1 * 10 ** (dbc / 10))
    result = judge(wave, "general", 0.1, carrier=132e3, modulation="pm")
    assert_fails_only(result, *(["spurious"] if dbc > -43 else []))
    assert result["spurious"].value == approx(dbc, abs=0.5)


@pytest.mark.parametrize("frequency", [264e3, 396e3])
@pytest.mark.parametrize("dbc", [-42, -45])
def test_a_spur_among_the_sidelobes_of_hard_keying(frequency, dbc):
    wave = on_carrier(psk(0.2, RATE, 2400, hard=True), RATE, 132e3, 0.1)
    wave += tone(0.2, RATE, frequency, 0.1 * 10 ** (dbc / 10))
    result = judge(wave, "general", 0.1, carrier=132e3, modulation="pm")
    assert_fails_only(result, *(["spurious"] if dbc > -43 else []))


def test_noise_that_could_hide_a_spur_is_neither_pass_nor_fail():
    result = judge(frame(watts=0.1), "general", 0.1, noise=0.3, carrier=132e3, modulation="pm")
    assert result["spurious"].outcome == "not measured"


def test_without_a_nominal_carrier_only_the_band_can_be_judged():
    assert judge(frame(), "general", 0.3)["carrier"].outcome == "not measured"
    outside = on_carrier(fsk(0.05, 3e6), 3e6, 460e3, 0.1)
    for nominal in (None, 460e3):
        assert_fails_only(judge(outside, "general", 0.1, 3e6, carrier=nominal), "carrier")


def test_on_off_keying_is_one_transmission_at_the_power_of_its_marks():
    marks = shaped(symbols(0.8, RATE, 1200, [0.0, 1.0]), RATE, 4800)
    wave = np.sqrt(2 * 0.11 * LOAD) * marks * np.cos(2 * np.pi * 132e3 * time(0.8, RATE))
    result = special(wave, rated=0.1, modulation="am")
    assert_fails_only(result, "duration")
    assert result["output"].value == approx(0.11, rel=0.01)


class TestSpecial:
    def test_compliant(self):
        result = special(frame(0, 0.698), 0.026, frame(1))
        assert_fails_only(result)
        assert result["duration"].value == approx(0.698, abs=5e-4)
        assert result["carrier-sense"].value == approx(0.026, abs=5e-4)
        assert result["retries"].value == 0

    def test_duration(self):
        assert_fails_only(special(frame(0, 0.702)), "duration")

    @pytest.mark.parametrize("length", [0.04, 0.02])
    def test_carrier_sense(self, length):
        assert_fails_only(special(frame(0), 0.024, frame(1, length)), "carrier-sense")

    @pytest.mark.parametrize("gap", [0.00501, 0.04])
    @pytest.mark.parametrize("retries", [7, 8])
    def test_retries_need_no_silence_but_are_counted(self, gap, retries):
        result = special(*[frame(length=0.02), gap] * (retries + 1), 0.03, noise=0.05)
        assert_fails_only(result, *(["retries"] if retries > 7 else []))
        assert result["retries"].value == retries

    def test_slow_bursts_of_bare_carrier_are_frames_not_bits(self):
        bursts = [tone(0.01, RATE, 132e3, 0.1), 0.01] * 9
        assert_fails_only(special(*bursts, rated=0.1, modulation="am"), "retries")

    def test_many_different_frames_are_no_retries(self):
        assert_fails_only(special(*[p for seed in range(10) for p in (frame(seed, 0.02), 0.03)]))

    def test_one_loud_frame_among_many(self):
        frames = [frame(seed, 0.02, watts=0.44 if seed == 3 else 0.3) for seed in range(6)]
        assert_fails_only(special(*[part for each in frames for part in (each, 0.03)]), "output")

    def test_another_modems_reply_is_not_judged_and_ours_cannot_be(self):
        weak = frame(1, 0.01, carrier=135e3, watts=0.005)
        assert_fails_only(special(frame(), 0.005, weak))
        assert special(weak, 0.005, frame())["carrier-sense"].outcome == "not measured"

    @pytest.mark.parametrize(("carrier", "modulation"), [(125e3, "pm"), (132e3, "am")])
    def test_350_mw_is_only_for_pm_on_its_two_carriers(self, carrier, modulation):
        wave = tone(0.05, RATE, carrier, 0.35)
        assert_fails_only(special(wave, carrier=carrier, modulation=modulation), "rating")

    def test_fm_has_no_carrier_tolerance(self):
        wave = on_carrier(fsk(0.05, RATE), RATE, 140e3, 0.1)
        assert_fails_only(special(wave, rated=0.1, modulation="fm"))

    def test_a_capture_inside_one_transmission_shows_no_timing(self):
        result = judge(frame(length=0.1), "special", 0.35, carrier=132e3, modulation="pm")
        assert {"duration", "carrier-sense", "retries"} < set(result.not_measured)

    def test_hum_offset_and_noise_leave_the_timing_alone(self):
        wave = train(RATE, 0.03, frame(0), 0.05, frame(1, 0.1), 0.03, ramp=0)
        wave += 3 + 20 * np.sin(2 * np.pi * 50 * time(len(wave) / RATE, RATE) + 1)
        result = judge(wave, "special", 0.35, noise=1.0, carrier=132e3, modulation="pm")
        assert_fails_only(result)
        assert result["duration"].value == approx(0.1, abs=1e-3)
        assert result["output"].value == approx(0.35, rel=0.02)


class TestSpread:
    @staticmethod
    def judge(low, high, per_10k, rated, source=band_noise):
        wave = on_carrier(
            source(0.2, RATE, high - low), RATE, (low + high) / 2, per_10k * (high - low) / 1e4
        )
        return judge(train(RATE, 0.03, wave, 0.1), "special-spread", rated)

    @pytest.mark.parametrize("source", [band_noise, sweeps])
    def test_compliant(self, source):
        result = self.judge(100e3, 400e3, 0.008, 0.01, source)
        # A sweep's spectrum ripples, so its densest 10 kHz comes from one long transform.
        power = np.abs(np.fft.fft(source(0.2, RATE, 300e3))) ** 2
        densest = np.convolve(power, np.ones(2000), "valid").max() / power.sum() * 0.24
        assert_fails_only(result)
        assert result["output"].value == approx(densest, rel=0.02)
        assert result["spread"].value == approx(398.5e3, abs=2e3)
        assert result["duration"].value == approx(0.2, abs=5e-4)
        assert result["terminal-voltage"].outcome == "not measured"

    def test_30_mw_is_only_for_a_spread_under_200_khz(self):
        assert_fails_only(self.judge(20e3, 195e3, 0.03, 0.03))
        assert_fails_only(self.judge(20e3, 210e3, 0.03, 0.03), "rating")

    def test_output(self):
        assert_fails_only(self.judge(100e3, 400e3, 0.0125, 0.01), "output")

    def test_spread(self):
        assert_fails_only(self.judge(5e3, 150e3, 0.01, 0.01), "spread")

    def test_iq_that_cuts_the_signal_off_passes_nothing(self):
        iq = on_carrier(band_noise(0.1, 200e3, 170e3), 200e3, 100e3, 0.1, center=100e3)
        result = judge(iq, "general-spread", 0.03, 200e3, center=100e3)
        assert result.outcome == "inconclusive"
        assert {"rating", "output", "spread"} < set(result.not_measured)


@pytest.mark.parametrize("noise", [0, 0.01])
def test_silence_and_noise_are_inconclusive(noise):
    result = judge(np.zeros(50_000), "special", 0.1, noise=noise)
    assert result.outcome == "inconclusive"
    assert [item.name for item in result.items if item.outcome != "not measured"] == ["rating"]


@pytest.mark.parametrize(
    ("samples", "rate", "message"),
    [
        (np.ones(500), RATE, "capture longer"),
        (np.ones(31 * 40_000, np.float32), 40e3, "`from_time` and `to_time`"),
        (tone(0.005, 20e6, 5e6, 0.1), 20e6, "broadband"),
        (np.ones(5000, complex), RATE, "`center`"),
    ],
)
def test_unfit_captures_are_refused(samples, rate, message):
    with pytest.raises(CaptureError, match=message):
        judge(samples, "general", 0.1, rate)
