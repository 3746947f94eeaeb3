"""National Instruments TDMS, through npTDMS."""

import logging
import os
import struct
import threading
import weakref
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.capture.containers import CautiousFile, damage_reported
from detectors.capture.formats.scope_faults import UNSCALED_INTEGERS
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.sample_units import sample_unit, seconds_per_unit, unit_ending
from detectors.capture.samples import BinaryFile, CodedSamples
from detectors.core.errors import CaptureError
from detectors.core.extras import MissingExtraError, require

_MAGIC = b"TDSm"
_LEAD_IN = 28
_BIG_ENDIAN = 0x40
_SHORTEST_WINDOW = 1 << 20
_WINDOWS_KEPT = 3


class _Source:
    """npTDMS reads through one file position, and never less than a chunk as it was written."""

    def __init__(self, path: Path, nptdms: Any) -> None:
        self.path = path
        self.lock = threading.Lock()
        stream = _MetadataGuard(path)
        weakref.finalize(self, stream.close)
        self.shrank = stream.shrank
        self.file = nptdms.TdmsFile.open(stream, raw_timestamps=True)
        chunks = (
            item.number_values
            for segment in self.file._reader._segments
            for item in segment.ordered_objects
        )
        self.window = max(_SHORTEST_WINDOW, *chunks, 0)


class _MetadataGuard(CautiousFile):
    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        # npTDMS would go on parsing nothing for as long as a damaged count tells it to.
        if size and size != _LEAD_IN and len(data) < size:
            raise ValueError(f"{size} bytes are claimed at its end")
        return data

    def shrank(self) -> bool:
        return os.fstat(self.fileno()).st_size < self._size


class _TdmsSamples(CodedSamples):
    def __init__(self, source: _Source, channel: Any, gain: float) -> None:
        super().__init__(len(channel), gain=gain, iq=channel.dtype.kind == "c")
        self._source = source
        self._channel = channel
        self._windows: dict[int, NDArray[Any]] = {}

    def codes(self, start: int, count: int) -> NDArray[Any]:
        size = self._source.window
        pieces = [
            self._window(first)[max(start - first, 0) : start + count - first]
            for first in range(start - start % size, start + max(count, 1), size)
        ]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    def clipped(self, start: int, count: int) -> int:
        total = 0
        for first in range(start, start + count, self._source.window):
            with self._source.lock:
                raw = self._fetch(first, min(self._source.window, start + count - first), False)
            for codes in raw.values() if isinstance(raw, dict) else [raw]:
                if codes.dtype.kind not in "iu":
                    return 0
                ends = np.iinfo(codes.dtype)
                total += int(np.count_nonzero((codes == ends.min) | (codes == ends.max)))
        return total

    def _window(self, first: int) -> NDArray[Any]:
        with self._source.lock:
            if first not in self._windows:
                if len(self._windows) == _WINDOWS_KEPT:
                    del self._windows[next(iter(self._windows))]
                self._windows[first] = self._fetch(first, self._source.window, True)
            return self._windows[first]

    def _fetch(self, first: int, count: int, scaled: bool) -> Any:
        path = self._source.path
        with damage_reported(path, "TDMS data"), np.errstate(all="ignore"):
            if self._source.shrank():
                raise ValueError("the file shrank while it was being read")
            return self._channel.read_data(first, count, scaled)


def _read(path: Path, options: ReadOptions) -> Recording:
    try:
        nptdms = require("nptdms", "tdms")
    except MissingExtraError as error:
        raise MissingExtraError(f"{path}: {error}") from None
    nptdms.log.log_manager.set_level(logging.ERROR)
    file = BinaryFile(path)
    _check_segments(file)
    with damage_reported(path, "TDMS file"):
        source = _Source(path, nptdms)
        groups = source.file.groups()
        found = [
            channel
            for group in groups
            for channel in group.channels()
            if len(channel) > 1 and channel.dtype.kind in "iufc"
        ]
        if source.file.file_status.channel_statuses or any(len(c) > file.size for c in found):
            raise ValueError("a segment does not hold the samples that it claims")
        found.sort(key=lambda channel: "wf_increment" not in channel.properties)
        channels = [
            _channel(source, channel, options, len(groups) > 1)
            for channel in found
            if not _is_time_axis(channel)
        ]
    return Recording(channels, "NI TDMS")


def _check_segments(file: BinaryFile) -> None:
    """npTDMS would read what is left of a truncated file, with no more than a log line."""
    position = 0
    while position < file.size:
        lead_in = file.read(position, _LEAD_IN, "a segment")
        order = ">" if lead_in[4] & _BIG_ENDIAN else "<"
        size, metadata_size = struct.unpack_from(f"{order}QQ", lead_in, 12)
        if not lead_in.startswith(_MAGIC) or metadata_size > size:
            raise CaptureError(
                f"{file.path}: damaged: no TDMS segment starts at byte {position}. Copy it again."
            )
        file.require(position + _LEAD_IN, size, "a segment")
        position += _LEAD_IN + size


def _is_time_axis(channel: Any) -> bool:
    return bool(channel.name.lower().strip("* ") in ("time", "t", "time (s)", "timestamp"))


def _channel(source: _Source, channel: Any, options: ReadOptions, grouped: bool) -> Channel:
    properties = channel.properties
    stated_unit = str(properties.get("unit_string") or properties.get("NI_UnitDescription") or "")
    unit, factor = sample_unit(stated_unit or ("" if options.scale else unit_ending(channel.name)))
    seconds = seconds_per_unit(source.path, str(properties.get("wf_xunit_string", "")))
    step = float(properties.get("wf_increment", 1.0))
    # LabVIEW writes an increment of exactly 1 when it was told none.
    rate = None if step * seconds in (0.0, 1.0) else 1 / (step * seconds)
    unscaled = channel.dtype.kind in "iu" and options.scale is None
    return Channel(
        f"{channel.group_name}/{channel.name}" if grouped else channel.name,
        [_TdmsSamples(source, channel, factor)],
        rate,
        unit,
        warnings=(UNSCALED_INTEGERS,) if unscaled else (),
    )


FORMATS = (Format("tdms", "NI TDMS", lambda path, head: head.startswith(_MAGIC), _read),)
