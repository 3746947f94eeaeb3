"""`write_report`."""

from collections.abc import Iterable, Sequence

from detectors.api.spectra import as_list
from detectors.bench.keywords import takes_options
from detectors.bench.measuring import SpectrumLike
from detectors.bench.setup import Setup
from detectors.core import options
from detectors.core.files.outputs import StrPath
from detectors.report import reports
from detectors.report.figures import warn


@takes_options(options.REPORT)
def write_report(
    results: SpectrumLike | Iterable[SpectrumLike],
    output: StrPath,
    *,
    setup: Setup,
    title: str | None = None,
    label: str | Sequence[str] | None = None,
    plot: StrPath | None = None,
) -> list[str]:
    """Write a report and return each result's outcome, like `cispr report`.

    Parameters
    ----------
    results : list of Spectrum, Verdict or path
        Several are overlaid. A path may also be a trace, or the JSON of `clicks` or `plc`.
    output : path
        A .html or .pdf report, or .png or .svg for the plot alone.
    title : str
        The report's heading.
    label : str or list of str
        A name for each result, in place of its stored label.
    plot : path
        Also draw the plot to this file.

    Examples
    --------
    >>> spectrum = detectors.scan("captures/converter.isf", limit="cispr32-b-mains")
    >>> detectors.write_report([spectrum], "report.html", title="Rev B")
    ['fail']
    """
    labels = [label] if isinstance(label, str) else list(label or ())
    entries, notices = reports.write_report(as_list(results), output, setup, title, plot, labels)
    warn(notices)
    return [entry.outcome for entry in entries]
