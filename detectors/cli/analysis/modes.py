"""`cispr modes`: common and differential mode from a LISN's two outputs."""

import math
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
from detectors.core.errors import SettingsError
from detectors.core.units import display_unit, format_hz

if TYPE_CHECKING:
    from detectors.analysis.modes.mode_results import ModeEmission, Modes
    from detectors.bench.setup import Setup

NeutralFile = Annotated[
    str | None,
    typer.Argument(
        metavar="[NEUTRAL_CAPTURE]",
        help="For a scope that saves each channel to a file of its own.",
        show_default=False,
    ),
]
Line = Annotated[str | None, option("--line", "CH", "The LISN's line output.")]
Neutral = Annotated[str | None, option("--neutral", "CH", "Its neutral output.")]
Deskew = Annotated[
    str | None, option("--deskew", "TIME", "How late the neutral's channel is: 5ns.")
]


@with_setup(options.MODES)
def command(
    capture: flags.CaptureFile,
    setup: "Setup",
    neutral_capture: NeutralFile = None,
    line: Line = None,
    neutral: Neutral = None,
    deskew: Deskew = None,
    plot: flags.Plot = None,
    as_json: flags.Json = False,
) -> None:
    """Split conducted emissions into common and differential mode.

    With --limit, each failing emission comes with its dominant mode and the filtering it needs.
    Exit status: 0 done or pass, 1 fail, 2 bad input, 3 inconclusive.

    \b
    Example:
      cispr modes lisn.csv --line CH1 --neutral CH2 --limit cispr32-b-mains --plot modes.png
    """
    from dataclasses import replace

    from detectors.analysis.modes.splitting import measure_modes
    from detectors.capture.opening import as_capture

    if neutral_capture is None and (line is None or neutral is None):
        raise SettingsError(
            f"{capture}: say which channels hold the LISN's outputs with --line and --neutral "
            "(`cispr info` lists them), or give the neutral's file as a second argument."
        )
    first = as_capture(capture, replace(setup.read, channel=line))
    second = as_capture(neutral_capture or capture, replace(setup.read, channel=neutral))
    inputs = (*first.files, *second.files, *setup.files)
    shared.check_outputs(plot, inputs)
    with progress_bar(Path(first.name).name) as progress:
        result = measure_modes(
            (first, second), setup.scan_for_limit, setup.limit, setup.corrections, setup.rules,
            progress, deskew,
        )  # fmt: skip
    draw(plot, result, inputs)
    if shared.print_result(result, as_json):
        facts = {
            "Line": f"{first.name}, channel {first.channel}",
            "Neutral": f"{second.name}, channel {second.channel}",
            "Levels": f"{display_unit(result.unit)}; CM is (L + N) / 2, DM is (L - N) / 2",
        }
        shared.print_facts(facts | ({"Limit": result.limit.name} if result.limit else {}))
        _print_emissions(result)
    finish(result.outcome)


def _print_emissions(result: "Modes") -> None:
    titles = ["frequency", "", "level", "CM", "DM", "dominant"]
    if result.limit:
        titles += ["limit", "over by", "cut CM", "cut DM"]
    if result.emissions:
        say()
        rows = [[*_cells(each)[: len(titles)], each.label] for each in result.emissions]
        print_table([*titles, "note"], rows, "><>>><>>>>"[: len(titles)])
    if result.limit:
        say()
        margin = "" if math.isnan(result.margin) else f": margin {result.margin:+.2f} dB"
        say(f"{result.outcome.upper()}{margin}")


def _cells(emission: "ModeEmission") -> list[str]:
    levels = (emission.level, emission.common, emission.differential)
    needs = (emission.attenuation, emission.common_attenuation, emission.differential_attenuation)
    return [
        format_hz(emission.frequency),
        emission.detector,
        *(f"{level:.2f}" for level in levels),
        emission.dominant,
        f"{emission.limit:.2f}",
        *(f"{need:.1f}" for need in needs),
    ]
