"""Bare samples. Their type, rate and centre come from the file's name or from the user."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from detectors.capture.file_names import tuning_from_name
from detectors.capture.full_scale import full_scale_coding
from detectors.capture.live.pipe import PipeSamples, is_pipe, pipe_name
from detectors.capture.live.powershell import HEAD_BYTES, refuse_damaged_file
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, FileSamples, Samples
from detectors.core.errors import CaptureError

_REAL_TYPES = {
    "u8": "u1", "s8": "i1", "u16": "<u2", "s16": "<i2", "u32": "<u4", "s32": "<i4",
    "f32": "<f4", "f64": "<f8",
}  # fmt: skip
TYPES = {f"c{name}": dtype for name, dtype in _REAL_TYPES.items()} | _REAL_TYPES

# Universal Radio Hacker and NumPy count the bits of a whole pair; UHD and SigMF, of one value.
ALIASES = {
    "complex16u": "cu8", "complex16s": "cs8", "complex32u": "cu16", "complex32s": "cs16",
    "complex": "cf32", "cfile": "cf32", "complex64": "cf32", "complex128": "cf64",
    "uc8": "cu8", "sc8": "cs8", "sc16": "cs16", "fc32": "cf32", "fc64": "cf64",
    "ci8": "cs8", "ci16": "cs16", "ci32": "cs32", "c8": "cs8", "c16": "cs16",
    "i8": "s8", "i16": "s16", "i32": "s32", "ru8": "u8", "ri8": "s8", "ru16": "u16",
    "ri16": "s16", "ru32": "u32", "ri32": "s32", "rf32": "f32", "rf64": "f64",
    "uint8": "u8", "int8": "s8", "uint16": "u16", "int16": "s16", "int32": "s32",
    "float32": "f32", "float64": "f64",
}  # fmt: skip

_PLAIN_EXTENSIONS = ("raw", "bin", "dat", "iq", "data")
_SATDUMP = re.compile(r"\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d_\d+sps_\d+hz\.")
_NUMBERS_AS_TEXT = re.compile(rb"(?:[-+0-9.eE,; \t]+[\r\n]+){8}")


def canonical_type(name: str) -> str | None:
    name = name.lower().removesuffix("_le")
    return name if name in TYPES else ALIASES.get(name)


def type_from_name(path: Path) -> str | None:
    name = path.name.lower()
    stem, _, extension = name.rpartition(".")
    if kind := canonical_type(extension) if stem else None:
        # SatDump leaves the c out, and R&S names an unpacked iq.tar x.complex.1ch.float32.
        if kind in _REAL_TYPES and (_SATDUMP.search(name) or ".complex." in name):
            return f"c{kind}"
        return kind
    if extension not in _PLAIN_EXTENSIONS:
        return None
    if "gqrx_" in stem and stem.endswith("_fc"):
        return "cf32"
    named = {word for word in re.split(r"[^a-z0-9]", stem) if word in TYPES and word[0] == "c"}
    if len(named) == 1:
        return named.pop()
    from_rtl_433 = extension == "data" and re.fullmatch(r"g\d+_[\d.]+m_\d+k", stem)
    return "cu8" if from_rtl_433 else None


def _detect(kind: str, path: Path, head: bytes) -> bool:
    return type_from_name(path) == kind and not _NUMBERS_AS_TEXT.search(head[:1024])


def _read(kind: str, path: Path, options: ReadOptions) -> Recording:
    dtype, iq = np.dtype(TYPES[kind]), kind.startswith("c")
    tuning = tuning_from_name(path.name, iq=iq, known_rate=options.sample_rate)
    samples: Samples
    if is_pipe(path):
        if not (options.sample_rate or tuning.sample_rate):
            raise CaptureError(
                f"{pipe_name(path)}: a pipe does not tell its sample rate; give it with --rate."
            )
        samples = PipeSamples(path, dtype, iq=iq, **full_scale_coding(dtype))
    else:
        file = BinaryFile(path)
        edge = min(file.size, HEAD_BYTES)
        refuse_damaged_file(str(path), file.read(0, edge), file.read(file.size - edge, edge))
        length, spare = divmod(file.size, dtype.itemsize * (2 if iq else 1))
        if spare:
            raise CaptureError(
                f"{path}: truncated, or not {kind}: it ends in part of a sample, at byte "
                f"{file.size - spare}. Copy it again, or name its type with --format."
            )
        samples = FileSamples(file, 0, length, dtype, iq=iq, **full_scale_coding(dtype))
    channel = Channel("IQ" if iq else "samples", [samples], tuning.sample_rate, "FS", tuning.center)
    return Recording([channel], sdr=iq)


FORMATS = tuple(
    Format(
        kind,
        f"bare {'IQ' if kind.startswith('c') else 'real'} samples, {np.dtype(dtype).name}",
        partial(_detect, kind),
        partial(_read, kind),
    )
    for kind, dtype in TYPES.items()
)
