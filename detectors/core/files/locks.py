"""Locks between runs. Each dies with its process, so none goes stale.

A lock is always on an empty file of its own. On Windows and on SMB shares locks are mandatory:
a lock on the data would also stop our own writes through any other descriptor.
"""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

NO_LINK: int = getattr(os, "O_NOFOLLOW", 0)


@contextmanager
def lock_file(path: Path) -> Iterator[bool]:
    """Create and lock the file, and remove it afterwards. Yields False if another run has it."""
    descriptor = _claim(path)
    if descriptor is None:
        yield False
        return
    try:
        yield True
    finally:
        # Windows cannot remove an open file. Elsewhere, another run must not get in between.
        if sys.platform == "win32":
            os.close(descriptor)
        with suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


def _claim(path: Path) -> int | None:
    while True:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | NO_LINK, 0o666)
        if not try_lock(descriptor):
            os.close(descriptor)
            return None
        # The run before us may have removed the file between our open and our lock.
        with suppress(FileNotFoundError):
            if sys.platform == "win32" or os.path.samestat(os.fstat(descriptor), os.stat(path)):
                return descriptor
        os.close(descriptor)


def try_lock(descriptor: int) -> bool:
    """Lock an open file until it is closed; False if another holder has it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some network file systems have no locks; writing unguarded beats not writing.
        return error.errno not in (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
    return True
