import numpy as np
import pytest
from pytest import approx

from detectors import plc
from tests.plc.protocols import homeplug

RATE = 64e6


def noise(psd, notches=(), duration=0.01, rate=RATE, load=50):
    """Gaussian noise of `psd` dBm/Hz over 2 to 30 MHz, with (low, high, depth) cut out."""
    count = round(rate * duration)
    frequency = np.fft.rfftfreq(count, 1 / rate)
    gain = ((frequency > 1.9e6) & (frequency < 30.1e6)).astype(float)
    for low, high, depth in notches:
        gain[(frequency >= low) & (frequency <= high)] = 10 ** (-depth / 20)
    white = np.random.default_rng(0).normal(
        0, np.sqrt(1e-3 * 10 ** (psd / 10) * load * rate / 2), count
    )
    return np.fft.irfft(np.fft.rfft(white) * gain)


def test_level_field_notches_and_margins(cispr, tmp_path):
    np.save(tmp_path / "m.npy", noise(-55, [(7e6, 7.2e6, 30), (10.1e6, 10.15e6, 40)]))
    run = cispr(
        "plc", "psd", tmp_path / "m.npy", "--rate", RATE, "--json", "-o", tmp_path / "m.csv"
    )
    result = run.json
    assert run.status == 0
    assert (result["psd_dbm_hz"], result["duty_cycle"]) == approx((-55, 1), abs=0.05)
    assert result["predicted_field_dbuv_m"] == approx(54, abs=0.5)
    assert [n["depth_db"] for n in result["notches"]] == approx([0, 30, 40, 0, 0, 0, 0, 0], abs=0.6)
    # -85 dBm/Hz is 61 dBµV RMS in the filter's 7.5 kHz, and noise peaks about 9 dB higher.
    assert result["notches"][1]["peak_dbuv"] == approx(70, abs=2)
    assert "not a regulation" in result["proposal"]["status"]
    margins = {m["name"]: m["margin_db"] for m in result["proposal"]["margins"]}
    assert margins == approx({"indoor": -63, "outdoor": -80, "outdoor-by-wall-table": -76}, abs=0.5)
    curve = np.loadtxt(tmp_path / "m.csv", delimiter=",", skiprows=1)
    assert np.median(curve[:, 1:3], axis=0) == approx([-55, 54], abs=0.1)
    assert (
        "proposal, not a regulation" in cispr("plc", "psd", tmp_path / "m.npy", "--rate", RATE).out
    )


@pytest.mark.parametrize(("first", "end"), [(0, 0.1), (0.45, 0.55), (0.5, 1)])
def test_the_psd_is_that_while_transmitting_wherever_the_burst_lies(first, end):
    samples = noise(-70, load=100)
    share = np.arange(len(samples)) / len(samples)
    samples *= (share >= first) & (share < end)
    result = plc.transmit_psd(samples + 0.5, sample_rate=RATE, load=100, notches=[])
    assert result.duty_cycle == approx(end - first, abs=0.003)
    assert result.typical == approx(-70, abs=0.15)


def test_a_line_in_a_notch_and_a_line_above_the_rest():
    def line(frequency, psd):
        volts = np.sqrt(2e-3 * 10 ** (psd / 10) * 1e4 * 50)
        return volts * np.sin(2 * np.pi * frequency / RATE * np.arange(640_000))

    samples = noise(-60, [(9e6, 9.5e6, 40)]) + line(9.2e6, -70) + line(20e6, -45)
    result = plc.transmit_psd(samples, sample_rate=RATE, notches=[(9e6, 9.5e6)])
    assert (result.notches[0].depth_db, result.notches[0].least_depth_db) == approx(
        (40, 10), abs=0.4
    )
    assert result.highest == approx(-45, abs=0.4)
    assert result.typical == approx(-60, abs=0.3)


def test_iq_shows_only_its_part():
    random = np.random.default_rng(0)
    volts = np.sqrt(1e-3 * 10**-8 * 50 * 2e6)
    iq = volts * (random.standard_normal(100_000) + 1j * random.standard_normal(100_000))
    result = plc.transmit_psd(iq, sample_rate=2e6, center=7e6)
    assert result.typical == approx(-80, abs=0.1)
    assert [n.depth_db is not None for n in result.notches] == [False, True] + [False] * 6
    assert [n.code for n in result.warnings] == ["partial-coverage"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--rate 1M", "2 to 30 MHz"),
        ("--rate 1G", "at least 1 ms"),
        ("--rate 64M", "no signal"),
        ("--rate 64M --notch 7M", "7M-7.2M"),
        ("--rate 64M --notch 7-7.2M", "7M-7.2M"),
    ],
)
def test_bad_input(cispr, tmp_path, flags, message):
    np.save(tmp_path / "m.npy", np.zeros(100_000))
    run = cispr("plc", "psd", tmp_path / "m.npy", *flags.split())
    assert run.status == 2
    assert message in run.err


def bursts(duration, *placed, floor=-120):
    """Each is (start in seconds, samples), on white noise of `floor` dBm/Hz."""
    volts = np.sqrt(1e-3 * 10 ** (floor / 10) * 50 * RATE / 2)
    samples = np.random.default_rng(5).standard_normal(round(duration * RATE), np.float32) * volts
    for start, wave in placed:
        samples[round(start * RATE) :][: len(wave)] += wave
    return plc.transmit_psd(samples, sample_rate=RATE, notches=[(7e6, 7.3e6)])


def test_the_function_writes_what_the_flags_write(tmp_path):
    files = {"output": tmp_path / "m.csv", "plot": tmp_path / "m.svg"}
    plc.transmit_psd(noise(-55, duration=0.002), sample_rate=RATE, notches=[], **files)
    assert files["output"].read_text(encoding="utf-8-sig").startswith("Frequency (Hz),PSD")
    assert "<svg" in files["plot"].read_text(encoding="utf-8")


def test_silence_does_not_fill_the_notches():
    frame = homeplug(RATE, -50, 6)
    result = bursts(0.05, (0.02, frame), floor=-95)
    assert result.duty_cycle == approx(0.006, abs=3e-4)
    assert result.notches[0].depth_db == approx(30, abs=1.5)
    assert result.typical == approx(-50, abs=0.3)


@pytest.mark.parametrize(("partner", "gap"), [(-51, 100e-6), (-54, 0), (-58, 100e-6), (-70, 0)])
def test_the_partner_modem_is_left_out(partner, gap):
    own, other = homeplug(RATE, -50, 80), homeplug(RATE, partner, 80, depth=0, seed=1)
    result = bursts(0.009, (2e-4, own), (2e-4 + len(own) / RATE + gap, other))
    assert (result.typical, result.highest) == approx((-50, -50), abs=0.5)
    assert result.notches[0].depth_db == approx(30, abs=1)
    assert result.duty_cycle == approx(len(own) / RATE / 0.009, abs=0.01)
    assert [notice.code for notice in result.warnings] == ["weaker-bursts"]


def test_a_boosted_acknowledgement_does_not_displace_the_frames():
    result = bursts(0.004, (2e-4, homeplug(RATE, -50, 40)), (3e-3, homeplug(RATE, -47, 2)))
    assert result.typical == approx(-50, abs=0.3)


def test_a_notch_that_reaches_the_noise_floor_is_said_to():
    result = bursts(0.004, (1e-3, homeplug(RATE, -50, 30, depth=50)), floor=-80)
    assert [notice.code for notice in result.warnings] == ["notch-in-noise"]
