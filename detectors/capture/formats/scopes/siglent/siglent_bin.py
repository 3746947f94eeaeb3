"""Siglent .bin: a header, then the unsigned codes of one trace after another."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.scopes.scope_parts import (
    Fields,
    byte_rails,
    checked_rate,
    rate_from_interval,
    scaling,
    with_true_quantum,
)
from detectors.capture.formats.scopes.siglent.siglent_layouts import (
    V1,
    V2,
    V5,
    Input,
    Layout,
    find_layout,
    quantity,
    unsupported_revision,
    word,
)
from detectors.capture.formats.scopes.siglent.siglent_v6 import (
    UNCHECKED,
    is_revision_6,
    read_revision_6,
)
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, FileSamples
from detectors.core.notices import Notice

_HEAD_BYTES = 1 << 13
_USUAL_CODES_PER_DIVISION = 25
_SHORT_UNITS = {0: "V", 1: "A"}
_COMPOSED_UNITS = {(1, 0, 0): "V", (0, 1, 0): "A", (0, 0, 0): "V"}
_DECIBELS = (1, 2, 3, 6)
_NO_PROBE = Notice.of(
    "probe-unknown",
    "This Siglent file stores no probe factor, so levels are those at the oscilloscope's input. "
    "Behind a 10x probe give --scale 10.",
)
_UNDOCUMENTED_PROBE = faults.uncertain_scale(
    "This Siglent file seems to hold a probe factor where its format documents none; it has "
    "been applied."
)
_UNSTATED_CODES = faults.uncertain_scale(
    "This Siglent file does not store its codes per division, which are 25 or 30 by model; "
    "25 are assumed, and levels may be 1.6 dB too high.",
    slightly=True,
)


@dataclass(frozen=True)
class _Trace:
    name: str
    points: int
    rate: float
    step: float
    offset: float
    unit: str
    warnings: tuple[Notice, ...] = ()


def _detect(path: Path, head: bytes) -> bool:
    return bool(is_revision_6(head) or find_layout(head) or unsupported_revision(head))


def _read(path: Path, options: ReadOptions) -> Recording:
    file = BinaryFile(path)
    head = file.read(0, min(_HEAD_BYTES, file.size))
    if is_revision_6(head):
        return read_revision_6(file)
    layout = find_layout(head)
    if not layout:
        variant = unsupported_revision(head) or "in this revision"
        raise faults.unsupported(path, f"the Siglent .bin format {variant}")
    header = Fields(file)
    dtype = _code_type(header, layout)
    traces = [*_inputs(header, head, layout, dtype.itemsize), *_math(header, head, layout)]
    position = _first_code(header, layout, sum(trace.points for trace in traces))
    channels = []
    for trace in traces:
        if trace.unit != "dB":
            channels.append(_channel(file, position, dtype, trace))
        position += trace.points * dtype.itemsize
    if traces and not channels:
        raise faults.spectrum_export(path)
    if not traces and layout.digital_switch and word(head, layout.digital_switch) == 1:
        raise faults.digital_only(path)
    warnings = (UNCHECKED,) if layout is V5 else ()
    return Recording(channels, f"Siglent (file revision {layout.revision})", warnings=warnings)


def _first_code(header: Fields, layout: Layout, codes: int) -> int:
    if layout is V5:  # Its description puts the codes inside the header, so count from the end.
        position, earliest = header.file.size - codes, layout.points + 20
    else:
        position, earliest = layout.data or header.integer(4), 0x800
    if position < earliest:
        raise faults.damaged(header.file.path, f"the samples would start at byte {position}")
    header.file.require(0, position, "the header")
    return position


def _code_type(header: Fields, layout: Layout) -> np.dtype[Any]:
    wide, big_endian = header.unpack(layout.width, "BB") if layout.width else (0, 0)
    if wide > 1:
        raise faults.unsupported(header.file.path, f"Siglent data width {wide}")
    return np.dtype(f"{'>' if big_endian == 1 and layout is not V2 else '<'}u{wide + 1}")


def _inputs(header: Fields, head: bytes, layout: Layout, width: int) -> Iterator[_Trace]:
    path, points = header.file.path, word(head, layout.points)
    rate = checked_rate(path, quantity(head, layout.points + 4))
    for number, each in enumerate(layout.inputs, 1):
        if word(head, each.switch) != 1:
            continue
        probe, warnings = _probe(header, layout, each)
        if each.codes_per_division:
            codes = _codes_per_division(header, each.codes_per_division)
        else:
            codes = _USUAL_CODES_PER_DIVISION << 8 * (width - 1)
        step = quantity(head, each.per_division) / codes * probe
        # Siglent's document adds the offset; known voltages show that it is subtracted.
        offset = -quantity(head, each.offset) * probe
        unit = _unit(header.at(each.per_division), layout)
        warnings += (_UNSTATED_CODES,) if layout is V2 else ()
        yield _Trace(f"CH{number}", points, rate, step, offset, unit, warnings)


def _math(header: Fields, head: bytes, layout: Layout) -> Iterator[_Trace]:
    if layout.math is None:
        return
    at = layout.math
    for index in range(4):
        if word(head, at + 4 * index) == 1:
            per_division = at + 16 + 40 * index
            yield _Trace(
                f"F{index + 1}",
                word(head, at + 336 + 4 * index),
                rate_from_interval(header.file.path, header.double(at + 352 + 8 * index)),
                quantity(head, per_division) / _codes_per_division(header, at + 384),
                -quantity(head, per_division + 160),
                _unit(header.at(per_division), layout),
            )


def _codes_per_division(header: Fields, at: int) -> int:
    codes = header.integer(at, "i")
    if codes <= 0:
        raise faults.damaged(header.file.path, f"the header gives {codes} codes per division")
    return codes


def _probe(header: Fields, layout: Layout, each: Input) -> tuple[float, tuple[Notice, ...]]:
    """The stored volts per division are those at the connector."""
    if each.probe is None:
        return 1.0, (_NO_PROBE,)
    probe = header.double(each.probe)
    if layout is not V1 or probe == 1:
        return probe, ()
    return (probe, (_UNDOCUMENTED_PROBE,)) if 1e-4 <= probe <= 1e5 else (1.0, (_NO_PROBE,))


def _unit(scale: Fields, layout: Layout) -> str:
    if layout.width is None:
        return _SHORT_UNITS.get(scale.integer(12), "V")
    kind, volts, _, amperes, _, seconds, _ = scale.unpack(12, "7i")
    if kind in _DECIBELS:
        return "dB"
    return _COMPOSED_UNITS.get((volts, amperes, seconds), "FS") if kind == 0 else "FS"


def _channel(file: BinaryFile, position: int, dtype: np.dtype[Any], trace: _Trace) -> Channel:
    middle = 1 << 8 * dtype.itemsize - 1
    coding = scaling(file.path, trace.step, trace.offset - middle * trace.step)
    if dtype.itemsize > 1:
        coding |= byte_rails(dtype)
    samples = with_true_quantum(FileSamples(file, position, trace.points, dtype, **coding))
    return Channel(trace.name, [samples], trace.rate, trace.unit, warnings=trace.warnings)


FORMATS = (Format("siglent-bin", "Siglent .bin", _detect, _read),)
