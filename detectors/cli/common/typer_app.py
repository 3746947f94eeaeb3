"""The commands as one Typer application."""

from collections.abc import Mapping
from importlib import import_module
from typing import Annotated

import typer

from detectors.cli.common.force_flag import add_force_flags
from detectors.version import __version__


def app_of(modules: Mapping[str, str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name, path in modules.items():
        module = import_module(f"detectors.cli.{path}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command(name)(module.command)
    add_force_flags(app)
    _keep_summaries_whole(app)
    return app


def _keep_summaries_whole(app: typer.Typer) -> None:
    """The list of commands would cut each one's first sentence at the edge of the screen."""
    for command in app.registered_commands:
        command.short_help = _summary(command.help or command.callback.__doc__)
    for group in app.registered_groups:
        if inner := group.typer_instance:
            _keep_summaries_whole(inner)
            callback = inner.registered_callback and inner.registered_callback.callback
            group.short_help = _summary(callback.__doc__)


def _summary(text: str | None) -> str:
    return " ".join((text or "").partition("\n\n")[0].split())


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"cispr-detectors {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A CISPR 16-1-1 EMI receiver for oscilloscope and SDR captures (pre-compliance).

    Exit status: 0 done or pass, 1 fail, 2 bad input, 3 inconclusive.

    \b
    Example:
      cispr scan capture.isf --limit cispr32-b-mains -o result.h5
    """
