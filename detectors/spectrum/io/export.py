"""A spectrum as CSV, which `load_spectrum` reads back."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import zip_longest
from typing import Any

import numpy as np

from detectors.core.bounds import Bound
from detectors.core.files.outputs import StrPath
from detectors.core.mains import LONGEST_CYCLE, NO_MAINS
from detectors.core.notices import Notice
from detectors.core.ranges import Floats
from detectors.core.units import format_hz
from detectors.spectrum.bounding import corrected_sources, pooled_bounds, with_bounds
from detectors.spectrum.spectrum import Spectrum
from detectors.text.csv_writing import write_csv
from detectors.text.tables.block import Block

# By (blocks_pass, blocks_fail).
_EFFECTS = {(True, False): "low", (False, True): "high", (True, True): "low or high"}
_BOUNDS = "bounds"
_CAPTURE = re.compile(r"capture of (\d\.\d+) s with mains (50|60|unstated|unknown)")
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
        for bound in pooled_bounds(corrected_sources(_with_grid_loss(spectrum)))
    ]
    bounds += _short_capture(spectrum)
    for title, texts in (("warnings", warnings), (_BOUNDS, bounds)):
        if texts:
            last = len(spectrum) - 1
            columns[title] = [*texts[:last], *filter(None, [" | ".join(texts[last:])])]
    yield tuple(columns)
    yield from zip_longest(*columns.values())


def _with_grid_loss(spectrum: Spectrum) -> Spectrum:
    """The rows alone would suggest a sweep if they are coarse, or a finer grid if merged."""
    if not any(source.sample_rate for source in spectrum.sources):
        return spectrum
    for rbw in np.unique(spectrum.rbw[spectrum.rbw > 0]):
        points = (spectrum.rbw == rbw) & (spectrum.step > 0)
        frequency, step = spectrum.frequency[points], spectrum.step[points]
        crowded = (np.diff(np.sort(frequency)) < 0.9 * step[1:]).any()
        if len(step) and (crowded or step.max() > rbw / 2):
            message = (
                f"The scan's step was {format_hz(step.max())}, and a CSV file has no readings "
                "between its points. Check the result file, or scan with a finer --step."
            )
            ends = frequency.min() - step.max(), frequency.max() + step.max()
            loss = 20 * np.log10(2) * (step.max() / rbw) ** 2
            spectrum = with_bounds(spectrum, Bound.of("grid-loss", message, "low", ends, db=loss))
    return spectrum


def _short_capture(spectrum: Spectrum) -> list[str]:
    """Only a limit says if a capture that is shorter than a mains cycle can pass."""
    powered = (each for each in spectrum.sources if each.mains != NO_MAINS)
    short = [each for each in powered if 0 < (each.duration or 0.0) < 0.999 * LONGEST_CYCLE]
    if not short:
        return []
    least = min(short, key=lambda each: (each.mains is None, each.duration))
    return [f"capture of {least.duration:.9f} s with mains {least.mains or 'unknown'}"]


def exported_capture(block: Block) -> dict[str, Any]:
    """The fields of a `Source` that `export_rows` put in a table."""
    for match in filter(None, map(_CAPTURE.fullmatch, _texts(block, _BOUNDS))):
        return {"duration": float(match[1]), "mains": None if match[2] == "unknown" else match[2]}
    return {}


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
