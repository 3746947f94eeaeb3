"""`cispr export`: a spectrum as CSV."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from detectors.cli.common import flags
from detectors.cli.common.console import print_warnings, say


def command(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result file or a trace.")],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE.csv", help="Default: standard output."),
    ] = None,
    detector: flags.TraceDetector = None,
    rbw: flags.TraceRbw = None,
    unit: flags.TraceUnit = None,
) -> None:
    """Write a result or an instrument's trace as CSV.

    \b
    Example:
      cispr export result.h5 -o result.csv
    """
    from detectors.spectrum.io.export import export_csv, export_rows
    from detectors.spectrum.io.loading import load_spectrum
    from detectors.text.csv_writing import write_rows

    spectrum = load_spectrum(result, detector=detector, rbw=rbw, unit=unit)
    print_warnings(spectrum.warnings)
    if output is None or str(output) == "-":
        write_rows(sys.stdout, export_rows(spectrum), "\n")
        return
    export_csv(spectrum, output, [result])
    say(f"Wrote {len(spectrum)} points to {output}.")
