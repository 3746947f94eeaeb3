"""The chunks of a WAV or RF64 file, including one whose recorder never wrote the lengths."""

import re
import struct
from dataclasses import dataclass, field

from detectors.capture.samples import BinaryFile
from detectors.core.errors import CaptureError

MOST_CHUNKS = 2_000_000
_LARGEST_KEPT = 1 << 16
_CHUNK = struct.Struct("<4sI")
_NAME = re.compile(rb"[A-Za-z0-9_][A-Za-z0-9_ -]{3}")
_WRAP = 1 << 32


@dataclass
class Chunks:
    first: dict[bytes, bytes] = field(default_factory=dict)
    """The start of the first chunk of each name."""
    data: list[tuple[int, int]] = field(default_factory=list)
    """The position and size of each data chunk."""
    kiwi_stamps: list[bytes] = field(default_factory=list)
    unfinished: bool = False
    """The length fields are wrong, so the samples were taken to run to the end of the file."""


def walk_chunks(file: BinaryFile) -> Chunks:
    chunks = Chunks()
    (riff_size,) = struct.unpack("<I", file.read(4, 4))
    position = 12
    for _ in range(MOST_CHUNKS):
        if position + _CHUNK.size > file.size:
            _check_end(file, chunks, riff_size)
            return chunks
        name, size = _CHUNK.unpack(file.read(position, _CHUNK.size))
        position += _CHUNK.size
        if name == b"data":
            if size == _WRAP - 1 and len(chunks.first.get(b"ds64", b"")) >= 16:
                riff_size, size = struct.unpack_from("<QQ", chunks.first[b"ds64"])
            size = _data_size(file, chunks, position, size, riff_size)
            chunks.data.append((position, size))
        elif chunks.data and name != b"kiwi" and position + size > file.size:
            _check_end(file, chunks, riff_size)
            return chunks  # A tag or the like, after whole samples.
        else:
            what = f"the chunk {name.decode('latin-1')!r}"
            file.require(position, size, what)
            if not _NAME.fullmatch(name):
                raise CaptureError(
                    f"{file.path}: damaged: no chunk starts at byte {position - 8}. Copy it again."
                )
            if name == b"kiwi":
                chunks.kiwi_stamps.append(file.read(position, min(size, 10), what))
            elif name in (b"fmt ", b"ds64", b"auxi") and name not in chunks.first:
                chunks.first[name] = file.read(position, min(size, _LARGEST_KEPT), what)
        position += size + size % 2
    raise CaptureError(f"{file.path}: it has over {MOST_CHUNKS} chunks; record shorter files.")


def _data_size(file: BinaryFile, chunks: Chunks, position: int, size: int, riff_size: int) -> int:
    left = file.size - position
    if size > left:
        # Lengths that agree with each other were written at the end, so bytes were lost later.
        if riff_size + 8 >= position + size and not _is_placeholder(size):
            file.require(position, size, "the samples")
    elif chunks.kiwi_stamps or (size and _chunk_follows(file, position + size + size % 2)):
        return size
    elif not size and left and _chunk_follows(file, position):
        return 0
    # Beyond 4 GiB the field wraps round, and that is no sign of an interruption.
    chunks.unfinished = (left - size) % _WRAP != 0
    return left


def _chunk_follows(file: BinaryFile, position: int) -> bool:
    if position + _CHUNK.size > file.size:
        return True
    name, size = _CHUNK.unpack(file.read(position, _CHUNK.size))
    if name.startswith((b"ID3", b"TAG", b"LIST", b"id3 ", b"data")):
        return True
    return bool(_NAME.fullmatch(name)) and position + _CHUNK.size + size <= file.size


def _is_placeholder(size: int) -> bool:
    """Streaming writers put in a length at or just under 2 GiB or 4 GiB, or all ones."""
    return any(0 <= top - size <= 1 << 16 for top in (1 << 31, _WRAP, 1 << 64))


def _check_end(file: BinaryFile, chunks: Chunks, riff_size: int) -> None:
    if chunks.kiwi_stamps and not _is_placeholder(riff_size):
        file.require(0, riff_size + 8, "the recording")
