"""`frozen` against the standard library's frozen dataclass."""

import copy
import inspect
import pickle
from dataclasses import FrozenInstanceError, asdict, dataclass, field, replace
from functools import cached_property

import pytest

from detectors.core.frozen import frozen


def make(decorate):
    class Point:
        x: float
        tags: tuple = field(default_factory=tuple)
        note: str = field(default="", compare=False, repr=False)

        @cached_property
        def twice(self):
            return 2 * self.x

    return decorate(Point)


@frozen
class Stored:
    x: int


@pytest.fixture(params=[frozen, dataclass(frozen=True)], ids=["ours", "standard"])
def point(request):
    return make(request.param)


def test_it_compares_hashes_and_shows_its_fields(point):
    assert point(1, note="a") == point(1, note="b") != point(1, (2,))
    assert point(1) != make(frozen)(1)
    assert len({point(1, note="a"), point(1.0), point(2)}) == 2
    assert repr(point(1, note="a")) == "make.<locals>.Point(x=1, tags=())"
    assert list(inspect.signature(point).parameters) == ["x", "tags", "note"]


@pytest.mark.parametrize("name", ["x", "tags", "note", "twice", "misspelt"])
def test_no_attribute_changes(point, name):
    with pytest.raises(FrozenInstanceError, match=f"cannot assign to field '{name}'"):
        setattr(point(1), name, 2)
    with pytest.raises(FrozenInstanceError):
        delattr(point(1), name)


def test_a_plain_subclass_may_change_only_its_own_attributes(point):
    child = type("Child", (point,), {})(1)
    child.own = 1
    child.own += 1
    assert child.own == 2
    del child.own
    with pytest.raises(FrozenInstanceError):
        child.x = 2


def test_the_standard_tools_take_it(point):
    @dataclass(frozen=True)
    class Child(point):
        y: int = 0

    assert asdict(replace(Child(1), y=2)) == {"x": 1, "tags": (), "note": "", "y": 2}
    assert copy.deepcopy(point(3)).twice == 6
    assert pickle.loads(pickle.dumps(Stored(1))) == Stored(1)


def test_without_eq_only_the_same_object_is_equal():
    point = make(frozen(eq=False))
    assert len({point(1), point(1)}) == 2
