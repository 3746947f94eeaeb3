"""The entry point: lists the commands and turns every ending into an exit status."""

import gc
import os
import sys
import traceback
from importlib import import_module
from typing import Annotated

import typer

from detectors.cli.common.console import (
    BAD_INPUT,
    CRASH,
    INTERRUPTED,
    allow_any_encoding,
    print_error,
    printing_notices,
)
from detectors.cli.common.force_flag import add_force_flags
from detectors.cli.common.wildcards import expand_wildcards
from detectors.core.errors import InputError
from detectors.core.keyword_errors import flags_in_errors
from detectors.version import __version__

# Each module has a function `command` or a Typer `app`, and imports heavy packages only when run.
_MODULES = (
    "scan", "sweep", "info", "results.check", "limits", "results.merge", "results.export",
    "calibrate", "results.report", "batch", "analysis.zerospan", "analysis.apd", "analysis.clicks",
    "analysis.modes", "analysis.filter", "analysis.lisn", "plc", "selftest", "generate", "app",
)  # fmt: skip
COMMANDS = {module.rpartition(".")[2]: module for module in _MODULES}


def build_app(only: str | None = None) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in [only] if only and only in COMMANDS else COMMANDS:
        module = import_module(f"detectors.cli.{COMMANDS[name]}")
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


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        app = build_app(arguments[0] if arguments else None)
        if sys.platform == "win32":
            arguments = expand_wildcards(app, arguments)
        with flags_in_errors(), printing_notices():
            app(arguments, prog_name="cispr")
    except SystemExit as ending:
        # Typer exits with 1 on an abort or a closed pipe, and 1 must only ever mean "fail".
        if isinstance(ending.__context__, BrokenPipeError):
            return BAD_INPUT
        if isinstance(ending.__context__, typer.Abort):
            return _interrupted()
        if ending.code == INTERRUPTED:
            return _interrupted()
        return ending.code if isinstance(ending.code, int) else 0
    except KeyboardInterrupt:
        return _interrupted()
    except InputError as error:
        print_error(str(error))
        return BAD_INPUT
    except MemoryError:
        print_error("out of memory; narrow the range, widen --step or close other programs.")
        return BAD_INPUT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print_error(f"{place}{error.strerror or error}; check the disk and the permissions.")
        return BAD_INPUT
    except Exception:
        traceback.print_exc()
        print_error("this is a fault in cispr, not in your input; please report it.")
        return CRASH
    return 0


def main() -> None:
    # We run our own threads, and an idle BLAS pool would only spin on the same cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # Imports make many objects and no garbage.
    allow_any_encoding()
    sys.exit(run(sys.argv[1:]))


def _interrupted() -> int:
    print_error("interrupted; earlier results are untouched.")
    return INTERRUPTED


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
