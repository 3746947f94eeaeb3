"""Lists the public names, keywords and flags of the installed package, one to a line.

At a release, run it as a script and keep the output as tests/api/releases/COMMIT.txt.
"""

import dataclasses
import inspect
from importlib import import_module

import typer

from detectors.cli.main import build_app

MODULES = ("", ".analysis", ".formats", ".plc", ".signals")
# Not in any __all__, but returned by public functions.
RESULTS = (
    "AmplitudeDistribution", "Assessment", "Clicks", "Description", "Emission", "Harmonics",
    "IsnResult", "Modes", "Notice", "Reading", "Row", "Source", "Summary", "T84Result",
    "TransmitPsd", "ZeroSpan",
)  # fmt: skip


def interface():
    for module in (import_module(f"detectors{name}") for name in MODULES):
        for name in module.__all__:
            yield from _described(f"{module.__name__}.{name}", getattr(module, name))
    for name, result in sorted(_result_classes().items()):
        yield from _members(name, result)
    yield from _flags("cispr", typer.main.get_command(build_app()))


def _result_classes():
    return {
        each.__name__: each
        for each in _subclasses(object)
        if str(each.__module__).startswith("detectors.")
        and not each.__module__.startswith(("detectors.text", "detectors.capture"))
        and each.__name__ in RESULTS
    }


def _subclasses(base):
    for each in type.__subclasses__(base):
        yield each
        if str(each.__module__).startswith("detectors."):
            yield from _subclasses(each)


def _described(name, value):
    yield name
    if inspect.isclass(value):
        yield from _members(name, value)
    if callable(value) and not (inspect.isclass(value) and issubclass(value, Exception)):
        yield from _parameters(name, value)


def _members(name, cls):
    fields = (
        [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    own = [key for base in cls.__mro__ if "detectors" in base.__module__ for key in vars(base)]
    for member in sorted({*fields, *own}):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isfunction(method := getattr(cls, member, None)):
                yield from _parameters(f"{name}.{member}", method)


def _parameters(name, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL) or each.name.startswith("_"):
            continue
        yield f"{name}({each.name})"
        if each.kind is not each.KEYWORD_ONLY:
            yield f"{name}({each.name}) at position {position}"
        if each.default is not each.empty:
            yield f"{name}({each.name}) optional"


def _flags(name, command):
    yield name
    for parameter in command.params:
        names = (*parameter.opts, *parameter.secondary_opts)
        yield from (f"{name} {flag}" for flag in names if flag.startswith("-"))
    for word, inner in getattr(command, "commands", {}).items():
        yield from _flags(f"{name} {word}", inner)


if __name__ == "__main__":
    print(*interface(), sep="\n")
