"""`cispr clicks`: discontinuous disturbance to CISPR 14-1."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from detectors.cli.common import analysis_flags as shared
from detectors.cli.common import flags
from detectors.cli.common.console import finish, print_table, progress_bar, say
from detectors.cli.common.flags import option
from detectors.cli.common.plots import draw
from detectors.cli.common.setup_flags import with_setup
from detectors.core import options
from detectors.core.units import display_unit, format_hz, format_seconds

if TYPE_CHECKING:
    from detectors.analysis.clicks.click_results import Clicks
    from detectors.bench.setup import Setup

Output = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="RESULT.json", help="Store it for `cispr report`."),
]
Programmes = Annotated[int, option("--programmes", "N", "Programme cycles recorded; default 1.")]
Operations = Annotated[
    int | None, option("--operations", "N", "Take the rate from this many switching operations.")
]
Factor = Annotated[float | None, option("--factor", "F", "Clicks per operation; default 1.")]


@with_setup(options.CLICKS, at="Repeatable; default 150k, 500k, 1.4M and 30M.")
def command(
    capture: flags.CaptureFile,
    setup: "Setup",
    programmes: Programmes = 1,
    operations: Operations = None,
    factor: Factor = None,
    output: Output = None,
    plot: flags.Plot = None,
    as_json: flags.Json = False,
) -> None:
    """Count and judge clicks (discontinuous disturbance) to CISPR 14-1.

    A pass takes 40 clicks or 120 minutes. Exit status: 0 pass, 1 fail, 2 bad input,
    3 inconclusive.

    \b
    Example:
      cispr clicks thermostat.sigmf-meta --scale 0.1 --limit cispr14-mains --at 500k
    """
    from detectors.analysis.clicks.counting import count_clicks
    from detectors.capture.opening import as_capture

    opened = as_capture(capture, setup.read)
    inputs = (*opened.files, *setup.files)
    shared.check_outputs(plot, inputs, output)
    with progress_bar(Path(opened.name).name) as progress:
        result = count_clicks(
            opened, setup=setup.opened, programmes=programmes, operations=operations, factor=factor,
            output=output, progress=progress,
        )  # fmt: skip
    draw(plot, result, inputs)
    if shared.print_result(result, as_json):
        _print_text(result)
    finish(result.outcome)


def _print_text(result: "Clicks") -> None:
    shared.print_facts(
        {
            "Input": f"{result.source.name} ({format_seconds(result.duration)})",
            "Limit": f"{result.limit}, quasi-peak, in {display_unit(result.unit)}",
        }
    )
    say()
    titles = ["frequency", "clicks", "other", "per minute", "limit", "click limit", "highest"]
    rows = [
        [
            format_hz(each.frequency), str(each.clicks), str(each.other), f"{each.rate:.2f}",
            f"{each.limit:.2f}", f"{each.click_limit:.2f}",
            f"{max(event.level for event in each.events):.2f}" if each.events else "-",
            each.outcome,
        ]
        for each in result.frequencies
    ]  # fmt: skip
    print_table([*titles, "outcome"], rows, ">" * len(titles))
    say()
    say(result.outcome.upper())
    for each in result.frequencies:
        say(f"  {format_hz(each.frequency)}: {each.reason}")
    if all(each.outcome != result.outcome for each in result.frequencies):
        say("  The capture cannot show all four frequencies; see the warning.")
