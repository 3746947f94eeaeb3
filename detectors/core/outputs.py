"""Writing a file so that a fault never harms an input or an earlier result."""

import errno
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from detectors.core.errors import OutputError

StrPath = str | os.PathLike[str]

_REMEDIES = {
    errno.ENOSPC: "free some space or write to another disk",
    errno.EDQUOT: "free some space or write to another disk",
    errno.EFBIG: "write to a disk that takes larger files",
    errno.ENOENT: "create the folder first",
}


class BusyError(OutputError):
    """Another run is writing this output."""


class DiskFullError(OutputError):
    """No other output on this disk would fare better."""


@contextmanager
def replacing(path: StrPath, inputs: Iterable[StrPath] = ()) -> Iterator[Path]:
    """Yield `NAME.partial` to write; it becomes `path` only if the block ends without error.

    The partial file is locked meanwhile, so a second run on the same output is refused.
    """
    target = Path(path)
    if not target.name or os.path.isdir(target):
        raise OutputError(f"{target}: this is a folder; give the output a file name.")
    if os.path.exists(target) and not os.path.isfile(target):
        raise OutputError(f"{target}: this is not an ordinary file; give the output a file name.")
    if os.path.islink(target):
        target = Path(os.path.realpath(target))
    partial = target.with_name(target.name + ".partial")
    refuse_inputs([path, partial], inputs)
    try:
        descriptor = _claim(partial, target)
    except OSError as error:
        raise write_error(target, error) from None
    try:
        yield partial
        os.fsync(descriptor)
        if sys.platform == "win32":  # Windows cannot rename an open file.
            os.close(descriptor)
            descriptor = -1
        os.replace(partial, target)
    except BaseException as error:
        if sys.platform == "win32" and descriptor >= 0:
            os.close(descriptor)
            descriptor = -1
        with suppress(OSError):
            partial.unlink()
        if isinstance(error, OSError):
            raise write_error(target, error) from None
        raise
    finally:
        if descriptor >= 0:
            os.close(descriptor)


def refuse_inputs(outputs: Iterable[StrPath], inputs: Iterable[StrPath]) -> None:
    """Raise if any output is one of the inputs, under whatever name."""
    sources = list(inputs)
    for output in outputs:
        for source in sources:
            with suppress(OSError):
                if os.path.samefile(output, source):
                    raise OutputError(
                        f"{output}: this output would replace the input {source}; "
                        "choose another name."
                    )


def write_error(path: StrPath, error: OSError) -> OutputError:
    cause = os.strerror(error.errno) if error.errno else str(error)
    remedy = _REMEDIES.get(error.errno or 0, "choose a folder that you can write to")
    kind = DiskFullError if error.errno in (errno.ENOSPC, errno.EDQUOT) else OutputError
    return kind(f"{path}: cannot write ({cause}); {remedy}.")


def _claim(partial: Path, target: Path) -> int:
    """Open and lock the partial file. The lock dies with the process, so none goes stale."""
    while True:
        descriptor = os.open(partial, os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o666)
        if not try_lock(descriptor):
            os.close(descriptor)
            raise BusyError(
                f"{target}: another run is writing this file; wait for it or choose another name."
            )
        # The run before us may have renamed the file between our open and our lock.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), os.stat(partial)):
                os.ftruncate(descriptor, 0)
                return descriptor
        os.close(descriptor)


def try_lock(descriptor: int) -> bool:
    """Lock an open file until it is closed; False if another holder has it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            # Windows locks are mandatory, so lock a byte far beyond any data.
            os.lseek(descriptor, 1 << 40, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some network file systems have no locks; writing unguarded beats not writing.
        return error.errno not in (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
    return True
