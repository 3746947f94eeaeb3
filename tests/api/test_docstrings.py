import doctest
import inspect
import shutil
from pathlib import Path

import pytest

import detectors

FUNCTIONS = [
    value
    for module in (detectors, detectors.analysis, detectors.plc, detectors.signals)
    for value in (getattr(module, name) for name in module.__all__)
    if inspect.isfunction(value)
]


@pytest.mark.parametrize(
    "function", [each for each in FUNCTIONS if ">>>" in each.__doc__], ids=lambda f: f.__name__
)
def test_the_example_runs(function, tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[2] / "captures", tmp_path / "captures")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    example = doctest.DocTestParser().get_doctest(
        inspect.getdoc(function), {"detectors": detectors}, function.__name__, None, 0
    )
    assert doctest.DocTestRunner().run(example).failed == 0
