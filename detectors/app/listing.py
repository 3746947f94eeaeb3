"""What the folder holds, and which of its files the instrument has finished saving."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from math import inf
from pathlib import Path

from detectors.app.folder import Folder
from detectors.capture.formats.arrays.hdf5 import is_result_file
from detectors.capture.opening import read_head
from detectors.capture.recognition import bystanders
from detectors.capture.recognition.survey import description_of, may_be_capture
from detectors.core.errors import InputError
from detectors.core.files import windows
from detectors.core.files.stamps import file_stamp

MOST_FILES = 5000
SETTLING = 1.5
"""Seconds without a change, after which a file counts as saved."""
_DEEPEST = 3


@dataclass
class Entry:
    name: str
    kind: str
    """`capture`, `result`, `companion` (the second file of a pair) or `other`."""
    size: int
    modified: float
    stamp: str
    since: float
    """When the app first saw it with this stamp. The scope's own clock may be wrong."""
    first: str | None = None
    """Of a companion: the file by which the pair is opened."""
    whole: bool = False


class Listing:
    def __init__(self, folder: Folder, clock: Callable[[], float] = time.monotonic) -> None:
        self._folder = folder
        self._clock = clock
        self._entries: dict[str, Entry] = {}
        self._saved: set[tuple[str, str]] = set()
        self._with_links: set[Path] = set()
        """Only in these folders is it worth a search for a file's linked companions."""
        self._lock = threading.RLock()
        self._started, self._has_listed = time.time(), False

    def entries(self) -> list[Entry]:
        """The newest first. Only a file that is new or has changed is opened."""
        with self._lock:
            found = (self._entry(*each) for each in self._walk(self._folder.root, ""))
            self._entries = {each.name: each for each in islice(filter(None, found), MOST_FILES)}
            self._has_listed = True
            return sorted(self._entries.values(), key=lambda e: (e.modified, e.name), reverse=True)

    def captures(self, entries: list[Entry]) -> list[dict[str, object]]:
        """A pair appears once, and is saved only when both of its files are."""
        groups = {each.name: [each] for each in entries if each.kind == "capture"}
        for each in entries:
            if each.first in groups:
                groups[each.first].append(each)
        with self._lock:
            self._saved &= {(each.name, each.stamp) for each in entries}
            return [
                {
                    "name": name, "stamp": " ".join(sorted(each.stamp for each in files)),
                    "growing": any(map(self._is_growing, files)),
                    "saved": all(map(self._is_saved, files)),
                }
                for name, files in groups.items()
            ]  # fmt: skip

    def is_growing(self, capture: str) -> bool:
        own = (each for each in self.entries() if capture in (each.name, each.first))
        return any(map(self._is_growing, own))

    def mark_whole(self, name: str) -> None:
        """The app wrote this file itself, so nobody needs to wait for it."""
        with self._lock:
            if entry := self._entry(name, self._folder.path(name)):
                self._entries[name] = replace(entry, whole=True)

    def _is_growing(self, entry: Entry) -> bool:
        return not entry.whole and self._clock() - entry.since < SETTLING

    def _is_saved(self, entry: Entry) -> bool:
        key = entry.name, entry.stamp
        if key not in self._saved:
            quiet = entry.size and not self._is_growing(entry)
            if not quiet or windows.is_held_open(self._folder.root / entry.name):
                return False
            self._saved.add(key)
        return True

    def _walk(self, folder: Path, prefix: str) -> Iterator[tuple[str, Path]]:
        try:
            with os.scandir(folder) as listed:
                entries = list(listed)
        except OSError:
            return
        if any(entry.is_symlink() for entry in entries):
            self._with_links.add(folder)
        below = []
        for entry in entries:
            path = Path(entry.path)
            if entry.name[0] == "." or path.suffix == ".partial" or bystanders.is_system_file(path):
                continue
            with suppress(OSError):
                if entry.is_dir(follow_symlinks=False):
                    below.append(path)
                elif (not entry.is_symlink() or self._folder.holds(path)) and entry.is_file():
                    yield prefix + entry.name, path
        for path in sorted(below) if prefix.count("/") < _DEEPEST else ():
            if self._folder.holds(path):  # A junction on Windows is no symlink.
                yield from self._walk(path, f"{prefix}{path.name}/")

    def _entry(self, name: str, path: Path) -> Entry | None:
        stamp = "-".join(map(str, file_stamp(path) or ()))
        known = self._entries.get(name)
        # The other file of a pair may arrive later, so a fresh file is looked at again.
        if known and known.stamp == stamp and self._clock() - known.since > 4 * SETTLING:
            return known
        try:
            status = path.stat()
        except OSError:
            return None
        if known and known.stamp == stamp and known.kind != "capture":
            return known
        kind, first = self._kind(path)
        if known and known.stamp == stamp:
            return replace(known, kind=kind, first=first)
        # Later on a date proves nothing: a copy keeps its own, and a scope's clock may be unset.
        was_there = not self._has_listed and status.st_mtime < self._started - SETTLING
        since = -inf if was_there else self._clock()
        return Entry(name, kind, status.st_size, status.st_mtime, stamp, since, first)

    def _kind(self, path: Path) -> tuple[str, str | None]:
        with suppress(InputError, OSError):
            if path.parent in self._with_links:
                self._folder.refuse_linked_companions(path)
            if first := description_of(path):
                return "companion", self._folder.name(first)
            if not may_be_capture(path):
                return "result" if is_result_file(path, read_head(path)) else "other", None
        return "capture", None  # If it is not, opening it will say what is wrong.
