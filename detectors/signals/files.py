"""Saving a synthetic signal in a form that `cispr scan` reads."""

from pathlib import Path
from typing import BinaryIO

import numpy as np

from detectors.capture.recognition.overwriting import is_synthetic
from detectors.capture.samples import Block
from detectors.core.errors import OutputError
from detectors.core.files.forcing import forcing
from detectors.core.files.outputs import StrPath, replacing
from detectors.signals.sampling import pieces

SUFFIXES = (".npz", ".npy", ".csv", ".isf")
_HEADROOM = 0.9


def check_signal_path(path: StrPath, iq: bool, bits: int = 16) -> str:
    """The suffix, if a file of that kind can hold the signal."""
    suffix = Path(path).suffix.lower()
    allowed = SUFFIXES[:2] if iq else SUFFIXES
    if suffix not in allowed:
        raise OutputError(
            f"{path}: cannot save {'IQ' if iq else 'real'} samples under this name; "
            f"end it with {', '.join(allowed)}."
        )
    if bits != 16 and (bits, suffix) != (8, ".isf"):
        raise OutputError(f"--bits {bits}: only an .isf file holds codes, of 8 or 16 bits.")
    return suffix


def save_signal(
    path: StrPath,
    samples: Block,
    sample_rate: float,
    center: float | None = None,
    description: str = "",
    bits: int = 16,
) -> None:
    """By suffix. A .npy file keeps neither rate nor centre; an .isf file has codes of `bits`."""
    suffix = check_signal_path(path, center is not None, bits)
    if "synthetic" not in description.lower():
        description = f"synthetic {description}".strip()
    with forcing(is_synthetic(Path(path))), replacing(path) as partial, partial.open("wb") as file:
        if suffix == ".npy":
            # np.save would drop the cause of a failed write.
            _write_npy_header(file, samples)
            file.write(np.ascontiguousarray(samples).data)
        elif suffix == ".npz":
            facts = {"sample_rate": sample_rate, "center": center, "description": description}
            known = {key: np.array(value) for key, value in facts.items() if value is not None}
            np.savez(file, samples=samples, **known)  # type: ignore[arg-type]
        elif suffix == ".csv":
            _write_csv(file, samples, sample_rate, description)
        else:
            _write_isf(file, samples, sample_rate, description, bits)


def _write_npy_header(file: BinaryIO, samples: Block) -> None:
    """The header is a Python literal, so a comment can label the file."""
    text = f"{np.lib.format.header_data_from_array_1_0(samples)!r} # synthetic".ljust(117) + "\n"
    file.write(np.lib.format.magic(1, 0) + len(text).to_bytes(2, "little") + text.encode())


def _write_csv(file: BinaryIO, samples: Block, sample_rate: float, description: str) -> None:
    file.write(f"# {description}\nTime (s),Voltage (V)\n".encode())
    for time, piece in pieces(samples, sample_rate):
        file.write("".join(map("{:.13g},{:.7g}\n".format, time.tolist(), piece.tolist())).encode())


def _write_isf(
    file: BinaryIO, samples: Block, sample_rate: float, description: str, bits: int
) -> None:
    largest = max(float(samples.max()), -float(samples.min())) or 1.0
    step = float(f"{largest / (_HEADROOM * 2 ** (bits - 1)):.4g}")
    size = str(len(samples) * bits // 8)
    preamble = (
        f":WFMPRE:BYT_NR {bits // 8};BIT_NR {bits};ENCDG BIN;BN_FMT RI;BYT_OR MSB;"
        f'NR_PT {len(samples)};WFID "Ch1, {description}";PT_FMT Y;XUNIT "s";'
        f'XINCR {1 / sample_rate:.15E};XZERO 0.0;PT_OFF 0;YUNIT "V";YMULT {step:.4E};YOFF 0.0;'
        f"YZERO 0.0;:CURVE #{len(size):X}{size}"
    )
    file.write(preamble.encode("ascii", "replace"))
    for _, piece in pieces(samples, sample_rate):
        file.write(np.rint(piece / step).astype(f">i{bits // 8}").tobytes())
