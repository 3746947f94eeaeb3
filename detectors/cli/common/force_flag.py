"""`--force`, for every command that writes a file."""

import inspect
from typing import Annotated

import typer

from detectors.core.files import forcing

_FLAG = Annotated[bool, typer.Option("--force", help=forcing.HELP)]


def add_force_flags(app: typer.Typer) -> None:
    for command in app.registered_commands:
        assert command.callback is not None
        names = inspect.signature(command.callback).parameters
        if "force" not in names and not forcing.OUTPUT_PARAMETERS.isdisjoint(names):
            command.callback = forcing.with_force(command.callback, _FLAG)
    for group in app.registered_groups:
        if group.typer_instance:
            add_force_flags(group.typer_instance)
