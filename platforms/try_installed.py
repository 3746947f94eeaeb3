"""Runs the installed package as a user would, in an empty folder. It needs no test packages."""

import json
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import numpy as np

import detectors
from detectors.receiver import _kernel

SAMPLE = Path(__file__).resolve().parents[1] / "captures" / "converter.isf"
CISPR = shutil.which("cispr", path=sysconfig.get_path("scripts"))
LIMIT = ("--limit", "cispr32-b-mains")


def cispr(*arguments, status):
    done = subprocess.run([CISPR, *arguments], input=b"", capture_output=True, timeout=600)
    assert done.returncode == status, done
    return done.stdout


def try_kernels():
    """Each one that this processor runs must read a sine of 1 mV RMS as 60 dBuV."""
    if platform.machine().lower() in ("x86_64", "amd64"):
        binary = Path(_kernel.__file__).read_bytes()
        assert b"avx2\0" in binary and b"avx512\0" in binary, "a kernel was not built"
    sine = 2**0.5 * 1e-3 * np.sin(2 * np.pi * 0.15 * np.arange(40_000))
    for name in _kernel.variants():
        os.environ["CISPR_KERNEL"] = name
        spectrum = detectors.scan(sine, sample_rate=4e6, band="B")
        for detector in ("pk", "qp", "av"):
            assert abs(np.nanmax(spectrum[detector]) - 60) < 0.1, (name, detector)
    del os.environ["CISPR_KERNEL"]


def try_commands():
    os.mkdir("archive")
    capture = shutil.copy(SAMPLE, "archive")
    verdict = cispr("scan", capture, *LIMIT, "-o", "a.h5", "--plot", "a.png", "--json", status=1)
    assert json.loads(verdict)["outcome"] == "fail"
    assert b"FAIL" in cispr("check", "a.h5", status=1)
    cispr("batch", "archive", *LIMIT, "-o", "results", status=1)
    detectors.write_report(["a.h5"], "a.html")
    for name in ("a.png", "a.html", "results/index.html"):
        assert os.path.getsize(name) > 1000, name


def main():
    package = Path(detectors.__file__).resolve().parent
    assert package.is_relative_to(Path(sys.prefix).resolve()), f"{package} is not installed"
    assert (package / "py.typed").exists()
    home = os.getcwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            try_kernels()
            try_commands()
        finally:
            os.chdir(home)
    kernels = ", ".join(_kernel.variants())
    print(f"It works on {platform.system()} with Python {platform.python_version()}: {kernels}.")


if __name__ == "__main__":
    main()
