"""What the shells of Windows do otherwise: wildcards, and the code page of redirected output."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from detectors.cli.common.wildcards import expand_wildcards
from detectors.cli.main import build_app
from detectors.core.errors import InputError
from tests.spectrum.spectra import grid

ROOT = Path(__file__).parents[2]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.h5", "a.h5", "scope[1].csv", "scope1.csv", "-x.isf"):
        Path(name).touch()


def expanded(line):
    arguments = line.split()
    return " ".join(expand_wildcards(build_app(arguments[0]), arguments))


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("merge *.h5 -o all.h5", "merge a.h5 b.h5 -o all.h5"),
        ("merge --json ?.h5", "merge --json a.h5 b.h5"),
        ("report -o *.h5 a.* --title *", "report -o *.h5 a.h5 --title *"),
        ("info scope[1].*", "info scope[1].csv"),
        ("info *.isf", f"info .{os.sep}-x.isf"),
        ("plc psd --rate 1M b.*", "plc psd --rate 1M b.h5"),
        ("batch *.csv -o results", "batch *.csv -o results"),
        (r"info \\?\C:\long.isf", r"info \\?\C:\long.isf"),
    ],
)
def test_wildcards(folder, line, expected):
    assert expanded(line) == expected


def test_a_pattern_without_a_match_is_named(folder):
    with pytest.raises(InputError, match=r"\*\.wfm: nothing matches"):
        expanded("info *.wfm")


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere the shell expands wildcards")
def test_a_command_gets_the_files(cispr, tmp_path):
    for name in "ab":
        grid(name=name).save(tmp_path / f"{name}.h5")
    assert cispr("merge", tmp_path / "?.h5", "-o", tmp_path / "all.h5").status == 0


def test_a_japanese_code_page_gets_a_readable_unit():
    finished = subprocess.run(
        [sys.executable, "-m", "detectors", "limits", "cispr32-b-mains"], cwd=ROOT,
        env=os.environ | {"PYTHONIOENCODING": "cp932"}, capture_output=True, check=True,
    )  # fmt: skip
    assert b"dBuV" in finished.stdout
    assert b"\\" not in finished.stdout
