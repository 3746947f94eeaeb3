"""A file for HDF5 to write through, because HDF5 cannot close a file after a failed write."""

import io
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def ctrl_c_held() -> Iterator[None]:
    """Put off Ctrl-C until the block ends: raised inside HDF5's write, it crashes Python."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    held = []
    signal.signal(signal.SIGINT, lambda *arrival: held.append(arrival))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            handler(*held[0])


class GuardedFile(io.FileIO):
    """Notes the first write error instead of raising it; `check` raises it outside HDF5."""

    error: OSError | None = None

    def write(self, data: Any, /) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and self.error is None:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error.with_traceback(None)
        return size

    def truncate(self, size: int | None = None, /) -> int:
        try:
            if self.error is None:
                return super().truncate(size)
        except OSError as error:
            self.error = error.with_traceback(None)
        return size or 0

    def sync(self) -> None:
        try:
            os.fsync(self.fileno())
        except OSError as error:
            self.error = self.error or error.with_traceback(None)

    def check(self) -> None:
        if self.error is not None:
            raise self.error
