"""Expands `*.isf`, which the shells of Windows leave to the program."""

import glob
import os
from typing import Any

import typer

from detectors.core.errors import InputError

# A batch takes the root of its results from the pattern itself.
_EXPAND_THEIR_OWN = ("batch",)


def expand_wildcards(app: typer.Typer, arguments: list[str]) -> list[str]:
    """An option's value is left alone: `--title *` is text, and `-o *.h5` must replace nothing."""
    if not any(map(_is_pattern, arguments)) or arguments[0] in _EXPAND_THEIR_OWN:
        return arguments
    command: Any = typer.main.get_command(app)
    expanded: list[str] = []
    values_due = 0
    for argument in arguments:
        names = [argument]
        if values_due:
            values_due -= 1
        elif argument.startswith("-"):
            values_due = _count_values(command, argument)
        elif hasattr(command, "commands"):
            command = command.commands.get(argument, command)
        elif _is_pattern(argument):
            names = _matches(argument)
        expanded += names
    return expanded


def _is_pattern(argument: str) -> bool:
    return not {"*", "?"}.isdisjoint(argument.removeprefix("\\\\?\\"))


def _count_values(command: Any, flag: str) -> int:
    return sum(each.nargs for each in command.params if flag in each.opts and not each.is_flag)


def _matches(pattern: str) -> list[str]:
    # Windows has no [abc] pattern, and its files are often named "scope[1].csv".
    names = sorted(glob.glob(pattern.replace("[", "[[]"), recursive=True))
    if not names:
        raise InputError(f"{pattern}: nothing matches it; check the name.")
    return [os.path.join(os.curdir, name) if name.startswith("-") else name for name in names]
