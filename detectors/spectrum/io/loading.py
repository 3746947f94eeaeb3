"""From a path to a Spectrum."""

from detectors.core.detector_table import DETECTORS
from detectors.core.errors import SettingsError, SpectrumError
from detectors.core.keyword_errors import names_keywords
from detectors.core.outputs import StrPath
from detectors.core.units import parse_positive
from detectors.spectrum.io.result_file import read_result
from detectors.spectrum.io.traces.reading import TraceFacts, read_trace
from detectors.spectrum.io.traces.trace_detectors import detector_named
from detectors.spectrum.spectrum import Spectrum
from detectors.text.decoding import looks_like_text
from detectors.text.headings import parse_unit

HDF5_SIGNATURE = b"\x89HDF"


@names_keywords
def load_spectrum(
    path: StrPath,
    *,
    detector: str | None = None,
    rbw: str | float | None = None,
    unit: str | None = None,
) -> Spectrum:
    """Read a result file, or the trace that a receiver or an analyser exported as text.

    The keywords say what a trace's file leaves out; a result file needs none and ignores them.
    Levels in dBm become dBµV.

    Parameters
    ----------
    path : path
        The file.
    detector : str
        Such as "pk".
    rbw : float or str
        The resolution bandwidth in Hz.
    unit : str
        Such as "dBm" or "dBuV".

    Examples
    --------
    >>> detectors.scan("captures/converter.isf").save("result.csv")
    >>> detectors.load_spectrum("result.csv").unit
    'dBuV'
    """
    facts = _facts(detector, rbw, unit)
    try:
        with open(path, "rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise SpectrumError(
            f"{path}: cannot read it ({error.strerror}). Check the name and the permissions."
        ) from None
    if head.startswith(HDF5_SIGNATURE):
        return read_result(path)
    if not head:
        raise SpectrumError(f"{path}: the file is empty; save or copy it again.")
    if not looks_like_text(head):
        raise SpectrumError(
            f"{path}: this is neither a result file nor a trace in text. If it is a capture, use "
            "`cispr scan`; if it is a trace, export it as CSV."
        )
    return read_trace(path, facts)


def _facts(detector: str | None, rbw: str | float | None, unit: str | None) -> TraceFacts:
    named = None if detector is None else detector_named(detector)
    if detector is not None and named not in DETECTORS:
        raise SettingsError(f"--detector {detector} is unknown; choose {', '.join(DETECTORS)}.")
    level_unit = None if unit is None else parse_unit(unit)
    if unit is not None and level_unit is None:
        raise SettingsError(f"--unit {unit} is unknown; write it like dBm, dBuV, dBuA or dBuV/m.")
    return TraceFacts(
        named, None if rbw is None else parse_positive(rbw, "Hz", "--rbw"), level_unit
    )
