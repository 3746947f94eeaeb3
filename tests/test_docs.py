"""The `sh` and `python` blocks of each page run, in order, in a folder that holds captures/.

A shell command must exit with 0, or with N if its line ends in `# exit N`.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

BLOCK = re.compile(r"^( *)```(sh|python)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
HERE_DOCUMENT = re.compile(r"<<-? *['\"]?(\w+)")
STATUS = re.compile(r"# exit (\d+)")
SET_UP = re.compile(
    r"make\b|git clone |cd cispr-detectors|(\S*python\S* -m |\S*/)?(pip install|venv) "
    r"|(\.|source) \S*activate|(\w+=\S+ )*\S*python\S* benchmarks/"
)


def blocks(text):
    """Each block's language, the line before its first, and its code."""
    for match in BLOCK.finditer(text):
        code = re.sub(rf"(?m)^{match[1]}", "", match[3])
        yield match[2], text.count("\n", 0, match.start(3)), code


def commands(code):
    """Each command with its continuation lines and its here-document."""
    lines = iter(code.splitlines())
    for command in lines:
        while command.endswith(("\\", "|", "&&")):
            command += "\n" + next(lines)
        status = STATUS.search(command)
        if marker := HERE_DOCUMENT.search(command):
            while not command.endswith("\n" + marker[1]):
                command += "\n" + next(lines)
        while re.match(r"(for|while) ", command) and not re.search(r"\bdone\b", command):
            command += "\n" + next(lines)
        if command.strip() and not command.startswith("#") and not SET_UP.match(command):
            yield command, int(status[1]) if status else 0


def run_shell(code, place):
    script = "set -o pipefail\n"
    for command, status in commands(code):
        script += f'{command}\ns=$?; [ $s = {status} ] || {{ echo "exit $s" >&2; exit 1; }}\n'
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    finished = subprocess.run(
        ["bash", "-vc", script], env=os.environ | {"PATH": path}, stdin=subprocess.DEVNULL,
        capture_output=True, text=True, timeout=600, check=False,
    )  # fmt: skip
    assert finished.returncode == 0, f"{place}\n{finished.stdout[-1500:]}{finished.stderr[-1500:]}"


def run_page(page):
    names = {"__name__": "__main__"}
    for language, line, code in blocks(page.read_text(encoding="utf-8")):
        if language == "sh":
            run_shell(code, f"{page.name}, the block at line {line}")
        else:
            exec(compile("\n" * line + code, str(page), "exec"), names)


@pytest.fixture(autouse=True)
def newcomers_folder(tmp_path, monkeypatch):
    if not shutil.which("bash"):
        pytest.skip("the pages' commands need bash")
    shutil.copytree(ROOT / "captures", tmp_path / "captures")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if BLOCK.search(page.read_text(encoding="utf-8"))],
    ids=lambda page: page.name,
)
def test_page(page):
    if "\nngspice " in page.read_text(encoding="utf-8") and not shutil.which("ngspice"):
        pytest.skip("ngspice is not installed")
    run_page(page)


@pytest.mark.parametrize(
    "block",
    [
        "sh\nfalse\ntrue",
        "sh\ntrue  # exit 1",
        "sh\nfalse | cat",
        "sh\npython - <<EOF\nraise SystemExit(3)\nEOF",
        "python\nassert False",
    ],
)
def test_a_wrong_page_is_caught(tmp_path, block):
    (tmp_path / "page.md").write_text(f"Text.\n\n```{block}\n```\n")
    with pytest.raises(AssertionError):
        run_page(tmp_path / "page.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"(?ms)^ *```.*?^ *```$", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
