"""A capture in gzip, or alone in a zip. Readers need random access, so it is unpacked to disk."""

import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from detectors.capture.containers import UnknownFormatError, damage_reported
from detectors.capture.recording import Recording
from detectors.core.errors import CaptureError, InputError
from detectors.core.frozen import frozen

GZIP, ZIP = b"\x1f\x8b\x08", b"PK\x03\x04"
LARGEST_UNPACKED = 16 << 30
LARGEST_RATIO = 200
ANY_RATIO_UP_TO = 256 << 20
"""A short record of silence packs a thousandfold, and is harmless."""
_PIECE = 1 << 20
_LEFT_OVER: set[str] = set()


@frozen
class Member:
    name: str
    """Without its folders."""
    open: Callable[[], Any]
    size: int = 0
    """What the archive claims, if anything."""


def first_name(head: bytes) -> bytes:
    """The name of a zip's first member; empty if this is no zip."""
    size = int.from_bytes(head[26:28], "little")
    return head[30 : 30 + size] if head.startswith(ZIP) else b""


def require_modest(path: Path, size: int) -> None:
    """Refuse to let `path` expand to `size` bytes, if that is past the limit."""
    if size > min(max(LARGEST_RATIO * path.stat().st_size, ANY_RATIO_UP_TO), LARGEST_UNPACKED):
        raise CaptureError(
            f"{path}: it unpacks to more than the limit, which is {LARGEST_RATIO} times its size "
            f"and at most {LARGEST_UNPACKED >> 30} GiB. If you trust it, unpack it yourself."
        )


@contextmanager
def members(path: Path, head: bytes) -> Iterator[list[Member]]:
    """The files inside, without those that an operating system adds."""
    import gzip
    import zipfile

    if head.startswith(GZIP):
        name = {".gz": path.stem, ".gzip": path.stem, ".tgz": f"{path.stem}.tar"}
        yield [Member(name.get(path.suffix.lower(), path.name), partial(gzip.open, path))]
        return
    with damage_reported(path, "zip archive"):
        archive = zipfile.ZipFile(path)

    def member(info: zipfile.ZipInfo) -> Member:
        def opened() -> IO[bytes]:
            if info.flag_bits & 1 or info.compress_type not in (0, zipfile.ZIP_DEFLATED):
                raise CaptureError(
                    f"{path}: it needs a password, or uses another method than Deflate. "
                    "Unpack it yourself."
                )
            return archive.open(info)

        return Member(info.filename.replace("\\", "/").rpartition("/")[2], opened, info.file_size)

    with archive:
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            raise UnknownFormatError(
                f"{path}: a spreadsheet or a document, not a capture. If it holds a waveform, "
                "use the instrument's own file, or save the sheet as CSV with all its digits."
            )
        found = map(member, archive.infolist())
        litter = ("", ".DS_Store", "Thumbs.db", "desktop.ini")
        yield [each for each in found if each.name not in litter and each.name[:2] != "._"]


@contextmanager
def beginning(path: Path, member: Member, size: int) -> Iterator[tuple[Path, bytes]]:
    """A member's first bytes, also as a file of its name, to recognise it by."""
    with damage_reported(path, "compressed data"), member.open() as source:
        head = source.read(size)
    with tempfile.TemporaryDirectory(prefix="cispr-", ignore_cleanup_errors=True) as folder:
        copy = _place(folder, member)
        copy.write_bytes(head)
        with _naming(path, copy):
            yield copy, head


def read_packed(
    path: Path, head: bytes, read: Callable[[Path], tuple[str, Recording]]
) -> tuple[str, Recording]:
    """Unpack, and `read` the copy. The copy lasts as long as the recording."""
    folder = tempfile.mkdtemp(prefix="cispr-")
    try:
        with members(path, head) as inside:
            if len(inside) != 1:
                raise several_files(path, inside)
            copy = _place(folder, inside[0])
            _unpack(path, inside[0], copy)
        with _naming(path, copy):
            name, recording = read(copy)
    except BaseException:
        _remove(folder)
        raise
    weakref.finalize(recording, _remove, folder)
    return name, recording


def several_files(path: Path, inside: list[Member]) -> CaptureError:
    return CaptureError(
        f"{path}: this zip holds {len(inside)} files, and a capture must be alone in it. "
        "Unpack it, and scan the folder with cispr batch or one file with cispr scan."
    )


def _place(folder: str, member: Member) -> Path:
    """The name is kept, since it may tell the sample type and the rate."""
    name = "".join("_" if c in '<>:"|?*' or not c.isprintable() else c for c in member.name)
    return Path(folder, name[-120:].rstrip(". ") or "capture")


def _unpack(path: Path, member: Member, copy: Path) -> None:
    require_modest(path, member.size)
    try:
        with copy.open("wb") as target:
            for piece in _pieces(path, member):
                require_modest(path, target.tell() + len(piece))
                target.write(piece)
    except OSError as error:
        raise CaptureError(
            f"{path}: cannot unpack it into the temporary folder ({error.strerror}). "
            "Free some space, or set TMPDIR to a larger disk."
        ) from None


def _pieces(path: Path, member: Member) -> Iterator[bytes]:
    with damage_reported(path, "compressed data"), member.open() as source:
        while piece := source.read(_PIECE):
            yield piece


@contextmanager
def _naming(path: Path, copy: Path) -> Iterator[None]:
    """Messages name the user's file, not our copy."""
    try:
        yield
    except InputError as error:
        text = str(error).replace(str(copy), str(path)).replace(str(copy.parent), str(path))
        error.args = (text, *error.args[1:])
        raise


def _remove(*folders: str) -> None:
    """Windows keeps a file that is still open, so what is left is tried again later."""
    for folder in {*folders, *_LEFT_OVER}:
        shutil.rmtree(folder, ignore_errors=True)
        (_LEFT_OVER.add if Path(folder).exists() else _LEFT_OVER.discard)(folder)


# At exit the newest finalizers run first, so this one follows those that close the files.
weakref.finalize(_LEFT_OVER, _remove)
