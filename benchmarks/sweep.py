"""How much a sweep's own work adds to the time that the radio records.

    python benchmarks/sweep.py [rtl|hackrf] [START STOP]

The maker's real recorder runs on the tests' stand-in library, which delivers samples in real time.
"""

import itertools
import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import detectors
from detectors.sweeping.radios import recorder
from tests.sweep import rig

TARGET = 0.10
SCENE = rig.scene((89.1e6, 60), (96e6, 70), (100e6, 50), (104.3e6, 55))


def main(radio: str = "rtl", start: str = "88M", stop: str = "108M") -> int:
    if reason := rig.missing():
        sys.exit(reason)
    spans, run_recorder = [], recorder.run_recorder

    def timed(*arguments):
        began = time.perf_counter()
        run = run_recorder(*arguments)
        spans.append(time.perf_counter() - began)
        return run

    recorder.run_recorder = timed
    sweep, marks = detectors.sweep, []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.update(rig.install(folder), SCENE=SCENE, PACED="1", COUNTER=str(folder / "n"))
        began, cpu = time.perf_counter(), time.process_time()
        spectrum = sweep(
            radio, gain=20, start=start, stop=stop, output=folder / "all.h5",
            progress=lambda *_: marks.append(time.process_time() - cpu),
        )  # fmt: skip
        whole, cpu = time.perf_counter() - began, time.process_time() - cpu
    added = whole / sum(spans) - 1
    print(f"{radio}, {start} to {stop}: {len(spans)} recordings took {sum(spans):.1f} s")
    print(f"the sweep took {whole:.1f} s, of which {cpu:.1f} s of CPU time were its own")
    print(f"added: {added:.1%} (target: under {TARGET:.0%})")
    # On a busy machine only these mean anything: a scan that is shorter than a recording is hidden.
    each = statistics.median(b - a for a, b in itertools.pairwise(marks))
    print(f"CPU time: {each:.2f} s a tuning; {cpu - marks[-2]:.2f} s after the last recording")
    print("warnings:", ", ".join(each.code for each in spectrum.warnings) or "none")
    return int(added >= TARGET)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
