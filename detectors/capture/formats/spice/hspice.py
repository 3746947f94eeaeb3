"""HSPICE .tr0, binary or text: a header, then rows of floats, time first, ended by 1e30."""

import re
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from detectors.capture.containers import damage_reported
from detectors.capture.formats.scope_faults import damaged
from detectors.capture.formats.spice.spice_plots import LONGEST_HEADER, Header, Plot
from detectors.capture.formats.spice.spice_raw import recording_of
from detectors.capture.formats.timed.columns import Floats, Spill, SpilledColumn
from detectors.capture.formats.timed.line_chunks import line_chunks
from detectors.capture.recording import Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile

_COUNTS = re.compile(rb"(\d{4})(\d{4})(\d{4})\d{4}(9007|9601|00002001)")
_ORDERS = {b"\4\0\0\0": "<", b"\0\0\0\4": ">"}
_END_OF_HEADER = b"$&%#"
_END_OF_TABLE = 9e29
_NAMES_START = 256
_AXES = {1: "time", 2: "frequency"}
_KINDS = {1: "voltage", 2: "voltage", 8: "current", 15: "current", 22: "current"}
_TEXT_NUMBER = re.compile(rb"-?\d?\.\d+[eE][-+]\d\d")
_BATCH_BYTES = 1 << 20


def _detect(path: Path, head: bytes) -> bool:
    is_binary = head[:4] in _ORDERS and _COUNTS.match(head, 16)
    return bool(is_binary or (_COUNTS.match(head) and re.search(rb"[A-Za-z]{4}", head[:4096])))


def _read(path: Path, options: ReadOptions) -> Recording:
    file = BinaryFile(path)
    order = _ORDERS.get(file.read(0, 4))
    blocks = _binary_blocks(file, order) if order else _text_blocks(path)
    text = bytearray()
    for block in blocks:
        text += block
        if _END_OF_HEADER in text[-len(block) - 4 :] or len(text) > LONGEST_HEADER:
            break
    counts = _COUNTS.match(text)
    if counts is None or _END_OF_HEADER not in text:
        raise damaged(path, "its HSPICE header is incomplete")
    with damage_reported(path, "HSPICE file"):
        header = _header(bytes(text), int(counts[1]) + int(counts[2]))
        if not header.transient:
            return recording_of(path, [Plot(header, ())], options)
        dtype = f"{order}f{8 if counts[4].endswith(b'2001') else 4}"
        numbers = (
            np.frombuffer(batch, dtype) if order else _text_numbers(batch)
            for batch in _batches(blocks)
        )
        plots = list(_plots(path, header, int(counts[3]), numbers))
    return recording_of(path, plots, options)


def _binary_blocks(file: BinaryFile, order: str) -> Iterator[bytes]:
    position = 0
    while position < file.size:
        (size,) = struct.unpack(f"{order}12xI", file.read(position, 16, "a block's head"))
        data = file.read(position + 16, min(size, LONGEST_HEADER) + 4, "a block")
        if struct.unpack(f"{order}I", data[-4:]) != (size,):
            raise damaged(file.path, f"the block at byte {position} does not end where it says")
        yield data[:-4]
        position += 20 + size


def _text_blocks(path: Path) -> Iterator[bytes]:
    """The header is wrapped at 80 characters, even within a name."""
    for chunk in line_chunks(path):
        yield from (line.ljust(80) for line in chunk.data.splitlines())


def _batches(blocks: Iterator[bytes]) -> Iterator[bytes]:
    batch = bytearray()
    for block in blocks:
        batch += block
        if len(batch) > _BATCH_BYTES:
            yield bytes(batch)
            batch.clear()
    yield bytes(batch)


def _text_numbers(text: bytes) -> Floats:
    if rest := _TEXT_NUMBER.sub(b"", text).strip():
        raise ValueError(f"{rest[:20].decode('latin-1')!r} stands among the numbers")
    return np.array(_TEXT_NUMBER.findall(text), np.float64)


def _header(text: bytes, count: int) -> Header:
    words = text[_NAMES_START:].partition(_END_OF_HEADER)[0].decode("latin-1").split()
    axis, *types = map(int, words[:count])
    kinds = [_AXES.get(axis, "sweep"), *(_KINDS.get(each, "other") for each in types)]
    # HSPICE leaves out the closing bracket.
    names = [name + ")" * ("(" in name and ")" not in name) for name in words[count : 2 * count]]
    kinds = ["ground" if name == "0" else kind for name, kind in zip(names, kinds, strict=True)]
    analysis = {1: "a transient analysis", 2: "an AC analysis"}.get(axis, "a DC sweep")
    return Header(analysis, frozenset(), 0, list(zip(names, kinds, strict=True)), "HSPICE")


def _plots(path: Path, header: Header, swept: int, numbers: Iterator[Floats]) -> Iterator[Plot]:
    """Each table starts with the values of the `swept` parameters."""
    spill, width = Spill(path), len(header.variables)
    columns: list[SpilledColumn] = []
    rest: Floats = np.empty(0)
    for batch in numbers:
        rest = np.concatenate([rest, batch])
        while len(rest) > (0 if columns else swept):
            if not columns:
                columns = [SpilledColumn(spill, "f4" if at else "f8") for at in range(width)]
                rest = rest[swept:]
            ends = np.flatnonzero(rest[::width] > _END_OF_TABLE)
            rows = int(ends[0]) if len(ends) else len(rest) // width
            for at, column in enumerate(columns):
                column.append(rest[at : rows * width : width])
            rest = rest[rows * width + bool(len(ends)) :]
            if not len(ends):
                break
            yield Plot(header, columns)
            columns = []
    if columns or len(rest):
        raise damaged(path, "its last table has no end mark; the simulation may not have ended")


FORMATS = (Format("hspice", "HSPICE .tr0", _detect, _read),)
