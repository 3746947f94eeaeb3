"""`cispr export`: a spectrum as CSV."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from detectors.cli.common.console import print_warnings, say
from detectors.cli.common.setup_flags import with_setup
from detectors.core import options

if TYPE_CHECKING:
    from detectors.bench.setup import Setup


@with_setup(options.TRACE)
def command(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result file or a trace.")],
    setup: "Setup",
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE.csv", help="Default: standard output."),
    ] = None,
) -> None:
    """Write a result or an instrument's trace as CSV.

    \b
    Example:
      cispr export result.h5 -o result.csv
    """
    from detectors.bench.measuring import open_spectrum
    from detectors.spectrum.io.export import export_csv, export_rows
    from detectors.text.csv_writing import write_rows

    spectrum = open_spectrum(result, setup)
    print_warnings(spectrum.warnings)
    if output is None or str(output) == "-":
        write_rows(sys.stdout, export_rows(spectrum), "\n")
        return
    export_csv(spectrum, output, [result])
    say(f"Wrote {len(spectrum)} points to {output}.")
