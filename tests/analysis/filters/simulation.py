"""The example converters in ngspice, with a filter or without one."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import detectors

EXAMPLES = Path(__file__).parents[3] / "examples" / "filter"
needs_ngspice = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")


def ngspice(folder, netlist, name):
    (folder / f"{name}.cir").write_text(netlist)
    command = ["ngspice", "-b", "-n", "-r", f"{name}.raw", f"{name}.cir"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-1000:] + done.stderr[-1000:]
    return folder / f"{name}.raw"


def example(name, **values):
    netlist = (EXAMPLES / f"{name}.cir").read_text()
    for key, value in values.items():
        netlist, count = re.subn(rf"(?m)^(\.param.*\b{key}=)\S+", rf"\g<1>{value}", netlist)
        assert count == 1, key
    return netlist


def simulate(folder, netlist, subcircuit, name):
    network = re.search(r"lisn_(\w+)", netlist)[1].replace("_", "-")
    detectors.analysis.lisn(network, spice=folder / "lisn.lib")
    (folder / "filter.lib").write_text(subcircuit)
    return ngspice(folder, netlist, name)


def wires(lines):
    """A subcircuit in the filter's place that does nothing."""
    if lines == 1:
        return ".subckt emi_filter a b earth\nR1 a b 1e-4\n.ends\n"
    return ".subckt emi_filter a b c d earth\nR1 a c 1e-4\nR2 b d 1e-4\n.ends\n"


def columns(raw):
    """An ngspice binary file, read without the package's own reader."""
    head, data = raw.read_bytes().split(b"Binary:\n", 1)
    count = int(re.search(rb"No. Variables: *(\d+)", head)[1])
    return np.frombuffer(data, complex if b"complex" in head else float).reshape(-1, count).T
