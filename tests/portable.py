"""Staging the same event on Windows and elsewhere."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

WINDOWS = sys.platform == "win32"

OWN_TERMINAL = (
    {"creationflags": subprocess.CREATE_NO_WINDOW} if WINDOWS else {"start_new_session": True}
)
"""Options of Popen for a process that `press_ctrl_c` can reach."""

_PRESS_IN_CONSOLE = """
import ctypes, sys
system = ctypes.windll.kernel32
system.FreeConsole()
assert system.AttachConsole(int(sys.argv[1]))
system.SetConsoleCtrlHandler(None, True)
assert system.GenerateConsoleCtrlEvent(0, 0)
"""


def press_ctrl_c(process):
    """As at the keyboard, it reaches the process and all its children."""
    if WINDOWS:
        python = [sys._base_executable, "-S", "-c", _PRESS_IN_CONSOLE, str(process.pid)]
        subprocess.run(python, input=b"", capture_output=True, check=True)
    else:
        os.killpg(process.pid, signal.SIGINT)


def try_symlink(target, link):
    """False without the privilege that Windows asks for, and under Wine, which only pretends."""
    with suppress(OSError if WINDOWS else ()):
        os.symlink(target, link)
    return os.path.islink(link)


def symlink(target, link):
    if not try_symlink(target, link):
        pytest.skip("this system cannot make symbolic links")
