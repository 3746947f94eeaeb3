"""What needs no recorder, and so runs on every system."""

import sys
import threading
from dataclasses import dataclass, field, replace

import numpy as np
import pytest
import sigmf

import detectors
from detectors.bench.setup import make_setup
from detectors.capture.recording import ReadOptions
from detectors.sweeping import running
from detectors.sweeping.plan import plan_sweep
from detectors.sweeping.radios.choosing import choose_radio
from detectors.sweeping.radios.simulated import Scene, SimulatedRadio

QUICK = {"gain": 20, "seconds": 0.02, "settle": 0.01}
SPAN = {"start": 9.5e6, "stop": 11.5e6}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("calibration") / "sdr.csv"
    detectors.calibrate(radio="simulated", comb=1e6, level=65, output=path, **QUICK, **SPAN)
    return path


def level_at(spectrum, frequency):
    return spectrum["av"][np.abs(spectrum.frequency - frequency) < 5e3].max()


@pytest.mark.parametrize("seed", range(12))
def test_two_tunings_see_every_frequency(seed):
    random = np.random.default_rng(seed)
    start = 10 ** random.uniform(4, 8.5)
    setup = make_setup(start=start, stop=start + 10 ** random.uniform(3, 7.3))
    read = ReadOptions(sample_rate=random.choice([1.024e6, 2.4e6]))
    radio = choose_radio(read, radio="rtl", gain=20, upconverter=125e6, needed=False)
    for stretch in plan_sweep(setup, radio):
        distance = np.abs(stretch.frequency[:, None] - stretch.centers)
        sees = (distance >= stretch.piece.rbw) & (distance <= 0.4 * read.sample_rate)
        assert sees.sum(axis=1).min() >= 2


@pytest.mark.parametrize("source", [{"frequency": [9.6e6, 11e6], "level": 70}, {"noise": 5}, None])
def test_each_source_gives_true_levels(source, table):
    if source:
        table = "own.csv"
        detectors.calibrate(radio="simulated", output=table, **QUICK, **SPAN, **source)
    swept = detectors.sweep(
        "simulated", transducer=table, step=1e3, final=0, detectors="av", **QUICK, **SPAN
    )
    assert [level_at(swept, 10e6), level_at(swept, 11.4e6)] == pytest.approx([53, 45], abs=0.25)


def test_weak_noise_cannot_calibrate():
    with pytest.raises(detectors.InputError, match="own noise"):
        detectors.calibrate(radio="simulated", noise=-30, **QUICK, start=9e6, stop=10e6)


@pytest.mark.parametrize(
    "other", [{"gain": 30}, {"rate": 2e6}, {"upconverter": 1e8}, {"device": 1}]
)
@pytest.mark.parametrize("saved_again", [False, True])
def test_other_settings_than_the_calibrations_are_refused(table, tmp_path, other, saved_again):
    if saved_again:
        lines = table.read_text("utf-8-sig").splitlines()
        table = tmp_path / "excel.csv"
        table.write_text("\n".join(f'"{x}",' if x[0] == "#" else x for x in lines), "utf-16")
    with pytest.raises(detectors.InputError, match=f"made with `\\w*{next(iter(other))}`"):
        detectors.sweep("simulated", transducer=table, **QUICK | other, **SPAN)


@dataclass(frozen=True)
class Mixing(SimulatedRadio):
    """In the tunings near 10.5 MHz, a product at 3 x the centre less 20.7 MHz."""

    def record(self, tuned, count, path, cancel):
        scene = Scene(((3 * tuned - 20.7e6, 60),))
        return SimulatedRadio.record(replace(self, scene=scene), tuned, count, path, cancel)


def test_a_spur_that_moves_when_retuned_is_no_emission(table):
    plain = choose_radio(ReadOptions(), radio="simulated", gain=20, settle=0.01)
    radio = Mixing(plain.settings, plain.format, plain.tuner, plain.settle)
    seen = []
    swept = detectors.sweep(
        radio, transducer=table, limit="cispr32-b-mains", top=2, detectors="pk,av",
        on_tuning=seen.append, **QUICK, **SPAN,
    )  # fmt: skip
    assert max(each["av"].max() for each in seen) > 59
    assert swept["av"].max() < 30
    assert detectors.check(swept).outcome == "pass"


@dataclass(frozen=True)
class Surging(SimulatedRadio):
    """Its scene is 5 dB stronger in one tuning."""

    when: float = 0.0

    def record(self, tuned, count, path, cancel):
        scene = Scene(tuple((f, db + 5 * (tuned == self.when)) for f, db in self.scene.lines))
        return SimulatedRadio.record(replace(self, scene=scene), tuned, count, path, cancel)


def test_a_surge_of_a_comb_with_the_tunings_spacing_is_kept(table):
    plain = choose_radio(ReadOptions(), radio="simulated", gain=20, settle=0.01)
    centers = plan_sweep(make_setup(**SPAN), plain)[0].centers
    comb = centers[1] + 300e3 + (centers[1] - centers[0]) * np.arange(-3, 5)
    scene = Scene(tuple((f, 50) for f in comb))
    radio = Surging(plain.settings, plain.format, plain.tuner, plain.settle, scene, when=centers[1])
    swept = detectors.sweep(radio, transducer=table, detectors="av", final=0, **QUICK, **SPAN)
    assert level_at(swept, comb[3]) == pytest.approx(55, abs=0.5)


@dataclass(frozen=True)
class Changing(SimulatedRadio):
    lines: object = None
    """From the recording's number."""
    tunings: list = field(default_factory=list)

    def record(self, tuned, count, path, cancel):
        scene = Scene(tuple(self.lines(len(self.tunings))))
        self.tunings.append(tuned)
        return SimulatedRadio.record(replace(self, scene=scene), tuned, count, path, cancel)


@dataclass(frozen=True)
class Pulsed(SimulatedRadio):
    """Its scene is on for 2 ms in each 200 ms."""

    def record(self, tuned, count, path, cancel):
        records = []
        for scene in (self.scene, Scene()):
            SimulatedRadio.record(replace(self, scene=scene), tuned, count, path, cancel)
            records.append(np.fromfile(path, np.uint16)[:count])
        on = (np.arange(count) / 2.4e6 - 0.02) % 0.2 < 0.002
        np.where(on, *records).tofile(path)


PLAIN = choose_radio(ReadOptions(), radio="simulated", gain=20, settle=0.01)
LIKE_PLAIN = PLAIN.settings, PLAIN.format, PLAIN.tuner, PLAIN.settle
JUDGED = {"limit": "cispr32-b-mains", "detectors": "pk,av", "final": 0, **QUICK, **SPAN}
CENTER = plan_sweep(make_setup(**SPAN), PLAIN)[0].centers[1]


def codes(result):
    return {each.code for each in result.warnings}


def test_an_emission_that_drifts_is_not_taken_for_a_mixing_product(table):
    # The second look is 13.5 kHz away, and the line has just then moved by twice as much.
    places = {1: CENTER + 400e3, 4: CENTER + 427e3}
    radio = Changing(*LIKE_PLAIN, lines=lambda n: [(places[n], 56)] if n in places else [])
    verdict = detectors.check(detectors.sweep(radio, transducer=table, top=1, **JUDGED))
    assert radio.tunings[4] == pytest.approx(CENTER + 13.5e3, abs=1)
    assert verdict.outcome == "fail"
    assert verdict.margin == pytest.approx(-6, abs=0.5)


@pytest.mark.parametrize("real", [False, True])
def test_an_image_over_the_limit(table, real):
    carrier = CENTER + 300e3
    scene = Scene(((carrier, 83), (CENTER - 300e3, 53))[: 1 + real])
    swept = detectors.sweep(
        replace(PLAIN, scene=scene), transducer=table, top=1, **JUDGED,
        exclude=[f"{carrier - 30e3}-{carrier + 30e3}"],
    )  # fmt: skip
    verdict = detectors.check(swept)
    assert verdict.outcome == ("fail" if real else "pass")
    assert ("reading-set-aside" in codes(verdict)) == (not real)


def test_a_longer_recording_withholds_the_fail_of_a_repeated_one(table):
    radio = Pulsed(*LIKE_PLAIN, Scene(((10.4e6, 75),)))
    keywords = JUDGED | {"transducer": table, "top": 1, "limit": "cispr32-b-mains"}
    keywords |= {"start": 10.3e6, "stop": 10.5e6}
    # On for a tenth of the short recording, the average is 55 dBµV. In truth it is 35 dBµV.
    reasons = [
        {each.code for each in detectors.check(detectors.sweep(radio, **keywords | more)).reasons}
        for more in ({}, {"final": 0.4})
    ]
    assert ["repetition-assumed" in each for each in reasons] == [False, True]


def test_kept_tunings_are_flattened_once_and_keep_their_settings(table, tmp_path):
    keywords = QUICK | {"start": 9.97e6, "stop": 10.03e6, "final": 0, "detectors": "av"}
    raw = detectors.sweep("simulated", keep="kept", **keywords)
    # Near the centre, the simulated radio reads 1 dB above its mean.
    for file in (tmp_path / "kept").glob("*-meta"):
        scanned = detectors.scan(file, transducer=table, step=1e3, output="one.h5", force=True)
        again = detectors.check("one.h5", "cispr32-b-mains", transducer=table, offset=0.001)
        assert level_at(scanned, 10e6) == pytest.approx(53, abs=0.2)
        assert again.margin == pytest.approx(-3, abs=0.2)
        assert "single-tuning" in codes(again)
        watched = detectors.analysis.zero_span(file, 10e6, transducer=table)
        assert watched.readings["rms"] == pytest.approx(53, abs=0.2)
    # Here the ripple is left in, so a margin of 0.5 dB proves nothing.
    late = detectors.check(raw, "cispr32-b-mains", transducer=table, offset=-4.5)
    assert "ripple-uncorrected" in {each.code for each in late.reasons}
    other = detectors.sweep("simulated", keep="other", **keywords | {"gain": 10, "bandwidth": 1e6})
    file = next((tmp_path / "other").glob("*-meta"))
    assert np.ptp(detectors.scan(file).frequency) <= 1e6
    with pytest.raises(detectors.InputError, match="made with `gain` 20"):
        detectors.scan(file, transducer=table)
    with pytest.raises(detectors.InputError, match="made with `gain` 20"):
        detectors.check(other, "cispr32-b-mains", transducer=table)


def test_a_cancelled_sweep_keeps_its_readings_and_cannot_pass(table):
    cancel, seen = threading.Event(), []

    def stop(spectrum):
        seen.append(spectrum)
        cancel.set()

    keywords = {
        "transducer": table,
        "limit": "cispr32-a-mains",
        "detectors": "pk,av",
        **QUICK,
        **SPAN,
    }
    swept = detectors.sweep(
        "simulated", on_tuning=stop, cancel=cancel, output="part.h5", **keywords
    )
    assert level_at(swept, 10e6) == pytest.approx(53, abs=0.5)
    assert {detectors.check(each).outcome for each in (*seen, "part.h5")} == {"inconclusive"}
    assert detectors.check(detectors.sweep("simulated", **keywords)).outcome == "pass"


def test_the_worst_recordings_outlast_the_disk_budget(monkeypatch):
    monkeypatch.setattr(running, "DISK_BUDGET", 0)
    swept = detectors.sweep("simulated", start=94e6, stop=106e6, final=0, detectors="av", **QUICK)
    best = swept.final.frequency[np.nanargmax(swept.final["av"])]
    assert best == pytest.approx(96e6, abs=3e3)


def test_kept_tunings_are_sigmf_and_the_final_ones_longer(cispr, tmp_path):
    flags = "--radio simulated --gain 20 --start 9.9M --stop 10.1M --seconds 20ms --top 1"
    command = ["sweep", *flags.split(), "--upconverter", "125M", "--keep", "kept"]
    assert cispr(*command).status == 0
    files = sorted((tmp_path / "kept").glob("*.sigmf-meta"))
    for file in files:
        sigmf.sigmffile.fromfile(str(file)).validate()
    assert [detectors.open_capture(f).duration for f in files] == pytest.approx([0.02, 0.02, 0.1])
    assert level_at(detectors.scan(files[0]), 10e6) == pytest.approx(53 - 85, abs=1)
    assert cispr("batch", "kept", "-o", "results").status == 0
    assert cispr(*command).status == 2


def test_a_template_that_stalls_is_ended():
    command = [sys.executable, "-c", "import time; time.sleep(600)", "{frequency}"]
    with pytest.raises(detectors.InputError, match="no samples came"):
        detectors.sweep(command=command, format="cu8", rate=2.4e6, timeout=0.2, **QUICK, **SPAN)


def test_a_template_that_trickles_is_ended():
    script = "import os, time\nwhile True: os.write(1, b'ab'); time.sleep(0.02)"
    command = [sys.executable, "-c", script, "{frequency}"]
    with pytest.raises(detectors.InputError, match="no samples came"):
        detectors.sweep(command=command, format="cu8", rate=2.4e6, timeout=0.3, **QUICK, **SPAN)


def test_a_config_file_cannot_name_a_command(tmp_path):
    (tmp_path / "bench.toml").write_text('command = "recorder {frequency}"')
    with pytest.raises(detectors.InputError, match="command"):
        detectors.sweep("simulated", config="bench.toml", **QUICK, **SPAN)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"radio": "rtl", "gain": 0}, "automatic"),
        ({"radio": "soapy", "gain": "auto"}, "automatic"),
        ({"radio": "hackrf", "gain": None}, "automatic"),
        ({"radio": "hackrf", "gain": "LNA=12,VGA=20"}, "steps of 8"),
        ({"radio": "rtl", "rate": 5e5}, "not possible"),
        ({"radio": "airspy"}, "airspy_rx: the program was not found"),
        ({"command": "rec {frequency} > {file}"}, "without a shell"),
        ({"command": "rec {frequency} {output}"}, "no field other"),
        ({"radio": "simulated", "limit": "cispr32-b-mains"}, "calibrat"),
    ],
)
def test_what_cannot_work_is_refused(keywords, words, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(detectors.InputError, match=words):
        detectors.sweep(**QUICK | SPAN | keywords)
