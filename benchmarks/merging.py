"""How the time and the memory of `cispr merge` grow with the number of results.

    python -m benchmarks.merging [--results 330]

Two synthetic sets are merged, each whole and a tenth of it: an SDR's 33 tunings at several
positions, and one full scan at many positions. Exits with 1 if ten times the results take over
twelve times the processor time, the imports excluded. Needs Linux or macOS.
"""

import argparse
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from benchmarks import processes

MOST_GROWTH = 12.0
LIMIT = "cispr32-b-mains"
TUNINGS = 33


def write_results(folder: Path, count: int) -> None:
    import numpy as np

    import detectors

    random = np.random.default_rng(0)
    noise = random.normal(0, 1e-3, (60_000, 2)).astype(np.float32).view(np.complex64).ravel()
    sets = {
        "tunings": [
            detectors.scan(noise, sample_rate=2.4e6, center=1e6 + 0.9e6 * n, limit=LIMIT)
            for n in range(TUNINGS)
        ],
        "positions": [detectors.scan(random.normal(0, 1e-3, 2**21), sample_rate=1e8, limit=LIMIT)],
    }
    for name, scans in sets.items():
        for number in range(count):
            scan, gain = scans[number % len(scans)], random.uniform(-3, 3)
            # Each position has its own levels, and its own frequencies of final measurement.
            final = scan.final and replace(
                scan.final,
                frequency=scan.final.frequency + random.uniform(-100, 100, len(scan.final)),
                levels={key: row + gain for key, row in scan.final.levels.items()},
            )
            levels = {key: row + gain for key, row in scan.levels.items()}
            replace(scan, levels=levels, final=final).save(folder / f"{name}-{number:05}.h5")


def merge(folder: Path, name: str, count: int) -> None:
    import detectors

    paths = sorted(folder.glob(f"{name}-*.h5"))[:count]
    detectors.merge(paths[:1], limit=LIMIT)
    began = time.process_time()
    detectors.merge(paths, limit=LIMIT, output=folder / "merged.h5")
    print(time.process_time() - began)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--results", type=int, default=10 * TUNINGS)
    parser.add_argument("--step", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.step:
        name, folder = arguments.step
        if name == "write":
            write_results(Path(folder), arguments.results)
        else:
            merge(Path(folder), name, arguments.results)
        return 0
    with tempfile.TemporaryDirectory() as folder:

        def step(name: str, count: int) -> processes.Finished:
            flags = ["--results", str(count), "--step", name, folder]
            return processes.run([sys.executable, "-m", "benchmarks.merging", *flags])

        step("write", arguments.results)
        worst = 0.0
        for name in ("tunings", "positions"):
            runs = {n: step(name, n) for n in (arguments.results // 10, arguments.results)}
            for count, run in runs.items():
                print(f"{count:5} {name:10} {float(run.output):6.2f} s {run.resident_mib:5.0f} MiB")
            few, many = (float(run.output) for run in runs.values())
            worst = max(worst, many / few)
    print(f"Ten times the results take at most {worst:.1f} times as long (target {MOST_GROWTH:g}).")
    return int(worst > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
