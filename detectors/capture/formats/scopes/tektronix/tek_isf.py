"""Tektronix .isf: the WFMPRE preamble and CURVE block of the programmer manuals, once or more."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.scopes.scope_parts import (
    byte_rails,
    printable,
    rate_from_interval,
    scaling,
    vertical_unit,
    with_true_quantum,
)
from detectors.capture.formats.timed.columns import Column, ColumnSamples, Spill, SpilledColumn
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, FileSamples
from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen
from detectors.core.notices import Notice

_LONGEST_PREAMBLE = 1 << 14
_MOST_CURVES = 64
_START = re.compile(rb"[\s;]*(?::(?:HEAD|VERB)\w* \w+;)*:?WFM(?:P|O)\w*:", re.IGNORECASE)
_CURVE = re.compile(rb"[;:\s]CURVE?\s*(?:#([1-9A-F]))?", re.IGNORECASE)
_ENTRY = re.compile(r'(\w+) +("[^"]*"|[^;]*)')
# A key may be cut anywhere after these letters.
_KEYS = (
    "BYT_N", "BYT_O", "BN_F", "ENC", "NR_P", "PT_F", "WFI", "XUN", "XIN", "YUN", "YMU", "YOF",
    "YZE", "DOM", "WFMTYP", "FILTERF",
)  # fmt: skip
_ASCII_BYTES = 1 << 20
_END_OF_ASCII = re.compile(rb"[^-+.,\deE\s]")
_KINDS = {"RI": "i", "RP": "u", "FP": "f"}


@frozen
class _Curve:
    file: BinaryFile
    preamble: dict[str, str]
    position: int
    size: int
    parsed: Column | None = None
    """The codes of a curve in ASCII."""

    def word(self, key: str, default: str | None = None) -> str:
        value = self.preamble.get(key, default)
        if value is None:
            raise faults.damaged(self.file.path, f"the preamble has no {key} entry")
        return value.upper()

    def number(self, key: str, default: str | None = None) -> float:
        word = self.word(key, default)
        try:
            return float(word)
        except ValueError:
            raise faults.damaged(self.file.path, f"{key} is {word!r}, not a number") from None


def _detect(path: Path, head: bytes) -> bool:
    return bool(_START.match(head))


def _read(path: Path, options: ReadOptions) -> Recording:
    curves = list(_curves(BinaryFile(path)))
    refusals = [_refusal(curve) for curve in curves]
    channels = [_channel(curve) for curve, bad in zip(curves, refusals, strict=True) if not bad]
    if not channels and refusals[0]:
        raise refusals[0]
    return Recording(channels, "Tektronix")


def _curves(file: BinaryFile) -> Iterator[_Curve]:
    position = 0
    for _ in range(_MOST_CURVES):
        text = file.read(position, min(_LONGEST_PREAMBLE, file.size - position))
        if position and not text.strip(b" \t\r\n;\0\x1a"):
            return
        curve = _curve(file, position, text)
        yield curve
        position = curve.position + curve.size
    raise faults.unsupported(file.path, f"an .isf file of {_MOST_CURVES} curves or more")


def _curve(file: BinaryFile, position: int, text: bytes) -> _Curve:
    # A label in quotes may hold the word "curve".
    found = next((m for m in _CURVE.finditer(text) if text.count(b'"', 0, m.end()) % 2 == 0), None)
    if not found:
        raise faults.damaged(file.path, f"no preamble and CURVE block at byte {position}")
    preamble = {
        short: printable(value.strip('"').encode("latin-1"))
        for key, value in _ENTRY.findall(text[: found.start()].decode("latin-1"))
        for short in _KEYS
        if key.upper().startswith(short)
    }
    if preamble.get("ENC", "").upper().startswith("ASC"):
        return _Curve(file, preamble, position + found.end(), *_ascii(file, position + found.end()))
    end = found.end() + int(found[1] or b"0", 16)
    digits = text[found.end() : end]
    if not digits.isdigit():
        raise faults.damaged(file.path, f"no curve length at byte {position + found.end()}")
    file.require(position + end, int(digits), "the curve")
    return _Curve(file, preamble, position + end, int(digits))


def _ascii(file: BinaryFile, start: int) -> tuple[int, Column]:
    """The bytes that a list of numbers takes, and the numbers."""
    column, position = SpilledColumn(Spill(file.path), np.float32), start
    while True:
        data = file.read(position, min(_ASCII_BYTES, file.size - position))
        stop = _END_OF_ASCII.search(data)
        is_last = stop or position + len(data) == file.size
        text = data[: stop.start() if stop else None] if is_last else data.rpartition(b",")[0]
        try:
            column.append(np.array(text.split(b","), np.float64))
        except ValueError:
            raise faults.damaged(file.path, f"no list of numbers at byte {position}") from None
        position += len(text) + (not is_last)
        if is_last:
            return position - start, column


def _refusal(curve: _Curve) -> CaptureError | None:
    path = curve.file.path
    kind = curve.word("WFMTYP", "ANALOG")
    if curve.word("DOM", "TIME").startswith("FREQ") or curve.word("XUN", "S") == "HZ":
        return faults.spectrum_export(path)
    if kind.startswith("DIG") or re.match(r"D\d|DIGITAL", curve.word("WFI", "")):
        return faults.digital_only(path)
    if not kind.startswith("ANA"):
        return faults.not_a_waveform(path, f"a trace of type {kind}")
    if curve.word("PT_F", "Y").startswith("ENV"):
        return faults.peak_detect(path)
    if curve.word("PT_F", "Y") != "Y" or not curve.word("XUN", "S").startswith("S"):
        return faults.not_a_waveform(path, "an XY trace")
    return None


def _channel(curve: _Curve) -> Channel:
    path, dtype = curve.file.path, _code_type(curve)
    length, rest = divmod(curve.size, dtype.itemsize)
    if curve.parsed is not None:
        length, rest = len(curve.parsed), 0
    if rest or curve.number("NR_P", str(length)) != length:
        points = curve.word("NR_P", "whole")
        raise faults.damaged(path, f"a curve of {curve.size} bytes is not {points} points")
    gain = curve.number("YMU")
    coding = scaling(path, gain, curve.number("YZE", "0") - curve.number("YOF", "0") * gain)
    coding |= byte_rails(dtype)
    if curve.parsed is None:
        samples = with_true_quantum(
            FileSamples(curve.file, curve.position, length, dtype, **coding)
        )
    else:
        samples = ColumnSamples(curve.parsed, **coding)
    rate = rate_from_interval(path, curve.number("XIN"))
    low_pass = curve.number("FILTERF", "0")
    return Channel(
        curve.preamble.get("WFI", "").partition(",")[0].strip() or "waveform",
        [samples],
        rate,
        vertical_unit(path, curve.word("YUN", "V")),
        bandwidth=low_pass if 0 < low_pass < rate / 2 else None,
        warnings=_mode_warnings(curve.word("WFI", "")),
        hi_res=_is_hi_res(curve.word("WFI", "")),
    )


def _code_type(curve: _Curve) -> np.dtype[Any]:
    form, width = curve.word("BN_F", "RI"), curve.number("BYT_N")
    order = {"MSB": ">", "LSB": "<"}.get(curve.word("BYT_O", "MSB"))
    if not order or form not in _KINDS or width not in ((4, 8) if form == "FP" else (1, 2, 4)):
        variant = f"BN_FMT {form}, BYT_NR {width:g}, BYT_OR {curve.word('BYT_O', 'MSB')}"
        raise faults.unsupported(curve.file.path, f"an .isf curve with {variant}")
    return np.dtype(f"{order}{_KINDS[form]}{width:g}")


def _is_hi_res(description: str) -> bool | None:
    if re.search(r"HI(GH)?[ -]?RES", description):
        return True
    return False if "SAMPLE MODE" in description else None


def _mode_warnings(description: str) -> tuple[Notice, ...]:
    if "AVERAGE MODE" in description:
        return (faults.AVERAGED,)
    if re.search(r"(PK|PEAK) ?DETECT|ENVELOPE MODE", description):
        return (faults.PEAK_DETECT_MODE,)
    return ()


FORMATS = (Format("tek-isf", "Tektronix .isf", _detect, _read),)
