"""WAV and RF64: IQ from SDR programs (left is I, right is Q), or real channels."""

import re
import struct
from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.capture.file_names import tuning_from_name
from detectors.capture.formats.sdr.riff_chunks import Chunks, walk_chunks
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, CodedSamples
from detectors.core.errors import CaptureError
from detectors.core.notices import Notice

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_TYPES = {
    (_PCM, 1): "u1", (_PCM, 2): "<i2", (_PCM, 3): "<i4", (_PCM, 4): "<i4",
    (_FLOAT, 4): "<f4", (_FLOAT, 8): "<f8",
}  # fmt: skip
_NAMED_IQ = re.compile(r"(?<![a-z])(iq|baseband|rf)(?![a-z])")
_NAMED_AUDIO = re.compile(r"^audio_|_af(?![a-z])")
_PROGRAMS = {"hdsdr": "HDSDR", "sdrsharp": "SDR#", "sdruno": "SDRuno", "baseband_": "SDR++"}

_UNFINISHED = Notice.of(
    "unfinished-file",
    "The length in the WAV header is wrong, as when a recorder is interrupted. "
    "The samples were read to the end of the file.",
)
_MAYBE_IQ = Notice.of(
    "stereo-not-iq",
    "Nothing marks the two channels as I and Q, so they were read as two real signals. "
    "If they are IQ, give --center.",
)
_KIWI_GAP = Notice.of(
    "gap",
    "The KiwiSDR's time stamps jump, so samples may have been lost, and a join reads as a pulse. "
    "Record again.",
)


@dataclass(frozen=True)
class _Layout:
    channels: int
    rate: int
    width: int
    valid_bits: int
    dtype: np.dtype[Any]

    @property
    def frame(self) -> int:
        return self.channels * self.width

    def coding(self) -> dict[str, Any]:
        if self.dtype.kind == "f":
            return {}
        # Fewer bits than the container are left-justified, and so are 24 bits once widened.
        half = 1 << 8 * self.dtype.itemsize - 1
        step = 1 << 8 * self.dtype.itemsize - self.valid_bits
        zero = half if self.dtype.kind == "u" else 0
        rails = (zero - half, zero + half - step)
        return {
            "gain": 1 / half, "offset": -zero / half, "rails": rails, "quantum": step / half,
            "largest": 1.0,
        }  # fmt: skip


class _WavSamples(CodedSamples):
    """One channel, or an IQ pair, across all the data chunks."""

    def __init__(self, file: BinaryFile, chunks: Chunks, layout: _Layout, which: int | slice):
        self._file, self._layout, self._which = file, layout, which
        self._positions = [position for position, _ in chunks.data]
        self._starts = [0, *accumulate(size // layout.frame for _, size in chunks.data)]
        super().__init__(self._starts[-1], iq=isinstance(which, slice), **layout.coding())

    def codes(self, start: int, count: int) -> NDArray[Any]:
        layout = self._layout
        data = self._frames(start, count)
        if layout.width == 3:
            widened = np.zeros((len(data) // 3, 4), np.uint8)
            widened[:, 1:] = data.reshape(-1, 3)
            data = widened
        return data.view(layout.dtype).reshape(-1, layout.channels)[:, self._which]

    def _frames(self, start: int, count: int) -> NDArray[np.uint8]:
        frame, end, pieces = self._layout.frame, start + count, []
        while start < end:
            index = bisect_right(self._starts, start) - 1
            taken = min(end, self._starts[index + 1]) - start
            position = self._positions[index] + (start - self._starts[index]) * frame
            pieces.append(self._file.read_array(position, taken * frame))
            start += taken
        return pieces[0] if len(pieces) == 1 else np.concatenate([np.empty(0, np.uint8), *pieces])


def _detect(path: Path, head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64", b"BW64", b"RIFX") and head[8:12] == b"WAVE"


def _read(path: Path, options: ReadOptions) -> Recording:
    file = BinaryFile(path)
    head = file.read(0, 12)
    if head.startswith(b"RIFX") or not _detect(path, head):
        raise CaptureError(f"{path}: not a little-endian WAV or RF64 file; save it as one.")
    chunks = walk_chunks(file)
    layout = _layout(path, chunks)
    warnings = [_UNFINISHED] if chunks.unfinished else []
    center = _center(path, chunks, layout.rate)
    paired = options.center is not None or _is_marked_iq(path, chunks, layout, center)
    iq = paired and layout.channels % 2 == 0
    parts: list[int | slice] = list(range(layout.channels))
    if iq:
        parts = [slice(first, first + 2) for first in range(0, layout.channels, 2)]
    elif layout.channels == 2:
        warnings.append(_MAYBE_IQ)
    if _kiwi_stamps_jump(chunks, layout):
        warnings.append(_KIWI_GAP)
    channels = [
        Channel(
            "IQ" if iq and len(parts) == 1 else f"CH{number}",
            [_WavSamples(file, chunks, layout, part)],
            float(layout.rate) or None,
            "FS",
            center if number == 1 else None,  # A second tuner has a frequency of its own.
        )
        for number, part in enumerate(parts, 1)
    ]
    # A KiwiSDR mixes down digitally, so a line at its centre is a real signal and no DC spike.
    sdr = iq and not chunks.kiwi_stamps
    return Recording(channels, _program(path, chunks), sdr=sdr, warnings=tuple(warnings))


def _layout(path: Path, chunks: Chunks) -> _Layout:
    fmt = chunks.first.get(b"fmt ", b"")
    if len(fmt) < 16 or not chunks.data:
        raise CaptureError(f"{path}: truncated: it has no format or no data chunk. Copy it again.")
    tag, channels, rate, _, frame, bits = struct.unpack_from("<HHIIHH", fmt)
    width = -(-bits // 8)
    if tag == _EXTENSIBLE and len(fmt) >= 26:
        valid_bits, _, tag = struct.unpack_from("<HIH", fmt, 18)
        bits = valid_bits if 1 < valid_bits < bits else bits
    if (tag, width) not in _TYPES or not 1 <= channels <= 64 or frame != channels * width:
        raise CaptureError(
            f"{path}: WAV encoding {tag} with {channels} channels of {bits} bits in {frame} bytes "
            "is not supported. Record uncompressed PCM or float samples."
        )
    if any(size % frame for _, size in chunks.data[: -1 if chunks.unfinished else None]):
        raise CaptureError(f"{path}: damaged: a data chunk ends within a sample. Copy it again.")
    return _Layout(channels, rate, width, bits, np.dtype(_TYPES[tag, width]))


def _center(path: Path, chunks: Chunks, rate: int) -> float | None:
    named = tuning_from_name(path.name, known_rate=rate).center
    auxi = chunks.first.get(b"auxi", b"")
    text = auxi.replace(b"\0", b"")  # SDR Console writes XML, usually in UTF-16.
    if b"<?xml" in text[:16] or b"<SDR-XML-Root" in text:
        match = re.search(rb'RadioCenterFreq="(\d{1,13}(?:\.\d+)?)"', text)
        return float(match[1]) if match else named
    stored = int.from_bytes(auxi[32:36], "little") if len(auxi) >= 36 else 0
    too_high_to_store = named is not None and named >= 1 << 32
    return float(stored) if stored and not too_high_to_store else named


def _is_marked_iq(path: Path, chunks: Chunks, layout: _Layout, center: float | None) -> bool:
    name = path.stem.lower()
    if _NAMED_AUDIO.search(name):
        return False
    if b"auxi" in chunks.first or chunks.kiwi_stamps:
        return True
    # A frequency that the file could hold as real samples may just name a test tone.
    tuned = center is not None and center > layout.rate / 2
    return layout.channels == 2 and (tuned or bool(_NAMED_IQ.search(name)))


def _kiwi_stamps_jump(chunks: Chunks, layout: _Layout) -> bool:
    # The first stamps are zero or stale, and 255 means that there is no GPS fix.
    whole = [stamp for stamp in chunks.kiwi_stamps[3:] if len(stamp) == 10]
    stamps = np.frombuffer(b"".join(whole), "u1,u1,<u4,<u4")
    valid = (stamps["f0"] < 255) & (stamps["f2"] > 0)
    steps = np.diff(stamps["f2"] + stamps["f3"] * 1e-9)[valid[1:] & valid[:-1]]
    longest = max(size for _, size in chunks.data) / layout.frame / max(layout.rate, 1)
    return bool((steps > 1.5 * longest).any())


def _program(path: Path, chunks: Chunks) -> str | None:
    if chunks.kiwi_stamps:
        return "KiwiSDR"
    name = path.name.lower()
    return next((program for start, program in _PROGRAMS.items() if name.startswith(start)), None)


FORMATS = (Format("wav", "WAV or RF64, IQ or real", _detect, _read),)
