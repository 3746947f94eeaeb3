"""The hash and the picture that other cores begin early are those that the scan would make."""

import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from detectors import load_spectrum
from detectors.cli.common import head_start
from detectors.core.files.fingerprint import fingerprint_of, hashing_early
from detectors.report import painter

SAMPLE = Path(__file__).parents[2] / "captures" / "converter.isf"
SCAN = ("scan", SAMPLE, "--start", "150k", "--stop", "1M", "--label", "試 $x$")


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(head_start, "available_cores", lambda: 2)


def test_the_command_gives_the_same_picture_and_hash(cispr, tmp_path):
    here = cispr(*SCAN, "--plot", tmp_path / "here.png")
    code = (
        "import atexit, sys; from detectors.cli import main; "
        "from detectors.cli.common import head_start; head_start.available_cores = lambda: 2; "
        "atexit.register(lambda: print('matplotlib' in sys.modules)); main.main()"
    )
    line = [*SCAN, "--plot", tmp_path / "there.png", "-o", tmp_path / "r.h5"]
    there = subprocess.run([sys.executable, "-c", code, *line], capture_output=True, check=True)
    assert there.stdout.split()[-1] == b"False"
    assert (tmp_path / "there.png").read_bytes() == (tmp_path / "here.png").read_bytes()
    assert (b"missing-font" in there.stderr) == ("missing-font" in here.err)
    digest = hashlib.sha256(SAMPLE.read_bytes()).hexdigest()
    assert load_spectrum(tmp_path / "r.h5").sources[0].sha256 == digest


def test_a_dead_painter_costs_no_picture(cispr, tmp_path):
    with head_start.head_start({"capture": str(SAMPLE), "plot": tmp_path / "p.png"}):
        painter._waiting[0].kill()
        assert cispr(*SCAN, "--plot", tmp_path / "p.png").status == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_the_painter_leaves_no_temporary_folder(cispr, tmp_path, monkeypatch):
    """Matplotlib makes one where it cannot write to its own."""
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setenv("MPLCONFIGDIR", str(SAMPLE / "no-folder"))
    with painter.painter_waiting():
        (process,) = painter._waiting
        assert cispr(*SCAN, "--plot", tmp_path / "p.png").status == 0
    assert process.returncode == 0
    assert not list(temporary.glob("matplotlib*"))


def test_an_unused_painter_is_ended():
    with painter.painter_waiting():
        (process,) = painter._waiting
    assert process.returncode is not None


def test_a_file_that_changes_is_hashed_afresh(tmp_path):
    path = Path(shutil.copy(SAMPLE, tmp_path))
    with hashing_early(path):
        path.write_bytes(b"other")
        assert fingerprint_of(path).result() == hashlib.sha256(b"other").hexdigest()
