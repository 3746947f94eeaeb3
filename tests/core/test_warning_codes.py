import ast
from pathlib import Path

import pytest

import detectors
from detectors.core.notices import Notice, catalogue
from detectors.core.outcome import blocking, overall

TREES = [
    ast.parse(path.read_text(encoding="utf-8"))
    for path in Path(detectors.__file__).parent.rglob("*.py")
]
NODES = [node for tree in TREES for node in ast.walk(tree)]


def literal_codes(callee):
    calls = (n for n in NODES if isinstance(n, ast.Call) and n.args)
    firsts = (call.args[0] for call in calls if ast.unparse(call.func) == callee)
    return {first.value for first in firsts if isinstance(first, ast.Constant)}


def test_every_code_that_is_raised_is_in_the_catalogue():
    raised = literal_codes("Notice.of")
    assert "clipped" in raised
    assert raised - set(catalogue()) == set()


def test_no_warning_gets_its_effect_from_elsewhere():
    assert literal_codes("Notice") == set()


def test_the_catalogue_has_no_code_that_is_never_raised():
    texts = {node.value for node in NODES if isinstance(node, ast.Constant)}
    assert set(catalogue()) - texts == set()


def test_a_warning_blocks_only_in_its_own_direction():
    low, high = Notice.of("averaged", ""), Notice.of("unit-assumed", "")
    assert blocking("pass", [low, high]) == (low,)
    assert blocking("fail", [low, high]) == (high,)
    assert blocking("done", [low, high]) == ()


@pytest.mark.parametrize(
    ("parts", "whole"),
    [
        (["pass", "pass"], "pass"),
        (["pass", "inconclusive"], "inconclusive"),
        (["inconclusive", "fail", "pass"], "fail"),
    ],
)
def test_parts_make_a_whole(parts, whole):
    assert overall(parts) == whole
