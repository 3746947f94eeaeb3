"""`--force` and `force=`: leave to replace a file that is not an earlier output."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

_R = TypeVar("_R")

HELP = "Let an output replace a capture, a table or another program's HDF5 file."
OUTPUT_PARAMETERS = frozenset(("output", "plot"))

_forced = ContextVar("forced", default=False)


def is_forced() -> bool:
    return _forced.get()


@contextmanager
def forcing(force: bool = True) -> Iterator[None]:
    """Holds for every output of the block. An output never replaces an input, even so."""
    token = _forced.set(force or is_forced())
    try:
        yield
    finally:
        _forced.reset(token)


def with_force(function: Callable[..., _R], annotation: Any = bool) -> Callable[..., _R]:
    """The function or command with a keyword `force`."""

    @functools.wraps(function)
    def forceable(*arguments: Any, force: bool = False, **keywords: Any) -> _R:
        with forcing(force):
            return function(*arguments, **keywords)

    signature = inspect.signature(function)
    added = inspect.Parameter(
        "force", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=annotation
    )
    parameters = sorted([*signature.parameters.values(), added], key=lambda each: each.kind)
    forceable.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    forceable.__annotations__ = {**function.__annotations__, "force": annotation}
    return forceable
