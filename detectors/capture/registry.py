"""The known formats, and which one a file is."""

from collections.abc import Iterator
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path

from detectors.capture.containers import NotACaptureError
from detectors.capture.plug_ins import load_plug_ins
from detectors.capture.recording import Format
from detectors.core.errors import SettingsError

HEAD_BYTES = 1 << 16

# Each module lists its FORMATS. Those with a signature are asked first, then plug-ins, and last
# those that are recognised by their shape or their name.
_WITH_SIGNATURE = (
    "arrays.numpy_files",
    "scopes.tektronix.tek_isf",
    "scopes.tektronix.tek_wfm",
    "scopes.rigol.rigol_wfm",
    "scopes.keysight.keysight_bin",
    "scopes.lecroy_trc",
    "sdr.wav",
    "arrays.tdms",
    "sdr.sigmf",
    "sdr.iq_tar",
    "scopes.rohde_schwarz.rs_bin",
    "scopes.keysight.keysight_h5",
    "arrays.matlab",
    "arrays.hdf5",
    "spice.spice_raw",
)
_WITHOUT_SIGNATURE = ("sdr.raw", "scopes.siglent.siglent_bin", "table")


class UnknownFormatError(NotACaptureError):
    """The file is in no format that we know; it may not be a capture at all."""


def formats() -> Iterator[Format]:
    yield from _built_in(_WITH_SIGNATURE)
    yield from load_plug_ins().formats
    yield from _built_in(_WITHOUT_SIGNATURE)


def format_named(name: str) -> Format:
    from detectors.capture.formats.sdr import raw

    if kind := raw.canonical_type(name):
        return next(candidate for candidate in raw.FORMATS if candidate.name == kind)
    names = []
    for candidate in formats():
        if candidate.name.lower() == name.lower():
            return candidate
        names.append(candidate.name)
    close = get_close_matches(name.lower(), names, 1)
    hint = f"did you mean {close[0]}? " if close else ""
    raise SettingsError(
        f"--format {name} is unknown; {hint}choose one of: {', '.join(names)}."
        + load_plug_ins().failures
    )


def detect_format(path: Path, head: bytes) -> Format:
    for candidate in formats():
        if candidate.detect(path, head):
            return candidate
    raise UnknownFormatError(
        f"{path}: not a capture in any known format. For bare samples give --format "
        "(such as cu8, cs16 or f32) and --rate; otherwise export the waveform as CSV."
        + load_plug_ins().failures
    )


def _built_in(modules: tuple[str, ...]) -> Iterator[Format]:
    for module in modules:
        yield from import_module(f"detectors.capture.formats.{module}").FORMATS
