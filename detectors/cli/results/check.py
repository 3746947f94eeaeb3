"""`cispr check`: judge a stored result or an instrument's trace."""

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

Result = Annotated[
    Path, typer.Argument(metavar="RESULT", help="A result of `cispr scan`, or an exported trace.")
]


@with_setup(options.CHECK)
def command(
    result: Result, setup: "Setup", plot: flags.Plot = None, as_json: flags.Json = False
) -> None:
    """Judge a stored result or an instrument's trace against a limit.

    Corrections given here replace the stored ones; the file is not changed. Without --limit,
    the one of the scan applies. Exit status: 0 pass, 1 fail, 2 bad input, 3 inconclusive.

    \b
    Example:
      cispr check result.h5 --limit cispr32-a-mains --margin 6
    """
    from detectors.bench.measuring import judge, open_spectrum, with_needed_limit

    spectrum = open_spectrum(result, setup)
    setup = with_needed_limit(setup, spectrum)
    inputs = (result, *setup.files)
    check_plot(plot, inputs)
    verdict = judge(spectrum, setup)
    print_verdict(verdict, as_json)
    draw(plot, verdict, inputs)
    finish(verdict.outcome)
