"""The result of a broadband test plan."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from detectors.compliance.limits.limit import Limit
from detectors.compliance.verdict.emissions import Emission, decibels
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.files.forcing import forcing
from detectors.core.files.outputs import StrPath
from detectors.core.notices import Notice
from detectors.plc.declarations import declared_texts
from detectors.plc.items import Item
from detectors.plc.measurements import describe_files, uncovered_by_all, worst_verdict
from detectors.stored_json import write_stored

_CURVE_POINTS = 1500


@dataclass(frozen=True)
class AssessedTest:
    name: str
    outcome: str
    """`pass`, `fail`, `inconclusive`, `missing`, `skipped` or `deferred`."""
    limit: Limit
    note: str = ""
    verdicts: tuple[Verdict, ...] = ()
    """One for each file."""
    _files: tuple[Path, ...] = ()

    @property
    def emissions(self) -> tuple[Emission, ...]:
        """Those of the worst file."""
        return worst_verdict(self.verdicts).emissions if self.verdicts else ()

    @property
    def margin(self) -> float:
        return self.emissions[0].margin if self.emissions else math.nan

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "outcome": self.outcome,
            "margin_db": decibels(self.margin),
            "unit": self.limit.unit,
            "limit": self.limit.name,
            "note": self.note,
            "emissions": [emission.to_json() for emission in self.emissions],
            "sources": describe_files(self._files, hashed=False),
        }


@dataclass(frozen=True)
class Assessment:
    outcome: str
    title: str
    use: str
    tests: tuple[AssessedTest, ...]
    warnings: tuple[Notice, ...]
    _plan: Path
    items: tuple[Item, ...] = ()
    """The conditions that only a person can state: `declared`, or `not measured`."""

    def __getitem__(self, name: str) -> AssessedTest:
        return {test.name: test for test in self.tests}[name]

    @property
    def declared(self) -> dict[str, str]:
        """What the plan states. It is not judged."""
        return declared_texts(self.items)

    @property
    def margin(self) -> float:
        """The modem's least, over the tests that count; NaN if none was measured."""
        counted = [t for t in self.tests if t.outcome != "deferred" and t.name != "ambient"]
        return min((t.margin for t in counted if t.emissions), default=math.nan)

    def to_json(self) -> dict[str, Any]:
        return {
            "outcome": self.outcome,
            "margin_db": decibels(self.margin),
            "title": self.title,
            "use": self.use,
            "tests": [test.to_json() for test in self.tests],
            "items": [item.to_json() for item in self.items],
            "declared": self.declared,
            "warnings": [notice.to_json() for notice in self.warnings],
        }

    def save(self, path: StrPath, *, force: bool = False) -> None:
        """Store it, with each test's curves, for `cispr report`."""
        body = self.to_json()
        for row, test in zip(body["tests"], self.tests, strict=True):
            row["sources"] = describe_files(test._files, hashed=True)
            if curves := _curves(test):
                row["curves"] = curves
        inputs = [self._plan, *(file for test in self.tests for file in test._files)]
        with forcing(force):
            write_stored(path, "plc-assess", body, inputs)


def _curves(test: AssessedTest) -> dict[str, Any] | None:
    """The highest of all files in each of some steps in log f, at the frequency of the highest."""
    if not test.emissions:
        return None
    limit = worst_verdict(test.verdicts).limit or test.limit
    spectra = [verdict.spectrum for verdict in test.verdicts]
    frequency = np.concatenate([spectrum.frequency for spectrum in spectra])
    low, high = limit.ranges[0][0], limit.ranges[-1][1]
    inside = (frequency >= low) & (frequency <= high)
    if not inside.any():
        return None
    frequency = frequency[inside]
    levels = {
        name: np.concatenate([s.levels.get(name, np.full(len(s), np.nan)) for s in spectra])[inside]
        for name in dict.fromkeys(name for spectrum in spectra for name in spectrum.detectors)
    }
    steps = (np.log(frequency / low) / np.log(high / low) * _CURVE_POINTS).astype(int)
    order = np.lexsort((-np.fmax.reduce(list(levels.values())), steps))
    starts = np.flatnonzero(np.diff(steps[order], prepend=-1))
    shown = frequency[order][starts]
    return {
        "frequency_hz": shown.round(),
        "uncovered_hz": uncovered_by_all(test.verdicts),
        "levels": {k: np.fmax.reduceat(v[order], starts).round(2) for k, v in levels.items()},
        "limits": {name: limit.at(shown, name).round(2) for name in limit.detectors},
    }
