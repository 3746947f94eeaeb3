"""Rohde & Schwarz RTO, RTE and RTP exports: `name.bin` describes the samples in `name.Wfm.bin`."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.scopes.rohde_schwarz.rs_header import Properties, read_properties
from detectors.capture.formats.scopes.scope_parts import (
    LaneSamples,
    Segments,
    rate_from_interval,
    scaling,
    vertical_unit,
    with_true_quantum,
)
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, Samples
from detectors.core.errors import CaptureError
from detectors.core.notices import Notice

_DATA_SUFFIX = ".wfm.bin"
_DATA_HEADER_BYTES = _TIME_BYTES = 8
_CODE_TYPES = {0: "<i1", 1: "<i2", 4: "<f4", 5: "<f8", 6: "<f4"}
_WITH_TIMES, _LOGIC = 6, (7, 8)
_MOST_CHANNELS = 8
_UNCERTAIN_OFFSET = Notice.of(
    "uncertain-offset",
    "In a raw export of several channels with a vertical position, the DC level is not "
    "established. The spectrum does not depend on it; export without raw format if it matters.",
)


@dataclass(frozen=True)
class _Rows:
    """How the data file is laid out. A row holds one value of each channel."""

    dtype: np.dtype[Any]
    row_bytes: int
    first_value: int
    acquisition_bytes: int
    acquisitions: int
    length: int


def _detect(path: Path, head: bytes) -> bool:
    if _is_header(head):
        return True
    return path.name.lower().endswith(_DATA_SUFFIX) and head[0] <= 8 and head[1:4] == b"\0\0\0"


def _is_header(head: bytes) -> bool:
    return bool(re.match(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<Database\b", head))


def _read(path: Path, options: ReadOptions) -> Recording:
    header_path, data_path = _pair(path)
    properties, file = read_properties(header_path), BinaryFile(data_path)
    slots = _slots(properties)
    _require_samples_in_time(properties, slots)
    rows = _rows(properties, file, len(slots))
    channels = [_channel(properties, file, rows, lane, slot) for lane, slot in enumerate(slots)]
    averaged = "AVERAGE" in properties.text("TraceArithmetics") + properties.text("TraceType")
    raised = {
        faults.AVERAGED: averaged,
        faults.EQUIVALENT_TIME: "EQUIVALENT" in properties.text("EnhancementMode"),
    }
    return Recording(
        channels,
        "Rohde & Schwarz",
        companions=(data_path if path == header_path else header_path,),
        warnings=tuple(notice for notice, applies in raised.items() if applies),
    )


def _pair(path: Path) -> tuple[Path, Path]:
    if path.name.lower().endswith(_DATA_SUFFIX):
        return _beside(path, path.name[: -len(_DATA_SUFFIX)] + ".bin", "header"), path
    return path, _beside(path, f"{path.stem}.Wfm.bin", "samples")


def _beside(path: Path, name: str, what: str) -> Path:
    if (exact := path.with_name(name)).is_file():
        return exact
    for other in path.parent.iterdir():
        if other.name.lower() == name.lower() and other.is_file():
            return other
    raise CaptureError(
        f"{path}: a Rohde & Schwarz export is two files, and the one with the {what}, {name}, "
        "is missing. Copy both to the same folder."
    )


def _slots(properties: Properties) -> list[int | None]:
    if not properties.text("MultiChannelExport").endswith("_ON"):
        return [None]
    slots: list[int | None] = [
        slot
        for slot in range(_MOST_CHANNELS)
        if properties.text("ExportState", slot).endswith("_ON")
    ]
    return slots or [None]


def _require_samples_in_time(properties: Properties, slots: list[int | None]) -> None:
    path, source = properties.path, properties.text("SourceType")
    trace = properties.text("TraceType").removeprefix("eRS_TRACE_TYPE_")
    mode = f"{trace} {properties.text('DecimationMode')} {properties.text('TraceArithmetics')}"
    paired = any(properties.text("InterleavedTraceCount", slot) == "2" for slot in slots)
    if "SPECTR" in source or "FREQ" in properties.text("XAxisTDRDomain"):
        raise faults.spectrum_export(path)
    if "DIGITAL" in source or "MSO" in source:
        raise faults.digital_only(path)
    if paired or re.search("PEAK|PDET|ENVELOPE|MINMAX", mode):
        raise faults.peak_detect(path)
    if trace not in ("", "NORMAL", "AVERAGE"):
        raise faults.unsupported(path, f"a trace of type {trace}")


def _rows(properties: Properties, file: BinaryFile, channels: int) -> _Rows:
    code, stated_rows = map(int, np.frombuffer(file.read(0, _DATA_HEADER_BYTES), "<u4"))
    if code in _LOGIC:
        raise faults.digital_only(file.path)
    if code not in _CODE_TYPES:
        raise faults.unsupported(file.path, f"Rohde & Schwarz sample format {code}")
    dtype = np.dtype(_CODE_TYPES[code])
    time_bytes = _TIME_BYTES if code == _WITH_TIMES else 0
    row_bytes = time_bytes + channels * dtype.itemsize
    stamp_bytes = _TIME_BYTES if properties.text("TimestampState").endswith("_ON") else 0
    # Firmware before 2.0 names no version, and only its data file has the true count.
    old = "FirmwareVersion" not in properties
    stored = int(properties.number("SignalHardwareRecordLength"))
    if old and stored != stated_rows:
        stored = stated_rows // channels
    length, leading = int(properties.number("SignalRecordLength")), _leading_rows(properties)
    if not (length > 0 and 0 <= leading <= stored - length):
        cause = f"{length} samples after {leading} leading ones do not fit a record of {stored}"
        raise faults.damaged(properties.path, cause)
    acquisition_bytes = stamp_bytes + stored * row_bytes
    # NumberOfAcquisitions is only what was asked for.
    acquisitions, rest = divmod(file.size - _DATA_HEADER_BYTES, acquisition_bytes)
    if rest or not acquisitions:
        cause = f"{file.size} bytes are not whole acquisitions of {acquisition_bytes} bytes"
        raise faults.damaged(file.path, cause)
    first_value = _DATA_HEADER_BYTES + stamp_bytes + leading * row_bytes + time_bytes
    return _Rows(dtype, row_bytes, first_value, acquisition_bytes, acquisitions, length)


def _leading_rows(properties: Properties) -> int:
    if "LeadingSettlingSamples" in properties:
        return int(properties.number("LeadingSettlingSamples"))
    early = properties.number("XStart") - properties.number("HardwareXStart")
    return round(early * rate_from_interval(properties.path, properties.number("SignalResolution")))


def _channel(
    properties: Properties, file: BinaryFile, rows: _Rows, lane: int, slot: int | None
) -> Channel:
    raw = rows.dtype.kind == "i"
    coding = _coding(properties, slot) if raw else {}

    def acquisition(index: int) -> Samples:
        at = rows.first_value + index * rows.acquisition_bytes + lane * rows.dtype.itemsize
        samples = LaneSamples(file, at, rows.length, rows.dtype, stride=rows.row_bytes, **coding)
        return with_true_quantum(samples)

    source = properties.text("Source", slot).removeprefix("eRS_SIGNAL_SOURCE_")
    unit = properties.text("BaseUnit") if slot is None else properties.text("ViewUnit", slot)
    positioned = raw and slot is not None and properties.number("VerticalPosition", slot) != 0
    return Channel(
        re.sub(r"(_TR|W)1$", "", source) or f"CH{(slot or 0) + 1}",
        Segments(rows.acquisitions, acquisition),
        rate_from_interval(properties.path, properties.number("SignalResolution")),
        vertical_unit(properties.path, (unit or "V").rpartition("_")[2]),
        warnings=(_UNCERTAIN_OFFSET,) if positioned else (),
    )


def _coding(properties: Properties, slot: int | None) -> dict[str, Any]:
    scale, levels = (
        properties.number("VerticalScale", slot),
        properties.number("NofQuantisationLevels"),
    )
    if levels < 253:
        raise faults.damaged(properties.path, f"it gives {levels:g} quantisation levels")
    step = scale * properties.number("VerticalDivisionCount") / levels
    position = properties.number("VerticalPosition", slot)
    offset = properties.number("VerticalOffset", slot) - position * scale
    # The converter has 253 levels, from -126 to 126, or that many times 256.
    rail = levels * 126 // 253
    return scaling(properties.path, step, offset) | {"rails": (-rail, rail)}


FORMATS = (Format("rs-bin", "Rohde & Schwarz .bin with .Wfm.bin", _detect, _read),)
