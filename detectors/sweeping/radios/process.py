"""Running a recorder so that it cannot hang the sweep or outlive it."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from detectors.sweeping.radios.radio import Cancelled, RadioError

_POLL = 0.005
_CLOSING = 3.0
"""Seconds for a recorder to end by itself. Airspy's look at the clock once a second."""
_GRACE = 1.0
_LOG_BYTES = 1 << 16


@dataclass(frozen=True)
class Order:
    arguments: Sequence[str]
    path: Path
    size: int
    """The bytes that are needed."""
    byte_rate: float
    timeout: float
    """The longest wait for more bytes, in seconds."""
    to_stdout: bool = False
    ends_itself: bool = True


@dataclass(frozen=True)
class Run:
    log: str
    size: int
    status: int | None
    """None if we ended it."""
    lag: float
    """The seconds by which the samples fell behind the clock."""


def run_recorder(order: Order, cancel: threading.Event) -> Run:
    """Samples and messages go to files: a full pipe would make the recorder drop samples."""
    log_path = order.path.with_suffix(".log")
    with ExitStack() as stack:
        log = stack.enter_context(log_path.open("wb"))
        output = stack.enter_context(order.path.open("wb")) if order.to_stdout else log
        process = _start(order.arguments, output.fileno(), log.fileno())
        try:
            lag = _watch(process, order, cancel)
            status = process.poll()
        finally:
            _end(process)
    with log_path.open("rb") as file:
        text = file.read(_LOG_BYTES)
        file.seek(max(file.tell(), log_path.stat().st_size - _LOG_BYTES))
        text += file.read(_LOG_BYTES)
    return Run(text.decode(errors="replace"), _size(order.path), status, lag)


def _start(arguments: Sequence[str], output: int, log: int) -> "subprocess.Popen[bytes]":
    """In a group of its own, so that Ctrl-C reaches only us, and we can end its children too."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    try:
        return subprocess.Popen(
            arguments, stdin=subprocess.DEVNULL, stdout=output, stderr=log,
            start_new_session=True, creationflags=flags,
        )  # fmt: skip
    except OSError as error:
        raise RadioError(
            f"{arguments[0]}: it cannot be started ({error.strerror or error}); install it again."
        ) from None


def _watch(process: "subprocess.Popen[bytes]", order: Order, cancel: threading.Event) -> float:
    size, grew = 0, time.monotonic()
    origin, lag = None, 0.0
    while process.poll() is None:
        # The clock is read on the side of the size that keeps our own delays out of the lag.
        before, now_size, after = time.monotonic(), _size(order.path), time.monotonic()
        if now_size >= order.size:
            if order.ends_itself:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_CLOSING)
            break
        if now_size > size:
            size, grew = now_size, after
            if origin is None:
                origin = after - size / order.byte_rate
            lag = before - origin - size / order.byte_rate
        if max(before - grew, lag) > order.timeout:  # A trickle is a stall too.
            break
        if cancel.wait(_POLL):
            raise Cancelled
    return lag


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0


def _end(process: "subprocess.Popen[bytes]") -> None:
    if sys.platform == "win32":
        if process.poll() is None:
            with suppress(OSError, subprocess.TimeoutExpired):
                tree = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
                subprocess.run(tree, capture_output=True, timeout=10, check=False)
            process.kill()
    else:
        for number in (signal.SIGTERM, signal.SIGKILL):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, number)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_GRACE)
    with suppress(subprocess.TimeoutExpired):
        process.wait(_GRACE)
