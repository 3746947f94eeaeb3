"""The known formats, and which one a file is."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from detectors.capture import packed
from detectors.capture.containers import UnknownFormatError as UnknownFormatError
from detectors.capture.formats.undecoded import undecoded
from detectors.capture.recognition.plug_ins import load_plug_ins
from detectors.capture.recording import Format
from detectors.core.errors import InputError, SettingsError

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
    "scopes.owon_bin",
    "scopes.hantek_lwf",
    "scopes.keysight.agilent_alb",
    "scopes.sigrok_sr",
    "sdr.sdriq",
    "sdr.gnuradio_meta",
    "spice.hspice",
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
_ZIPPED = ("arrays.numpy_files", "scopes.sigrok_sr")
_OTHER_ARCHIVES = (
    b"7z\xbc\xaf",
    b"Rar!",
    b"\xfd7zXZ",
    b"BZh",
    b"\x28\xb5\x2f\xfd",
    packed.GZIP,
    packed.ZIP,
)
_MOST_EXAMINED = 100
_WITHOUT_SIGNATURE = ("sdr.raw", "scopes.siglent.siglent_bin", "table")


def formats() -> Iterator[Format]:
    yield from _built_in(_WITH_SIGNATURE)
    yield from load_plug_ins().formats
    yield from _built_in(_WITHOUT_SIGNATURE)


def format_named(name: str) -> Format:
    from difflib import get_close_matches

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


def is_packed(path: Path, head: bytes) -> bool:
    """A gzip or a zip that is only a wrapping, and no format of its own."""
    if not head.startswith((packed.GZIP, packed.ZIP)) or undecoded(path, head):
        return False
    own = (*_built_in(_ZIPPED), *load_plug_ins().formats)
    return not any(each.detect(path, head) for each in own)


def detect_format(path: Path, head: bytes) -> Format:
    """For a packed file, the format of what is inside."""
    return _packed_format(path, head) if is_packed(path, head) else plain_format(path, head)


def _packed_format(path: Path, head: bytes) -> Format:
    with packed.members(path, head) as inside:
        for member in inside[:_MOST_EXAMINED]:
            try:
                with packed.beginning(path, member, HEAD_BYTES) as start:
                    found = plain_format(*start)
            except UnknownFormatError:
                continue
            except InputError:
                if len(inside) == 1:
                    raise
            if len(inside) > 1:
                raise packed.several_files(path, inside)
            return found
    raise _unknown(path)


def plain_format(path: Path, head: bytes) -> Format:
    for candidate in formats():
        if candidate.detect(path, head):
            return candidate
    raise undecoded(path, head) or _unknown(path, head)


def _unknown(path: Path, head: bytes = b"") -> UnknownFormatError:
    if head.startswith(_OTHER_ARCHIVES):
        return UnknownFormatError(
            f"{path}: an archive of a kind that is not read, or one inside another. Unpack it; "
            "only gzip and zip are read as they are."
        )
    return UnknownFormatError(
        f"{path}: not a capture in any known format. For bare samples give --format "
        "(such as cu8, cs16 or f32) and --rate; otherwise export the waveform as CSV."
        + load_plug_ins().failures
    )


def _built_in(modules: tuple[str, ...]) -> Iterator[Format]:
    for module in modules:
        yield from import_module(f"detectors.capture.formats.{module}").FORMATS
