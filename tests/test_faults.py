"""Whatever goes wrong, every command says so and leaves inputs and earlier results whole."""

import errno
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
import pytest

from detectors import signals
from detectors.capture.samples import BinaryFile
from detectors.cli.main import run
from detectors.core.files.outputs import replacing
from detectors.spectrum.io.guarded_file import GuardedFile
from tests.portable import WINDOWS, try_symlink

ROOT = Path(__file__).parents[1]
CAPTURE = "in.npy --rate 1M"
T84 = f"plc t84 {CAPTURE} --class general --rated 100mW --load 50 --carrier 200k"
# Each command up to its output's name, that name's suffix, and the files that it reads.
WRITERS = [
    (f"scan {CAPTURE} --transducer lisn.csv --config flags.toml --limit limit.csv -o", ".h5",
     "in.npy lisn.csv flags.toml limit.csv"),
    (f"scan {CAPTURE} --ambient b.h5 --limit cispr32-b-mains --plot", ".png", "in.npy b.h5"),
    ("check a.h5 --limit limit.csv --plot", ".svg", "a.h5 limit.csv"),
    ("merge a.h5 b.h5 --transducer lisn.csv -o", ".h5", "a.h5 b.h5 lisn.csv"),
    ("merge a.h5 b.h5 --plot", ".pdf", "a.h5 b.h5"),
    ("export a.h5 -o", ".csv", "a.h5"),
    (f"calibrate {CAPTURE} --level 70 -o", ".csv", "in.npy"),
    ("report a.h5 b.h5 --limit limit.csv -o", ".html", "a.h5 b.h5 limit.csv"),
    ("report a.h5 -o", ".pdf", "a.h5"),
    (f"zerospan {CAPTURE} --at 200k --plot", ".svg", "in.npy"),
    (f"apd {CAPTURE} --at 200k --transducer lisn.csv --plot", ".svg", "in.npy lisn.csv"),
    (f"clicks {CAPTURE} --at 200k --limit limit.csv -o", ".json", "in.npy limit.csv"),
    (f"modes {CAPTURE} neutral.npy --plot", ".svg", "in.npy neutral.npy"),
    ("plc psd modem.npy --rate 64M -o", ".csv", "modem.npy"),
    (f"{T84} -o", ".json", "in.npy"),
    ("plc assess plan.toml -o", ".json", "plan.toml a.h5"),
    ("generate noise --rate 1M -o", ".npy", ""),
    ("generate noise --rate 1M -o", ".npz", ""),
    ("generate noise --rate 1M -o", ".isf", ""),
]  # fmt: skip
every_writer = pytest.mark.parametrize(
    ("line", "suffix", "inputs"), WRITERS, ids=[w[0].split(" -")[0] + w[1] for w in WRITERS]
)
CAPTURE_READERS = [line + " out" + suffix for line, suffix, read in WRITERS if ".npy" in read]
RESULT_READERS = [
    "check a.h5 --limit cispr32-b-mains", "merge b.h5 a.h5", "export a.h5",
    "report a.h5 -o out.html", f"scan {CAPTURE} --limit cispr32-b-mains --ambient a.h5",
    "plc assess plan.toml", f"{T84} --field a.h5",
]  # fmt: skip


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    samples = signals.sine(1e6, 0.05, 200e3) + signals.noise(1e6, 0.05, level=20)
    np.save(folder / "in.npy", samples)
    np.save(folder / "neutral.npy", samples / 2)
    np.save(folder / "modem.npy", signals.ofdm(64e6, 0.004, duty=1))
    (folder / "lisn.csv").write_text("Frequency (Hz),Factor (dB)\n9e3,1\n30e6,2\n")
    (folder / "limit.csv").write_text("Frequency (Hz),QP (dBuV)\n150e3,66\n450e3,56\n")
    (folder / "flags.toml").write_text("offset = 1\n")
    (folder / "plan.toml").write_text('use = "indoor"\n[mains-idle]\nfiles = ["a.h5"]\n')
    for name in ("a.h5", "b.h5"):
        assert run(["scan", str(folder / "in.npy"), "--rate", "1M", "-o", str(folder / name)]) == 0
    return folder


@pytest.fixture(autouse=True)
def bench(prepared, tmp_path, monkeypatch):
    shutil.copytree(prepared, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def refused(cispr):
    """Run a command that must end with one clear message, and change no file."""

    def check(line, *phrases, status=2, changed=()):
        before = files()
        finished = cispr(*shlex.split(line))
        assert finished.status == status, finished.err
        assert "Traceback" not in finished.err
        (message,) = [each for each in finished.err.splitlines() if each.startswith("error: ")]
        assert [phrase for phrase in phrases if phrase not in message] == [], message
        after = files()
        assert {str(p) for p in {*before, *after} if before.get(p) != after.get(p)} == {*changed}

    return check


def earlier(name):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("an earlier result")
    return name


@contextmanager
def room_for(size):
    """The system refuses writes beyond this, as it does on a full disk."""
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.skipif(WINDOWS, reason="Windows cannot limit the size of a process's files")
@every_writer
def test_a_disk_that_fills_half_way(cispr, refused, line, suffix, inputs):
    output = Path("out" + suffix)
    assert cispr(*line.split(), output).status in (0, 1, 3)
    with room_for(output.stat().st_size // 2):
        refused(f"{line} {output}", output.name, "cannot write", "disk")


@every_writer
def test_an_unwritable_or_missing_folder(refused, monkeypatch, line, suffix, inputs):
    refused(f"{line} absent/out{suffix}", f"out{suffix}", "create the folder")
    output = earlier(f"locked/out{suffix}")
    Path("locked").chmod(0o555)
    if WINDOWS or os.geteuid() == 0:  # A folder's mode binds neither Windows nor root.
        system_open, access = os.open, os.access

        def guarded(path, *rest, **more):
            if Path(path).parent.name == "locked":
                raise PermissionError(errno.EACCES, "Permission denied", str(path))
            return system_open(path, *rest, **more)

        monkeypatch.setattr(os, "open", guarded)
        monkeypatch.setattr(os, "access", lambda p, m: Path(p).name != "locked" and access(p, m))
    refused(f"{line} {output}", str(Path(output)), "a folder that you can write to")


@every_writer
def test_two_runs_on_one_output(refused, line, suffix, inputs):
    output = earlier("out" + suffix)
    with replacing(output) as first_run:
        first_run.write_text("the first run's")
        refused(f"{line} {output}", output, "another run")
    assert Path(output).read_text() == "the first run's"


@pytest.mark.skipif(not WINDOWS, reason="only Windows cannot replace an open file")
@every_writer
def test_an_output_that_is_open_in_excel(refused, line, suffix, inputs):
    output = earlier("out" + suffix)
    with open(output):
        refused(f"{line} {output}", output, "has this file open", "choose another name")


@every_writer
def test_an_output_that_is_an_input(refused, line, suffix, inputs):
    output = Path("out" + suffix)
    for source in inputs.split():
        refused(f"{line} ./{source}", source)
        for link in (try_symlink, os.link):
            if link(source, output) is not False:
                refused(f"{line} {output}", output.name, "would replace the input")
                output.unlink()


@every_writer
def test_ctrl_c_as_the_output_is_finished(refused, monkeypatch, line, suffix, inputs):
    monkeypatch.setattr(os, "fsync", lambda descriptor: signal.raise_signal(signal.SIGINT))
    refused(f"{line} {earlier('out' + suffix)}", "interrupted", status=130)


def test_ctrl_c_at_any_write_inside_hdf5(cispr, refused, monkeypatch):
    line, write, count = f"scan {CAPTURE} --threads 1 -o out.h5", GuardedFile.write, 0
    fatal = None

    def interrupting(file, data):
        nonlocal count
        count += 1
        if count == fatal:
            signal.raise_signal(signal.SIGINT)
        return write(file, data)

    monkeypatch.setattr(GuardedFile, "write", interrupting)
    assert cispr(*line.split()).status == 0
    for fatal in np.linspace(1, count, 12).astype(int):  # noqa: B007 - read by interrupting
        count = 0
        refused(line, "interrupted", status=130)


@pytest.fixture
def once_samples_are_read(monkeypatch):
    def arrange(action):
        read, pending = BinaryFile._read_into, [action]

        def hooked(file, buffer, position):
            if len(buffer) > 20_000 and pending:
                pending.pop()()
            return read(file, buffer, position)

        monkeypatch.setattr(BinaryFile, "_read_into", hooked)

    return arrange


@pytest.mark.parametrize("line", CAPTURE_READERS)
def test_ctrl_c_while_a_capture_is_read(refused, once_samples_are_read, line):
    once_samples_are_read(lambda: signal.raise_signal(signal.SIGINT))
    refused(line, "interrupted", status=130)


@pytest.mark.parametrize("line", CAPTURE_READERS)
def test_a_capture_that_shrinks(refused, once_samples_are_read, line):
    name = "modem.npy" if "modem" in line else "in.npy"
    once_samples_are_read(lambda: os.truncate(name, 100_000))
    refused(line, name, "shrank", changed=[name])


@pytest.mark.parametrize("line", RESULT_READERS)
def test_a_result_from_a_newer_version(refused, line):
    with h5py.File("a.h5", "r+") as file:
        file.attrs.modify("format_version", 99)
    refused(line, "a.h5", "version 99", "upgrade")


@pytest.mark.parametrize("line", [line for line, suffix, _ in WRITERS if suffix == ".json"])
def test_a_json_result_from_a_newer_version(cispr, refused, line):
    cispr(*line.split(), "out.json")
    stored = Path("out.json")
    stored.write_text(json.dumps(json.loads(stored.read_text()) | {"format_version": 99}))
    refused("report out.json -o out.html", "out.json", "version 99", "upgrade")


@pytest.mark.parametrize(
    "line",
    [
        f"scan {CAPTURE} --step 0.001 -o a.h5",
        f"scan {CAPTURE} --step 0.001 --limit cispr32-b-mains -o a.h5",
        "scan modem.npy --rate 64M --rbw 1 --periodic -o a.h5",
        f"modes {CAPTURE} neutral.npy --step 0.001",
    ],
)
def test_settings_that_would_need_absurd_memory(refused, line):
    refused(line, "memory", "--step")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
@pytest.mark.parametrize("line", ["export a.h5", "check a.h5 --limit limit.csv --json"])
def test_standard_output_on_a_full_disk(line):
    with open("/dev/full", "w") as full:
        finished = subprocess.run(
            [sys.executable, "-m", "detectors", *line.split()], stdout=full, stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": str(ROOT)}, text=True, check=False,
        )  # fmt: skip
    assert finished.returncode == 2
    assert finished.stderr.splitlines()[-1].startswith("error: No space left")
