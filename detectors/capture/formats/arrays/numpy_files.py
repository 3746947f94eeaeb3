"""NumPy's .npy and .npz. Arrays are read in place, and pickles never."""

import io
import struct
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.lib import format as npy

from detectors.capture.containers import (
    Bytes,
    CautiousFile,
    CompressedBytes,
    damage_reported,
)
from detectors.capture.formats.arrays.channels import recording_from
from detectors.capture.formats.arrays.variables import Contents, stored_variable
from detectors.capture.packed import first_name
from detectors.capture.recording import Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile
from detectors.core.errors import CaptureError

if TYPE_CHECKING:
    from zipfile import ZipInfo

_LONGEST_HEADER = 1 << 14
_LONGEST_TEXT = 1 << 12
_ZIP_HEADER = struct.Struct("<26xHH")


def _read_npy(path: Path, options: ReadOptions) -> Recording:
    contents = Contents()
    file = BinaryFile(path)
    end = _add_array(contents, "samples", file, 0, file.size)
    if end < file.size:
        raise CaptureError(
            f"{path}: more data follows the array, from byte {end}: the header is damaged, or "
            "several arrays were saved into one file. Save one array per file."
        )
    return recording_from(path, contents, options)


def _is_npz(path: Path, head: bytes) -> bool:
    return first_name(head).endswith(b".npy")


def _read_npz(path: Path, options: ReadOptions) -> Recording:
    import zipfile

    contents = Contents()
    file = BinaryFile(path)
    with damage_reported(path, ".npz archive"), CautiousFile(path) as stream:
        members = zipfile.ZipFile(stream).infolist()
    for member in members:
        if not member.filename.endswith(".npy"):
            continue
        name = member.filename.removesuffix(".npy")
        if member.compress_type == zipfile.ZIP_STORED:
            sizes = _ZIP_HEADER.unpack(file.read(member.header_offset, _ZIP_HEADER.size))
            start = member.header_offset + _ZIP_HEADER.size + sum(sizes)
            _add_array(contents, name, file, start, member.file_size)
        else:
            _add_array(contents, name, _compressed_member(path, member), 0, member.file_size)
    return recording_from(path, contents, options)


def _compressed_member(path: Path, member: "ZipInfo") -> CompressedBytes:
    import zipfile

    def inflate(step: int) -> Iterator[bytes]:
        with CautiousFile(path) as file, zipfile.ZipFile(file).open(member) as stream:
            yield from iter(lambda: stream.read(step), b"")

    return CompressedBytes(path, member.file_size, inflate)


def _add_array(contents: Contents, name: str, source: Bytes, start: int, size: int) -> int:
    """Describe the .npy data at `start`, and return where it ends."""
    path = source.path
    head = io.BytesIO(source.read_array(start, min(size, _LONGEST_HEADER), "a header").tobytes())
    with damage_reported(path, ".npy header"), warnings.catch_warnings(action="ignore"):
        old = npy.read_magic(head) == (1, 0)
        read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        shape, fortran_order, dtype = read_header(head)
        if min(shape, default=0) < 0:
            raise ValueError(f"an array of shape {shape}")
    if dtype.hasobject:
        raise CaptureError(
            f"{path}: {name!r} holds pickled Python objects, which are never loaded because they "
            "can run code. Save plain arrays of numbers."
        )
    position = start + head.tell()
    array = stored_variable(name, source, position, shape[::-1] if fortran_order else shape, dtype)
    end = position + array.length * array.columns * dtype.itemsize
    if end > start + size:
        raise CaptureError(
            f"{path}: truncated or damaged: {name!r} claims more than its {size} bytes. "
            "Save or copy it again."
        )
    if dtype.kind in "SU" and array.length == 1 and 0 < dtype.itemsize <= _LONGEST_TEXT:
        encoding = "latin-1" if dtype.kind == "S" else f"utf-32-{'bl'[dtype.str[0] == '<']}e"
        contents.add_fact(name, array.fetch(0, 0, 1).tobytes().decode(encoding, "replace"))
    else:
        contents.add(array)
    return end


FORMATS = (
    Format("npy", "NumPy array", lambda path, head: head.startswith(npy.MAGIC_PREFIX), _read_npy),
    Format("npz", "NumPy archive", _is_npz, _read_npz),
)
