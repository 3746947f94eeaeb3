"""The entry point: lists the commands and turns every ending into an exit status."""

import gc
import os
import sys
from typing import TYPE_CHECKING, Any

from detectors.cli.common.console import (
    BAD_INPUT,
    CRASH,
    INTERRUPTED,
    allow_any_encoding,
    print_error,
    printing_notices,
)
from detectors.cli.common.head_start import head_start
from detectors.cli.common.scanning import read_plain, run_plain
from detectors.core.errors import InputError
from detectors.core.keyword_errors import flags_in_errors

if TYPE_CHECKING:
    import typer

# Each module has a function `command` or a Typer `app`, and imports heavy packages only when run.
_MODULES = (
    "scan", "sweep", "info", "results.check", "limits", "results.merge", "results.export",
    "calibrate", "results.report", "batch", "analysis.zerospan", "analysis.apd", "analysis.clicks",
    "analysis.modes", "analysis.filter", "analysis.lisn", "plc", "selftest", "generate", "app",
)  # fmt: skip
COMMANDS = {module.rpartition(".")[2]: module for module in _MODULES}


def build_app(only: str | None = None) -> "typer.Typer":
    from detectors.cli.common.typer_app import app_of

    return app_of({only: COMMANDS[only]} if only and only in COMMANDS else COMMANDS)


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        with flags_in_errors(), printing_notices():
            if plain := _plain_scan(arguments):
                run_plain(plain)
            else:
                _run_with_typer(arguments)
    except SystemExit as ending:
        # Typer exits with 1 on an abort or a closed pipe, and 1 must only ever mean "fail".
        if isinstance(ending.__context__, BrokenPipeError):
            return BAD_INPUT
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
    except BrokenPipeError:
        _drop_closed_streams()
        return BAD_INPUT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print_error(f"{place}{error.strerror or error}; check the disk and the permissions.")
        return BAD_INPUT
    except Exception:
        import traceback

        traceback.print_exc()
        print_error("this is a fault in cispr, not in your input; please report it.")
        return CRASH
    return 0


def _plain_scan(arguments: list[str]) -> dict[str, Any] | None:
    return read_plain(arguments[1:]) if arguments[:1] == ["scan"] else None


def _run_with_typer(arguments: list[str]) -> None:
    import typer

    from detectors.cli.common.wildcards import expand_wildcards

    app = build_app(arguments[0] if arguments else None)
    if sys.platform == "win32":
        arguments = expand_wildcards(app, arguments)
    try:
        app(arguments, prog_name="cispr")
    except SystemExit as ending:
        if isinstance(ending.__context__, typer.Abort):
            raise KeyboardInterrupt from None
        raise


def main() -> None:
    # We run our own threads, and an idle BLAS pool would only spin on the same cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # Imports make many objects and no garbage.
    allow_any_encoding()
    with head_start(_plain_scan(sys.argv[1:])):
        status = run(sys.argv[1:])
    gc.freeze()  # Spares the exit a search of every object for cycles.
    sys.exit(status)


def _drop_closed_streams() -> None:
    """Or Python would fail to flush them at its exit, and change the status."""
    for name in ("stdout", "stderr"):
        try:
            getattr(sys, name).flush()
        except OSError:
            setattr(sys, name, None)


def _interrupted() -> int:
    print_error("interrupted; earlier results are untouched.")
    return INTERRUPTED
