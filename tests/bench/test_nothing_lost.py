"""No capture is replaced or overlooked, and no result tells where the user's files lie."""

import gzip
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

import detectors
from detectors.capture.recognition.survey import may_be_capture
from detectors.core.files.paths import shown, shown_apart, without_folders
from detectors.report.render import fonts
from tests.bench.tones import HOUSE, write_tone

pytestmark = pytest.mark.usefixtures("bench_folder")
NOISE = np.random.default_rng(0).bytes(5000)


def foreign_hdf5(name):
    with h5py.File(name, "w") as file:
        file["notes"] = "not ours"


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("b.csv", lambda name: write_tone(name, 40)),
        ("b.h5", foreign_hdf5),
        ("b.cu8", lambda name: Path(name).write_bytes(NOISE)),
        ("quiet.npz", lambda name: None),
    ],
)
def test_only_force_replaces_a_capture_or_a_foreign_file(cispr, name, write):
    write(name)
    before = Path(name).read_bytes()
    cispr("scan", "loud.npz", "-o", "r.h5")
    for command in (("scan", "loud.npz"), ("merge", "r.h5"), ("export", "r.h5")):
        done = cispr(*command, "-o", name)
        assert (done.status, "--force" in done.err) == (2, True)
    with pytest.raises(detectors.InputError, match="`force`"):
        detectors.load_spectrum("r.h5").save(name)
    assert Path(name).read_bytes() == before
    assert cispr("scan", "loud.npz", "-o", name, "--force").status == 0
    assert len(detectors.load_spectrum(name))


def test_force_in_python_and_in_a_batch_but_never_over_an_input(cispr):
    foreign_hdf5("a.h5")
    spectrum = detectors.scan("loud.npz", output="a.h5", force=True)
    spectrum.save("quiet.npz", force=True)
    assert "input" in cispr("scan", "loud.npz", "-o", "loud.npz", "--force").err
    with pytest.raises(detectors.InputError, match="input"):
        detectors.scan(Path("loud.npz").absolute()).save("loud.npz", force=True)
    os.mkdir("out")
    foreign_hdf5("out/loud.npz.h5")
    assert detectors.scan_many("loud.npz", "out").outcome == "error"
    assert detectors.scan_many("loud.npz", "out", force=True).outcome == "done"


def test_our_own_outputs_and_empty_files_are_replaced(cispr):
    sine = ("generate", "sine", "--frequency", "1M", "--level", 60, "--rate", "4M")
    sine += ("--duration", "1ms")
    commands = [("scan", "loud.npz", "-o", "r.h5"), ("export", "r.h5", "-o", "r.csv")]
    commands += [(*sine, "-o", f"s.{suffix}") for suffix in ("npz", "npy", "csv", "isf")]
    Path("r.h5").touch()
    assert [cispr(*command).status for command in commands * 2] == [0] * 12
    assert np.load("s.npy").shape == (4000,)
    assert cispr(*sine, "-o", "loud.npz").status == 2


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("run1", NOISE, True),
        ("a.isf.gz", gzip.compress(NOISE)[:900], True),
        ("a.7z", b"7z\xbc\xaf" + NOISE, True),
        ("a.txt", b"Setting: on\n" * 900 + b"t=0.01 s | u=-3 mV\n" * 2000, True),
        ("a.json", b'{"samples": [' + b"0.25, " * 500 + b"0]}", True),
        ("a.txt", b"LISN on the left bench, 230 V, 50 Hz\n" * 90, False),
        ("a.log", b"2024-01-05 12:00:01 INFO scope armed\n" * 200, False),
        ("Thumbs.db", NOISE, False),
        ("a.jpg", NOISE, False),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_whatever_might_be_a_capture_counts_as_one(name, content, expected):
    Path(name).write_bytes(content)
    assert may_be_capture(Path(name)) == expected


def test_a_capture_that_changes_during_the_scan_is_refused():
    detectors.scan("loud.npz", output="r.h5")
    before = Path("r.h5").read_bytes()
    Path("a.f32").write_bytes(np.zeros(50_000, "f4").tobytes())

    def grow(done, total):
        with open("a.f32", "ab") as file:
            file.write(bytes(4))

    for output in (None, "r.h5"):
        with pytest.raises(detectors.InputError, match=r"a\.f32: it changed"):
            detectors.scan("a.f32", sample_rate=2e6, progress=grow, output=output)
    assert Path("r.h5").read_bytes() == before


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_live_scan_is_kept_when_the_system_stops_it(name):
    command = [sys.executable, "-m", "detectors", "scan", "-", "--format", "f32", "--rate", "200k"]
    tone = (1e-3 * np.sin(2 * np.pi * np.arange(600_000) / 4)).astype("f4")
    with subprocess.Popen(
        [*command, "--at", "50k", "-o", "live.h5"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as process:  # fmt: skip
        process.stdin.write(tone.tobytes())
        process.stdin.flush()
        while not os.path.exists("live.h5.partial") and process.poll() is None:
            time.sleep(0.01)
        for _ in range(2):  # As `timeout` and a closing shell do.
            process.send_signal(getattr(signal, name))
        assert process.wait(60) == 0
    kept = detectors.load_spectrum("live.h5")
    assert kept["pk"][0] == pytest.approx(-60, abs=0.05)  # dBFS
    assert "interrupted" in {notice.code for notice in kept.warnings}


def test_no_output_holds_an_absolute_path(cispr, bench_folder, monkeypatch):
    Path("lisn.csv").write_text("Frequency (MHz),Loss (dB)\n0.65,1\n30,1\n")
    Path("limit.csv").write_text("Frequency (MHz),QP (dBuV)\n0.6,50\n0.8,50\n")
    (elsewhere := bench_folder.with_name("elsewhere")).mkdir()
    monkeypatch.chdir(elsewhere)
    folder = bench_folder.rename(bench_folder.with_name("secret place"))
    loud, one, two = (folder / name for name in ("loud.npz", "1.h5", "2.h5"))
    bench = ("--limit", folder / "limit.csv", "--transducer", folder / "lisn.csv")
    commands = [
        ("info", loud), ("scan", folder / "quiet.npz", "--stop", "700k", "-o", one),
        ("scan", loud, *bench, "--ambient", one, "-o", two), ("check", two),
        ("merge", one, two, "-o", "m.h5"), ("report", two, "m.h5", "-o", "r.html"),
        ("zerospan", loud, "--at", "700k", *bench[2:]), ("apd", loud, "--at", "700k"),
        ("clicks", loud, "--at", "700k", *bench, "-o", "c.json"),
        ("batch", loud, folder / "quiet.npz", *bench, "-o", "out"),
    ]  # fmt: skip
    for command in commands:
        done = cispr(*command, "--json")
        assert done.status in (0, 1, 3), done.err
        assert "secret" not in done.out, command
    cispr("export", "m.h5", "-o", "m.csv")
    for file in (one, two, *filter(Path.is_file, elsewhere.rglob("*"))):
        assert elsewhere.parent.name.encode() not in file.read_bytes(), file


def test_names_lose_only_their_folders(bench_folder):
    assert shown(bench_folder / "a" / "b.isf") == "a/b.isf"
    assert shown(r"C:\Users\A B\x.isf") == shown("/elsewhere/x.isf") == "x.isf"
    assert shown_apart(["/p/q/line/x.h5", "/p/q/neutral/x.h5"]) == ["line/x.h5", "neutral/x.h5"]
    text = r"C:\A B\x.csv and \\host\A B\y.csv: 3 dB/m in /Waveforms/Channel 1"
    assert without_folders(text) == "x.csv and y.csv: 3 dB/m in /Waveforms/Channel 1"


@pytest.mark.filterwarnings("error")
def test_an_svg_keeps_japanese_without_a_font(cispr, monkeypatch):
    monkeypatch.setattr(fonts, "installed_fonts", tuple)
    cispr("scan", "loud.npz", *HOUSE, "-o", "r.h5")
    done = cispr("report", "r.h5", "--title", "電源 Rev B", "-o", "r.svg")
    assert (done.status, "missing-font" in done.err) == (0, False)
    assert "電源 Rev B" in Path("r.svg").read_text(encoding="utf-8")
