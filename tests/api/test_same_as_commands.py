"""Each function gives what its command gives."""

import inspect
import json
import pickle

import numpy as np
import pytest
import typer

import detectors
from detectors import InputError
from detectors.cli.main import build_app
from detectors.core.options import OPTIONS

RATE = 10e6
LIMIT = "cispr32-b-mains"
BENCH = {"sample_rate": RATE, "stop": "3M", "limit": LIMIT, "transducer": "lisn.csv", "offset": 3}
FLAGS = (
    "--rate",
    RATE,
    "--stop",
    "3M",
    "--limit",
    LIMIT,
    "--transducer",
    "lisn.csv",
    "--offset",
    3,
)


@pytest.fixture(autouse=True)
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lisn.csv").write_text("Frequency (MHz),Loss (dB)\n0.005,10\n100,10\n")
    time = np.arange(round(0.025 * RATE)) / RATE
    for name, volts in (("line.npy", 2e-4), ("neutral.npy", 1e-4)):
        comb = sum(np.sin(2 * np.pi * 201.3e3 * n * time) / n for n in range(1, 9))
        np.save(name, volts * comb + np.random.default_rng(1).normal(0, 1e-5, len(time)))


def as_json(result):
    return json.loads(json.dumps(result.to_json()))


@pytest.mark.parametrize("limit", [LIMIT, "mil461-ce102"])
def test_a_real_file_gets_the_commands_verdict(cispr, real_captures, limit):
    path = str(real_captures / "tek-isf" / "T0000CH1.ISF")
    spectrum = detectors.scan(path, limit=limit, transducer=["lisn.csv"], offset=2)
    done = cispr(
        "scan", path, "--limit", limit, "--transducer", "lisn.csv", "--offset", 2, "--json"
    )
    assert done.json["emissions"]
    assert detectors.check(spectrum).to_json() == done.json


@pytest.mark.parametrize("rules", [{}, {"margin": 30, "top": 2}, {"uncertainty": 6}])
def test_scan_then_check(cispr, rules):
    flags = [word for key, value in rules.items() for word in (f"--{key}", value)]
    expected = cispr("scan", "line.npy", *FLAGS, *flags, "--json").json
    assert expected["emissions"][0]["label"].startswith("harmonic")
    spectrum = detectors.scan("line.npy", **BENCH, **rules)
    assert as_json(detectors.check(spectrum)) == expected
    spectrum.save("line.h5")
    assert as_json(detectors.check("line.h5")) == cispr("check", "line.h5", "--json").json
    assert detectors.check("line.h5").margin == detectors.check(spectrum).margin


def test_a_config_file_and_the_flags_own_spellings(tmp_path):
    (tmp_path / "bench.toml").write_text(f'rate = "10M"\nlimit = "{LIMIT}"\noffset = 20\n')
    one = detectors.scan("line.npy", config="bench.toml", offset=1, frequencies=[201.3e3])
    other = detectors.scan("line.npy", rate="10M", at="201.3k")
    assert one["qp"] - other["qp"] == pytest.approx(1, abs=1e-4)
    with pytest.raises(TypeError, match="sample_rate twice"):
        detectors.scan("line.npy", rate=RATE, sample_rate=RATE)
    with pytest.raises(TypeError, match=r"scan\(\).*limt"):
        detectors.scan("line.npy", limt=LIMIT)


def test_merge_takes_spectra_and_paths(cispr):
    line = detectors.scan("line.npy", output="line.h5", **BENCH)
    detectors.scan("neutral.npy", output="neutral.h5", **BENCH)
    expected = cispr("merge", "line.h5", "neutral.h5", "--limit", LIMIT, "--json").json
    port = detectors.merge([line, "neutral.h5"], limit=LIMIT)
    assert as_json(detectors.check(port)) == expected
    port.save("port.csv")
    assert detectors.load_spectrum("port.csv")["qp"] == pytest.approx(port["qp"], abs=1e-3)


def test_save_never_replaces_an_input():
    spectrum = detectors.scan("line.npy", output="line.h5", **BENCH)
    for name in ("line.npy", "line.h5"):
        with pytest.raises(InputError, match="input"):
            spectrum.save(name)


def test_a_report_shows_the_verdict_that_it_is_given(tmp_path):
    spectrum = detectors.scan("line.npy", **BENCH)
    lenient = detectors.check(spectrum, "cispr32-a-mains")
    assert detectors.write_report([spectrum, lenient], "report.html") == ["fail", "pass"]
    assert "class A" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_tables():
    spectrum = detectors.scan("line.npy", **BENCH)
    frame, dataset = spectrum.to_pandas(), spectrum.to_xarray()
    assert frame["qp"].idxmax() == dataset["qp"].idxmax() == pytest.approx(201.3e3, abs=1200)
    assert frame.attrs["unit"] == dataset["av"].attrs["units"] == "dBuV"
    verdict = detectors.check(spectrum)
    assert verdict.to_pandas()["margin_db"].min() == pytest.approx(verdict.margin, abs=1e-4)


def test_an_analysis_takes_the_flags_and_draws_itself(cispr, tmp_path):
    flags = ("--rate", RATE, "--scale", 10, "--transducer", "lisn.csv", "--to", "10ms")
    result = detectors.analysis.zero_span(
        "line.npy", 201.3e3, rate=RATE, scale=10, transducer="lisn.csv", to_time=0.01, plot="z.svg"
    )
    assert as_json(result) == cispr("zerospan", "line.npy", "--at", "201.3k", *flags, "--json").json
    assert "<svg" in (tmp_path / "z.svg").read_text(encoding="utf-8")
    pytest.importorskip("matplotlib").use("agg")
    assert result.plot().axes[0].lines


def test_an_error_names_the_keyword_in_python_and_the_flag_in_a_command(cispr):
    with pytest.raises(InputError, match="`sample_rate`") as raised:
        detectors.scan("line.npy")
    assert "--" not in str(raised.value)
    assert "--rate" in cispr("zerospan", "line.npy", "--at", "1M").err
    with pytest.raises(InputError, match="`frequency`"):
        detectors.analysis.zero_span("line.npy", -1, rate=RATE)


def test_the_functions_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(detectors.scan)) is detectors.scan


FUNCTIONS = {
    "scan": detectors.scan, "check": detectors.check, "merge": detectors.merge,
    "report": detectors.write_report, "batch": detectors.scan_many, "info": detectors.describe,
    "calibrate": detectors.calibrate, "zerospan": detectors.analysis.zero_span,
    "apd": detectors.analysis.amplitude_distribution, "clicks": detectors.analysis.count_clicks,
    "modes": detectors.analysis.split_modes, "filter": detectors.analysis.design_filter,
    "lisn": detectors.analysis.lisn,
}  # fmt: skip


@pytest.mark.parametrize("command", FUNCTIONS)
def test_every_flag_is_a_keyword(command):
    keywords = set(inspect.signature(FUNCTIONS[command]).parameters)
    keywords |= {key for key, row in OPTIONS.items() if row.keyword in keywords} | {"json"}
    keywords |= {"at"} if "frequency" in keywords else set()
    flags = typer.main.get_command(build_app()).commands[command].params
    names = {f[2:].replace("-", "_") for each in flags for f in each.opts if f.startswith("--")}
    assert names - keywords == set()


def test_the_power_line_tests_take_what_their_commands_take(cispr, tmp_path):
    cispr("generate", "psk", "--power", "300mW", "--duration", "20ms", "-o", "psk.npz")
    flags = ("--class", "special", "--rated", "350mW", "--load", "50ohm", "--carrier", "132k")
    result = detectors.plc.check_t84("psk.npz", "special", rated="350mW", load="50", carrier="132k")
    assert as_json(result) == cispr("plc", "t84", "psk.npz", *flags, "--json").json
    cispr("generate", "ofdm", "--rate", "64M", "--duration", "2ms", "--duty", "1", "-o", "ofdm.npz")
    printed = cispr("plc", "psd", "ofdm.npz", "--notch", "7M-7.2M", "--json").json
    for notches in ("7M-7.2M", ["7M-7.2M"], [("7M", 7.2e6)]):
        assert as_json(detectors.plc.transmit_psd("ofdm.npz", notches=notches)) == printed
    detectors.plc.write_plan("plan.toml")
    with pytest.raises(InputError, match="`force`"):
        detectors.plc.assess("plan.toml", output="psk.npz")
    detectors.plc.assess("plan.toml", output="psk.npz", force=True)
    assert json.loads((tmp_path / "psk.npz").read_text(encoding="utf-8"))
