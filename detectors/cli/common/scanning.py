"""What `cispr scan` does, and a way to it that does not load Typer.

Typer and its validators take as long to load as a short capture takes to scan. So a command line
that is plainly right is read here. Typer reads every other, and gives the help and the errors.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from detectors.cli.common.console import finish, progress_bar
from detectors.cli.common.plots import check_plot, draw
from detectors.cli.common.verdicts import print_verdict
from detectors.core import options
from detectors.core.files.forcing import forcing

if TYPE_CHECKING:
    from detectors.bench.setup import Setup

_PATHS = {"-o": "output", "--output": "output", "--plot": "plot", "--config": "config"}
_SWITCHES = {"--json": "as_json", "--force": "force"}


def scan_and_print(
    capture: str,
    setup: "Setup",
    output: Path | None = None,
    plot: Path | None = None,
    as_json: bool = False,
) -> None:
    from detectors.bench.measuring import measure
    from detectors.capture.opening import as_capture

    opened = as_capture(capture, setup.read)
    inputs = (*opened.files, *setup.files)
    check_plot(plot, inputs, output)
    with progress_bar(Path(opened.name).name) as progress:
        verdict = measure(opened, setup, output, progress)
    print_verdict(verdict, as_json)
    draw(plot, verdict, inputs)
    finish(verdict.outcome)


def run_plain(values: dict[str, Any]) -> None:
    from detectors.bench.setup import make_setup

    given = {key: values.pop(key, None) for key in (*options.SCAN, "config")}
    with forcing(values.pop("force", False)):
        scan_and_print(setup=make_setup(**given), **values)


def read_plain(arguments: list[str]) -> dict[str, Any] | None:
    """The values of the words after `scan`; None if Typer should read them."""
    rows = {options.OPTIONS[key].flag: options.OPTIONS[key] for key in options.SCAN}
    values: dict[str, Any] = {}
    words = iter(arguments)
    for word in words:
        row = rows.get(word)
        if word == "-" or not word.startswith("-"):
            if "capture" in values or "*" in word or "?" in word:
                return None
            values["capture"] = word
        elif word in _SWITCHES:
            values[_SWITCHES[word]] = True
        elif row and row.kind == "switch":
            values[row.key] = True
        elif not (row or word in _PATHS) or not (value := next(words, "")):
            return None
        elif row is None:
            values[_PATHS[word]] = Path(value)
        elif row.repeats:
            values.setdefault(row.key, []).append(value)
        elif row.kind != "count":
            values[row.key] = value
        elif value.isascii() and value.isdigit() and len(value) < 10:
            values[row.key] = int(value)
        else:
            return None
    return values if "capture" in values else None
