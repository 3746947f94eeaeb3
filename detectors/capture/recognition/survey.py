"""Which of many files are captures, judged by their first bytes and their names."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from detectors.capture.formats.arrays.hdf5 import is_result_file
from detectors.capture.formats.sdr.gnuradio_meta import header_beside
from detectors.capture.formats.sdr.raw import type_from_name
from detectors.capture.formats.sdr.sigmf import metadata_beside
from detectors.capture.opening import read_head
from detectors.capture.recognition import bystanders
from detectors.capture.recognition.registry import UnknownFormatError, detect_format
from detectors.capture.recording import ReadOptions
from detectors.core.errors import InputError
from detectors.core.frozen import frozen

# A file named like this that no reader recognises is damaged or unsupported, not a bystander.
_CAPTURE_SUFFIXES = frozenset((
    ".bin", ".h5", ".hdf5", ".iq", ".isf", ".mat", ".npy", ".npz", ".raw", ".rf64", ".sigmf",
    ".tdms", ".trc", ".wav", ".wfm", ".alb", ".lvm", ".lwf", ".sdriq", ".sr", ".tr0",
))  # fmt: skip
_RS_SAMPLES = ".wfm.bin"


@frozen
class Survey:
    captures: tuple[Path, ...]
    """Sound or damaged; a pair of files appears once, under the name that opens it."""
    skipped: tuple[Path, ...]
    """Files that are plainly something else."""


def find_captures(paths: Iterable[Path], options: ReadOptions | None = None) -> Survey:
    forced = options is not None and options.format is not None
    captures: dict[Path, None] = {}
    skipped = []
    for path in dict.fromkeys(paths):
        if description := description_of(path):
            captures[description] = None
        elif may_be_capture(path, forced):
            captures[path] = None
        else:
            skipped.append(path)
    return Survey(tuple(captures), tuple(skipped))


def samples_of(description: Path) -> list[Path]:
    """The second file of a pair, judged by the first one's name alone. It may not exist."""
    partner = {".sigmf-meta": ".sigmf-data", ".bin": ".Wfm.bin"}.get(description.suffix)
    return [description.with_suffix(partner)] if partner else []


def description_of(path: Path) -> Path | None:
    """If this is the second file of a pair, the one by which the pair is opened."""
    if path.suffix.lower() == ".csv" and os.path.isfile(values := path.with_suffix(".Wfm.csv")):
        from detectors.capture.formats.table.dialects import companion_header

        with suppress(InputError, OSError):
            return values if companion_header(values) else None
    if path.name.lower().endswith(_RS_SAMPLES):
        description = path.with_name(path.name[: -len(_RS_SAMPLES)] + path.suffix)
        return description if description.is_file() else None
    if path.suffix == ".hdr" and header_beside(samples := path.with_suffix("")):
        return samples if samples.is_file() else None
    return metadata_beside(path)


def may_be_capture(path: Path, forced: bool = False) -> bool:
    """False only if it is plainly something else. `forced` says that --format was given."""
    suffix = path.suffix.lower()
    is_special = path.exists() and not path.is_file()  # Opening a FIFO would wait for ever.
    if is_special or bystanders.is_system_file(path):
        return False
    if suffix in bystanders.SUFFIXES and forced:
        return False
    named_so = suffix in _CAPTURE_SUFFIXES or type_from_name(path) is not None
    try:
        if not path.stat().st_size:
            return named_so or suffix in (".csv", ".sigmf-meta", ".sigmf-data")
        head = read_head(path)
        if is_result_file(path, head):
            return False
        detect_format(path, head)
    except UnknownFormatError:
        return named_so or bystanders.might_hold_samples(path, head)
    except (InputError, OSError):
        pass  # Opening it will say what is wrong.
    return True
