"""A spectrum as CSV, which `load_spectrum` reads back."""

import re
from collections.abc import Iterable, Iterator
from itertools import zip_longest

import numpy as np

from detectors.core.notices import Notice
from detectors.core.outputs import StrPath
from detectors.core.ranges import Floats
from detectors.spectrum.io.traces.frequency_table import Block
from detectors.spectrum.spectrum import Spectrum
from detectors.text.csv_writing import write_csv

# By (blocks_pass, blocks_fail).
_EFFECTS = {(True, False): "low", (False, True): "high", (True, True): "low or high"}
_WARNING = re.compile(r"([\w-]+) \(may read (low or high|low|high)\): (.*)")


def export_csv(spectrum: Spectrum, path: StrPath, inputs: Iterable[StrPath] = ()) -> None:
    write_csv(path, export_rows(spectrum), inputs)


def export_rows(spectrum: Spectrum) -> Iterator[tuple[object, ...]]:
    """A row of titles, then a row for each point."""
    columns: dict[str, Iterable[object]] = {"frequency_hz": _hertz(spectrum.frequency)}
    for detector, levels in spectrum.levels.items():
        columns[f"{detector}_{spectrum.unit}"] = np.round(levels.astype(float), 3).tolist()
    if not np.isnan(spectrum.rbw).all():
        columns["rbw_hz"] = _hertz(spectrum.rbw)
    for detector, numbers in (spectrum.origin or {}).items():
        labels = [*(source.label for source in spectrum.sources), None]
        columns[f"{detector}_source"] = [labels[number] for number in numbers]
    # Without these, a clipped capture would pass once it had been through a CSV file.
    warnings = [
        f"{notice.code} (may read {effect}): {' '.join(notice.message.split())}"
        for notice in spectrum.warnings
        if (effect := _EFFECTS.get((notice.blocks_pass, notice.blocks_fail)))
    ]
    if warnings:
        last = len(spectrum) - 1
        columns["warnings"] = [*warnings[:last], *filter(None, [" | ".join(warnings[last:])])]
    yield tuple(columns)
    yield from zip_longest(*columns.values())


def exported_warnings(block: Block) -> list[Notice]:
    """The warnings that `export_rows` put in a table."""
    column = next((i for i, title in enumerate(block.titles) if title.name == "warnings"), None)
    if column is None:
        return []
    cells = (cell for row in block.rows for cell in row.cells[column : column + 1])
    found = (_WARNING.fullmatch(text) for cell in cells for text in cell.split(" | "))
    return [Notice(m[1], m[3], "low" in m[2], "high" in m[2]) for m in found if m]


def _hertz(values: Floats) -> list[float]:
    return [int(value) if value.is_integer() else value for value in np.round(values, 3).tolist()]
