"""`cispr report`: results as one HTML or PDF file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from detectors.cli.common import flags
from detectors.cli.common.console import print_json, print_warnings, say
from detectors.cli.common.setup_flags import with_setup
from detectors.core import options
from detectors.core.files.paths import shown_apart
from detectors.core.notices import unique

if TYPE_CHECKING:
    from detectors.bench.setup import Setup

Results = Annotated[
    list[Path],
    typer.Argument(
        metavar="RESULT...",
        help="Results of scan or merge, traces, or the JSON of clicks, plc assess and plc t84.",
    ),
]
Output = Annotated[
    Path,
    typer.Option(
        "-o",
        "--output",
        metavar="FILE",
        help="A .html or .pdf report; .png or .svg for the plot alone.",
    ),
]


@with_setup(options.REPORT)
def command(
    results: Results,
    output: Output,
    setup: "Setup",
    title: Annotated[str | None, flags.option("--title", "TEXT", "The report's heading.")] = None,
    label: Annotated[
        list[str] | None, flags.option("--label", "TEXT", "A result's name; give one for each.")
    ] = None,
    plot: flags.Plot = None,
    as_json: flags.Json = False,
) -> None:
    """Write a report: verdict, plot, emissions, set-up, warnings and the capture's hash.

    Several results are overlaid, such as before and after a fix, with a table of each emission's
    change. Without --limit, each keeps the limit of its scan. Details such as --operator replace
    the stored ones in this report only. The exit status is 0 once the report is written,
    whatever the verdict.

    \b
    Example:
      cispr report before.h5 after.h5 --limit cispr32-b-mains --title "Rev B" -o report.html
    """
    from detectors.report.reports import write_report

    entries, notices = write_report(results, output, setup, title, plot, label or ())
    print_warnings(unique(notices))
    if as_json:
        names = shown_apart([entry.path for entry in entries])
        outcomes = [
            {"result": name, "outcome": entry.outcome}
            for name, entry in zip(names, entries, strict=True)
        ]
        warnings = [notice.to_json() for notice in unique(notices)]
        print_json({"outcome": "done", "results": outcomes, "warnings": warnings})
        return
    for entry in entries:
        say(f"{entry.path}: {'no limit' if entry.outcome == 'done' else entry.outcome.upper()}")
    say(f"Wrote {output}")
