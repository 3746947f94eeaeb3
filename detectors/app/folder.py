"""The one folder that the app may read and write. Every name from the page goes through it."""

import os
import re
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import IO

from detectors.capture.capture import Capture
from detectors.capture.opening import inspect_capture
from detectors.capture.recording import ReadOptions
from detectors.core.errors import InputError, OutputError
from detectors.core.files.outputs import StrPath, replacing
from detectors.text.tables.hints import split_name

LARGEST_UPLOAD = 4 << 30
_PIECE = 1 << 20
# Windows' rules hold everywhere, so that the folder can be copied there.
_BAD_NAME = re.compile(
    r'[\x00-\x1f<>:"/\\|?*]|^[. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|\.partial$|^$', re.I
)


class OutsideError(InputError):
    """A name leads out of the folder."""


class Folder:
    def __init__(self, path: StrPath) -> None:
        self.root = Path(os.path.realpath(path))
        if not self.root.is_dir():
            raise InputError(f"{path}: there is no such folder; name the folder of your captures.")

    def holds(self, path: StrPath) -> bool:
        # The spelling comes first: merely looking at \\host\share would contact that host.
        resolvers = (os.path.abspath, os.path.realpath)
        return "\0" not in str(path) and all(
            Path(resolve(self.root / path)).is_relative_to(self.root) for resolve in resolvers
        )

    def path(self, name: StrPath) -> Path:
        if not self.holds(name):
            raise OutsideError(
                f"{name}: this leads out of the app's folder. Copy the file into the folder."
            )
        return self.root / name

    def name(self, path: StrPath) -> str:
        return Path(os.path.abspath(self.path(path))).relative_to(self.root).as_posix()

    def file(self, name: StrPath) -> Path:
        """An ordinary file. A pipe or a device would block the app."""
        path = self.path(name)
        if not path.is_file():
            raise InputError(f"{name}: there is no such file in the folder; choose another.")
        return path

    def table(self, name: str) -> tuple[Path, str]:
        """A file whose name may end in hints, such as `::MHz`, and those hints."""
        file, hints = split_name(self.path(name))
        return self.file(file), hints

    def refuse_linked_companions(self, path: Path) -> None:
        """A reader looks for the second file of a pair under the same stem."""
        stem = path.name.partition(".")[0].lower()
        with os.scandir(path.parent) as entries:
            for entry in entries:
                if entry.is_symlink() and entry.name.partition(".")[0].lower() == stem:
                    self.path(entry.path)

    def capture(self, name: str, read: ReadOptions) -> Capture:
        path = self.file(name)
        self.refuse_linked_companions(path)
        capture = inspect_capture(path, read)
        for file in capture.files:
            self.path(file)
        return capture

    def output(self, name: str) -> Path:
        """A place to write, with its subfolder made."""
        path = self.path(name)
        path.parent.mkdir(exist_ok=True)
        return path

    def unused(self, name: str) -> Path:
        """`a.isf`, or else `a-2.isf`. The two files of a pair get the same number."""
        stem, dot, suffix = _split_suffix(name)
        names = (name if n == 1 else f"{stem}-{n}{dot}{suffix}" for n in count(1))
        return self.path(next(each for each in names if not os.path.lexists(self.root / each)))

    def receive(self, name: str, stream: IO[bytes], size: int) -> str:
        """Stream an upload to disk. It never replaces a file, and appears only when whole."""
        if _BAD_NAME.search(name) or len(name.encode(errors="replace")) > 200:
            raise OutputError(f"{name[:80]}: a file cannot have this name here; rename it.")
        if size > shutil.disk_usage(self.root).free:
            raise OutputError(f"{name}: the disk has no room for it; free some space.")
        target = self.unused(name)
        with replacing(target) as partial, partial.open("wb") as file:
            shutil.copyfileobj(stream, file, _PIECE)
            if file.tell() != size:
                raise OutputError(f"{name}: only a part of it arrived; drop it again.")
        return target.name

    def without_root(self, message: str) -> str:
        return message.replace(os.path.join(self.root, ""), "")

    def discard(self, path: Path) -> None:
        with suppress(OSError):
            self.path(path).unlink()


def _split_suffix(name: str) -> tuple[str, str, str]:
    if pair := re.fullmatch(r"(.+)(\.)(wfm\.(?:bin|csv)|iq\.tar|\w+\.(?:gz|hdr))", name, re.I):
        return pair[1], pair[2], pair[3]
    return name.rpartition(".") if "." in name else (name, "", "")
