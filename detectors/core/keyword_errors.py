"""Messages name flags. A Python caller is told the keywords instead."""

import functools
import inspect
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import ParamSpec, TypeVar

from detectors.core.errors import InputError
from detectors.core.options import OPTIONS

_P = ParamSpec("_P")
_R = TypeVar("_R")

# A quoted command keeps its flags.
_FLAG = re.compile(r"`[^`]*`|(?<![^\s(])(?:--([a-z][a-z-]*[a-z])|-o)(?![\w-]|\.\w)")
_KEYWORDS = {key: (row.keyword, key) for key, row in OPTIONS.items()} | {
    "at": ("frequencies", "frequency"),
    "class": ("equipment_class",),
    "notch": ("notches",),
    "field_transducer": ("field_transducers",),
}
_keep_flags = ContextVar("keep_flags", default=False)


@contextmanager
def flags_in_errors() -> Iterator[None]:
    """For the command line, and for a public function while it calls another."""
    token = _keep_flags.set(True)
    try:
        yield
    finally:
        _keep_flags.reset(token)


def names_keywords(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Mark a public function."""

    @functools.wraps(function)
    def public(*arguments: _P.args, **keywords: _P.kwargs) -> _R:
        if _keep_flags.get():
            return function(*arguments, **keywords)
        try:
            with flags_in_errors():
                return function(*arguments, **keywords)
        except InputError as error:
            known = inspect.signature(function).parameters
            error.args = (_FLAG.sub(lambda match: _keyword(match, known), str(error)),)
            raise

    return public


def _keyword(match: re.Match[str], known: Collection[str]) -> str:
    if match[0].startswith("`"):
        return match[0]
    key = (match[1] or "output").replace("-", "_")
    choices = _KEYWORDS.get(key, (key,))
    return f"`{next((name for name in choices if name in known), choices[0])}`"
