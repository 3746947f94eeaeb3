"""What reading a binary oscilloscope file adds to a scan, in time and in memory.

    python -m benchmarks.binary_formats [--samples 20e6] [--repeats 5] [--gigabytes 2]

Each synthetic file is scanned in band B, in turn with the same samples as a float32 array, and the
best processor and wall times of each are compared. The file is in the page cache. Then `cispr
scan` reads one large .isf file. Exits with 1 if a format adds 20 % or more to the wall time, or
if the large scan holds 512 MiB or more. Needs Linux or macOS.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import detectors
from benchmarks import processes

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.capture import scope_files as files

MOST_ADDED = 0.20
MOST_MIB = 512


def noise(count: int) -> np.ndarray:
    return np.random.default_rng(0).integers(-100, 100, count, dtype="i2")


def write_each_format(folder: Path, codes: np.ndarray):
    """Yields a label and a path, writing one file at a time."""
    unsigned, wide = codes + 128, codes.astype("i4") * 256 + 32768
    floats = (1, codes.astype("<f4"))
    makers = {
        "tek-isf, 16-bit big-endian": lambda: files.isf(codes),
        "tek-wfm, 16-bit": lambda: files.tek_wfm([codes]),
        "lecroy-trc, 16-bit": lambda: files.lecroy([codes]),
        "keysight-bin, float": lambda: files.bin_file(b"AG10", files.bin_waveform("1", floats)),
        "siglent-bin, 16-bit": lambda: files.siglent("4", {1: wide}, "<u2"),
        "rigol-wfm DS2000, woven": lambda: files.rigol_ds(2, {1: unsigned}, woven=True),
        "rigol-wfm DS1000Z, 1 of 4": lambda: files.rigol_ds1000z([unsigned] * 4, 15),
        "rigol-wfm DHO, 1 of 2": lambda: files.rigol_dho({1: wide, 2: wide}),
    }
    path = folder / "capture.bin"
    for label, make in makers.items():
        path.write_bytes(make())
        yield label, path
    header, data = files.rohde_schwarz([[codes, codes]], "<f4", times=True)
    path.write_bytes(header)
    path.with_suffix(".Wfm.bin").write_bytes(data)
    yield "rs-bin, times and 2 floats", path
    yield "keysight-h5", files.write_infiniium(folder / "plain.h5", {"Channel 1": [codes]})
    packed = {"compression": "gzip", "chunks": (min(100_000, len(codes)),)}
    path = files.write_infiniium(folder / "packed.h5", {"Channel 1": [codes]}, storage=packed)
    yield "keysight-h5, gzip", path


def timed_scan(source, **options) -> tuple[float, float]:
    began = time.perf_counter(), time.process_time()
    detectors.scan(source, band="B", **options)
    return time.perf_counter() - began[0], time.process_time() - began[1]


def added_time(path: Path, samples: int, repeats: int) -> tuple[float, np.ndarray]:
    """The array's best wall time, and the share that the file adds to wall and processor time."""
    capture = detectors.open_capture(path)
    array = capture.read(0, len(capture))
    del capture  # While it is open, HDF5 would serve the scans from its cache.
    assert len(array) == samples
    # One rate for all, so that every format has the same work to hide behind.
    runs = [[timed_scan(each, sample_rate=1e8) for each in (array, path)] for _ in range(repeats)]
    in_memory, from_file = np.min(runs, axis=0)
    return in_memory[0], from_file / in_memory - 1


def peak_memory(folder: Path, gigabytes: float) -> float:
    """The resident MiB of `cispr scan` on a 16-bit .isf file of that size."""
    block = noise(500_000).astype(">i2").tobytes()
    blocks = max(1, round(gigabytes * 1e9 / len(block)))
    size = str(blocks * len(block))
    preamble = files.isf([], NR_PT=int(size) // 2).removesuffix(b"10")
    path = folder / "large.isf"
    with path.open("wb") as file:
        file.write(preamble + f"{len(size):X}{size}".encode())
        for _ in range(blocks):
            file.write(block)
    command = [sys.executable, "-m", "detectors", "scan", str(path), "-o", str(folder / "large.h5")]
    finished = processes.run(command)
    path.unlink()
    return finished.resident_mib


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=float, default=20e6)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--gigabytes", type=float, default=2)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        # Memory comes first: a child's peak starts from its parent's.
        peak = peak_memory(Path(name), arguments.gigabytes)
        print(f"{arguments.gigabytes:g} GB .isf: {peak:.0f} MiB resident (target < {MOST_MIB})")
        print(f"{'format':28}  array s  added wall  added CPU  (target < {MOST_ADDED:.0%})")
        worst, samples = 0.0, int(arguments.samples)
        for label, path in write_each_format(Path(name), noise(samples)):
            seconds, (wall, processor) = added_time(path, samples, arguments.repeats)
            worst = max(worst, wall)
            print(f"{label:28}  {seconds:7.3f}  {wall:+10.0%}  {processor:+9.0%}", flush=True)
    return 0 if peak < MOST_MIB and worst < MOST_ADDED else 1


if __name__ == "__main__":
    sys.exit(main())
