"""Small archives of sines, whose readings are known in closed form."""

import csv
import json
import os
import subprocess
import sys
import time

import h5py
import numpy as np

RATE = 2e6
LIMIT = "cispr32-b-mains"
AVERAGE_LIMIT = 46.0
"""Of that limit, from 0.5 to 5 MHz; class A has 60."""
SETTINGS = {"rate": RATE, "start": 550e3, "stop": 900e3}
FLAGS = ("--rate", "2M", "--start", "550k", "--stop", "900k", "--limit", LIMIT)


def sines(levels, samples=8000):
    """`levels` has dBµV by frequency."""
    time = np.arange(samples) / RATE
    waves = (10 ** (db / 20) * np.sin(2 * np.pi * hz * time) for hz, db in levels.items())
    return (2**0.5 * 1e-6 * sum(waves)).astype(np.float32)


def save(path, level=40.0, frequency=700e3, samples=8000):
    return save_samples(path, sines({frequency: level}, samples))


def save_samples(path, samples):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        np.save(file, samples)
    return path


def save_many(folder, count, samples=8000):
    """Returns each capture's margin."""
    levels = {f"{number:02}.npy": 20.5 + number % 30 for number in range(count)}
    for name, level in levels.items():
        save(folder / name, level, samples=samples)
    return {name: AVERAGE_LIMIT - level for name, level in levels.items()}


def save_sigmf(path, level):
    path.parent.mkdir(parents=True, exist_ok=True)
    meta = {"global": {"core:datatype": "rf32_le", "core:sample_rate": RATE}, "captures": []}
    path.with_suffix(".sigmf-meta").write_text(json.dumps(meta))
    sines({700e3: level}).tofile(path.with_suffix(".sigmf-data"))


def read_summary(results):
    with (results / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["capture"]: row for row in csv.DictReader(file)}


def margins(results):
    return {name: float(row["margin_db"]) for name, row in read_summary(results).items()}


def work(summary):
    return summary.scanned, summary.rejudged, summary.unchanged


def contents(results):
    """Every file that a user sees; of a result, its readings."""
    found = {}
    for path in results.rglob("*"):
        if path.suffix == ".h5":
            with h5py.File(path) as file:
                found[path.relative_to(results)] = file["levels/qp"][:].tobytes()
        elif path.is_file() and path.parent.name != ".cispr-batch":
            found[path.relative_to(results)] = path.read_bytes()
    return found


def start(*arguments, **options):
    command = [sys.executable, "-m", "detectors", "batch", *map(os.fspath, arguments)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    if sys.platform == "win32":  # A virtual environment's python.exe is only a launcher.
        command[0] = sys._base_executable
        options["env"] = options.get("env", os.environ) | {"__PYVENV_LAUNCHER__": sys.executable}
    return subprocess.Popen(command, **options)


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.01 if sys.platform == "win32" else 0.002)  # Quick polling starves Wine.
    return value
