"""Sweeps through Debian's rtl_sdr and hackrf_transfer."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import detectors
from tests.sweep import rig

pytestmark = pytest.mark.skipif(bool(rig.missing()), reason=str(rig.missing()))

QUICK = {"gain": 20, "seconds": 0.02, "settle": 0.02, "final": 0, "detectors": "pk,av"}
RATES = {"rtl": 2.4e6, "hackrf": 4e6}
LINES = [(25.3e6, 72), (26.0e6, 50), (26.813e6, 66), (27.5e6, 44), (28.9e6, 58)]
NARROW = {"start": 26e6, "stop": 27e6, "limit": "cispr32-b-mains"}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    return rig.install(tmp_path_factory.mktemp("recorders"))


@pytest.fixture
def play(installed, monkeypatch, tmp_path):
    counter = tmp_path / "counter"
    monkeypatch.setenv("PATH", installed["PATH"])
    monkeypatch.setenv("COUNTER", str(counter))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "flat.csv").write_text("Frequency (Hz),Factor (dBuV/FS)\n1e5,80\n1e9,80\n")

    def start(*lines, fault=""):
        counter.write_text("")
        monkeypatch.setenv("SCENE", rig.scene(*lines))
        monkeypatch.setenv("FAULT", fault)

    yield start
    assert not [pid for pid in counter.read_text().split() if psutil.pid_exists(int(pid))]


def judged(radio="rtl", **keywords):
    keywords = QUICK | NARROW | {"transducer": "flat.csv", "rate": RATES[radio]} | keywords
    return detectors.check(detectors.sweep(radio, **keywords))


def said(verdict, code):
    return " ".join(each.message for each in verdict.warnings if each.code == code)


def lines_of(spectrum, over):
    level = spectrum["av"]
    tops = np.flatnonzero((level[1:-1] > level[:-2]) & (level[1:-1] >= level[2:])) + 1
    return [(spectrum.frequency[i], level[i]) for i in tops if level[i] > over]


@pytest.mark.parametrize("radio", RATES)
def test_it_finds_what_one_wideband_capture_does_and_nothing_else(play, radio):
    own = {"gain": 20, "rate": RATES[radio], "seconds": 0.02, "settle": 0.02}
    span = {"start": 25e6, "stop": 29.5e6}
    play((27e6, 65))
    detectors.calibrate(radio=radio, frequency=27e6, level=65, output="sdr.csv", **own, **span)
    play(*LINES)
    swept = detectors.sweep(radio, transducer="sdr.csv", detectors="av", **own, **span)
    clock = np.arange(400_000) / 100e6
    volts = sum(2**0.5 * 10 ** (db / 20 - 6) * np.cos(2 * np.pi * f * clock) for f, db in LINES)
    wide = detectors.scan(volts, sample_rate=100e6, detectors="av", **span)
    # The strongest image is at 42 dBµV, the spur at 40 and the noise at 14.
    found, wanted = np.array(lines_of(swept, 24)), np.array(lines_of(wide, 24))
    assert found.shape == wanted.shape == (len(LINES), 2)
    assert found[:, 0] == pytest.approx(wanted[:, 0], abs=2300)
    assert found[:, 1] == pytest.approx(wanted[:, 1], abs=0.5)
    assert swept.coverage == ((25e6, 29.5e6),)


@pytest.mark.parametrize("recording", [1, 2])
def test_an_emission_in_one_recording_only_fails(play, recording):
    play((26.7e6, 56, recording, recording))
    verdict = judged(final=0.04)
    assert verdict.outcome == "fail"
    assert verdict.emissions[0].frequency == pytest.approx(26.7e6, abs=2e3)
    assert "26.7" in said(verdict, "seen-once") or "26.69" in said(verdict, "seen-once")


def test_a_repeat_catches_what_the_first_sweep_missed(play):
    play((26.7e6, 56, 5, 5))
    assert judged(top=1).outcome == "pass"
    play((26.7e6, 56, 5, 5))
    assert judged(repeat=2).outcome == "fail"


def test_an_upconverter_brings_band_b_into_the_tuner(play):
    play((125e6 + 195e3, 62))
    verdict = judged(upconverter="125M", start=150e3, stop=1e6)
    assert (verdict.outcome, verdict.uncovered) == ("fail", ())
    assert verdict.emissions[0].frequency == pytest.approx(195e3, abs=500)


def test_what_the_tuner_cannot_reach_is_a_gap(play):
    play()
    verdict = judged(start=22e6, stop=24.5e6)
    assert verdict.outcome == "inconclusive"
    assert verdict.uncovered[0] == pytest.approx((22e6, 23.04e6), abs=5e3)


def test_clipping_neither_passes_nor_fails(play):
    play((26.5e6, 84))
    verdict = judged(top=1)
    assert verdict.outcome == "inconclusive"
    assert said(verdict, "tuning-clipped")
    assert [line.split()[0] for line in verdict.advice] == ["Lower", "Sweep"]


@pytest.mark.parametrize(
    ("radio", "fault", "code", "words"),
    [
        ("hackrf", "overrun 1", "samples-dropped", "3 overruns"),
        ("rtl", "slow 2", "samples-dropped", "late"),
        ("rtl", "unplug 2", "sweep-incomplete", "plugged in"),
        ("rtl", "stall 2", "sweep-incomplete", "no samples came"),
        ("rtl", "unlocked 2", "sweep-incomplete", "PLL not locked"),
        ("hackrf", "unplug 1", "sweep-incomplete", "Couldn't transfer"),
    ],
)
def test_a_fault_keeps_the_readings_and_cannot_pass(play, radio, fault, code, words):
    play(fault=fault)
    timeout = 1.5 if "stall" in fault else 10
    verdict = judged(radio, timeout=timeout, top=1, seconds=0.04)
    assert verdict.outcome == "inconclusive"
    assert words in said(verdict, code)
    assert len(verdict.spectrum) > 100


@pytest.mark.parametrize(("radio", "words"), [("rtl", "No supported"), ("hackrf", "not found")])
def test_no_device_is_an_error(play, radio, words):
    play(fault="absent 0")
    with pytest.raises(detectors.InputError, match=words):
        judged(radio)


def test_a_template_runs_any_recorder_without_a_shell(play):
    play((26.7e6, 56))
    template = "rtl_sdr -f {frequency} -s {rate} -g {gain} -"
    swept = detectors.sweep(
        command=template, format="cu8", rate=2.4e6, transducer="flat.csv", **QUICK, **NARROW
    )
    assert detectors.check(swept).emissions[0].frequency == pytest.approx(26.7e6, abs=500)


@pytest.mark.parametrize("number", ["SIGINT", "SIGTERM"])
def test_a_stop_keeps_the_result_and_ends_a_stalled_recorder(play, tmp_path, number):
    play(fault="stall 3")
    flags = "--radio rtl --gain 20 --start 88M --stop 108M --seconds 20ms --timeout 60 -o part.h5"
    command = [sys.executable, "-m", "detectors", "sweep", *flags.split()]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while len((tmp_path / "counter").read_text().split()) < 4 and process.poll() is None:
            time.sleep(0.05)
        os.kill(process.pid, getattr(signal, number))
        assert process.wait(50) == 3
    assert detectors.load_spectrum("part.h5").coverage[0][1] > 89e6
