"""Frozen dataclasses that are quick to define.

`dataclass(frozen=True)` compiles six methods for each class, and the classes that a scan loads took
a fifth of a short command. Here only `__init__` is compiled, and all classes share the other five.
"""

from collections.abc import Callable
from dataclasses import FrozenInstanceError, dataclass, field, fields
from functools import cache, partial
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform, overload

_Class = TypeVar("_Class", bound=type)


@overload
def frozen(cls: _Class, /) -> _Class: ...
@overload
def frozen(*, eq: bool) -> Callable[[_Class], _Class]: ...


@dataclass_transform(field_specifiers=(field,), frozen_default=True)
def frozen(cls: Any = None, /, *, eq: bool = True) -> Any:
    """As `dataclass(frozen=True)`, for a class without slots or a frozen parent."""
    if cls is None:
        return partial(frozen, eq=eq)
    cls.__doc__ = cls.__doc__ or cls.__name__  # Or `dataclass` would spell out its signature.
    dataclass(cls, eq=False, repr=False)
    cls.__dataclass_params__.frozen = True  # So that a frozen dataclass may inherit from it.
    shared = {"__setattr__": _set_once, "__delattr__": _delete, "__repr__": _repr}
    for name, method in (shared | ({"__eq__": _eq, "__hash__": _hash} if eq else {})).items():
        if vars(cls).get(name) is None:
            setattr(cls, name, method)
    return cls


def _set_once(self: Any, name: str, value: Any) -> None:
    own = self.__dict__
    if name not in own and name in self.__dataclass_fields__:
        own[name] = value
    else:
        _refuse_frozen(self, name, "assign to")
        object.__setattr__(self, name, value)


def _delete(self: Any, name: str) -> None:
    _refuse_frozen(self, name, "delete")
    object.__delattr__(self, name)


def _refuse_frozen(self: Any, name: str, action: str) -> None:
    """Only a subclass that is no dataclass may have attributes of its own."""
    if name in self.__dataclass_fields__ or "__dataclass_fields__" in vars(type(self)):
        raise FrozenInstanceError(f"cannot {action} field {name!r}")


def _repr(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"


def _eq(self: Any, other: Any) -> Any:
    if type(other) is not type(self):
        return NotImplemented
    compared = _compared(self.__class__)
    return compared(self) == compared(other)


def _hash(self: Any) -> int:
    return hash(_compared(self.__class__)(self))


@cache
def _compared(cls: Any) -> Callable[[Any], Any]:
    return attrgetter("__class__", *(each.name for each in fields(cls) if each.compare))
