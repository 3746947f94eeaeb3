"""Rigol .wfm: one extension for unrelated layouts. The facts are from RigolWFM's descriptions."""

import re
from pathlib import Path

from detectors.capture.formats.scope_faults import unsupported
from detectors.capture.formats.scopes.rigol import rigol_dho, rigol_ds, rigol_ds1000
from detectors.capture.formats.scopes.scope_parts import Fields
from detectors.capture.recording import Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile

_FAMILIES = (
    (re.compile(rb"[\xa1\xa5]\xa5\0\0"), rigol_ds1000.read_cde),
    (re.compile(rb"\xa5\xa5\xa4\x01"), rigol_ds1000.read_b),
    (re.compile(rb"\x01\xff\xff\xff[\xa5\xa6]{2}"), rigol_ds.read_ds1000z),
    (re.compile(rb"\xa5\xa5\x38\0"), rigol_ds.read_ds2000_or_ds4000),
)


def _detect(path: Path, head: bytes) -> bool:
    return any(magic.match(head) for magic, _ in _FAMILIES) or rigol_dho.detect(head)


def _read(path: Path, options: ReadOptions) -> Recording:
    file = BinaryFile(path)
    head = file.read(0, min(file.size, 4096))
    for magic, read in _FAMILIES:
        if magic.match(head):
            return read(Fields(file))
    if rigol_dho.detect(head):
        return rigol_dho.read(Fields(file))
    raise unsupported(path, f"a Rigol .wfm file that starts with {head[:4].hex(' ')}")


FORMATS = (Format("rigol-wfm", "Rigol .wfm", _detect, _read),)
