"""What would be lost if an output replaced a file."""

import re
from contextlib import suppress
from pathlib import Path

from detectors.core.errors import InputError
from detectors.text.decoding import decode, looks_like_text

_HDF5 = b"\x89HDF\r\n\x1a\n"
_RESULT_SUFFIXES = (".h5", ".hdf5")
_OUR_TEXT = re.compile(
    rb"(\xef\xbb\xbf)?(frequency_hz,(pk|qp|av|mean|rms)|capture,outcome,|<!doctype html|%PDF-)"
    # Anyone's table may begin with this title, so only the exact form of ours counts.
    rb"|\xef\xbb\xbfFrequency \(Hz\),"
    rb"(PSD \(dBm/Hz\),Predicted|(Factor \(dBuV/FS\)|Correction \(dB\))\r\n)"
    rb'|\x89PNG|\{\s*"format": "cispr-detectors',
    re.IGNORECASE,
)
_ROW_OF_NUMBERS = re.compile(r'(?m)^[ \t"]*\d[\d.eE+-]* ?[kMG]?(Hz)?[ \t",;]+[-+−]?\.?\d')
_SETTINGS_SUFFIXES = (".toml", ".xlsx", ".xlsm")


def what_would_be_lost(path: Path) -> str | None:
    """What the file is, in words. None for our own outputs, empty files and notes."""
    from detectors.capture.opening import read_head
    from detectors.capture.recognition.registry import UnknownFormatError, detect_format

    if not path.stat().st_size:
        return None
    head = read_head(path)
    if _OUR_TEXT.match(head):
        return None
    if head.startswith(_HDF5):
        return None if _is_result(path, head) else "an HDF5 file that is not a result of cispr"
    from detectors.capture.recognition.bystanders import might_hold_samples

    with suppress(InputError):
        try:
            detect_format(path, head)
        except UnknownFormatError:
            if path.suffix.lower() in _RESULT_SUFFIXES or not might_hold_samples(path, head):
                return _users_table(path, head)  # Or a damaged result, or a note under any name.
    if _is_table(head):
        return "a capture, a trace or a table that cispr did not write"
    from detectors.capture.recognition.survey import may_be_capture

    return "a capture, or might be one" if may_be_capture(path) else None


def _users_table(path: Path, head: bytes) -> str | None:
    if path.suffix.lower() in _SETTINGS_SUFFIXES or _is_table(head):
        return "a trace, a table or settings that cispr did not write"
    return None


def _is_table(head: bytes) -> bool:
    return looks_like_text(head) and len(_ROW_OF_NUMBERS.findall(decode(head))) >= 2


def is_synthetic(path: Path) -> bool:
    """Whether `cispr generate` wrote it, by the label at the start of the file."""
    import zipfile

    if not path.is_file():
        return False
    with suppress(OSError, KeyError, zipfile.BadZipFile), path.open("rb") as file:
        head = file.read(300)
        if head.startswith(b"PK"):
            with zipfile.ZipFile(file) as archive, archive.open("description.npy") as label:
                head = label.read(4096).replace(b"\0", b"")
        return b"synthetic" in head.lower()
    return False


def _is_result(path: Path, head: bytes) -> bool:
    from detectors.capture.formats.arrays.hdf5 import is_result_file

    try:
        return is_result_file(path, head)
    except InputError:  # Cut short, but its first attribute still says whose it was.
        return b"cispr-detectors" in head
