"""MATLAB .mat of every version, as MATLAB, PicoScope, Tektronix and Keysight save it."""

import re
from dataclasses import replace
from pathlib import Path

from detectors.capture.formats.arrays.channels import recording_from
from detectors.capture.formats.arrays.hdf5 import read_contents
from detectors.capture.formats.arrays.mat_elements import (
    read_version_4,
    read_version_5,
    version_4_order,
)
from detectors.capture.formats.scopes.keysight.keysight_h5 import infiniium_coding
from detectors.capture.recording import Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile

_HEADER_SIZE = 128
_VERSION_5 = (b"\x00\x01IM", b"\x01\x00MI")
_VERSION_7_3 = (b"\x00\x02IM", b"\x02\x00MI")


def _version_mark(head: bytes) -> bytes:
    return head[_HEADER_SIZE - 4 : _HEADER_SIZE]


def _detect(path: Path, head: bytes) -> bool:
    if version_4_order(head) or re.match(rb"MATLAB \d\.\d MAT-file", head):
        return True
    return _version_mark(head) in _VERSION_5 and head[:4].isalpha()


def _read(path: Path, options: ReadOptions) -> Recording:
    file = BinaryFile(path)
    head = file.read(0, min(file.size, _HEADER_SIZE))
    if version_4_order(head):
        contents = read_version_4(file)
    elif _version_mark(head) in _VERSION_7_3:
        contents = read_contents(path)
    else:
        contents = read_version_5(file)
    if any(key == "yinc" for _, key in contents.facts):
        contents.rails = lambda dtype: infiniium_coding(path, dtype, 1.0, 0.0).get("rails")
    recording = recording_from(path, contents, options)
    if ("", "tinterval") in contents.facts:
        return replace(recording, instrument="PicoScope")
    return recording


FORMATS = (Format("mat", "MATLAB, version 4 to 7.3", _detect, _read),)
