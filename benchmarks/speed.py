"""The receiver's speed and memory against their targets. docs/performance.md gives the method.

    python -m benchmarks.speed [--repeats 5] [--only passes threads ...]

Exits with 1 if a required figure is missed. Needs 4 GB of temporary disk, and Linux or macOS.
"""

import argparse
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.processes import run
from detectors.receiver._kernel import variants
from detectors.receiver.engine.variants import chosen_kernel

CISPR = [str(Path(sys.executable).with_name("cispr"))]
SAMPLE = Path(__file__).resolve().parents[1] / "captures" / "converter.isf"
MOST_MIB = 512
AWKWARD_RATES = (100_000_007, 62_500_000, 122_880_000, 99_991_001, 104_857_601, 107_000_003)
_PIECE = 4_000_037


@dataclass(frozen=True)
class Row:
    work: str
    values: Any
    """One figure, or one for each round."""
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    goal: float | None = None

    @property
    def value(self) -> float:
        return float(np.median(self.values))

    @property
    def missed(self) -> bool:
        return not (self.at_least or 0) <= self.value <= (self.at_most or np.inf)

    def __str__(self) -> str:
        required = f"≤ {self.at_most:g}" if self.at_most else ""
        required = f"≥ {self.at_least:g}" if self.at_least else required
        style = ".2f" if self.value < 20 else ".0f"
        measured = f"{self.value:{style}} {self.unit}"
        if np.size(self.values) > 1:
            measured += f" ({min(self.values):{style}} to {max(self.values):{style}})"
        mark = " MISSED" if self.missed else ""
        return f"| {self.work} | {measured}{mark} | {required} | {self.goal or ''} |"


class Bench:
    def __init__(self, folder: Path, repeats: int) -> None:
        self.folder, self.repeats = folder, repeats
        # Noise is the slowest signal: its diodes never rest.
        self._noise = np.random.default_rng(0).standard_normal(_PIECE, np.float32)
        self._volts = self._write("volts.f32", self._noise * 1e-3, 200_000_000)

    def passes(self) -> Iterator[Row]:
        for work, duration, rate, band, required, goal in (
            ("band B, 1 s at 100 MS/s, one thread", 1, 100e6, "B", 3.5, 1.5),
            ("bands C and D, 20 ms at 2.5 GS/s, repeated", 0.02, 2.5e9, "CD", 7, 3),
            ("band A, 0.2 s at 1 GS/s", 0.2, 1e9, "A", 3, 1.5),
            ("band B, 0.2 s at 1 GS/s", 0.2, 1e9, "B", 3, 1.5),
        ):
            (runs,) = self._in_turn(self._array(duration, rate, band=band))
            work += f" ({np.median(runs['seconds']):.2f} s)"
            yield Row(work, runs["seconds"] / runs["pass"], "passes", required, goal=goal)

    def threads(self) -> Iterator[Row]:
        one, two = self._in_turn(*(self._array(1, 100e6, threads=count) for count in (1, 2)))
        if len({*one["readings"], *two["readings"]}) > 1:
            sys.exit("one thread and two gave different readings")
        work = f"band B, 1 s at 100 MS/s, two threads ({np.median(two['seconds']):.2f} s)"
        yield Row(work, one["seconds"] / two["seconds"], "× one thread", at_least=1.7, goal=1.9)
        at_once = np.array([self._side_by_side() for _ in range(self.repeats)])
        yield Row("the machine's own bound: two such one-thread scans at once", at_once, "× one")

    def _side_by_side(self) -> float:
        trial = self._array(1, 100e6)
        with ThreadPoolExecutor(2) as pool:
            both = list(pool.map(lambda _: _trial(**trial)["seconds"], range(2)))
        return float(2 * _trial(**trial)["seconds"] / np.mean(both))

    def peer(self) -> Iterator[Row]:
        if not find_spec("emi_receiver"):
            sys.exit("the peer is missing: pip install -r benchmarks/requirements.txt")
        (ours,) = self._in_turn(self._array(0.1, 100e6, threads=None))
        peer = _trial("peer_scan", path=self._volts, count=10_000_000, sample_rate=100e6)
        times = f"{np.median(ours['seconds']):.3f} s against {peer['seconds']:.1f} s"
        work = f"band B, 0.1 s at 100 MS/s, repeated, all cores ({times})"
        yield Row(work, peer["seconds"] / ours["seconds"], "× emi-receiver", at_least=25, goal=60)
        yield Row("its memory, with the array", ours["mib"].max(), "MiB")
        yield Row("emi-receiver's", peer["mib"], "MiB")
        table = _trial("pulse_table")
        for key, name in (("ours", "ours"), ("peer", "emi-receiver")):
            errors = np.abs(table[key])
            met = int((errors <= table["tolerances"]).sum())
            work = f"band B pulse table, {name}: {met} of {len(errors)} rows met; furthest from"
            yield Row(f"{work} nominal", errors.max(), "dB")

    def length(self) -> Iterator[Row]:
        short, long = self._in_turn(self._file(1, 100e6), self._file(10, 100e6))
        work = f"band B, 10 s at 100 MS/s from a 16-bit file ({np.median(long['seconds']):.1f} s)"
        yield Row(work, long["seconds"] / short["seconds"], "× 1 s", 10.5)
        yield Row("its memory", long["mib"].max(), "MiB", MOST_MIB)

    def memory(self) -> Iterator[Row]:
        for duration, rate, band in (
            (0.99, 100e6, "B"), (0.02, 2.5e9, "CD"), (0.2, 1e9, "A"), (0.2, 1e9, "B"),
        ):  # fmt: skip
            mib = _trial(**self._file(duration, rate, band=band))["mib"]
            work = f"memory, band {band}, {duration:g} s at {rate / 1e6:g} MS/s from a file"
            yield Row(work, mib, "MiB", MOST_MIB)

    def pipes(self) -> Iterator[Row]:
        for form, dtype, rate, center, duration, required in (
            ("cu8", np.uint8, 2.4e6, "14M", 120, 15), ("cs8", np.int8, 20e6, "100M", 20, 2.5),
        ):  # fmt: skip
            codes = (self._noise * 20 + (127.5 if form == "cu8" else 0)).astype(dtype)
            path = self._write("pipe", codes, int(2 * rate * duration))
            command = [*CISPR, "scan", "-", "--format", form, "--rate", f"{rate:.0f}"]
            command += ["--center", center, "-o", str(self.folder / "pipe.h5")]
            took = np.array([_piped(path, command) for _ in range(self.repeats)])
            work = (
                f"`cispr scan -`, {duration} s of {form} at {rate / 1e6:g} MS/s around {center}Hz"
            )
            yield Row(work, duration / took, "× real time", at_least=required)

    def rates(self) -> Iterator[Row]:
        """Each against the nearest round rate: a second holds more work at a higher one."""
        for rate in AWKWARD_RATES:
            neighbour = min((60e6, 100e6, 125e6), key=lambda each: abs(each - rate))
            awkward, even = self._in_turn(self._array(1, rate), self._array(1, neighbour))
            ratio = awkward["seconds"] / even["seconds"]
            yield Row(f"band B, 1 s at {rate:,} S/s", ratio, f"× {neighbour / 1e6:g} MS/s", 1.3)

    def start(self) -> Iterator[Row]:
        scan = ["scan", str(SAMPLE), "--limit", "cispr32-b-mains", "-o", str(self.folder / "s.h5")]
        commands = ([sys.executable, "-c", "import numpy, h5py"], 0), ([*CISPR, "--help"], 0)
        commands += (([*CISPR, *scan], 1),)
        times = [
            [run(*command, stderr=subprocess.DEVNULL).seconds for command in commands]
            for _ in range(2 * self.repeats)
        ]
        bare, helped, scanned = np.transpose(times)
        yield Row("`cispr --help`", helped / bare, "× importing numpy and h5py", 2)
        work = f"`cispr scan` of the sample, with its verdict ({np.median(scanned):.2f} s)"
        yield Row(work, scanned / bare, "× the same", 8)

    def kernels(self) -> Iterator[Row]:
        trials = [self._array(1, 100e6) | {"kernel": name} for name in variants()]
        for name, runs in zip(variants(), self._in_turn(*trials), strict=True):
            yield Row(f"the first row on `{name}`", runs["seconds"] / runs["pass"], "passes")

    def _array(self, duration: float, rate: float, **settings: Any) -> dict[str, Any]:
        trial = {"name": "array_scan", "path": self._volts, "count": round(duration * rate)}
        return trial | {"sample_rate": rate, "band": "B", "threads": 1} | settings

    def _file(self, duration: float, rate: float, band: str = "B") -> dict[str, Any]:
        count = round(duration * rate)
        header = {"descr": "<i2", "fortran_order": False, "shape": (count,)}
        path = self._write(f"{count}.npy", (self._noise * 1000).astype("<i2"), count, header)
        trial = {"name": "file_scan", "path": path, "output": str(self.folder / "result.h5")}
        return trial | {"sample_rate": rate, "band": band}

    def _in_turn(self, *trials: dict[str, Any]) -> list[dict[str, Any]]:
        """Each trial's figures, round by round. Taking turns shares out a noisy minute."""
        rounds = [[_trial(**trial) for trial in trials] for _ in range(self.repeats)]
        return [
            {key: np.array([figures[key] for figures in runs]) for key in runs[0]}
            for runs in zip(*rounds, strict=True)
        ]

    def _write(self, name: str, piece: np.ndarray, count: int, header: Any = None) -> str:
        with (self.folder / name).open("wb") as file:
            if header:
                np.lib.format.write_array_header_1_0(file, header)
            for done in range(0, count, len(piece)):
                file.write(piece[: count - done].data)
            os.fsync(file.fileno())  # Or the disk's work would run beside the trials.
        return str(self.folder / name)


def _trial(name: str, kernel: str | None = None, **arguments: Any) -> dict[str, Any]:
    command = [sys.executable, "-m", "benchmarks.trials", name, json.dumps(arguments)]
    finished = run(command, env=os.environ | ({"CISPR_KERNEL": kernel} if kernel else {}))
    return {**json.loads(finished.output), "mib": finished.resident_mib}


def _piped(path: str, command: list[str]) -> float:
    with subprocess.Popen(["cat", path], stdout=subprocess.PIPE) as source:
        return run(command, stdin=source.stdout, stderr=subprocess.DEVNULL).seconds


def processor() -> str:
    described = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", described.read_text() if described.exists() else "")
    return model[1] if model else platform.processor() or platform.machine()


def main() -> int:
    parts = "passes", "threads", "peer", "length", "memory", "pipes", "rates", "start", "kernels"
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    print(f"{processor()}, {os.cpu_count()} cores, kernel {chosen_kernel().name}\n")
    print("| work | measured | required | goal |\n|---|---|---|---|")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.repeats)
        for part in arguments.only:
            for row in getattr(bench, part)():
                print(row, flush=True)
                missed |= row.missed
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
