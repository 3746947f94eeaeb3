"""`scan`, `check` and `merge`."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from detectors.bench.combining import merge_spectra
from detectors.bench.keywords import takes_options
from detectors.bench.measuring import (
    Progress,
    SpectrumLike,
    files_of,
    judge,
    measure,
    open_spectrum,
    scan_only,
    with_needed_limit,
)
from detectors.bench.setup import Setup
from detectors.capture.opening import CaptureLike, as_capture
from detectors.compliance.verdict.verdict import Verdict
from detectors.core import options
from detectors.core.files.outputs import StrPath
from detectors.report.figures import check_plot_path, save_plot, warn
from detectors.spectrum.spectrum import Spectrum


@takes_options(options.SCAN)
def scan(
    source: CaptureLike,
    *,
    setup: Setup,
    output: StrPath | None = None,
    plot: StrPath | None = None,
    progress: Progress | None = None,
) -> Spectrum:
    """Measure a capture as a CISPR 16-1-1 receiver would, like `cispr scan`.

    A limit sets the range, the bandwidths and the detectors. The spectrum remembers it, so
    `check(spectrum)` gives the verdict.

    Parameters
    ----------
    source : path, Capture or array
        The file that the instrument saved, an open capture, or an array of volts.
    output : path
        Store the result as HDF5, with a spectrogram.
    plot : path
        Draw the result to a .png, .svg or .pdf file.
    progress : callable
        Called with the seconds of the capture that are done, and their total.

    Examples
    --------
    >>> spectrum = detectors.scan("captures/converter.isf", limit="cispr32-b-mains", offset=10)
    >>> spectrum.detectors
    ('pk', 'qp', 'av')
    """
    capture = as_capture(source, setup.read)
    if setup.limit is None and output is None and plot is None:
        return scan_only(capture, setup, progress=progress)
    inputs = (*capture.files, *setup.files)
    _check_plot(plot, inputs, output)
    verdict = measure(capture, setup, output, progress, keep_capture=True)
    return _drawn(verdict, plot, inputs).spectrum


@takes_options(options.CHECK, positional=["limit"])
def check(spectrum: SpectrumLike, *, setup: Setup, plot: StrPath | None = None) -> Verdict:
    """Judge a spectrum against a limit, like `cispr check`.

    A spectrum that comes straight from `scan` is measured again at its emissions' exact
    frequencies, so leave its capture unchanged until then.

    Parameters
    ----------
    spectrum : Spectrum or path
        A spectrum, a result file or an instrument's trace.
    limit : str, path or Limit
        By default, the limit and the margin that the spectrum was scanned with.
    plot : path
        Draw the verdict to a .png, .svg or .pdf file.

    Examples
    --------
    >>> spectrum = detectors.scan("captures/converter.isf", limit="cispr32-b-mains")
    >>> detectors.check(spectrum).outcome
    'fail'
    """
    opened = open_spectrum(spectrum, setup)
    if setup == Setup() and opened.final is not None:
        # The scan has made the final measurements for this very verdict.
        opened = replace(opened, remeasure=None)
    setup = with_needed_limit(setup, opened)
    inputs = (*files_of([spectrum]), *setup.files)
    _check_plot(plot, inputs)
    return _drawn(judge(opened, setup), plot, inputs)


@takes_options(options.MERGE)
def merge(
    results: Iterable[SpectrumLike],
    *,
    setup: Setup,
    output: StrPath | None = None,
    plot: StrPath | None = None,
) -> Spectrum:
    """Keep the highest reading over several measurements, like `cispr merge`.

    Parameters
    ----------
    results : list of Spectrum or path
        Line and neutral, antenna positions, or an SDR's tunings. Corrections go to each of them.
    output : path
        Store the merged result as HDF5.
    plot : path
        Draw it to a .png, .svg or .pdf file.

    Examples
    --------
    >>> low = detectors.scan("captures/converter.isf", start="150k", stop="1M")
    >>> high = detectors.scan("captures/converter.isf", start="1M", stop="2M")
    >>> len(detectors.merge([low, high]).sources)
    2
    """
    listed = as_list(results)
    inputs = (*files_of(listed), *setup.files)
    _check_plot(plot, inputs, output)
    return _drawn(merge_spectra(listed, setup, output), plot, inputs).spectrum


def as_list(results: SpectrumLike | Iterable[SpectrumLike]) -> list[SpectrumLike]:
    one = isinstance(results, str | os.PathLike | Spectrum | Verdict)
    return [results] if one else list(results)  # type: ignore[list-item, arg-type]


def _check_plot(
    plot: StrPath | None, inputs: Sequence[Path], output: StrPath | None = None
) -> None:
    if plot is not None:
        check_plot_path(plot, inputs, output)


def _drawn(verdict: Verdict, plot: StrPath | None, inputs: Sequence[Path]) -> Verdict:
    if plot is not None:
        warn(save_plot(plot, verdict, inputs=inputs))
    return verdict
