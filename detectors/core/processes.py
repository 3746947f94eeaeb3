"""Starting a second Python that runs our code."""

import os
import subprocess
import sys

# Ctrl-C reaches every process of the terminal, and is the first one's to answer.
_START = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); import {0}; {0}.serve()"
# Or glibc hands back each capture's arrays, and the next one's page faults cost it a tenth more.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(64 << 20)}


def start_server(module: str, threads: int, stderr: int | None = None) -> "subprocess.Popen[bytes]":
    """A process that runs the module's `serve`, with pipes to its input and its output."""
    # BLAS and Arrow would each start a thread per core in every process.
    limits = {"OMP_NUM_THREADS": str(threads)}
    limits |= dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
    python, environment = (
        sys.executable,
        {**_KEEP_MEMORY, **os.environ, **limits, "PYTHONPATH": path},
    )
    if sys.platform == "win32" and sys.prefix != sys.base_prefix:
        # A virtual environment's python.exe only launches the process that we must control.
        python = getattr(sys, "_base_executable", python)
        environment["__PYVENV_LAUNCHER__"] = sys.executable
    return subprocess.Popen(
        [python, "-P", "-c", _START.format(module)], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
        stderr=stderr, env=environment,
    )  # fmt: skip
