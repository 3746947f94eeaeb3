"""Formats that we recognise but cannot decode with confidence, each with the export to use."""

import re
from pathlib import Path

from detectors.core.errors import CaptureError

_AS_CSV = "Save the waveform as CSV on the instrument"
_BY_SIGNATURE = (
    (rb"%WDF", "a Yokogawa .WDF file", f"{_AS_CSV} (ASCII), or convert it in Xviewer"),
    (rb"(?s).{0,80}\$PublicInfo", "the header of a Yokogawa .WVF file", f"{_AS_CSV} (ASCII)"),
    (rb"SPB(?!XDS)[A-Z][A-Z\d]{2}", "an early Owon .bin file", "Export CSV in Owon's PC program"),
    (rb"Format,[\w.]+;Memory Length", "a GW Instek .LSF file", f"{_AS_CSV} (Detail CSV)"),
    (rb"<SALEAE>", "a Saleae binary export", "Export the analog channels as CSV in Logic"),
)
_BY_SUFFIX = {
    ".psdata": ("a PicoScope .psdata file", "Save it as MATLAB 4 or CSV in PicoScope"),
    ".dsl": ("a DSView session", "Export it as CSV in DSView"),
    ".sal": ("a Saleae Logic session", "Export the analog channels as CSV in Logic"),
    ".tss": ("a Tektronix session", "Save the channel as .wfm"),
    ".tiq": ("a Tektronix .tiq file", "Save the acquisition as .mat in SignalVu"),
    ".wvf": ("a Yokogawa .WVF file", f"{_AS_CSV} (ASCII)"),
    ".smv": ("a PSIM .smv file", "Save it as text or CSV in SIMVIEW"),
    ".sxdat": ("a SIMetrix data file", "Write the vectors as text, with Show /file"),
    ".scopesession": ("an ngscopeclient session", "Write the channel with its CSV Export filter"),
}
_FNIRSI_1014D_BYTES = 15_000


def undecoded(path: Path, head: bytes) -> CaptureError | None:
    """The refusal for such a file. Ask only when no reader has claimed it."""
    signed = ((what, remedy) for mark, what, remedy in _BY_SIGNATURE if re.match(mark, head))
    found = next(signed, None) or _BY_SUFFIX.get(path.suffix.lower()) or _by_shape(path, head)
    if found is None:
        return None
    return CaptureError(f"{path}: this is {found[0]}, which is not supported. {found[1]}.")


def _by_shape(path: Path, head: bytes) -> tuple[str, str] | None:
    suffix = path.suffix.lower()
    if b"\0" not in head:
        return None
    if suffix == ".dat" and re.search(rb"(?i)analysis|pspice", head[:4096]):
        return "a PSpice .dat file", "In Probe, export the traces as text or CSV"
    # The DPOX180H starts with a table of big-endian offsets into the file.
    offsets = [int.from_bytes(head[at : at + 4], "big") for at in range(0, 28, 4)]
    size = path.stat().st_size
    if suffix == ".wav" and (size == _FNIRSI_1014D_BYTES or 0 < max(offsets) <= size):
        return "a FNIRSI oscilloscope's .wav file", "Convert it to CSV of time and volts"
    return None
