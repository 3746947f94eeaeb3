"""A receiver's or analyser's trace, or our own CSV export, as a Spectrum."""

import hashlib
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from detectors.core.detector_table import DETECTORS
from detectors.core.errors import SpectrumError
from detectors.core.notices import Notice, unique
from detectors.core.ranges import Floats
from detectors.core.units import format_hz
from detectors.spectrum.bounding import with_bounds
from detectors.spectrum.io.export import exported_bounds, exported_capture, exported_warnings
from detectors.spectrum.io.traces.dialects import DIALECTS
from detectors.spectrum.io.traces.trace_columns import Column, level_columns
from detectors.spectrum.io.traces.trace_grid import with_grid
from detectors.spectrum.io.traces.trace_settings import setting_warnings
from detectors.spectrum.spectrum import Source, Spectrum
from detectors.text.decoding import MEBIBYTE
from detectors.text.headings import parse_measure
from detectors.text.tables.block import LOWEST_TOP_OF_LEVELS, NO_READING, Block
from detectors.text.tables.hints import Hints
from detectors.text.tables.layout import find_blocks, is_marker_table
from detectors.text.tables.reading import LayoutError, choose_table, read_blocks

SIZE_LIMIT = 32 * MEBIBYTE
_RBW = (
    r"(actual )?rbw|(res(olution)?|if|meas(urement)?)\.?[ _]?(b/?w|bandwidth)"
    r"|(auflöse|mess|zf-?)bandbreite"
)
_RBW_NOTE = re.compile(r"(?i)(?<!/)\bRBW[\s:=]*(\d[\d.]* ?[kM]?Hz)\b")


def read_trace(path: str, hints: Hints, given_rbw: float | None) -> Spectrum:
    blocks = read_blocks(path, hints, SpectrumError, SIZE_LIMIT, (*DIALECTS, _refuse_capture))
    blocks = [block for block in blocks if not is_marker_table(block)] or blocks
    frequency = _frequency(blocks)
    found = [level_columns(block) for block in blocks]
    columns = [column for own, _ in found for column in own]
    levels, notices = _levels(blocks[0], columns)
    notices += [notice for _, own in found for notice in own]
    rbw = _bandwidths(blocks, frequency, given_rbw)
    order = np.argsort(frequency, kind="stable")
    points = Spectrum(frequency, levels, columns[0].unit, rbw, np.zeros(len(rbw)))
    points = points.take(order[frequency[order] > 0])
    if not len(points):
        raise blocks[0].fault("it has no frequency above 0 Hz; export a frequency sweep.")
    source = replace(_source(path, blocks[0]), **exported_capture(blocks[0]))
    spectrum = replace(with_grid(points), sources=(source,))
    notices += [notice for block in blocks for notice in setting_warnings(block, spectrum)]
    notices += exported_warnings(blocks[0])
    return with_bounds(replace(spectrum, warnings=unique(notices)), *exported_bounds(blocks[0]))


def _refuse_capture(text: str) -> None:
    """A long capture is refused before all of it is parsed."""
    if len(text) <= 4 * MEBIBYTE:
        return
    try:
        blocks = find_blocks(text[: text.rfind("\n", 0, 1 << 16)], "", SpectrumError, Hints())
        axes = [(block, block.frequency_columns[0]) for block in blocks[-1:]]
        if all(b.titles[i].is_frequency or b.values(i).max() >= 1 for b, i in axes):
            return
    except SpectrumError:
        return  # Reading all of it names the fault with its file.
    raise LayoutError("its rows are not frequencies; if it is a capture, use `cispr scan`.")


def _frequency(blocks: list[Block]) -> Floats:
    frequency = _own_frequency(blocks[0])
    if not all(np.array_equal(_own_frequency(block), frequency) for block in blocks[1:]):
        raise blocks[0].fault(f"its traces have different frequencies; {choose_table(blocks)}.")
    if len(frequency) > 2 and np.ptp(frequency) == 0:
        raise blocks[0].fault("every row has the same frequency; export a frequency sweep.")
    return frequency


def _own_frequency(block: Block) -> Floats:
    """Traces may stand side by side, each with its own column of frequencies."""
    first, *others = dict.fromkeys(map(block.axis_of, block.chosen_columns or [0]))
    frequency = block.frequency(first, LOWEST_TOP_OF_LEVELS)
    if not all(np.array_equal(block.frequency(column, 0), frequency) for column in others):
        raise block.fault(
            "its traces have different frequencies; choose one with --column from "
            f"{block.names(block.value_columns)}."
        )
    return frequency


def _levels(block: Block, columns: list[Column]) -> tuple[dict[str, Floats], list[Notice]]:
    """The highest of each detector's traces. One that can be trusted vouches for the others."""
    if not columns:
        raise block.fault("it has no column of levels; export a trace that holds readings.")
    if len(units := {column.unit for column in columns}) > 1:
        raise block.fault(f"it mixes {' and '.join(sorted(units))}; choose one with --column.")
    levels, notices = {}, []
    for detector in DETECTORS:
        if traces := [column for column in columns if column.detector == detector]:
            sound = [column for column in traces if not column.doubtful]
            levels[detector] = np.fmax.reduce([column.levels for column in traces])
            notices += [notice for column in sound or traces for notice in column.notices]
    if block.hints.detector and block.hints.detector not in levels:
        raise block.fault(f"it says it holds {', '.join(levels)} readings; leave out --detector.")
    return levels, notices


def _bandwidths(blocks: list[Block], frequency: Floats, given: float | None) -> Floats:
    rbw = _stated_bandwidths(blocks[0], frequency)
    for block in blocks[1:]:
        if not np.array_equal(_stated_bandwidths(block, frequency), rbw, equal_nan=True):
            raise block.fault(f"its traces have different bandwidths; {choose_table(blocks)}.")
    rbw[rbw <= 0] = np.nan
    if given is None:
        return rbw
    if (other := np.abs(rbw - given) > 1e-6 * given).any():
        raise blocks[0].fault(
            f"it says its bandwidth is {format_hz(rbw[other][0])}; leave out --rbw."
        )
    return np.full(len(frequency), given)


def _stated_bandwidths(block: Block, frequency: Floats) -> Floats:
    if block.bandwidth_column is not None:
        return block.values(block.bandwidth_column, NO_READING)
    # An R&S receiver lists its scan ranges, each with a start, a stop and a bandwidth.
    starts = [i for i, row in enumerate(block.header) if re.match(r"(?i)scan \d+", row.cells[0])]
    if not starts:
        return np.full(len(frequency), _only_bandwidth(block) or np.nan)
    rbw = np.full(len(frequency), np.nan)
    for first, end in zip(starts, [*starts[1:], None], strict=True):
        scan = replace(block, header=block.header[first:end])
        low, high, width = (scan.quantity(key) for key in ("start", "stop", _RBW))
        if low is not None and high is not None and width:
            rbw[(frequency >= low) & (frequency <= high)] = width
    return rbw


def _only_bandwidth(block: Block) -> float | None:
    """It may also follow other text in a line of the header, or in a column's title."""
    texts = [*(" ".join(row.cells) for row in block.header), *(each.text for each in block.titles)]
    noted = {parse_measure(each) for text in texts for each in _RBW_NOTE.findall(text)}
    only = noted.pop() if len(noted) == 1 else None
    return block.quantity(_RBW) or (only[0] if only else block.quantity(r"filter (bw|bandwidth)"))


def _source(path: str, block: Block) -> Source:
    data = Path(path).read_bytes()
    text = " ".join(cell for row in block.header[:5] for cell in row.cells)
    keysight = re.search(r"\b[NE]\d{4}[A-C]\b", text)
    model = keysight[0] if keysight else block.setting(r"type|(machine )?model( type)?|instrument")
    return Source(path, len(data), hashlib.sha256(data).hexdigest(), "trace", model or None)
