"""Whole commands against the first release, timed in turn in one run.

    python -m benchmarks.whole_job [--release FOLDER] [--rounds 3] [--only sample batch ...]

Without --release, the release is taken from git and built, which needs Cython and a compiler.
The pipe, the batch and the segments are shortened unless --full is given. The captures are
synthetic. Exits with 1 if a required figure is missed. Needs 1 GB of temporary disk, and Linux.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.processes import Finished, run
from benchmarks.speed import MOST_MIB, SAMPLE, Row, processor

RELEASE = "27ea74f"
PROJECT = Path(__file__).resolve().parents[1]
LIMIT = ("--limit", "cispr32-b-mains")
ANY_VERDICT = (0, 1, 3)
PARTS = ("command", "sample", "plot", "engine", "pipe", "batch", "segments")

# It runs under both versions, so it uses only what the release has.
TIMED_SCAN = """
import json, sys, time, numpy, detectors
path, count, settings = json.loads(sys.argv[1])
source, scan = numpy.fromfile(path, "f4", count) if count else path, detectors.scan
wall, cpu = time.perf_counter(), time.process_time()
scan(source, **settings)
print(time.perf_counter() - wall, time.process_time() - cpu)
"""
WRITE_VOLTS = """
import sys, detectors
capture = detectors.open_capture(sys.argv[1])
with open(sys.argv[2], "wb") as file:
    for start in range(0, len(capture), 1 << 20):
        file.write(capture.read(start, 1 << 20).data)
"""

Trial = Callable[[], Finished]


class Comparison:
    def __init__(self, folder: Path, release: Path, rounds: int, full: bool) -> None:
        self.folder, self.release, self.rounds, self.full = folder, release, rounds, full
        self.result = folder / "result.h5"
        for tree in (PROJECT, release):  # An installed package has its bytecode.
            self._python(tree, "-m", "compileall", "-q", tree / "detectors")
            self._cispr(tree, "scan", SAMPLE, *LIMIT, "-o", self.result)

    def command(self) -> Iterator[str]:
        scan = ("scan", self._converter, *LIMIT, "-o", self.result)
        now, before, array, imports = self._in_turn(
            *self._both(self._cispr, *scan),
            partial(self._scan, PROJECT, self._volts, 100_000_000, sample_rate=100e6, band="B"),
            partial(self._python, PROJECT, "-c", "import numpy, h5py"),
        )
        work = "`cispr scan` of 1 s at 100 MS/s, with its verdict and result"
        yield _line(work, now, before, at_least=1.5)
        work = "the same, against the array's scan plus importing numpy and h5py"
        yield _line(work, now, array + imports, at_most=1.8, goal=1.3)
        yield _figure("its memory", now[2].max(), before[2].max(), "MiB", MOST_MIB)

    def sample(self) -> Iterator[str]:
        scan = ("scan", SAMPLE, *LIMIT, "-o", self.result)
        times = self._in_turn(*self._both(self._cispr, *scan))
        yield _line("the sample, with its verdict and result", *times, at_least=1.4, goal=2)
        sizes = []
        for trial in self._both(self._cispr, *scan):
            trial()
            sizes.append(self.result.stat().st_size / 1e6)
        yield _figure("its result file", sizes[0], sizes[1], "MB", 1.5)

    def plot(self) -> Iterator[str]:
        scan = ("scan", SAMPLE, *LIMIT, "-o", self.result, "--plot", self.folder / "plot.png")
        trials = self._both(self._cispr, *scan)
        for trial in trials:
            trial()  # Matplotlib lists the fonts once.
        yield _line("the sample with `--plot`", *self._in_turn(*trials), at_least=1.4, goal=2)

    def engine(self) -> Iterator[str]:
        noise = self._repeated("noise.f32", _noise() * np.float32(1e-3), 100_000_000)
        for work, count, rate, band, required in (
            ("band B, 1 s at 100 MS/s, one thread", 100_000_000, 100e6, "B", 1.15),
            ("bands C and D, 20 ms at 2.5 GS/s, one thread", 50_000_000, 2.5e9, "CD", 1.3),
        ):
            trials = self._both(self._scan, noise, count, sample_rate=rate, band=band, threads=1)
            yield _line(work, *self._in_turn(*trials), at_least=required)

    def pipe(self) -> Iterator[str]:
        seconds = 20 if self.full else 6
        path = self._repeated("pipe.cs8", (_noise() * 20).astype(np.int8), 40_000_000 * seconds)
        scan = ("scan", "-", "--format", "cs8", "--rate", "20M", "--center", "100M")

        def piped(tree: Path) -> Finished:
            with subprocess.Popen(["cat", path], stdout=subprocess.PIPE) as source:
                return self._cispr(tree, *scan, "-o", self.result, stdin=source.stdout)

        work = f"a pipe, {seconds} s of cs8 at 20 MS/s"
        yield _line(work, *self._in_turn(*self._both(piped)), at_least=1.4, goal=2)

    def batch(self) -> Iterator[str]:
        count = 200 if self.full else 40
        archive, results = self.folder / "archive", self.folder / "results"
        archive.mkdir()
        for number in range(count):
            shutil.copyfile(SAMPLE, archive / f"capture{number:03}.isf")

        def afresh(tree: Path) -> Finished:
            shutil.rmtree(results, ignore_errors=True)
            return self._cispr(tree, "batch", archive, "-o", results, *LIMIT)

        work = f"a batch of {count} copies of the sample"
        yield _line(work, *self._in_turn(*self._both(afresh)), at_least=1.5, goal=2.5)

    def segments(self) -> Iterator[str]:
        count, length = 10_000 if self.full else 1000, 50_000
        data = self._repeated("short.sigmf-data", (_noise() * 20).astype(np.int8), count * length)
        described = {"core:datatype": "ri8", "core:sample_rate": 100e6, "core:version": "1.0.0"}
        starts = range(0, count * length, length)
        parts = [{"core:sample_start": at, "core:global_index": 2 * at} for at in starts]
        path = data.with_suffix(".sigmf-meta")
        path.write_text(json.dumps({"global": described, "captures": parts, "annotations": []}))
        times = self._in_turn(*self._both(self._scan, path, 0, band="B"))
        yield _line(f"{count:,} segments of 0.5 ms at 100 MS/s", *times, at_least=3, goal=10)

    @cached_property
    def _converter(self) -> Path:
        path = self.folder / "converter.isf"
        self._cispr(PROJECT, "generate", "converter", "--duration", "1", "--bits", "16", "-o", path)
        return path

    @cached_property
    def _volts(self) -> Path:
        path = self.folder / "converter.f32"
        self._python(PROJECT, "-c", WRITE_VOLTS, self._converter, path)
        os.sync()  # Or the disk's work would run beside the trials.
        return path

    def _repeated(self, name: str, piece: np.ndarray, count: int) -> Path:
        with (self.folder / name).open("wb") as file:
            for done in range(0, count, len(piece)):
                file.write(piece[: count - done].data)
            os.fsync(file.fileno())
        return self.folder / name

    def _both(self, trial: Callable[..., Finished], *given: Any, **named: Any) -> list[Trial]:
        return [partial(trial, tree, *given, **named) for tree in (PROJECT, self.release)]

    def _in_turn(self, *trials: Trial) -> np.ndarray:
        """[trial][wall seconds, CPU seconds or MiB][round]. Turns share out a noisy minute."""
        rounds = [[trial() for trial in trials] for _ in range(self.rounds)]
        figures = [[(f.seconds, f.cpu_seconds, f.resident_mib) for f in each] for each in rounds]
        return np.transpose(figures, (1, 2, 0))

    def _scan(self, tree: Path, path: Path, count: int, **settings: Any) -> Finished:
        """Only the call of `scan`, in a new process."""
        done = self._python(tree, "-c", TIMED_SCAN, json.dumps([str(path), count, settings]))
        wall, cpu = map(float, done.output.split())
        return Finished("", wall, done.resident_mib, cpu)

    def _cispr(self, tree: Path, *arguments: object, **options: Any) -> Finished:
        quiet = {"status": ANY_VERDICT, "stderr": subprocess.DEVNULL}
        return self._python(tree, "-m", "detectors", *arguments, **quiet, **options)

    def _python(self, tree: Path, *arguments: object, **options: Any) -> Finished:
        # Bytecode goes to a folder of its own, which leaves both trees as they are.
        cache = {"PYTHONPYCACHEPREFIX": str(self.folder / "bytecode")}
        environment = cache | os.environ | {"PYTHONPATH": str(tree), "PYTHONDONTWRITEBYTECODE": ""}
        command = [sys.executable, *map(str, arguments)]
        return run(command, cwd=self.folder, env=environment, **options)


def _noise() -> np.ndarray:
    return np.random.default_rng(0).standard_normal(4_000_037, np.float32)


def _line(work: str, now: np.ndarray, other: np.ndarray, **bounds: float) -> str:
    """Judged by the wall clock; the CPU's ratio is given beside it."""
    slower = "at_most" in bounds
    wall, cpu = (now / other if slower else other / now)[:2]
    times = (f"{np.median(each[0]):.2f} s ({np.median(each[1]):.2f} s)" for each in (now, other))
    work = " | ".join([work, *times, f"{np.median(cpu):.2f} ×"])
    return str(Row(work, wall, "× as long" if slower else "× as fast", **bounds))


def _figure(work: str, now: float, before: float, unit: str, most: float) -> str:
    return str(Row(f"{work} | | {before:.3g} {unit} |", now, unit, most))


def built_release(folder: Path) -> Path:
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=PROJECT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    run([sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"], cwd=folder)
    return folder


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--release", type=Path, help=f"a copy of {RELEASE}, built in place")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--full", action="store_true", help="20 s, 200 files, 10,000 segments")
    arguments = parser.parse_args()
    print(f"{processor()}, {os.cpu_count()} cores, median of {arguments.rounds} rounds\n")
    print("| work | now (CPU) | compared with (CPU) | by CPU | by the clock | required | goal |")
    print("|---" * 7 + "|")
    missed = False
    with tempfile.TemporaryDirectory() as name:
        release = arguments.release or built_release(Path(name) / "release")
        comparison = Comparison(Path(name), release.resolve(), arguments.rounds, arguments.full)
        for part in arguments.only:
            for line in getattr(comparison, part)():
                print(line, flush=True)
                missed |= "MISSED" in line
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
