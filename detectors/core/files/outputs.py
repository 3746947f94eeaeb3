"""Writing a file so that a fault never harms an input or an earlier result."""

import errno
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from detectors.core.errors import CaptureError, OutputError
from detectors.core.files import windows
from detectors.core.files.forcing import is_forced
from detectors.core.files.locks import NO_LINK, lock_file

StrPath = str | os.PathLike[str]

_REMEDIES = {
    errno.ENOSPC: "free some space or write to another disk",
    errno.EDQUOT: "free some space or write to another disk",
    errno.EFBIG: "write to a disk that takes larger files",
    errno.ENOENT: "create the folder first",
    errno.EBUSY: "close the program that has it open",
    errno.EINVAL: 'choose a name without < > : " | ? or *',
    errno.ENAMETOOLONG: "choose a shorter name or a folder nearer the top of the disk",
}
_HELD_OPEN = "another program, such as Excel, has this file open; close it there"
_PAUSES = (0.02, 0.05, 0.1, 0.3, 0.5)
"""Seconds. On Windows a virus scanner holds each new file for a moment."""


class BusyError(OutputError):
    """Another run is writing this output."""


class DiskFullError(OutputError):
    """No other output on this disk would fare better."""


class _HeldOpenError(OutputError):
    """The new file is whole, but another program keeps the old one in place."""


@contextmanager
def replacing(
    path: StrPath, inputs: Iterable[StrPath] = (), *, open_here: bool = False
) -> Iterator[Path]:
    """Yield `NAME.partial` to write; it becomes `path` only if the block ends without error.

    A second run on the same output is refused meanwhile. `open_here` says that the caller has
    the old file open, and closes it within the block.
    """
    target = Path(path)
    if not target.name or os.path.isdir(target):
        raise OutputError(f"{target}: this is a folder; give the output a file name.")
    if os.path.exists(target) and not os.path.isfile(target):
        raise OutputError(f"{target}: this is not an ordinary file; give the output a file name.")
    if os.path.islink(target):
        target = Path(os.path.realpath(target))
    partial, lock = working_files(target)
    (_refuse_same if open_here else refuse_inputs)([path, partial, lock], inputs)
    try:
        with lock_file(lock) as is_ours:
            if not is_ours:
                raise BusyError(
                    f"{target}: another run is writing this file; wait for it or choose another "
                    "name."
                )
            try:
                with ExitStack() as stack:
                    flags = os.O_RDWR | os.O_CREAT | os.O_TRUNC | NO_LINK
                    descriptor = os.open(partial, flags, 0o666)
                    stack.callback(os.close, descriptor)
                    yield partial
                    os.fsync(descriptor)
                _rename(partial, target)
            except _HeldOpenError:
                raise
            except BaseException:
                with suppress(OSError):
                    partial.unlink()
                raise
    except OSError as error:
        raise write_error(target, error) from None


def working_files(target: Path) -> tuple[Path, Path]:
    """The partial file and the lock of an output. A run that is killed leaves both behind."""
    return Path(f"{target}.partial"), Path(f"{target}.lock.partial")


def refuse_inputs(outputs: Iterable[StrPath], inputs: Iterable[StrPath]) -> None:
    """Raise if an output is an input or a capture, or cannot be replaced. Call it early."""
    names = list(outputs)
    _refuse_same(names, inputs)
    for name in () if is_forced() else filter(os.path.isfile, names):
        _refuse_loss(Path(name))
    if sys.platform != "win32":
        return
    for name in filter(os.path.isfile, names):
        if not os.access(name, os.W_OK):
            raise OutputError(f"{name}: it is read-only; clear that mark or choose another name.")
        # A working file that is open is another run's, and the lock says so.
        if not os.fspath(name).endswith(".partial") and _stays_open(name):
            raise OutputError(f"{name}: {_HELD_OPEN}, or choose another name.")


def same_file(first: StrPath, second: StrPath) -> bool:
    """As `os.path.samefile`, which is always true on a drive that numbers every file 0."""
    status = os.stat(first)
    if not os.path.samestat(status, os.stat(second)):
        return False
    return bool(status.st_ino) or Path(os.path.realpath(first)) == Path(os.path.realpath(second))


def write_error(path: StrPath, error: OSError) -> OutputError:
    code = error.errno or 0
    if code == errno.ENOENT and windows.is_too_long(error.filename or path):
        code = errno.ENAMETOOLONG
    cause = os.strerror(code) if code else str(error)
    remedy = _REMEDIES.get(code, "choose a folder that you can write to")
    kind = DiskFullError if code in (errno.ENOSPC, errno.EDQUOT) else OutputError
    return kind(f"{path}: cannot write ({cause}); {remedy}.")


def _refuse_same(outputs: Iterable[StrPath], inputs: Iterable[StrPath]) -> None:
    sources = list(inputs)
    for output in outputs:
        for source in sources:
            with suppress(OSError):
                if same_file(output, source):
                    raise OutputError(
                        f"{output}: this output would replace the input {source}; "
                        "choose another name."
                    )


def _refuse_loss(path: Path) -> None:
    if path.suffix == ".partial":
        return
    from detectors.capture.recognition.overwriting import what_would_be_lost

    try:
        kind = what_would_be_lost(path)
    except (OSError, CaptureError):
        kind = "unreadable, and might be a capture"
    if kind:
        raise OutputError(
            f"{path}: this file exists, and it is {kind}. Choose another name, or give --force to "
            "replace it."
        )


def _stays_open(path: StrPath) -> bool:
    for pause in _PAUSES:
        if not windows.is_held_open(path):
            return False
        time.sleep(pause)
    return True


def _rename(partial: Path, target: Path) -> None:
    for pause in _PAUSES if sys.platform == "win32" else ():
        with suppress(PermissionError):
            return os.replace(partial, target)
        time.sleep(pause)
    if windows.is_held_open(target):
        raise _HeldOpenError(f"{target}: {_HELD_OPEN}, then rename the new file {partial} to it.")
    return os.replace(partial, target)
