"""A text file of any length as chunks of whole lines."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen
from detectors.text.decoding import MEBIBYTE, detect_encoding

CHUNK_BYTES = 2 * MEBIBYTE
LONGEST_LINE = 4 * MEBIBYTE
_HEAD_BYTES = 1 << 16


@frozen
class Chunk:
    data: bytes
    """Lines that end in LF or CR LF, with ASCII as ASCII. Only the file's last may lack its end."""
    line: int
    encoding: str

    def lines(self) -> list[str]:
        return self.data.decode(self.encoding, "replace").removesuffix("\n").split("\n")

    def split(self, position: int) -> tuple["Chunk", "Chunk"]:
        before, after = self.data[:position], self.data[position:]
        line = self.line + _count(before, b"\n")
        return Chunk(before, self.line, self.encoding), Chunk(after, line, self.encoding)


def line_chunks(path: Path, first_line: int = 1, line_end: str = "") -> Iterator[Chunk]:
    """The lines from `first_line` on. `line_end` is a further character that ends one."""
    line, rest = 1, b""
    for data, encoding in _blocks(path):
        last = not data
        data = data.replace(line_end.encode(), b"\n") if line_end else data
        # A CR at the very end may be half of a line end.
        cut = data.rfind(b"\n") + 1 or data.rstrip(b"\r").rfind(b"\r") + 1
        if cut or last:
            data, rest = rest + memoryview(data)[:cut], data[cut:]
        else:
            data, rest = b"", rest + data
        if len(rest) > LONGEST_LINE:
            raise CaptureError(
                f"{path}, line {line}: longer than the limit of {LONGEST_LINE // MEBIBYTE} MiB; "
                "save the capture with one sample to a line."
            )
        data, count = _with_plain_ends(data.rstrip(b"\0\x1a") if last else data)
        skipped = min(max(first_line - line, 0), count + 1)
        if skipped:
            data = b"".join(data.split(b"\n", skipped)[skipped:])
        if data:
            yield Chunk(data, line + skipped, encoding)
        line += count


def _with_plain_ends(data: bytes) -> tuple[bytes, int]:
    if b"\0" in data:
        # Some instruments end each field with a NUL, but a run of them is a hole in the file.
        data = re.sub(rb"\0{4,}", b"?", data).replace(b"\0", b"")
    count = _count(data, b"\n")
    if b"\r" in data and _count(data, b"\r") != count:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        count = _count(data, b"\n")
    return data, count


def _count(data: bytes, byte: bytes) -> int:
    """Many times faster than `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == byte[0]))


def _blocks(path: Path) -> Iterator[tuple[bytes, str]]:
    """The file's bytes, UTF-16 and UTF-32 turned into UTF-8, and lastly an empty block."""
    with path.open("rb") as file:
        encoding, start = detect_encoding(file.read(_HEAD_BYTES))
        file.seek(start)
        wide = encoding.startswith(("utf-16", "utf-32"))
        decoder = codecs.getincrementaldecoder(encoding)("replace")
        encoding = "utf-8" if wide else encoding
        while data := file.read(CHUNK_BYTES):
            if data := decoder.decode(data).encode() if wide else data:
                yield data, encoding
        yield b"", encoding
