"""The variables of a MAT-file of version 4, or 5 to 7, located without loading them."""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from detectors.capture.containers import Bytes, CompressedBytes, damage_reported
from detectors.capture.formats.arrays.variables import Contents, stored_variable
from detectors.capture.samples import BinaryFile
from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen

MOST_VARIABLES = 10_000
LONGEST_TEXT = 1 << 12
_DEEPEST = 8

_V4_HEADER_SIZE = 20
_V4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")

_MATRIX, _COMPRESSED = 14, 15
_STORED_TYPES = {
    1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8",
    16: "u1", 17: "u2", 18: "u4",
}  # fmt: skip
_UTF8 = 16
_STRUCT, _CHAR = 2, 4
_CLASSES = dict(enumerate(("f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), start=6))
_COMPLEX, _LOGICAL = 0x800, 0x200


def version_4_order(head: bytes) -> str | None:
    """The byte order, if this is the header of a version 4 variable. There is no signature."""
    if len(head) <= _V4_HEADER_SIZE:
        return None
    for order, machine in (("<", 0), (">", 1000)):
        kind, rows, columns, imaginary, name_size = struct.unpack_from(f"{order}5i", head)
        name = head[_V4_HEADER_SIZE:][: max(name_size, 0)]
        if (
            0 <= kind - machine < 60
            and kind % 10 <= 2
            and min(rows, columns) >= 0
            and imaginary in (0, 1)
            and 2 <= name_size <= 64
            and name[:1].isalpha()
            and name.endswith(b"\0")
            and all(32 <= letter < 127 for letter in name.rstrip(b"\0"))
        ):
            return order
    return None


def read_version_4(file: BinaryFile) -> Contents:
    contents, position = Contents(), 0
    for _ in range(MOST_VARIABLES):
        if position == file.size:
            return contents
        head = file.read(position, min(_V4_HEADER_SIZE + 64, file.size - position))
        order = version_4_order(head)
        if order is None:
            raise _damaged(file, position)
        kind, rows, columns, imaginary, name_size = struct.unpack_from(f"{order}5i", head)
        name = head[_V4_HEADER_SIZE:][:name_size].rstrip(b"\0").decode()
        dtype = np.dtype(order + _V4_TYPES[kind % 100 // 10])
        position += _V4_HEADER_SIZE + name_size
        for part in (f"{name}/real", f"{name}/imag") if imaginary else (name,):
            array = stored_variable(part, file, position, (columns, rows), dtype)
            position += rows * columns * dtype.itemsize
            if kind % 10 == 0:
                contents.add(array)
            elif kind % 10 == 1 and 0 < array.length <= LONGEST_TEXT:
                contents.add_fact(name, text_of(array.fetch(0, 0, array.length).tolist()))
    raise _too_many(file)


def read_version_5(file: BinaryFile) -> Contents:
    order = "<" if file.read(126, 2) == b"IM" else ">"
    contents = Contents()
    for element in _Element(file, order, 0, 128, file.size - 128).parts():
        _add_matrix(contents, element.unpacked() if element.kind == _COMPRESSED else element)
    return contents


def text_of(letters: list[float]) -> str:
    return "".join(chr(int(letter)) for letter in letters if 0 < letter < 0xD800)


@frozen
class _Element:
    source: Bytes
    order: str
    kind: int
    position: int
    size: int

    def parts(self) -> Iterator["_Element"]:
        position, end = self.position, self.position + self.size
        for _ in range(MOST_VARIABLES):
            if position >= end:
                return
            tag = self.source.read_array(position, 8, "a variable")
            kind, size = struct.unpack(f"{self.order}II", tag.tobytes())
            if kind >> 16:  # Up to four bytes share their eight with the tag.
                part = replace(self, kind=kind & 0xFFFF, position=position + 4, size=kind >> 16)
                position += 8
            else:
                part = replace(self, kind=kind, position=position + 8, size=size)
                position += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
            self.source.require(part.position, part.size, "a variable")
            if part.position + part.size > min(position, end):
                raise self.damaged()
            yield part
        raise _too_many(self.source)

    def take(self, parts: Iterator["_Element"]) -> "_Element":
        part = next(parts, None)
        if part is None:
            raise self.damaged()
        return part

    def content(self) -> bytes:
        if self.size > 64 * MOST_VARIABLES:
            raise self.damaged()
        return self.source.read_array(self.position, self.size).tobytes()

    def integers(self) -> tuple[int, ...]:
        if not self.size or self.size % 4 or self.size > 256:
            raise self.damaged()
        return struct.unpack(f"{self.order}{self.size // 4}I", self.content())

    def unpacked(self) -> "_Element":
        with damage_reported(self.source.path, "compressed variable"):
            kind, size = struct.unpack(f"{self.order}II", next(_inflate(self, 8)))
        source = CompressedBytes(self.source.path, 8 + size, partial(_inflate, self))
        return _Element(source, self.order, kind, 8, size)

    def damaged(self) -> CaptureError:
        return _damaged(self.source, self.position)


def _inflate(element: _Element, step: int) -> Iterator[bytes]:
    inflater = zlib.decompressobj()
    for offset in range(0, element.size, 1 << 18):
        size = min(1 << 18, element.size - offset)
        data = element.source.read_array(element.position + offset, size).tobytes()
        while not inflater.eof and (piece := inflater.decompress(data, step)):
            yield piece
            data = inflater.unconsumed_tail
    if not inflater.eof:
        raise ValueError("it ends early")


def _add_matrix(contents: Contents, matrix: _Element, name: str = "", depth: int = 0) -> None:
    if matrix.kind != _MATRIX:
        raise matrix.damaged()
    if not matrix.size:
        return
    parts = matrix.parts()
    flags = matrix.take(parts).integers()[0]
    kind = flags & 0xFF
    if flags & _LOGICAL or (kind not in _CLASSES and kind not in (_STRUCT, _CHAR)):
        return
    shape = matrix.take(parts).integers()[::-1]
    own_name = matrix.take(parts).content().decode("latin-1")
    name = name or own_name
    if not (name and all(shape)):  # MATLAB keeps its objects' data in a nameless variable.
        return
    if len(contents.arrays) + len(contents.facts) > MOST_VARIABLES:
        raise _too_many(matrix.source)
    if kind == _CHAR:
        _add_text(contents, name, matrix.take(parts))
    elif kind in _CLASSES:
        for part in (f"{name}/real", f"{name}/imag") if flags & _COMPLEX else (name,):
            _add_numbers(contents, part, matrix.take(parts), shape, _CLASSES[kind])
    elif depth < _DEEPEST:
        width = matrix.take(parts).integers()[0] or 1
        names = matrix.take(parts).content()
        fields = [names[at : at + width].partition(b"\0")[0] for at in range(0, len(names), width)]
        count = math.prod(shape)
        for index in range(count if fields else 0):
            owner = name if count == 1 else f"{name}({index + 1})"
            for field in fields:
                field_name = f"{owner}/{field.decode('latin-1')}"
                _add_matrix(contents, matrix.take(parts), field_name, depth + 1)


def _add_text(contents: Contents, name: str, data: _Element) -> None:
    if data.size > LONGEST_TEXT:
        return
    if data.kind == _UTF8:
        contents.add_fact(name, data.content().decode("utf-8", "replace"))
    else:
        contents.add_fact(name, text_of(np.frombuffer(data.content(), _dtype(data)).tolist()))


def _add_numbers(
    contents: Contents, name: str, data: _Element, shape: tuple[int, ...], declared: str
) -> None:
    dtype = _dtype(data)
    if math.prod(shape) * dtype.itemsize != data.size:
        raise data.damaged()
    array = stored_variable(name, data.source, data.position, shape, dtype)
    stored = array.fetch
    # MATLAB stores doubles that happen to be whole in a narrower type.
    if dtype.kind != "f":
        array = replace(
            array, dtype=np.dtype(declared), fetch=lambda *at: stored(*at).astype(declared)
        )
    contents.add(array)


def _dtype(data: _Element) -> np.dtype[np.generic]:
    dtype: np.dtype[np.generic] = np.dtype(data.order + _STORED_TYPES.get(data.kind, "u1"))
    if data.kind not in _STORED_TYPES or data.size % dtype.itemsize:
        raise data.damaged()
    return dtype


def _damaged(source: Bytes, position: int) -> CaptureError:
    return CaptureError(
        f"{source.path}: truncated or damaged: the variable at byte {position} is malformed. "
        "Save or copy it again."
    )


def _too_many(source: Bytes) -> CaptureError:
    return CaptureError(
        f"{source.path}: it has over {MOST_VARIABLES} variables; save just the waveform."
    )
