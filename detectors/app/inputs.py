"""The files that a run was made from, and whether they are still the same."""

import hashlib
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from detectors.app.folder import Folder
from detectors.core.errors import InputError
from detectors.core.files.fingerprint import sha256_of
from detectors.core.files.stamps import Stamp, file_stamp

_LINE = re.compile(r'^# (capture|file) ("(?:[^"\\\n]|\\.)*") ([0-9]{1,19}) (\w{64})\r?$', re.M)
_PIECE = 1 << 20


@dataclass(frozen=True)
class Input:
    role: str
    """`capture` for the file that was chosen, and `file` for every other."""
    name: str
    size: int
    sha256: str


def as_comment(inputs: Iterable[Input]) -> str:
    """For the head of a run's config file, where the commands pass over it."""
    lines = (f"# {e.role} {json.dumps(e.name)} {e.size} {e.sha256}\n" for e in inputs)
    return f"# The run's input files, with their size and SHA-256:\n{''.join(lines)}\n"


def from_comment(text: str) -> list[Input]:
    with suppress(ValueError):
        return [Input(m[1], json.loads(m[2]), int(m[3]), m[4]) for m in _LINE.finditer(text)]
    return []


def capture_of(inputs: Iterable[Input]) -> str | None:
    """None for a sweep."""
    return next((each.name for each in inputs if each.role == "capture"), None)


class Inputs:
    """The page asks every second, so a file is read only once, and then known by its stamp."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._stamps: dict[tuple[str, str], Stamp | None] = {}
        """By name and hash. None if the file no longer had that content when it was read."""

    def record(self, role: str, path: Path, stamp: Stamp, sha256: str | None = None) -> Input:
        """`stamp` is from before the file was used. `sha256` saves reading it again."""
        found = Input(role, self._folder.name(path), stamp[0], sha256 or sha256_of(path))
        self._stamps[found.name, found.sha256] = stamp
        return found

    def has_changed(self, known: Input) -> bool:
        key = known.name, known.sha256
        try:
            path = self._folder.file(known.name)
            stamp = file_stamp(path)
            if key not in self._stamps:
                same = stamp[:1] == (known.size,) and sha256_of(path) == known.sha256
                self._stamps[key] = stamp if same else None
        except (InputError, OSError):
            return True
        return self._stamps[key] != stamp

    def has_grown(self, known: Input) -> bool:
        """The file is longer, and begins with all that it held: it was still being saved."""
        with suppress(InputError, OSError):
            path, digest = self._folder.file(known.name), hashlib.sha256()
            if path.stat().st_size > known.size:
                with path.open("rb") as file:
                    for start in range(0, known.size, _PIECE):
                        digest.update(file.read(min(_PIECE, known.size - start)))
                return digest.hexdigest() == known.sha256
        return False
