"""GNU Radio's serialised values (PMT), as far as the headers of its recordings use them."""

import io
import struct
from typing import Any

_CONSTANTS = {0x00: True, 0x01: False, 0x06: None}
_NUMBERS = {0x03: ">i", 0x04: ">d", 0x0B: ">Q", 0x0D: ">q"}
_SYMBOL, _COMPLEX, _PAIR, _VECTOR, _DICT, _UNIFORM, _TUPLE = 2, 5, 7, 8, 9, 10, 12
_UNIFORM_BYTES = (1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16)


def read_dictionary(data: bytes) -> dict[str, Any]:
    """A dictionary is a linked list of pairs. Damage raises whatever it happens to."""
    stream, found = io.BytesIO(data), {}
    while stream.read(1) in (bytes([_PAIR]), bytes([_DICT])):
        key, value = _value(stream)
        found[key] = value
    return found


def _number(stream: io.BytesIO, layout: str) -> Any:
    return struct.unpack(layout, stream.read(struct.calcsize(layout)))[0]


def _value(stream: io.BytesIO) -> Any:
    tag = _number(stream, "B")
    if tag in _CONSTANTS:
        return _CONSTANTS[tag]
    if tag in _NUMBERS:
        return _number(stream, _NUMBERS[tag])
    if tag == _SYMBOL:
        return stream.read(_number(stream, ">H")).decode("latin-1")
    if tag == _COMPLEX:
        return complex(_number(stream, ">d"), _number(stream, ">d"))
    if tag in (_PAIR, _DICT):
        return _value(stream), _value(stream)
    if tag in (_VECTOR, _TUPLE):
        return tuple(_value(stream) for _ in range(_number(stream, ">I")))
    if tag == _UNIFORM:
        size = _UNIFORM_BYTES[_number(stream, "B") & 0x7F] * _number(stream, ">I")
        stream.read(_number(stream, "B"))  # Padding.
        return stream.read(size)
    raise ValueError(f"a value of the unknown type {tag}")
