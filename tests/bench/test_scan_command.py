"""`cispr scan` and `cispr check` through the real receiver."""

import json
import subprocess
import sys

import numpy as np
import pytest

import detectors
from tests.compliance.ideal_receiver import on_grid

RATE = 64e6
MIDWAY = on_grid(400, 0.5)
CLASS_B = ("--limit", "cispr32-b-mains")


def sines(*tones, rate=RATE, duration=2e-3):
    """Volts of (frequency, dBµV) pairs."""
    time = np.arange(round(rate * duration)) / rate
    waves = (10 ** (db / 20 - 6) * 2**0.5 * np.sin(2 * np.pi * f * time) for f, db in tones)
    return sum(waves).astype(np.float32)


@pytest.fixture
def scan(cispr, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(tones, *flags, rate=RATE, duration=2e-3):
        np.save("capture.npy", sines(*tones, rate=rate, duration=duration))
        return cispr("scan", "capture.npy", "--rate", rate, *flags)

    return call


def codes(finished, key="warnings"):
    return [notice["code"] for notice in finished.json[key]]


def test_the_main_job_on_a_real_oscilloscopes_file(cispr, real_captures, tmp_path):
    capture = real_captures / "tek-isf" / "T0000CH1.ISF"
    finished = cispr("scan", capture, *CLASS_B, "--dwell", "repeat", "-o", tmp_path / "result.h5")
    assert finished.status == 1
    assert "FAIL" in finished.out
    spectrum = detectors.load_spectrum(tmp_path / "result.h5")
    for frequency, expected in {
        150e3: (100.44, 95.41, 81.87),
        595.5e3: (111.55, 111.40, 110.45),
        4.65e6: (77.89, 74.42, 66.18),
        18.15e6: (67.55, 65.32, 59.92),
    }.items():
        (index,) = np.flatnonzero(spectrum.frequency == frequency)
        levels = [spectrum[detector][index] for detector in ("pk", "qp", "av")]
        assert levels == pytest.approx(expected, abs=0.2)


@pytest.mark.parametrize(("excess", "status"), [(0.2, 1), (-0.1, 0)])
def test_a_sine_midway_between_grid_points_in_scan_and_later_check(scan, cispr, excess, status):
    first = scan([(MIDWAY, 46 + excess)], *CLASS_B, "-o", "result.h5", "--json")
    for finished in (first, cispr("check", "result.h5", "--json")):
        assert finished.status == status
        assert finished.json["margin_db"] == pytest.approx(-excess, abs=0.05)
        assert finished.json["emissions"][0]["frequency_hz"] == pytest.approx(MIDWAY, abs=50)


def test_the_same_through_plain_python():
    spectrum = detectors.scan(sines((MIDWAY, 46.2)), sample_rate=RATE)
    verdict = detectors.check(spectrum, detectors.load_limit("cispr32-b-mains"))
    assert (verdict.outcome, verdict.margin) == ("fail", pytest.approx(-0.2, abs=0.05))


def test_a_pipe_is_allowed_its_grid_loss():
    command = [sys.executable, "-m", "detectors", "scan", "-", "--format", "f32", "--rate", "64M"]
    finished = subprocess.run(
        [*command, "--scale", "1", *CLASS_B, "--json"],
        input=sines((MIDWAY, 46.2)).tobytes(),
        capture_output=True,
        check=False,
    )
    assert finished.returncode == 3
    assert [reason["code"] for reason in json.loads(finished.stdout)["reasons"]] == ["grid-loss"]


def test_a_scan_imports_nothing_heavy(tmp_path):
    np.save(tmp_path / "capture.npy", sines((MIDWAY, 40)))
    script = (
        "import sys; from detectors.cli.main import run;"
        "status = run('scan capture.npy --rate 64M --limit cispr32-b-mains -o r.h5'.split());"
        "print(status, *{'scipy', 'matplotlib', 'pyarrow', 'plotly'} & set(sys.modules))"
    )
    root = str(detectors.__path__[0] + "/..")
    script = f"import sys; sys.path.insert(0, {root!r});" + script
    out = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)
    assert out.splitlines()[-1] == b"0"


def test_without_a_limit_it_lists_emissions_and_names_the_channel(scan):
    finished = scan([(650e3 * k, 70 - k) for k in range(1, 12)])
    assert finished.status == 0
    assert "channel" in finished.out and "PASS" not in finished.out
    first = next(line for line in finished.out.splitlines() if line.startswith("1 "))
    assert "69.0" in first and "harmonic 1 of 650.0 kHz" in first
    assert "shorter-than-mains-cycle" in finished.err


def test_a_slow_capture_is_inconclusive_until_the_range_is_narrowed(scan):
    finished = scan([(1e6, 30)], *CLASS_B, "--json", rate=10e6)
    assert (finished.status, codes(finished, "reasons")) == (3, ["partial-coverage"])
    assert scan([(1e6, 30)], *CLASS_B, "--stop", "4M", rate=10e6).status == 0
    assert scan([(1e6, 30)], *CLASS_B, "--band", "B", rate=10e6).status == 3
    assert scan([(1e6, 50)], *CLASS_B, rate=10e6).status == 1


def test_exact_frequencies(scan):
    finished = scan([(1e6, 40), (2e6, 70)], *CLASS_B, "--at", "1M", "--json")
    assert (finished.status, finished.json["margin_db"]) == (0, pytest.approx(6, abs=0.05))
    assert scan([(1e6, 40), (2e6, 70)], *CLASS_B, "--at", "1M,2M").status == 1


@pytest.mark.parametrize(
    ("limit", "rate", "duration", "tone", "margin", "bandwidths"),
    [
        ("cispr15-mains", 64e6, 0.04, (30.025e3, 107), 3, {200, 9e3}),
        ("mil461-ce102", 25e6, 0.02, (70.7107e3, 75), 2, {1e3, 10e3}),
        ("cispr25-5-voltage", 250e6, 2e-3, (100.015e6, 17), 1, {9e3, 120e3}),
    ],
)
def test_a_limit_over_several_bands_is_one_command_and_one_file(
    scan, cispr, limit, rate, duration, tone, margin, bandwidths
):
    flags = ("--limit", limit, "--json")
    first = scan([tone], *flags, "-o", "result.h5", rate=rate, duration=duration)
    for finished in (first, cispr("check", "result.h5", *flags)):
        assert (finished.json["outcome"], finished.json["reasons"]) == ("pass", [])
        assert finished.json["margin_db"] == pytest.approx(margin, abs=0.05)
    assert set(detectors.load_spectrum("result.h5").rbw) == bandwidths


def test_a_radiated_limit_with_band_e_an_antenna_and_a_distance(scan, cispr, tmp_path):
    (tmp_path / "af.csv").write_text("Frequency (MHz),Antenna factor (dB/m)\n30,10\n2000,10\n")
    flags = ("--limit", "cispr32-b-radiated-10m", "--stop", "1.1G", "--json")
    tones, timing = [(100.015e6, 28), (1.0501e9, 39)], {"rate": 2.5e9, "duration": 2e-4}
    refused = scan(tones, *flags, **timing)
    assert (refused.status, "antenna factor" in refused.err) == (2, True)
    first = scan(tones, *flags, "--transducer", "af.csv", "--distance", "3", "-o", "r.h5", **timing)
    for finished in (first, cispr("check", "r.h5", *flags)):
        assert (finished.json["outcome"], finished.json["unit"]) == ("pass", "dBuV/m")
        margins = [emission["margin_db"] for emission in finished.json["emissions"][:2]]
        assert margins == pytest.approx([1, 2], abs=0.05)
    assert cispr("check", "r.h5", *flags, "--distance", "10").status == 1


def test_check_applies_no_correction_twice(scan, cispr, tmp_path):
    (tmp_path / "lisn.csv").write_text("Frequency (MHz),Factor (dB)\n0.1,10\n30,10\n")
    scan([(MIDWAY, 30)], *CLASS_B, "--transducer", "lisn.csv", "-o", "result.h5")
    for flags, margin in [((), 6), (("--transducer", "lisn.csv"), 6), (("--offset", "6.2"), -0.2)]:
        finished = cispr("check", "result.h5", *flags, "--json")
        assert finished.json["margin_db"] == pytest.approx(margin, abs=0.05)


def test_check_remembers_the_required_margin_unless_overruled(scan, cispr):
    assert scan([(1e6, 43)], *CLASS_B, "--margin", "6", "-o", "result.h5").status == 1
    assert cispr("check", "result.h5").status == 1
    assert cispr("check", "result.h5", "--margin", "0").status == 0
    scan([(1e6, 43)], "-o", "result.h5")
    assert cispr("check", "result.h5").status == 2


def test_the_ambient_gets_the_products_correction(scan):
    scan([(1e6, 40)], "-o", "ambient.h5")
    finished = scan([(1e6, 40)], *CLASS_B, "--offset", "10", "--ambient", "ambient.h5", "--json")
    assert (finished.status, codes(finished, "reasons")) == (3, ["ambient"])
    assert finished.json["emissions"][0]["level"] == pytest.approx(50, abs=0.05)


def test_a_clipped_capture_is_inconclusive(cispr, tmp_path):
    codes_ = np.clip(sines((1e6, 120)) * 100, -128, 127).round().astype(np.int8)
    codes_.tofile(tmp_path / "clipped.bin")
    flags = ("--format", "s8", "--rate", RATE, "--scale", "10", *CLASS_B, "--json")
    finished = cispr("scan", tmp_path / "clipped.bin", *flags)
    assert (finished.status, codes(finished, "reasons")) == (3, ["clipped"])
    assert "quantisation-noise" in codes(finished)


@pytest.mark.parametrize(
    "flags",
    [
        ("--limit", "cispr32-b-telecom-current"),
        ("--limit", "cispr32-b-main"),
        (*CLASS_B, "--distance", "3"),
        (*CLASS_B, "--band", "C"),
        (*CLASS_B, "--start", "40M"),
        ("--top", "0"),
        ("--step", "0.001"),
        ("--config", "absent.toml"),
        ("--ambient", "absent.h5"),
        ("--plot", "picture.bmp"),
        ("--plot", "absent/picture.png"),
    ],
    ids=" ".join,
)
def test_bad_input_leaves_the_earlier_result(scan, tmp_path, flags):
    (tmp_path / "result.h5").write_text("earlier")
    finished = scan([(1e6, 30)], *flags, "-o", "result.h5")
    assert (finished.status, finished.out) == (2, "")
    assert (tmp_path / "result.h5").read_text() == "earlier"
    assert {path.name for path in tmp_path.iterdir()} == {"capture.npy", "result.h5"}


@pytest.mark.parametrize("name", ["capture.npy", "limit.csv", "lisn.csv", "bench.toml", "off.h5"])
def test_the_output_replaces_no_input(scan, tmp_path, name):
    scan([(1e6, 30)], "--at", "1M", "-o", "off.h5")
    (tmp_path / "limit.csv").write_text("Frequency (MHz),QP (dBuV)\n0.15,50\n30,50\n")
    (tmp_path / "lisn.csv").write_text("Frequency (MHz),Factor (dB)\n0.1,1\n30,1\n")
    (tmp_path / "bench.toml").write_text(
        'limit = "limit.csv"\ntransducer = "lisn.csv"\nambient = "off.h5"'
    )
    before = (tmp_path / name).read_bytes()
    finished = scan([(1e6, 30)], "--config", "bench.toml", "-o", name)
    assert (finished.status, "would replace the input" in finished.err) == (2, True)
    assert (tmp_path / name).read_bytes() == before


def test_a_peak_trace_from_an_analyser(cispr, tmp_path):
    def checked(level):
        rows = (f"{f},{level if f == 1e6 else 20}" for f in np.linspace(150e3, 30e6, 598))
        (tmp_path / "trace.csv").write_text("\n".join(["Frequency (Hz),Level (dBuV)", *rows]))
        return cispr("check", tmp_path / "trace.csv", *CLASS_B, "--detector", "pk", "--rbw", "9k")

    assert checked(45).status == 0
    over = checked(60)
    assert (over.status, "Measure with the qp detector" in over.out) == (3, True)
