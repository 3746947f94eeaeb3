"""How `cispr batch` scales with cores and with the number of files.

    python -m benchmarks.batch [--captures 200] [--tiny 10000] [--cluster 1000]

The captures are synthetic and go to a temporary folder, which needs 2.5 GB. A count of 0 leaves
a part out. Exits with 1 if a target is missed. Needs Linux, two cores and, for --cluster, Dask.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from benchmarks import processes

LEAST_SPEED_UP = 1.7
MOST_RERUN_SHARE = 0.05
MOST_GROWTH = 1.2
"""Of the time per file and of the memory, with ten times as many files."""
LIMIT = "cispr32-b-mains"
CISPR = (sys.executable, "-m", "detectors")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
CORES = sorted(os.sched_getaffinity(0))[:2]


@dataclass
class Run:
    seconds: float
    """The whole command's, with its start."""
    cpu: float
    megabytes: float
    """Both of the coordinator alone."""
    summary: dict
    others: float
    """The cores that other programs kept busy meanwhile."""


def cpu_of_others() -> float:
    user, nice, system = map(int, Path("/proc/stat").read_text().split()[1:4])
    return (user + nice + system) / os.sysconf("SC_CLK_TCK") - sum(os.times()[:4])


def coordinate(arguments: list[str]) -> None:
    """The command itself, followed by what this process used."""
    from detectors.cli.main import main

    sys.argv[1:] = arguments
    try:
        main()
    finally:
        mebibytes, cpu = processes.own_usage()
        print(cpu, mebibytes * processes.MB_PER_MIB, file=sys.stderr)


def batch(archive: Path, results: Path, *flags: str, cores: int = 2, limit: str = LIMIT) -> Run:
    command = [
        sys.executable,
        "-m",
        "benchmarks.batch",
        "batch",
        archive,
        "-o",
        results,
        "--limit",
        limit,
        *flags,
    ]
    os.sync()
    began, before = time.perf_counter(), cpu_of_others()
    done = subprocess.run(
        command, capture_output=True, text=True,
        preexec_fn=lambda: os.sched_setaffinity(0, CORES[:cores]),
    )  # fmt: skip
    seconds = time.perf_counter() - began
    if done.returncode not in (0, 1, 3):
        sys.exit(done.stderr)
    cpu, megabytes = map(float, done.stderr.split()[-2:])
    line = next(line for line in done.stdout.splitlines() if line.startswith("Captures"))
    counts = (part.split() for part in line.partition(":")[2].split(","))
    others = max(cpu_of_others() - before, 0) / seconds
    return Run(seconds, cpu, megabytes, {name: int(count) for count, name in counts}, others)


def copies(sample: Path, folder: Path, count: int) -> Path:
    for number in range(count):
        path = folder / f"day{number // 100:03}" / f"capture{number:05}{sample.suffix}"
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(sample, path)
    return folder


def count_plans(archive: str, results: str) -> None:
    """The FFT plans that one worker makes for each of its first captures."""
    from detectors import scan_many
    from detectors.batch import many, work
    from detectors.receiver.engine import transform

    made, plan = [], transform.Transform

    def counted(*arguments, **options):
        made[-1] += 1
        return plan(*arguments, **options)

    def in_process(job, tasks, count):
        for task in tasks:
            made.append(0)
            yield work.process(job, task)

    transform.Transform, many.run_locally = counted, in_process
    scan_many(archive, results, limit=LIMIT, threads=1)
    print(json.dumps(made))


def target(text: str, met: bool) -> bool:
    print(f"  {text}{'' if met else '  MISSED'}", flush=True)
    return met


def full_size(folder: Path, count: int) -> list[bool]:
    sample, results = folder / "converter.isf", folder / "results"
    generate = ["generate", "converter", "--bits", "8", "-o", sample]
    subprocess.run([*CISPR, *generate], check=True, capture_output=True)
    archive = copies(sample, folder / "archive", count)
    one = batch(archive, results, cores=1)
    shutil.rmtree(results)
    two, again = batch(archive, results), batch(archive, results)
    written = sum(path.stat().st_size for path in results.rglob("*") if path.is_file())
    other = batch(archive, results, limit="cispr32-a-mains")
    few = [copies(sample, folder / "few", 4), folder / "few-results"]
    plans = json.loads(
        subprocess.check_output([sys.executable, "-m", "benchmarks.batch", "plans", *few])
    )
    print(f"{count} captures of 20 ms at 100 MS/s")
    print(f"  each: {sample.stat().st_size / 1e6:.1f} MB read, {written / count / 1e6:.1f} written")
    for name, run in (("one core", one), ("two cores", two), ("again", again), ("class A", other)):
        print(f"  {name:10}{run.seconds:7.2f} s  {run.summary}, {run.others:.2f} cores to others")
    speed_up, share = one.seconds / two.seconds, again.seconds / two.seconds
    return [
        target(f"two cores: {speed_up:.2f} x (>= {LEAST_SPEED_UP})", speed_up >= LEAST_SPEED_UP),
        target(
            f"unchanged rerun: {share:.1%} (< {MOST_RERUN_SHARE:.0%})",
            share < MOST_RERUN_SHARE and again.summary == {"unchanged": count},
        ),
        target(f"FFT plans made per capture: {plans}", plans[0] > 0 and not any(plans[1:])),
    ]


def tiny_archive(folder: Path, count: int) -> Path:
    sample = folder / "sine.isf"
    sine = ["sine", "--frequency", "700k", "--rate", "2M", "--duration", "1ms"]
    subprocess.run([*CISPR, "generate", *sine, "-o", sample], check=True, capture_output=True)
    return copies(sample, folder / f"archive{count}", count)


def many_files(folder: Path, most: int) -> list[bool]:
    print("tiny captures of 1 ms at 2 MS/s")
    print("    files  ms per file  coordinator MB  its CPU s  rerun s")
    counts, runs = (max(most // 10, 1), most), []
    for count in counts:
        archive, results = tiny_archive(folder, count), folder / f"results{count}"
        run, again = batch(archive, results), batch(archive, results)
        runs.append(run)
        print(
            f"  {count:7}  {run.seconds / count * 1e3:11.1f}  {run.megabytes:14.1f}  "
            f"{run.cpu:9.2f}  {again.seconds:7.2f}",
            flush=True,
        )
    (few, many), added = runs, max(counts[1] - counts[0], 1)
    print(
        f"  each further file costs the coordinator {(many.cpu - few.cpu) / added * 1e3:.2f} ms "
        f"and {(many.megabytes - few.megabytes) / added * 1e6:.0f} bytes"
    )
    growths = {
        "time per file": (many.seconds / counts[1]) / (few.seconds / counts[0]),
        "memory": many.megabytes / few.megabytes,
    }
    return [
        target(f"{name}: {ratio:.2f} x (<= {MOST_GROWTH})", ratio <= MOST_GROWTH)
        for name, ratio in growths.items()
    ]


def on_cluster(folder: Path, count: int) -> list[bool]:
    import psutil

    def dask(*arguments: str | Path) -> psutil.Process:
        command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", file, *LOOPBACK]
        process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        stack.callback(process.kill)
        return psutil.Process(process.pid)

    file = folder / "scheduler.json"
    with ExitStack() as stack:
        scheduler = dask("scheduler", "--port", "0")
        for _ in CORES:
            dask("worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder)
        first, archive = tiny_archive(folder, 4), tiny_archive(folder, count + 4)
        while not (file.exists() and file.read_text().endswith("}")):
            time.sleep(0.1)
        flags = ("--scheduler", json.loads(file.read_text())["address"])
        start = batch(first, folder / "first", *flags)
        before = sum(scheduler.cpu_times()[:2])
        run = batch(archive, folder / "results", *flags)
        spent = sum(scheduler.cpu_times()[:2]) - before
    print(f"{count} tiny captures on Dask, with two workers on loopback; ms per file")
    print(
        f"  elapsed {run.seconds / count * 1e3:.1f}, coordinator's CPU "
        f"{(run.cpu - start.cpu) / count * 1e3:.1f}, scheduler's CPU {spent / count * 1e3:.1f}"
    )
    return []


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--captures", type=int, default=200)
    parser.add_argument("--tiny", type=int, default=10_000)
    parser.add_argument("--cluster", type=int, default=1000)
    given, met = parser.parse_args(), []
    parts = {full_size: given.captures, many_files: given.tiny, on_cluster: given.cluster}
    for part, count in parts.items():
        if count:
            with tempfile.TemporaryDirectory() as folder:
                met += part(Path(folder), count)
    return 0 if all(met) else 1


if __name__ == "__main__":
    # In processes of their own: a child's peak memory starts from its parent's.
    if sys.argv[1:2] == ["batch"]:
        coordinate(sys.argv[1:])
    elif sys.argv[1:2] == ["plans"]:
        count_plans(*sys.argv[2:])
    else:
        sys.exit(main())
