"""`cispr scan` reads a plain command line without Typer. Both must read it alike."""

import random
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from detectors.cli import main, scan
from detectors.cli.common import scanning
from detectors.core.files.forcing import is_forced

SAMPLE = Path(__file__).parents[2] / "captures" / "converter.isf"
VALUES = ["3", "007", "-3", "+3", "3.5", "٣", "", " ", "-", "--", "--json", "a=b", "é *.h5", "~/x"]
ODD_WORDS = ["-", "--", "-h", "--help", "--nothing", "--top=3", "-or.h5", "second.isf", "", "--lim"]


@pytest.fixture
def read_both(monkeypatch):
    """What reaches the scan from each reader; None where it does not get so far."""
    calls = []

    def record(capture, setup, output=None, plot=None, as_json=False):
        calls.append((capture, setup, output, plot, as_json, is_forced()))

    monkeypatch.setattr("detectors.bench.setup.make_setup", lambda **given: given)
    monkeypatch.setattr(scan, "scan_and_print", record)
    monkeypatch.setattr(scanning, "scan_and_print", record)
    command = typer.main.get_command(main.build_app("scan"))

    def read(words):
        if (plain := scanning.read_plain(words)) is None:
            return None
        calls.clear()
        scanning.run_plain(plain)
        command.main(["scan", *words], standalone_mode=False)
        return calls

    read.flags = [each for each in command.commands["scan"].params if each.opts[0][0] == "-"]
    return read


def test_every_flag_of_the_command_is_read_alike(read_both):
    for flag in read_both.flags:
        for name in flag.opts:
            words = [name] if flag.is_flag else [name, "3"]
            for line in (["a.isf", *words], [*words, "-", *words]):
                plain, by_typer = read_both(line)
                assert plain == by_typer, line


def test_a_flag_that_the_command_lacks_is_not_read(read_both):
    known = {name for flag in read_both.flags for name in flag.opts}
    assert {*scanning._PATHS, *scanning._SWITCHES} <= known


def test_any_line_is_read_alike_or_left_to_typer(read_both):
    choose, compared = random.Random(1), 0
    for _ in range(600):
        parts = [["a.isf"], *([choose.choice(ODD_WORDS)] for _ in range(choose.random() < 0.2))]
        for flag in choose.choices(read_both.flags, k=choose.randrange(5)):
            name = choose.choice(flag.opts + flag.secondary_opts)
            bare = flag.is_flag or choose.random() < 0.1
            parts.append([name] if bare else [name, choose.choice(VALUES)])
        choose.shuffle(parts)
        line = [word for part in parts for word in part]
        if both := read_both(line):
            assert both[0] == both[1], line
            compared += 1
    assert 200 < compared < 550


def test_a_plain_scan_loads_no_slow_package(tmp_path):
    code = (
        "import sys; from detectors.cli.main import run; "
        "status = run(sys.argv[1:]); print(status, *sys.modules)"
    )
    line = ["scan", SAMPLE, "--limit", "cispr32-b-mains", "-o", tmp_path / "r.h5"]
    output = subprocess.check_output([sys.executable, "-c", code, *line])
    status, *loaded = output.splitlines()[-1].decode().split()
    assert status == "1"
    slow = {"typer", "rich", "scipy", "matplotlib", "pyarrow", "jinja2", "PIL", "pyfftw"}
    assert slow.isdisjoint(loaded)
