"""The manual as a site. Building it also runs the scripts in examples/."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import detectors
from detectors.core.notices import catalogue

ROOT = Path(__file__).parents[1]


def test_the_page_of_warnings_holds_the_whole_catalogue():
    writer = runpy.run_path(str(ROOT / "docs" / "site" / "warnings_page.py"))
    page = writer["PAGE"].read_text(encoding="utf-8")
    assert set(re.findall(r"(?m)^\| `([\w-]+)`", page)) == set(catalogue())
    assert page == writer["text"](), "run `make docs`"


def test_the_site_builds_without_a_warning(tmp_path):
    pytest.importorskip("mkdocs")
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert built.returncode == 0, built.stderr[-3000:]
    pictures = {path.stem for path in (tmp_path / "gallery").glob("*.png")}
    assert pictures == {path.stem for path in (ROOT / "examples").glob("*.py")} != set()
    reference = (tmp_path / "reference.html").read_text(encoding="utf-8")
    assert all(name in reference for name in detectors.__all__ if name != "__version__")
    assert "--keep-dc" in reference
