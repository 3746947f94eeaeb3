"""Ending a live measurement, and keeping it, when the system asks the program to stop."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from detectors.capture.capture import Capture

_SIGNALS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]
GRACE = 10.0
"""Seconds in which a further signal is ignored: a shell and `timeout` each send theirs twice."""


class _EndPipe:
    def __init__(self, stop: Callable[[], None]) -> None:
        self._stop = stop
        self.arrived: float | None = None

    def __call__(self, number: int, _: object) -> None:
        if self.arrived is None:
            self.arrived = time.monotonic()
            self._stop()
        elif time.monotonic() - self.arrived > GRACE:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        if number == getattr(signal, "SIGHUP", None):
            _leave_closed_terminal()


def kept_when_stopped(capture: Capture) -> AbstractContextManager[None]:
    """SIGTERM and SIGHUP end a pipe as Ctrl-C does."""
    return on_stop_signals(capture.interrupt) if capture.sequential else nullcontext()


@contextmanager
def on_stop_signals(stop: Callable[[], None]) -> Iterator[None]:
    """SIGTERM and SIGHUP call `stop`. `nohup` and a caller's own handler stay."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    end_pipe = _EndPipe(stop)
    before = {
        number: signal.signal(number, end_pipe)
        for number in _SIGNALS
        if (old := signal.getsignal(number)) is signal.SIG_DFL or isinstance(old, _EndPipe)
    }
    try:
        yield
    finally:
        # After a signal the handler stays, because the result has yet to be written.
        for number, handler in before.items():
            if end_pipe.arrived is None and signal.getsignal(number) is end_pipe:
                signal.signal(number, handler)


def _leave_closed_terminal() -> None:
    """Drawing the progress there would fail, and take the measurement with it."""
    for descriptor in (1, 2):
        try:
            os.write(descriptor, b"")
        except OSError:
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), descriptor)
