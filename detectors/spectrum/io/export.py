"""A spectrum as CSV, which `load_spectrum` reads back."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import zip_longest

import numpy as np

from detectors.core.bounds import Bound
from detectors.core.notices import Notice
from detectors.core.outputs import StrPath
from detectors.core.ranges import Floats
from detectors.spectrum.bounding import corrected_sources, pooled_bounds
from detectors.spectrum.spectrum import Spectrum
from detectors.text.csv_writing import write_csv
from detectors.text.tables.block import Block

# By (blocks_pass, blocks_fail).
_EFFECTS = {(True, False): "low", (False, True): "high", (True, True): "low or high"}
_BOUNDS = "bounds"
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
    bounds = [
        json.dumps(asdict(bound), separators=(",", ":")).replace("|", r"\u007c")
        for bound in pooled_bounds(corrected_sources(spectrum))
    ]
    for title, texts in (("warnings", warnings), (_BOUNDS, bounds)):
        if texts:
            last = len(spectrum) - 1
            columns[title] = [*texts[:last], *filter(None, [" | ".join(texts[last:])])]
    yield tuple(columns)
    yield from zip_longest(*columns.values())


def exported_warnings(block: Block) -> list[Notice]:
    """The warnings that `export_rows` put in a table."""
    found = map(_WARNING.fullmatch, _texts(block, "warnings"))
    return [Notice(m[1], m[3], "low" in m[2], "high" in m[2]) for m in found if m]


def exported_bounds(block: Block) -> tuple[Bound, ...]:
    """The error bounds that `export_rows` put in a table."""
    try:
        texts = (text for text in _texts(block, _BOUNDS) if text.startswith("{"))
        return tuple(dict.fromkeys(Bound.from_json(json.loads(text)) for text in texts))
    except (TypeError, ValueError):
        raise block.fault("its column `bounds` is damaged; export the result again.") from None


def _texts(block: Block, name: str) -> list[str]:
    column = next((i for i, title in enumerate(block.titles) if title.name == name), None)
    if column is None:
        return []
    cells = (cell for row in block.rows for cell in row.cells[column : column + 1])
    return [text for cell in cells for text in cell.split(" | ")]


def _hertz(values: Floats) -> list[float]:
    return [int(value) if value.is_integer() else value for value in np.round(values, 3).tolist()]
