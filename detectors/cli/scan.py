"""`cispr scan`: a capture in, a spectrum and a verdict out."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from detectors.cli.common import flags
from detectors.cli.common.scanning import scan_and_print
from detectors.cli.common.setup_flags import with_setup
from detectors.core import options

if TYPE_CHECKING:
    from detectors.bench.setup import Setup

Output = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="RESULT.h5", help="Store the result as HDF5."),
]


@with_setup(options.SCAN)
def command(
    capture: flags.CaptureFile,
    setup: "Setup",
    output: Output = None,
    plot: flags.Plot = None,
    as_json: flags.Json = False,
) -> None:
    """Measure a capture as an EMI receiver would, and judge it against a limit.

    The limit sets the range, the bandwidths and the detectors. Without one, the highest
    emissions are listed. Exit status: 0 done or pass, 1 fail, 2 bad input, 3 inconclusive.

    \b
    Example:
      cispr scan capture.isf --limit cispr32-b-mains --transducer lisn.csv -o result.h5
    """
    scan_and_print(capture, setup, output, plot, as_json)
