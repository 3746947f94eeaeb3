"""The options as flags of a command."""

import functools
import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from detectors.cli.common.flags import option
from detectors.core.options import DETAILS, OPTIONS, Option

Command = Callable[..., None]

_CONFIG = Annotated[Path | None, option("--config", "FILE.toml", "Flags from a file; flags win.")]


def with_setup(keys: Sequence[str], **helps: str) -> Callable[[Command], Command]:
    """Give a command these options and --config in place of its parameter `setup`.

    `helps` replaces the help of an option that means something narrower in this command.
    """
    declared = {key: _flag(OPTIONS[key], helps.get(key)) for key in keys} | {"config": _CONFIG}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**values: Any) -> None:
            from detectors.bench.setup import make_setup

            given = {key: values.pop(f"setup_{key}") for key in declared}
            given = {key: None if value in ([], ()) else value for key, value in given.items()}
            command(setup=make_setup(**given), **values)

        keyword = inspect.Parameter.KEYWORD_ONLY
        own = inspect.signature(command).parameters.values()
        parameters = [each.replace(kind=keyword) for each in own if each.name != "setup"]
        parameters += [
            inspect.Parameter(f"setup_{key}", keyword, default=None, annotation=annotation)
            for key, annotation in declared.items()
        ]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate


def _flag(row: Option, text: str | None) -> Any:
    text = text or row.help
    if row.key in DETAILS:
        shown = typer.Option(
            row.flag, metavar=row.metavar, help=text, show_default=False,
            rich_help_panel="For the report",
        )  # fmt: skip
        return Annotated[list[str] | None, shown] if row.repeats else Annotated[str | None, shown]
    if row.kind == "switch":
        # With a negative form, so that a flag can overrule the config file either way.
        names = f"{row.flag}/--no-{row.flag[2:]}"
        return Annotated[bool | None, typer.Option(names, help=text, show_default=False)]
    if row.repeats:
        return Annotated[list[str] | None, option(row.flag, row.metavar, text)]
    if row.kind == "count":
        return Annotated[int | None, option(row.flag, row.metavar, text)]
    return Annotated[str | None, option(row.flag, row.metavar, text)]
