"""Telling that a file has changed, without reading it."""

import os
from pathlib import Path

from detectors.core.files.windows import change_time

Stamp = tuple[int, ...]
"""What the file system says of a file; empty if it is missing."""

_FAT_TICK_NS = 10_000_000


def file_stamp(path: Path) -> Stamp:
    """With the change time: a scope whose clock is unset gives every file the same date."""
    try:
        status = os.stat(path)
    except OSError:
        return ()
    return status.st_size, status.st_mtime_ns, change_time(path, status)


def has_change_time(stamp: Stamp) -> bool:
    """FAT, as on a scope's USB stick, has none: it gives 0, or its coarse date once more."""
    written, changed = stamp[1:] or (0, 0)
    return changed != 0 and not (changed == written and changed % _FAT_TICK_NS == 0)
