"""How fast a CSV capture is read, beside pandas, and in how much memory.

python -m benchmarks.csv_reading [--megabytes 200] [--no-pandas]

Each reading runs in a process of its own, imports excluded, on a file that the system has cached.
Ours includes checking the time column and reading every sample back.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks import processes

ROWS_AT_ONCE = 100_000
# The header, the separator and the decimal mark.
STYLES = {
    "commas": ("TIME,CH1\n", ",", "."),
    "semicolons": ("Zeit;Kanal A\n(s);(V)\n", ";", ","),
    "spaces": ("time  volts\n", "  ", "."),
}


def write_capture(path: Path, style: str, megabytes: float) -> None:
    """Noise at 100 MS/s. One block of rows is repeated with its leading time digits changed."""
    header, separator, decimal = STYLES[style]
    values = np.random.default_rng(0).normal(size=ROWS_AT_ONCE)
    block = "".join(f"@{row:05}{separator}{value:.6e}\n" for row, value in enumerate(values))
    block = block.replace(".", decimal)
    with path.open("w", newline="") as file:
        file.write(header)
        for milliseconds in range(max(1, round(megabytes * 1e6 / (len(block) + 4 * ROWS_AT_ONCE)))):
            file.write(block.replace("@", f"{milliseconds / 1000:.3f}".replace(".", decimal)))


def read_with_cispr(path: Path, style: str) -> float:
    from detectors.capture.opening import open_capture
    from detectors.capture.recognition.registry import formats

    list(formats())
    started = time.perf_counter()
    capture = open_capture(path)
    for start in range(0, len(capture), 1 << 20):
        capture.read(start, 1 << 20)
    assert capture.sample_rate == 1e8
    return time.perf_counter() - started


def read_with_pandas(path: Path, style: str) -> float:
    import pandas

    header, separator, decimal = STYLES[style]
    started = time.perf_counter()
    pandas.read_csv(
        path,
        sep=separator.strip() or r"\s+",
        decimal=decimal,
        skiprows=header.count("\n"),
        header=None,
        dtype=float,
    )
    return time.perf_counter() - started


READERS = {"cispr": read_with_cispr, "pandas": read_with_pandas}


def measure(reader: str, path: Path, style: str) -> tuple[float, float]:
    """MB/s and the peak resident MiB."""
    command = [sys.executable, "-m", "benchmarks.csv_reading", "--read", reader, str(path), style]
    seconds, memory = map(float, subprocess.check_output(command).split())
    return path.stat().st_size / 1e6 / seconds, memory


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=float, default=200)
    parser.add_argument("--no-pandas", action="store_true", help="it loads the file whole")
    parser.add_argument("--read", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.read:
        reader, path, style = options.read
        print(READERS[reader](Path(path), style), processes.own_usage()[0])
        return
    print(f"{options.megabytes:g} MB       MB/s   MiB | pandas MB/s   MiB | speed ratio")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "capture.csv"
        for style in STYLES:
            write_capture(path, style, options.megabytes)
            speed, memory = measure("cispr", path, style)
            line = f"{style:11}{speed:6.0f}{memory:6.0f}"
            if not options.no_pandas:
                theirs, their_memory = measure("pandas", path, style)
                line += f" |{theirs:12.0f}{their_memory:6.0f} |{speed / theirs:12.2f}"
            print(line, flush=True)


if __name__ == "__main__":
    main()
