"""From a path to a Spectrum."""

from collections.abc import Sequence

from detectors.core.errors import SpectrumError
from detectors.core.files.outputs import StrPath
from detectors.core.keyword_errors import names_keywords
from detectors.core.units import parse_positive
from detectors.spectrum.io.result_file import read_result
from detectors.spectrum.io.traces.reading import read_trace
from detectors.spectrum.spectrum import Spectrum
from detectors.text.decoding import looks_like_text
from detectors.text.tables.hints import PLACE, parse_hints
from detectors.text.tables.workbooks import is_workbook

HDF5_SIGNATURE = b"\x89HDF"


@names_keywords
def load_spectrum(
    path: StrPath,
    *,
    detector: str | None = None,
    rbw: str | float | None = None,
    unit: str | None = None,
    column: str | int | Sequence[str | int] | None = None,
    table: str | int | None = None,
    frequency_unit: str | None = None,
) -> Spectrum:
    """Read a result file, or the trace that a receiver or an analyser exported.

    The keywords say what a trace's file leaves out; a result file needs none and ignores them.
    Levels in dBm become dBµV.

    Parameters
    ----------
    path : path
        The file. Hints may follow its name, as in `trace.csv::MHz::column=3`.
    detector : str
        Such as "pk".
    rbw : float or str
        The resolution bandwidth in Hz.
    unit : str
        Such as "dBm" or "dBuV".
    column : str or int, or a list
        The columns to read, by title or counted from 1. Default: all that hold levels.
    table : str or int
        The table or sheet to read, by name or counted from 1. Default: all.
    frequency_unit : str
        Such as "MHz".

    Examples
    --------
    >>> detectors.scan("captures/converter.isf").save("result.csv")
    >>> detectors.load_spectrum("result.csv").unit
    'dBuV'
    """
    path, hints = parse_hints(path, (*PLACE, "unit", "detector", "mode"))
    hints = hints.with_flags(
        detector=detector, unit=unit, column=column, table=table, frequency_unit=frequency_unit
    )
    bandwidth = None if rbw is None else parse_positive(rbw, "Hz", "--rbw")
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
    if not looks_like_text(head) and not is_workbook(path):
        raise SpectrumError(
            f"{path}: this is neither a result file nor a trace in text. If it is a capture, use "
            "`cispr scan`; if it is a trace, export it as CSV."
        )
    return read_trace(path, hints, bandwidth)
