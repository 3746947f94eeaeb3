"""Peak memory of `cispr clicks` on a short and on a 10-minute IQ recording.

    python -m benchmarks.clicks_memory [--minutes 10] [--rate 250000]

Each recording is 16-bit IQ: noise, and a 50 ms click every 6 s. It is written to a temporary
folder (1 MB per second at the default rate). Exits with 1 if a click is missed, or if the long
recording takes over 10 % more memory than the short one. Needs Linux or macOS.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import processes

PERIOD = 6
CENTER = 480e3
FREQUENCY = 500e3
FULL_SCALE = 0.02
MOST_GROWTH = 1.1


def write_recording(path: Path, periods: int, rate: int) -> None:
    samples = np.random.default_rng(0).normal(0, 2e-5, (PERIOD * rate, 2))
    click = np.arange(rate, rate + rate // 20)
    phase = 2 * np.pi * (FREQUENCY - CENTER) * click / rate
    samples[click] += 4e-3 * np.column_stack([np.cos(phase), np.sin(phase)])
    codes = np.round(samples * 32768 / FULL_SCALE).astype("<i2")
    with path.open("wb") as file:
        for _ in range(periods):
            codes.tofile(file)


def run_clicks(path: Path, rate: int) -> tuple[dict, float, float]:
    """The result, the seconds taken and the peak resident memory in MB."""
    flags = {"--rate": rate, "--center": CENTER, "--scale": FULL_SCALE, "--at": FREQUENCY}
    command = [sys.executable, "-m", "detectors", "clicks", str(path), "--json"]
    command += ["--limit", "cispr14-mains", *(f"{key}={value}" for key, value in flags.items())]
    finished = processes.run(command, status=(0, 1, 3))
    megabytes = finished.resident_mib * processes.MB_PER_MIB
    return json.loads(finished.output), finished.seconds, megabytes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--rate", type=int, default=250_000)
    parser.add_argument("--write", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.write:
        write_recording(arguments.write, round(arguments.minutes * 60 / PERIOD), arguments.rate)
        return 0

    print("minutes  file MB  clicks  outcome       seconds  x real time  peak MB")
    peaks, all_counted = [], True
    for minutes in (0.5, arguments.minutes):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "clicks.cs16")
            # In a process of its own: a child's peak memory starts from its parent's.
            flags = [f"--minutes={minutes}", f"--rate={arguments.rate}", f"--write={path}"]
            subprocess.run([sys.executable, "-m", "benchmarks.clicks_memory", *flags], check=True)
            size = path.stat().st_size / 1e6
            result, seconds, peak = run_clicks(path, arguments.rate)
        clicks = result["frequencies"][0]["clicks"]
        all_counted &= clicks == round(minutes * 60 / PERIOD)
        peaks.append(peak)
        print(
            f"{minutes:7g}  {size:7.0f}  {clicks:6}  {result['outcome']:12}  {seconds:7.1f}  "
            f"{result['duration_s'] / seconds:11.0f}  {peak:7.1f}"
        )
    print(f"memory ratio {peaks[1] / peaks[0]:.2f} (at most {MOST_GROWTH})")
    return 0 if all_counted and peaks[1] <= MOST_GROWTH * peaks[0] else 1


if __name__ == "__main__":
    sys.exit(main())
