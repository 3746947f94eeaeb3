"""The makers' real recorders, with stand_in.c in place of the radio's library."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ALWAYS = (0, 10**6)
PROGRAMS = ("rtl_sdr", "hackrf_transfer")


def missing():
    if sys.platform != "linux":
        return "the stand-in library needs Linux"
    absent = [name for name in (*PROGRAMS, "cc") if not shutil.which(name)]
    return f"{' and '.join(absent)} not installed" if absent else None


def install(folder):
    """Returns the variables under which the recorders, and only they, load the stand-in."""
    library = folder / "stand_in.so"
    source = Path(__file__).with_name("stand_in.c")
    flags = ["-O2", "-fcx-limited-range", "-shared", "-fPIC", "-pthread"]
    subprocess.run(["cc", *flags, source, "-o", library, "-lm"], check=True)
    for name in PROGRAMS:
        wrapper = folder / name
        wrapper.write_text(f'#!/bin/sh\nLD_PRELOAD="{library}" exec "{shutil.which(name)}" "$@"\n')
        wrapper.chmod(0o755)
    return {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def scene(*lines):
    """Each is (Hz, dBµV), and then perhaps the first and last recording in which it is on."""
    return " ".join(" ".join(map(str, (*line, *ALWAYS)[:4])) for line in lines)
