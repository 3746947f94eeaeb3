"""Where the members of a plain tar archive lie. Nothing is ever extracted."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from detectors.capture.containers import LARGEST_METADATA, CautiousFile, damage_reported
from detectors.capture.samples import BinaryFile
from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen

MOST_MEMBERS = 10_000


@frozen
class Member:
    """A run of bytes in a file."""

    name: str
    position: int
    size: int

    @property
    def base_name(self) -> str:
        return self.name.replace("\\", "/").rpartition("/")[2]

    def read_metadata(self, file: BinaryFile) -> bytes:
        if self.size > LARGEST_METADATA:
            raise CaptureError(
                f"{file.path}: {self.name} has {self.size} bytes, and the limit for metadata is "
                f"{LARGEST_METADATA >> 20} MiB. Leave out its annotations or previews."
            )
        return file.read(self.position, self.size, self.name)


def is_tar(head: bytes) -> bool:
    """Rohde & Schwarz write the oldest kind of header, which has a checksum but no signature."""
    checksum = head[148:156].strip(b"\0 ").lstrip(b"0")
    expected = sum(head[:148] + b" " * 8 + head[156:512])
    return head[257:262] == b"ustar" or (len(head) >= 512 and checksum == b"%o" % expected)


def list_members(file: BinaryFile) -> list[Member]:
    members = list(_members(file.path))
    for member in members:
        file.require(member.position, member.size, member.name)
    return members


def readable_members(path: Path) -> Iterator[Member]:
    """Those before any damage, which is enough to tell what kind of archive it is."""
    with contextlib.suppress(CaptureError):
        yield from _members(path)


def _members(path: Path) -> Iterator[Member]:
    import tarfile

    with (
        damage_reported(path, "tar archive"),
        CautiousFile(path) as stream,
        tarfile.open(fileobj=stream, mode="r:") as archive,
    ):
        for count, info in enumerate(archive):
            if count == MOST_MEMBERS:
                raise CaptureError(
                    f"{path}: the archive has more than {MOST_MEMBERS} members; unpack it first."
                )
            member = Member(info.name, info.offset_data, info.size)
            # macOS adds a ._ twin of each file.
            if info.isreg() and not info.issparse() and not member.base_name.startswith("._"):
                yield member
