"""Frozen dataclasses to JSON values and back, by their fields' declared types."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path, PurePath
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from detectors.core.files.paths import shown

_NOT_FINITE = ("inf", "-inf", "nan")


class UnknownFieldError(Exception):
    """The value was stored by a release that has more fields."""


def to_plain(value: Any) -> Any:
    """Strict JSON values: an infinity becomes text, and a path loses its folders."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, str | int):
        return value
    if is_dataclass(value):
        return {each.name: to_plain(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, PurePath):
        return shown(value)
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    return [to_plain(item) for item in (sorted(value) if isinstance(value, frozenset) else value)]


def from_plain(kind: Any, value: Any) -> Any:
    """What `to_plain` was given. A missing field has its default; a wrong type is a TypeError."""
    origin, inner = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _first_that_fits(inner, value)
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
        types = _field_types(kind)
        if unknown := value.keys() - types.keys():
            raise UnknownFieldError(", ".join(sorted(unknown)))
        return kind(**{name: from_plain(types[name], item) for name, item in value.items()})
    if origin in (tuple, frozenset) and isinstance(value, list):
        kinds = inner if origin is tuple and inner[-1] is not ... else inner[:1] * len(value)
        if len(kinds) == len(value):
            return origin(map(from_plain, kinds, value))
    if origin in (Mapping, dict) and isinstance(value, dict):
        return {key: from_plain(inner[1], item) for key, item in value.items()}
    if kind is float and (type(value) in (int, float) or value in _NOT_FINITE):
        return float(value)
    if kind is Path and isinstance(value, str):
        return Path(value)
    if kind in (str, int, bool, NoneType) and isinstance(value, kind):
        return value
    if origin is Literal and value in inner:
        return value
    raise TypeError(f"{value!r:.40} is no {getattr(kind, '__name__', kind)}")


def _first_that_fits(kinds: tuple[Any, ...], value: Any) -> Any:
    for kind in kinds[:-1]:
        try:
            return from_plain(kind, value)
        except TypeError:
            continue
    return from_plain(kinds[-1], value)


@cache
def _field_types(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {each.name: hints[each.name] for each in fields(kind)}
