"""`cispr merge`: the highest reading over several measurements."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from detectors.cli.common import flags
from detectors.cli.common.console import finish
from detectors.cli.common.plots import check_plot, draw
from detectors.cli.common.setup_flags import with_setup
from detectors.cli.common.verdicts import print_verdict
from detectors.core import options

if TYPE_CHECKING:
    from detectors.bench.setup import Setup

Results = Annotated[
    list[Path], typer.Argument(metavar="RESULT...", help="Results of `cispr scan`, or traces.")
]
Output = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="OUT.h5", help="Store the merged result.")
]


@with_setup(options.MERGE)
def command(
    results: Results,
    setup: "Setup",
    output: Output = None,
    plot: flags.Plot = None,
    as_json: flags.Json = False,
) -> None:
    """Keep the highest reading over line and neutral, antenna positions or an SDR's tunings.

    Gaps stay gaps. With --limit it also gives a verdict, with the exit status of `cispr check`.

    \b
    Example:
      cispr merge line.h5 neutral.h5 -o mains.h5 --limit cispr32-b-mains
    """
    from detectors.bench.combining import merge_spectra

    inputs = (*results, *setup.files)
    check_plot(plot, inputs, output)
    verdict = merge_spectra(results, setup, output)
    print_verdict(verdict, as_json)
    draw(plot, verdict, inputs)
    finish(verdict.outcome)
