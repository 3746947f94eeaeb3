"""Running a command, and learning its time and its peak memory. Needs Linux or macOS."""

import os
import subprocess
import sys
import time
from collections.abc import Container
from dataclasses import dataclass
from typing import Any

MB_PER_MIB = 2**20 / 1e6


@dataclass(frozen=True)
class Finished:
    output: str
    seconds: float
    resident_mib: float
    """At least the caller's own peak, so the caller should stay small."""
    cpu_seconds: float


def run(command: list[str], status: int | Container[int] = 0, **options: Any) -> Finished:
    """`status` is the exit status to expect, or several."""
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        assert process.stdout
        output = process.stdout.read()
        _, ending, usage = os.wait4(process.pid, 0)
    took = time.perf_counter() - began
    if os.waitstatus_to_exitcode(ending) not in ([status] if isinstance(status, int) else status):
        sys.exit(f"{' '.join(command)} did not exit with {status}")
    return Finished(output, took, *_used(usage))


def own_usage() -> tuple[float, float]:
    """This process's peak in MiB and its processor seconds, without its children."""
    if sys.platform == "win32":
        return float("nan"), time.process_time()
    import resource

    return _used(resource.getrusage(resource.RUSAGE_SELF))


def _used(usage: Any) -> tuple[float, float]:
    per_mib = 1 << 20 if sys.platform == "darwin" else 1024
    return usage.ru_maxrss / per_mib, usage.ru_utime + usage.ru_stime
