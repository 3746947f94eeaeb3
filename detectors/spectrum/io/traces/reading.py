"""A receiver's or analyser's trace, or our own CSV export, as a Spectrum."""

import hashlib
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from detectors.core.detector_table import DETECTORS
from detectors.core.errors import SpectrumError
from detectors.core.notices import Notice, unique
from detectors.core.outputs import StrPath
from detectors.core.ranges import Floats
from detectors.core.units import format_hz
from detectors.spectrum.bounding import with_bounds
from detectors.spectrum.io.export import exported_bounds, exported_warnings
from detectors.spectrum.io.traces.frequency_table import Block, read_blocks
from detectors.spectrum.io.traces.table_header import first_setting, setting
from detectors.spectrum.io.traces.trace_columns import Column, level_columns, quantity
from detectors.spectrum.io.traces.trace_grid import is_sweep, steps_and_coverage
from detectors.spectrum.spectrum import Source, Spectrum
from detectors.text.decoding import MEBIBYTE, read_text
from detectors.text.headings import Unit

SIZE_LIMIT = 32 * MEBIBYTE
_RBW = r"rbw|res(olution|\.)? ?(bw|bandwidth)|if ?(bw|bandwidth)"
_VBW = r"vbw|video (bw|bandwidth)"
_POINTS = r"values|num(ber)?( of)? points"


@dataclass(frozen=True)
class TraceFacts:
    """What the user says about a trace whose file does not."""

    detector: str | None = None
    rbw: float | None = None
    unit: Unit | None = None


def read_trace(path: StrPath, facts: TraceFacts) -> Spectrum:
    text = read_text(path, SpectrumError, SIZE_LIMIT)
    if len(text) > 4 * MEBIBYTE:  # A long capture is refused before all of it is parsed.
        _refuse_capture(text[: text.rfind("\n", 0, 1 << 16)], str(path))
    blocks = read_blocks(text, str(path), SpectrumError)
    frequency = _frequency(blocks)
    columns = [
        each for block in blocks for each in level_columns(block, facts.detector, facts.unit)
    ]
    levels, notices = _levels(blocks[0], columns, facts)
    rbw = _bandwidths(blocks, frequency, facts.rbw)
    order = np.argsort(frequency, kind="stable")
    points = Spectrum(frequency, levels, columns[0].unit, rbw, np.zeros(len(rbw)))
    points = points.take(order[frequency[order] > 0])
    if not len(points):
        raise blocks[0].fault("it has no frequency above 0 Hz; export a frequency sweep.")
    step, coverage = steps_and_coverage(points.frequency, points.rbw, points.has_reading)
    spectrum = replace(points, step=step, coverage=coverage, sources=(_source(path, blocks[0]),))
    notices += [*_setting_warnings(blocks[0], spectrum), *exported_warnings(blocks[0])]
    return with_bounds(replace(spectrum, warnings=unique(notices)), *exported_bounds(blocks[0]))


def _refuse_capture(head: str, name: str) -> None:
    block = read_blocks(head, name, SpectrumError)[0]
    column = block.frequency_columns[0]
    if not block.titles[column].is_frequency and block.values(column).max() < 1:
        raise block.fault("its rows are not frequencies; if it is a capture, use `cispr scan`.")


def _frequency(blocks: list[Block]) -> Floats:
    frequency = blocks[0].frequency()
    for block in blocks:
        promised = quantity(block, _POINTS)
        if promised is not None and promised > len(block.rows):
            raise block.fault(
                f"it promises {promised:g} points but holds {len(block.rows)}; export it again."
            )
        others = block.frequency_columns[1:] if block is blocks[0] else block.frequency_columns
        if not all(np.array_equal(block.frequency(column), frequency) for column in others):
            raise block.fault(
                "its traces have different frequencies; export each to a file of its own."
            )
    if len(frequency) > 2 and np.ptp(frequency) == 0:
        raise blocks[0].fault("every row has the same frequency; export a frequency sweep.")
    return frequency


def _levels(
    block: Block, columns: list[Column], facts: TraceFacts
) -> tuple[dict[str, Floats], list[Notice]]:
    """The highest of each detector's traces. One that can be trusted vouches for the others."""
    if not columns:
        raise block.fault("it has no column of levels; export a trace that holds readings.")
    if len(units := {column.unit for column in columns}) > 1:
        raise block.fault(f"it mixes {' and '.join(sorted(units))}; export the traces in one unit.")
    levels, notices = {}, []
    for detector in DETECTORS:
        if traces := [column for column in columns if column.detector == detector]:
            sound = [column for column in traces if not column.doubtful]
            levels[detector] = np.fmax.reduce([column.levels for column in traces])
            notices += [notice for column in sound or traces for notice in column.notices]
    if facts.detector and facts.detector not in levels:
        raise block.fault(f"it says it holds {', '.join(levels)} readings; leave out --detector.")
    return levels, notices


def _bandwidths(blocks: list[Block], frequency: Floats, given: float | None) -> Floats:
    rbw = _stated_bandwidths(blocks[0], frequency)
    for block in blocks[1:]:
        if not np.array_equal(_stated_bandwidths(block, frequency), rbw, equal_nan=True):
            raise block.fault("its traces have different bandwidths; export each on its own.")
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
        return block.values(block.bandwidth_column, blanks=True)
    # An R&S receiver lists its scan ranges, each with a start, a stop and a bandwidth.
    starts = [i for i, row in enumerate(block.header) if re.match(r"(?i)scan \d+", row.cells[0])]
    if not starts:
        return np.full(len(frequency), quantity(block, _RBW) or np.nan)
    rbw = np.full(len(frequency), np.nan)
    for first, end in zip(starts, [*starts[1:], None], strict=True):
        scan = replace(block, header=block.header[first:end])
        low, high, width = (quantity(scan, key) for key in ("start", "stop", _RBW))
        if low is not None and high is not None and width:
            rbw[(frequency >= low) & (frequency <= high)] = width
    return rbw


def _setting_warnings(block: Block, spectrum: Spectrum) -> list[Notice]:
    name, notices = block.table.name, []
    if _misses_frequencies(block, spectrum):
        known = not np.isnan(spectrum.rbw).any()
        message = (
            f"the points of {name} are up to {format_hz(spectrum.step.max())} apart, so emissions "
            "between them may be missed. Measure in steps of half the bandwidth or less"
            f"{'' if known else ', and give the bandwidth with --rbw'}."
        )
        notices.append(Notice.of("sparse-trace", message))
    vbw = quantity(block, _VBW)
    if vbw and "pk" in spectrum and (vbw < 0.99 * spectrum.rbw).any():
        message = (
            f"the video bandwidth of {name}, {format_hz(vbw)}, is under its resolution bandwidth "
            "and lowers pulses. Measure again with it three times as wide as that."
        )
        notices.append(Notice.of("video-bandwidth", message))
    if re.search(r"(?i)3 ?db", first_setting(block.header, r"rbw filter bw|filter type")):
        message = (
            f"the bandwidth of {name} is at -3 dB, not at CISPR's -6 dB, so broadband emissions "
            "read up to 3 dB higher than with a CISPR filter of that name."
        )
        notices.append(Notice.of("filter-shape", message))
    tables = [
        cell for cell in setting(block.header, "transducer") if cell.lower() not in ("", "off")
    ]
    if tables:
        message = (
            f"{name} already includes the transducer {', '.join(tables)}; do not add it again."
        )
        notices.append(Notice.of("instrument-transducer", message))
    return notices


def _misses_frequencies(block: Block, spectrum: Spectrum) -> bool:
    """A sweep's peak detector watches between its points; a stepped scan or a list does not."""
    if not is_sweep(spectrum.frequency):
        return not (spectrum.step <= spectrum.rbw).all()
    stepped = (
        block.bandwidth_column is not None or first_setting(block.header, "mode") == "Receiver"
    )
    return bool((spectrum.step > spectrum.rbw).any()) and (stepped or spectrum.detectors != ("pk",))


def _source(path: StrPath, block: Block) -> Source:
    data = Path(path).read_bytes()
    text = " ".join(cell for row in block.header[:5] for cell in row.cells)
    keysight = re.search(r"\b[NE]\d{4}[A-C]\b", text)
    model = keysight[0] if keysight else first_setting(block.header, r"type|(machine )?model")
    return Source(str(path), len(data), hashlib.sha256(data).hexdigest(), "trace", model or None)
