"""A file's SHA-256, found at once or beside other work."""

import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from detectors.core.files.stamps import file_stamp


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Fingerprint:
    """Hashes a file on a thread of its own."""

    def __init__(self, path: Path) -> None:
        self.stamp = file_stamp(path)
        self._digest: str | None = None
        self._wanted = True
        self._thread = threading.Thread(target=self._hash, args=(path,), daemon=True)
        self._thread.start()

    def result(self) -> str | None:
        self._thread.join()
        return self._digest

    def abandon(self) -> None:
        self._wanted = False

    def _hash(self, path: Path) -> None:
        digest, buffer = hashlib.sha256(), memoryview(bytearray(4 << 20))
        try:
            with path.open("rb", buffering=0) as file:
                while self._wanted and (size := file.readinto(buffer)):
                    digest.update(buffer[:size])
        except OSError:
            return  # The scan reports a file that it cannot read.
        self._digest = digest.hexdigest()


_early: dict[Path, Fingerprint] = {}


@contextmanager
def hashing_early(path: Path) -> Iterator[None]:
    """Begin now what `fingerprint_of` will be asked for within the block."""
    early = _early[path] = Fingerprint(path)
    try:
        yield
    finally:
        _early.pop(path, None)
        early.abandon()


def fingerprint_of(path: Path) -> Fingerprint:
    if early := _early.pop(path, None):
        if early.stamp == file_stamp(path):
            return early
        early.abandon()
    return Fingerprint(path)
