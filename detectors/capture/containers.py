"""Reading files that hold other things, without trusting what they claim."""

import io
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from detectors.core.errors import CaptureError, InputError

LARGEST_INFLATED = 1 << 30
LARGEST_METADATA = 64 << 20
_HEAD = 1 << 16


class NotACaptureError(CaptureError):
    """The file is sound but is something else, such as one of our own results."""


class UnknownFormatError(NotACaptureError):
    """The file is in no format that we know; it may not be a capture at all."""


@contextmanager
def damage_reported(path: Path, what: str) -> Iterator[None]:
    """Around another package's parser, which may raise anything at a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error)[:200] or type(error).__name__
        raise CaptureError(
            f"{path}: truncated or damaged {what} ({cause}). Save or copy it again."
        ) from None


class Bytes(Protocol):
    """A BinaryFile, or a compressed part of one."""

    path: Path
    size: int

    def require(self, position: int, size: int, what: str) -> None: ...

    def read_array(self, position: int, size: int, what: str = ...) -> NDArray[np.uint8]: ...


class CompressedBytes:
    """Compressed data has no random access, so it loads whole once more than its head is read."""

    def __init__(self, path: Path, size: int, inflate: Callable[[int], Iterator[bytes]]) -> None:
        """`inflate(step)` yields the content from its start, in pieces of at most `step` bytes."""
        if size > LARGEST_INFLATED:
            raise CaptureError(
                f"{path}: a compressed array of {size} bytes would have to load whole, and the "
                f"limit is {LARGEST_INFLATED >> 30} GiB. Save it uncompressed "
                "(numpy.save, or MATLAB's save -v7.3)."
            )
        self.path = path
        self.size = size
        self._inflate = inflate
        self._content = bytearray()
        self._lock = threading.Lock()

    def require(self, position: int, size: int, what: str) -> None:
        if position < 0 or size < 0 or position + size > self.size:
            raise CaptureError(
                f"{self.path}: truncated or damaged: {what} should span bytes {position} to "
                f"{position + size} of a compressed part that has {self.size}. Save it again."
            )

    def read_array(self, position: int, size: int, what: str = "the samples") -> NDArray[np.uint8]:
        self.require(position, size, what)
        with self._lock:
            if len(self._content) < position + size:
                self._content = self._load(whole=position + size > _HEAD or self.size <= _HEAD)
            return np.frombuffer(self._content, np.uint8, size, position)

    def _load(self, whole: bool) -> bytearray:
        content = bytearray()
        with damage_reported(self.path, "compressed data"):
            # Running to the end is what makes the decompressor verify its checksum.
            for piece in self._inflate(1 << 22 if whole else _HEAD):
                content += piece
                if not whole and len(content) >= _HEAD:
                    return content
                if len(content) > self.size:
                    break
            if len(content) != self.size:
                raise ValueError(f"it does not unpack to the {self.size} bytes that it claims")
        return content


class CautiousFile(io.BufferedReader):
    """For other packages' parsers: asking for more than the file holds allocates nothing."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self._size = path.stat().st_size

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > LARGEST_METADATA:
            raise ValueError(f"a header claims {size} bytes in a file of {self._size}")
        return super().read(size)
