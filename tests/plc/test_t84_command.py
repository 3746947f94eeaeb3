"""The terminal voltage and the field, which need the receiver, and the command itself."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from detectors import plc
from detectors.stored_json import read_stored
from tests.plc.results import write_result
from tests.plc.transmitters import LOAD, band_noise, fsk, on_carrier, time

FAST = 64e6


def failed(result):
    return [item["name"] for item in result["items"] if item["outcome"] == "fail"]


def item(result, name):
    return next(item for item in result["items"] if item["name"] == name)


@pytest.mark.parametrize(
    ("equipment_class", "frequency", "dbuv", "outcome"),
    [
        ("general-spread", 1e6, 55, "pass"),
        ("general-spread", 1e6, 57, "fail"),
        ("general", 12e6, 59, "pass"),
        ("general", 12e6, 61, "fail"),
    ],
)
def test_terminal_voltage(equipment_class, frequency, dbuv, outcome):
    wave = on_carrier(band_noise(0.008, FAST, 100e3), FAST, 150e3, 0.01)
    wave += np.sqrt(2) * 10 ** (dbuv / 20 - 6) * np.sin(2 * np.pi * frequency * time(0.008, FAST))
    result = plc.check_t84(
        wave, equipment_class, rated=0.01, load=LOAD, carrier=150e3, modulation="other",
        sample_rate=FAST,
    )  # fmt: skip
    assert result.outcome == result["terminal-voltage"].outcome == outcome
    assert failed(result.to_json()) == (["terminal-voltage"] if outcome == "fail" else [])
    assert result["terminal-voltage"].value == approx(dbuv, abs=0.1)


@pytest.fixture
def t84(cispr, tmp_path):
    np.save(tmp_path / "fsk.npy", on_carrier(fsk(0.05, 1e6), 1e6, 132e3, 0.1))
    flags = ["--rate", "1M", "--class", "general", "--rated", "100mW", "--load", "50"]
    return lambda *more: cispr(
        "plc", "t84", tmp_path / "fsk.npy", *flags, "--carrier", "132k", *more
    )


@pytest.mark.parametrize(
    ("modulation", "frequency", "microvolts", "outcome"),
    [
        ("fm", 132e3, 280, "pass"),
        ("fm", 132e3, 320, "fail"),
        ("other", 132e3, 110, "fail"),
        ("fm", 1e6, 33, "fail"),
        ("fm", 2e6, 90, "pass"),
    ],
)
def test_field_from_a_result(t84, tmp_path, modulation, frequency, microvolts, outcome):
    line = (frequency, 20 * np.log10(microvolts))
    field = write_result(tmp_path / "field.h5", "dBuV/m", 10e3, 30e6, 0, line)
    run = t84("--modulation", modulation, "--field", field, "--json")
    assert item(run.json, "field")["outcome"] == outcome
    assert (run.status, failed(run.json)) == ((1, ["field"]) if outcome == "fail" else (0, []))


@pytest.mark.parametrize(("dbuv", "outcome"), [(19, "not measured"), (21, "fail")])
def test_field_from_a_capture_that_shows_part_of_the_range(t84, tmp_path, dbuv, outcome):
    np.save(
        tmp_path / "loop.npy", 1.4142e-6 * 10 ** (dbuv / 20) * np.sin(np.pi / 2 * np.arange(2e5))
    )
    (tmp_path / "loop.csv").write_text("Frequency (Hz),Factor (dB/m)\n9e3,10\n30e6,10\n")
    (tmp_path / "bench.toml").write_text('rate = "4M"\n')
    flags = ["--field", tmp_path / "loop.npy", "--field-config", tmp_path / "bench.toml"]
    assert "--field-transducer" in t84(*flags).err
    field = item(t84(*flags, "--field-transducer", tmp_path / "loop.csv", "--json").json, "field")
    assert (field["outcome"], field["value"]) == (outcome, approx(dbuv + 10, abs=0.1))


def test_the_table_says_what_was_not_measured(t84):
    run = t84()
    assert run.status == 0
    assert "PASS with 4 of 8 items measured; not measured: field, sensitivity," in run.out


def test_a_plan_declares_what_no_capture_shows(t84, cispr, tmp_path):
    plan = tmp_path / "plan.toml"
    plan.write_text(
        '[declared]\nsensitivity = "12 mV <b>"\nblocking_filter = "[red]45 dB"\nLoad = "=50 R"\n'
    )
    run = t84("--plan", plan, "-o", tmp_path / "r.json")
    assert "4 of 9 items measured; declared: sensitivity, blocking-filter, load; not" in run.out
    assert "[red]45 dB" in run.out
    stored = read_stored(tmp_path / "r.json")
    assert item(stored, "sensitivity") == {
        "name": "sensitivity", "value": None, "limit": 0.02, "unit": "V", "outcome": "declared",
        "note": "12 mV <b>",
    }  # fmt: skip
    assert cispr("report", tmp_path / "r.json", "-o", tmp_path / "r.html").status == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "12 mV &lt;b&gt;" in page
    assert "DECLARED" in page
    assert "would replace the input" in t84("--plan", plan, "-o", plan).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[declared]\noutput = "fine"', "cannot be declared"),
        ("[declared]\nsensitivity = 12", "text in quotes"),
        ('sensitivity = "12 mV"', "[declared]"),
    ],
)
def test_bad_plans(t84, tmp_path, text, message):
    (tmp_path / "plan.toml").write_text(text)
    run = t84("--plan", tmp_path / "plan.toml")
    assert run.status == 2
    assert message in run.err


def test_the_stored_result_keeps_the_first_versions_keys(t84, tmp_path):
    printed = t84("-o", tmp_path / "r.json", "--json").json
    stored = read_stored(tmp_path / "r.json")
    sample = read_stored(Path(__file__).parent / "samples" / "t84-v1.json")
    assert stored["items"] == printed["items"]
    assert len(stored["sources"][0]["sha256"]) == 64
    assert stored.keys() >= sample.keys()
    assert stored["items"][0].keys() >= sample["items"][0].keys()
    assert "would replace the input" in t84("-o", tmp_path / "fsk.npy").err


def test_clipping_decides_nothing(cispr, tmp_path):
    wave = np.clip(300 * np.cos(2 * np.pi * 132e3 * time(0.02, 1e6)), -128, 127)
    wave.astype(np.int8).tofile(tmp_path / "scope.s8")
    command = ["plc", "t84", tmp_path / "scope.s8", "--format", "s8", "--rate", "1M"]
    command += ["--class", "general", "--rated", "0.1", "--load", "50"]
    assert "--scale" in cispr(*command).err
    run = cispr(*command, "--scale", "2", "--json")
    assert (run.status, item(run.json, "spurious")["outcome"]) == (3, "inconclusive")


@pytest.mark.parametrize(
    "flags",
    [
        ("--class", "best"),
        ("--rated", "0"),
        ("--load", "x"),
        ("--modulation", "qam"),
        ("--carrier", "132"),
    ],
)
def test_bad_flags_are_named(t84, flags):
    run = t84(*flags)
    assert run.status == 2
    assert flags[0] in run.err
