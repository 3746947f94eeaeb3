"""`cispr plc assess`, `isn` and `t84`: the tests that end in a verdict."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from detectors.cli.common import flags
from detectors.cli.common.console import (
    finish,
    print_json,
    print_table,
    print_warnings,
    progress_bar,
    say,
)
from detectors.cli.common.flags import option
from detectors.cli.common.setup_flags import with_setup
from detectors.cli.plc.figures import Text, words
from detectors.core import options
from detectors.core.errors import SettingsError
from detectors.core.units import display_unit, format_figure, format_hz

if TYPE_CHECKING:
    from detectors.bench.setup import Setup
    from detectors.plc.broadband.assessment import AssessedTest
    from detectors.plc.isn.checking import IsnResult
    from detectors.plc.t84.checking import T84Result

Stored = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="RESULT.json", help="Store it for `cispr report`."),
]


def register(app: typer.Typer) -> None:
    for command in (assess, isn, t84):
        app.command()(command)


def assess(
    plan: Annotated[Path, typer.Argument(metavar="PLAN.toml")] = Path("plan.toml"),
    init: Annotated[
        bool, typer.Option("--init", help="Write a commented plan to fill in.")
    ] = False,
    use: Annotated[Text, option("--use", "indoor|outdoor", "Default the plan's.")] = None,
    output: Stored = None,
    json: flags.Json = False,
) -> None:
    """The whole indoor or outdoor test of a broadband modem, from a plan that names the files.

    \b
    Example:
      cispr plc assess plan.toml --init
      cispr plc assess plan.toml -o result.json
    """
    from detectors import plc

    if init:
        if output:
            raise SettingsError("--init writes only the plan, under its own name; leave out -o.")
        plc.write_plan(plan, **words(use=use))
        if json:
            print_json({"plan": str(plan)})
        else:
            say(f"Wrote {plan}; name your files in it.")
        return
    with progress_bar(plan.name) as progress:
        result = plc.assess(plan, use=use, output=output, progress=progress)
    print_warnings(result.warnings)
    if json:
        print_json(result.to_json())
    else:
        titles = ["test", "outcome", "margin", "frequency", "level", "limit", "unit", "note"]
        print_table(titles, map(_test_row, result.tests), "<<>>>>")
        if result.declared:
            say()
            print_table(["declared", "not judged"], result.declared.items(), "<<")
        say(f"\n{result.outcome.upper()} for {result.use} use")
    finish(result.outcome)


def isn(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Touchstone or CSV.")],
    use: Annotated[
        Text, option("--use", "indoor|outdoor", "Default outdoor, the stricter.")
    ] = None,
    ports: Annotated[
        Text, option("--ports", "L,N,L,N", "The modem side, then the mains side; default 1,2,3,4.")
    ] = None,
    json: flags.Json = False,
) -> None:
    """Check an ISN1 against its specification: impedances, LCL and isolations.

    \b
    Example:
      cispr plc isn isn1.s4p --use indoor
    """
    from detectors.plc.isn.checking import check_isn

    order = (ports or "1,2,3,4").replace(",", " ").split()
    if sorted(order) != list("1234"):
        raise SettingsError(f"--ports {ports}: name each of the 4 ports once, like 1,3,2,4.")
    result = check_isn(files, ports=[int(port) for port in order], **words(use=use))
    _print_items(result, json, f"as an ISN1 for {result.use} modems")


@with_setup(options.READ)
def t84(
    capture: flags.CaptureFile,
    setup: "Setup",
    equipment_class: Annotated[
        str,
        option("--class", "CLASS", "intercom, general, general-spread, special, special-spread."),
    ],
    rated: Annotated[str, option("--rated", "WATTS", "For spread spectrum, per 10 kHz.")],
    load: Annotated[str, option("--load", "OHMS", "What the voltage was captured across.")],
    carrier: Annotated[
        list[str] | None,
        option("--carrier", "HZ", "The nominal carrier; repeat it for each channel."),
    ] = None,
    modulation: Annotated[
        Text, option("--modulation", "am|fm|pm|other", "Held against the signal; default a guess.")
    ] = None,
    retry_window: Annotated[
        Text, option("--retry-window", "TIME", "A repeat this soon is a retry; default 250ms.")
    ] = None,
    field: Annotated[Path | None, option("--field", "FILE", "Capture or result at 30 m.")] = None,
    field_transducer: Annotated[
        list[Path] | None, option("--field-transducer", "FILE", "Its antenna; repeatable.")
    ] = None,
    field_config: Annotated[
        Path | None, option("--field-config", "FILE.toml", "Its flags, as for scan --config.")
    ] = None,
    plan: Annotated[
        Path | None, option("--plan", "PLAN.toml", "Its [declared] states sensitivity and such.")
    ] = None,
    output: Stored = None,
    json: flags.Json = False,
) -> None:
    """ARIB STD-T84 for a narrowband modem, from a capture of its output (2 ms to 30 s).

    \b
    Example:
      cispr plc t84 modem.isf --class special --rated 350mW --load 50 --carrier 132k --modulation pm
    """
    from detectors.plc.t84.checking import check_t84

    result = check_t84(
        capture, equipment_class, setup=setup, modulation=modulation, field=field,
        field_transducers=field_transducer or (), field_config=field_config,
        rated=rated, load=load, carrier=carrier, plan=plan, output=output,
        **words(retry_window=retry_window),
    )  # fmt: skip
    measured = len(result.items) - len(result.not_measured) - len(result.declared)
    scope = f"with {measured} of {len(result.items)} items measured"
    for state, names in (("declared", result.declared), ("not measured", result.not_measured)):
        scope += f"; {state}: {', '.join(names)}" if names else ""
    _print_items(result, json, scope)


def _print_items(result: "IsnResult | T84Result", json: bool, scope: str) -> None:
    print_warnings(result.warnings)
    if json:
        print_json(result.to_json())
    else:
        rows = [
            [i.name, i.outcome, *(format_figure(v, i.unit) for v in (i.value, i.limit)), i.note]
            for i in result.items
        ]
        print_table(["item", "outcome", "value", "limit", "note"], rows, "<<>>")
        say(f"\n{result.outcome.upper()} {scope}")
    finish(result.outcome)


def _test_row(test: "AssessedTest") -> Sequence[str]:
    figures = ["-"] * 4
    if test.emissions:
        worst = test.emissions[0]
        level = f"{worst.detector} {worst.level:.2f}"
        figures = [f"{worst.margin:+.2f}", format_hz(worst.frequency), level, f"{worst.limit:.2f}"]
    return [test.name, test.outcome, *figures, display_unit(test.limit.unit), test.note]
