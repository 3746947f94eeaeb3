"""The options as keywords of a Python function, as `with_setup` makes them flags of a command."""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from detectors.bench.setup import make_setup
from detectors.core.files import forcing
from detectors.core.keyword_errors import names_keywords
from detectors.core.options import KEY_OF, OPTIONS

_R = TypeVar("_R")
_Parameter = inspect.Parameter
_TYPES = {
    "quantity": "float or str", "text": "str", "file": "path", "count": "int", "switch": "bool",
    "words": "str",
}  # fmt: skip


def takes_options(
    keys: Sequence[str], positional: Sequence[str] = ()
) -> Callable[[Callable[..., _R]], Callable[..., _R]]:
    """Give a public function these options and `config` in place of its keyword `setup`.

    The `positional` ones follow its own positional parameters. The command line, which has made
    its Setup already, still passes `setup`.
    """

    def decorate(function: Callable[..., _R]) -> Callable[..., _R]:
        signature = _signature(function, keys, positional)
        writes = not forcing.OUTPUT_PARAMETERS.isdisjoint(signature.parameters)

        @functools.wraps(function)
        def with_keywords(*arguments: Any, **keywords: Any) -> _R:
            if "setup" in keywords:
                return function(*arguments, **keywords)
            try:
                given = signature.bind(*arguments, **_respelt(keywords, keys)).arguments
            except TypeError as error:
                raise TypeError(f"{function.__name__}() {error}") from None
            options = {key: given.pop(OPTIONS[key].keyword, None) for key in keys}
            return function(setup=make_setup(given.pop("config", None), **options), **given)

        with_keywords.__signature__ = signature  # type: ignore[attr-defined]
        with_keywords.__doc__ = _documented(
            inspect.getdoc(function) or "", keys, positional, writes
        )
        return names_keywords(forcing.with_force(with_keywords) if writes else with_keywords)

    return decorate


def _respelt(keywords: dict[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    """`rate` as `sample_rate`, and so on."""
    respelt = {}
    for name, value in keywords.items():
        key = KEY_OF.get(name, name)
        keyword = OPTIONS[key].keyword if key in keys else name
        if keyword in respelt:
            raise TypeError(f"got {keyword} twice")
        respelt[keyword] = value
    return respelt


def _signature(
    function: Callable[..., Any], keys: Sequence[str], positional: Sequence[str]
) -> inspect.Signature:
    signature = inspect.signature(function)
    own = [each for each in signature.parameters.values() if each.name != "setup"]
    either, keyword = _Parameter.POSITIONAL_OR_KEYWORD, _Parameter.KEYWORD_ONLY
    added = [
        _Parameter(OPTIONS[key].keyword, either if key in positional else keyword, default=None)
        for key in dict.fromkeys((*positional, *keys))
    ]
    if "transducer" in keys:  # Its other spelling, which the analyses were released with.
        added.append(_Parameter("transducers", keyword, default=None))
    added.append(_Parameter("config", keyword, default=None))
    return signature.replace(parameters=sorted(own + added, key=lambda each: each.kind))


def _documented(text: str, keys: Sequence[str], positional: Sequence[str], writes: bool) -> str:
    lines = ["Other Parameters", "----------------"]
    for row in (OPTIONS[key] for key in keys if key not in positional):
        kind = _TYPES[row.kind] + (", or a list" if row.many else "")
        lines += [f"{row.keyword} : {kind}", f"    `{row.flag}`. {row.help}"]
    lines += ["force : bool", f"    `--force`. {forcing.HELP}"] if writes else []
    lines += ["config : path", "    A TOML file of these options. Keywords win.", "", ""]
    head, examples, tail = text.partition("Examples\n---")
    return f"{head.rstrip()}\n\n" + "\n".join(lines) + examples + tail
