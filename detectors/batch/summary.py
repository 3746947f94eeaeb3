"""What a batch found: a row for each capture."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from detectors.batch.folder import SUMMARY
from detectors.core.frozen import frozen
from detectors.core.outcome import WORST_FIRST
from detectors.text.csv_writing import write_csv

COLUMNS = ("capture", "outcome", "margin_db", "frequency_hz", "detector", "message")


@dataclass(frozen=True, slots=True)
class Row:
    """A line of summary.csv. Its result is `<capture>.h5` in the folder of results."""

    capture: str
    outcome: str
    margin_db: float | None
    frequency_hz: float | None
    detector: str
    message: str

    @property
    def cells(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in COLUMNS)


@frozen
class Summary:
    rows: tuple[Row, ...]
    """The worst first."""
    skipped: tuple[str, ...]
    """The files that are not captures."""
    output: Path
    scanned: int
    rejudged: int
    """Judged by a new limit from their stored spectra."""
    unchanged: int

    def __repr__(self) -> str:
        return f"<Summary: {self.tally}>"

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    @property
    def outcome(self) -> str:
        """The worst of all."""
        return self.rows[0].outcome

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(row.outcome for row in self.rows)
        return {outcome: found[outcome] for outcome in WORST_FIRST}

    @property
    def tally(self) -> str:
        return ", ".join(f"{count} {name}" for name, count in self.counts.items() if count)

    def to_json(self) -> dict[str, Any]:
        return {
            "outcome": self.outcome,
            "counts": self.counts,
            "scanned": self.scanned,
            "rejudged": self.rejudged,
            "unchanged": self.unchanged,
            "skipped": len(self.skipped),
            "skipped_files": list(self.skipped),
            "captures": [dict(zip(COLUMNS, row.cells, strict=True)) for row in self.rows],
        }


def severity(row: Row) -> tuple[int, float, str]:
    margin = -math.inf if row.margin_db is None else row.margin_db
    return WORST_FIRST.index(row.outcome), margin, row.capture


def write_summary(summary: Summary, inputs: tuple[Path, ...]) -> None:
    lines = chain([COLUMNS], (row.cells for row in summary.rows))
    write_csv(summary.output / SUMMARY, lines, inputs)
