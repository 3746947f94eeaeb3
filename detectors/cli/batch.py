"""`cispr batch`: folders of captures in, a tree of results and a summary out."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from detectors.cli.common import flags
from detectors.cli.common.console import (
    finish,
    print_error,
    print_json,
    print_table,
    progress_bar,
    say,
)
from detectors.cli.common.flags import option
from detectors.cli.common.setup_flags import with_setup
from detectors.core import options
from detectors.core.units import format_hz

if TYPE_CHECKING:
    from detectors.batch.summary import Row, Summary
    from detectors.bench.setup import Setup

Paths = Annotated[
    list[str], typer.Argument(metavar="PATH...", help="Folders, files or patterns: 'a/**/*.isf'.")
]
Output = Annotated[
    Path, typer.Option("-o", "--output", metavar="RESULTS", help="The folder for the results.")
]
Scheduler = Annotated[str | None, option("--scheduler", "ADDRESS", "Run on this Dask cluster.")]

_MOST_SHOWN = 10


@with_setup(options.SCAN)
def command(
    paths: Paths,
    setup: "Setup",
    output: Output,
    scheduler: Scheduler = None,
    as_json: flags.Json = False,
) -> None:
    """Scan and judge every capture in some folders, as `cispr scan` would.

    RESULTS gets an HDF5 file per capture, summary.csv and index.html. Run it again to do only
    what is new, changed or unfinished. The exit status is that of the worst capture: 2 error,
    then 1 fail, 3 inconclusive, 0 pass or done.

    \b
    Example:
      cispr batch archive -o results --limit cispr32-b-mains --transducer lisn.csv
    """
    from detectors.batch.many import run_batch

    with progress_bar("Scanning") as progress:
        summary = run_batch(paths, output, setup, scheduler, progress)
    _print_errors([row for row in summary if row.outcome == "error"])
    if as_json:
        print_json(summary.to_json())
    else:
        _print_summary(summary)
    finish(summary.outcome)


def _print_errors(rows: list["Row"]) -> None:
    for row in rows[:_MOST_SHOWN]:
        print_error(f"{row.capture}: {row.message}")
    if len(rows) > _MOST_SHOWN:
        print_error(f"and {len(rows) - _MOST_SHOWN} more; the summary has them all.")


def _print_summary(summary: "Summary") -> None:
    from detectors.batch.folder import INDEX, SUMMARY

    measured = [row for row in summary if row.outcome != "error"]
    if measured:
        titles = ("capture", "outcome", "margin", "frequency", "detector")
        print_table(titles, map(_cells, measured[:_MOST_SHOWN]), "<<>><")
        if len(measured) > _MOST_SHOWN:
            say(f"and {len(measured) - _MOST_SHOWN} more")
        say()
    work = {name: getattr(summary, name) for name in ("scanned", "rejudged", "unchanged")}
    work["unusable"] = summary.counts["error"]
    done = ", ".join(f"{count} {name}" for name, count in work.items() if count)
    say(f"Captures  {len(summary)}: {done}")
    say(f"Skipped   {len(summary.skipped)} (not captures)")
    say(f"Summary   {summary.output / SUMMARY}, {summary.output / INDEX}")
    say()
    say(f"{summary.outcome.upper()}: {summary.tally}")


def _cells(row: "Row") -> tuple[str, ...]:
    margin = "-" if row.margin_db is None else f"{row.margin_db:+.2f}"
    frequency = "-" if row.frequency_hz is None else format_hz(float(f"{row.frequency_hz:.6g}"))
    return row.capture, row.outcome, margin, frequency, row.detector or "-"
