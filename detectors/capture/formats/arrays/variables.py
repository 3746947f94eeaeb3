"""Named arrays, as NumPy, HDF5 and MATLAB files hold them, read a piece at a time."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.capture.containers import Bytes
from detectors.core.frozen import frozen

Fact = float | str


@frozen
class Variable:
    """An array whose longest axis is time and whose other axis, if any, numbers its columns."""

    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    fetch: Callable[[int, int, int], NDArray[Any]]
    """Given a column, a start and a count, those values."""

    @property
    def length(self) -> int:
        return max(self.shape, default=1) if all(self.shape) else 0

    @property
    def columns(self) -> int:
        return math.prod(self.shape) // max(self.length, 1)

    @property
    def is_table(self) -> bool:
        return sum(size > 1 for size in self.shape) <= 2

    @property
    def parent(self) -> str:
        return self.name.rpartition("/")[0]

    @property
    def key(self) -> str:
        return plain_key(self.name.rpartition("/")[2])

    def column(self, index: int, name: str) -> "Variable":
        return Variable(name, (self.length,), self.dtype, lambda _, *span: self.fetch(index, *span))

    def first(self, count: int) -> "Variable":
        return replace(self, shape=(count, self.columns))

    def fields(self) -> Iterator["Variable"]:
        """Itself, or each numeric field of a record array."""
        if self.dtype.kind in "iufc":
            yield self
        for name in self.dtype.names or ():
            if self.dtype[name].kind in "iufc":
                yield self._field(name)

    def _field(self, name: str) -> "Variable":
        return replace(
            self,
            name=f"{self.name}/{name}",
            dtype=self.dtype[name],
            fetch=lambda *where: self.fetch(*where)[name],
        )


@dataclass
class Contents:
    """A file's arrays, and its single numbers and texts. Names are paths joined by `/`."""

    arrays: list[Variable] = field(default_factory=list)
    facts: dict[tuple[str, str], Fact] = field(default_factory=dict)
    rails: Callable[[np.dtype[Any]], tuple[float, float] | None] = lambda dtype: None
    """Where codes of a type clip, if the instrument does not use the whole range."""

    def add(self, variable: Variable) -> None:
        for part in variable.fields():
            if part.length > 1:
                self.arrays.append(part)
            elif part.length == 1 and part.dtype.kind != "c":
                self.add_fact(part.name, float(part.fetch(0, 0, 1)[0]))

    def add_fact(self, name: str, value: Fact) -> None:
        owner, _, key = name.rpartition("/")
        self.facts[owner, plain_key(key)] = value

    def nearest(self, name: str, keys: tuple[str, ...]) -> tuple[str, Fact] | None:
        """The first of `keys` on the array itself, else beside it, else further up."""
        while True:
            for key in keys:
                if (name, key) in self.facts:
                    return key, self.facts[name, key]
            if not name:
                return None
            name = name.rpartition("/")[0]

    def text(self, name: str, *keys: str) -> str:
        found = self.nearest(name, keys)
        return found[1].strip("\0 ") if found and isinstance(found[1], str) else ""


def plain_key(name: str) -> str:
    """`Sample_Rate (Hz)` as `sampleratehz`."""
    return re.sub(r"[^a-z0-9]", "", name.lower())


def stored_variable(
    name: str, source: Bytes, position: int, shape: tuple[int, ...], dtype: np.dtype[Any]
) -> Variable:
    """An array stored whole at `position`, its last axis varying fastest."""
    source.require(position, math.prod(shape) * dtype.itemsize, f"the array {name!r}")
    length = max(shape, default=1)
    columns = math.prod(shape) // max(length, 1)
    interleaved = next((size for size in shape if size > 1), 1) == length
    step, column_step = (columns, 1) if interleaved else (1, length)

    def fetch(column: int, start: int, count: int) -> NDArray[Any]:
        first = position + (column * column_step + start * step) * dtype.itemsize
        size = ((count - 1) * step + 1) * dtype.itemsize if count else 0
        return source.read_array(first, size).view(dtype)[::step]

    return Variable(name, shape, dtype, fetch)
