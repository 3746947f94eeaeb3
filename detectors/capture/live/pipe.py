"""Bare samples that arrive through a pipe, and can be read only once."""

import contextlib
import os
import queue
import stat
import sys
import threading
import time
import weakref
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from detectors.capture.live.powershell import HEAD_BYTES, refuse_damaged_pipe
from detectors.capture.samples import Block, CodedSamples, integer_coding
from detectors.core.errors import CaptureError

STANDARD_INPUT = Path("-")
READ_AHEAD_BYTES = 64 << 20
_PIECE = 1 << 20


def is_pipe(path: Path) -> bool:
    if path == STANDARD_INPUT:
        return True
    mode = path.stat().st_mode
    return stat.S_ISFIFO(mode) or stat.S_ISCHR(mode) or stat.S_ISSOCK(mode)


def pipe_name(path: Path) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


class _ReadAhead:
    """Drains the pipe while the scan computes: a radio drops the samples that it cannot write."""

    def __init__(self, stream: BinaryIO, owned: bool) -> None:
        self.wanted = True
        self._pieces: queue.SimpleQueue[bytes | Exception] = queue.SimpleQueue()
        self._arrived = self._taken = 0
        threading.Thread(target=self._drain, args=(stream, owned), daemon=True).start()

    def take(self) -> bytes:
        """The next piece; empty at the end."""
        while True:
            # Windows delivers Ctrl-C only between waits.
            with contextlib.suppress(queue.Empty):
                piece = self._pieces.get(timeout=0.2)
                break
        if isinstance(piece, Exception):
            raise piece
        self._taken += len(piece)
        return piece

    def stop(self) -> None:
        self.wanted = False
        self._pieces.put(b"")

    def _drain(self, stream: BinaryIO, owned: bool) -> None:
        try:
            while self.wanted:
                full = self._arrived - self._taken >= READ_AHEAD_BYTES
                piece = None if full else stream.read(_PIECE)
                if piece is None:  # Also what a non-blocking pipe returns while it is empty.
                    time.sleep(0.002)
                    continue
                self._arrived += len(piece)
                self._pieces.put(piece)
                if not piece:
                    return
        except (OSError, ValueError) as error:
            self._pieces.put(error)
        finally:
            if owned:
                stream.close()


class PipeSamples(CodedSamples):
    """The end of the stream and Ctrl-C both end the record, with a short read."""

    sequential = True

    def __init__(self, path: Path, dtype: np.dtype[Any], *, iq: bool, **coding: Any) -> None:
        super().__init__(0, iq=iq, **integer_coding(dtype, coding))
        self._name = pipe_name(path)
        self._dtype = dtype
        self._width = dtype.itemsize * (2 if iq else 1)
        self._source = _ReadAhead(_open(path), owned=path != STANDARD_INPUT)
        weakref.finalize(self, self._source.stop)
        self._unread = memoryview(b"")
        self._ended = self._delivered = False
        self._clipped = 0

    def codes(self, start: int, count: int) -> NDArray[Any]:
        if start < self._length:
            raise CaptureError(
                f"{self._name}: a pipe can be read only once, and this needs sample {start} "
                "again. Record to a file first."
            )
        while self._length < start and not self._ended:
            self._next(min(start - self._length, _PIECE))
        codes = self._next(count)
        self._delivered |= bool(codes.size)
        if self._ended and not (self._delivered or self.interrupted):
            cause = "it ended before --from" if self._length else "no samples arrived"
            raise CaptureError(f"{self._name}: {cause}. Check the program that feeds the pipe.")
        return codes.reshape(-1, 2) if self.iq else codes

    def read(self, start: int, count: int) -> Block:
        block = self.read_compact(start, count)
        return self.expanded(block) if block.dtype.kind in "iu" else block

    def expanded(self, codes: NDArray[Any]) -> Block:
        return self._values(codes)

    def read_compact(self, start: int, count: int) -> NDArray[Any]:
        codes = self.codes(start, count)
        if self.rails and self._touches_rails(codes):
            low, high = self.rails
            self._clipped += int(np.count_nonzero(codes <= low) + np.count_nonzero(codes >= high))
        return codes if codes.dtype.kind in "iu" and codes.itemsize <= 2 else self._values(codes)

    def clipped(self, start: int, count: int) -> int:
        return self._clipped

    def interrupt(self) -> None:
        self.interrupted = True
        self._source.stop()

    def _next(self, count: int) -> NDArray[Any]:
        data = np.empty(count * self._width, np.uint8)
        filled = 0
        try:
            while filled < len(data) and not self._ended:
                if not self._unread:
                    self._unread = memoryview(self._source.take())
                    self._ended = not self._unread
                size = min(len(self._unread), len(data) - filled)
                data.data[filled : filled + size] = self._unread[:size]
                self._unread = self._unread[size:]
                filled += size
        except KeyboardInterrupt:
            self._ended = True
            self.interrupt()
        except (OSError, ValueError) as error:
            self._ended = True
            raise CaptureError(
                f"{self._name}: the pipe broke ({error}). Check the program that feeds it."
            ) from None
        if sys.platform == "win32" and self._length * self._width < HEAD_BYTES:
            refuse_damaged_pipe(self._name, data[: min(filled, HEAD_BYTES)].tobytes())
        self._length += filled // self._width
        return data[: filled - filled % self._width].view(self._dtype)


def _open(path: Path) -> BinaryIO:
    stream: BinaryIO | None
    if path == STANDARD_INPUT:
        # Unbuffered: a thread that waits inside Python's buffer would abort the interpreter's exit.
        buffer = getattr(sys.stdin, "buffer", None)
        stream = getattr(buffer, "raw", buffer)
    else:
        stream = os.fdopen(os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0)), "rb", 0)
    if stream is None or stream.isatty():
        raise CaptureError(
            f"{pipe_name(path)}: nothing is piped in. Feed it, as in "
            "rtl_sdr -f 14M -s 2.4M - | cispr scan - --format cu8 --rate 2.4M --center 14M"
        )
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):  # A larger pipe only saves wake-ups.
            fcntl.fcntl(stream, fcntl.F_SETPIPE_SZ, _PIECE)
    return stream
