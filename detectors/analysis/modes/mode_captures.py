"""Common and differential mode as captures of their own, mixed as they are read."""

import math
from collections.abc import Sequence

import numpy as np

from detectors.capture.capture import Capture
from detectors.capture.recording import Channel, ReadOptions, Recording
from detectors.capture.samples import Block, Samples
from detectors.core.errors import CaptureError, SettingsError
from detectors.core.units import format_hz, format_seconds

_HALF_TAPS = 32
_KAISER = 9.0


class Aligned:
    """One segment of both channels, with the neutral moved earlier by `deskew` seconds."""

    def __init__(self, line: Capture, neutral: Capture, deskew: float, periodic: bool) -> None:
        self.line, self._neutral, self.iq = line, neutral, line.iq
        self.one_simulation = line.format in ("spice", "hspice") and line.path == neutral.path
        shift = deskew * line.sample_rate
        self._first, taps = round(shift), np.ones(1)
        if abs(shift - self._first) > 1e-6:
            self._first -= _HALF_TAPS
            offset = self._first + np.arange(2 * _HALF_TAPS + 1) - shift
            taps = np.sinc(offset) * np.i0(_KAISER * np.sqrt(1 - (offset / (_HALF_TAPS + 1)) ** 2))
        self._taps = (taps[::-1] / taps.sum()).astype(np.float32)
        self._turn = np.complex64(np.exp(2j * np.pi * (line.center or 0.0) * deskew))
        # A periodic record wraps round. Any other loses the ends that only one channel has.
        self._skip = 0 if periodic else max(0, -self._first)
        lost = 0 if periodic else self._skip + max(0, self._first + len(taps) - 1)
        self._length = len(line) - lost
        if deskew and max(lost, abs(shift)) > len(line) / 2:
            raise SettingsError(
                f"--deskew {format_seconds(deskew)} leaves too little of {line.name}; check its "
                "unit, as in 5ns."
            )

    def __len__(self) -> int:
        return self._length

    def read(self, start: int, count: int) -> tuple[Block, Block]:
        start += self._skip
        neutral = self._wrapped(start + self._first, count + len(self._taps) - 1)
        if len(self._taps) > 1 and count:
            neutral = np.convolve(neutral, self._taps, "valid")
        return self.line.read(start, count), (neutral * self._turn if self.iq else neutral)[:count]

    def _wrapped(self, start: int, count: int) -> Block:
        block = self._neutral.read(start % len(self._neutral), count)
        if len(block) == count:
            return block
        return np.concatenate([block, self._wrapped(0, count - len(block))])


def aligned_segments(
    line: Capture, neutral: Capture, deskew: float = 0.0, periodic: bool = False
) -> list[Aligned]:
    return [Aligned(*pair, deskew, periodic) for pair in _segment_pairs(line, neutral)]


def mode_captures(line: Capture, pairs: Sequence[Aligned]) -> tuple[Capture, Capture]:
    """(line + neutral) / 2 and (line - neutral) / 2: what each mode puts on one LISN output."""

    def mixed(name: str, sign: int) -> Capture:
        channel = Channel(
            name,
            [_Mixed(pair, sign) for pair in pairs],
            line.sample_rate,
            line.unit,
            center=line.center,
            segment_centers=[pair.line.center for pair in pairs],
            bandwidth=line.bandwidth,
        )
        recording = Recording([channel], line.instrument, sdr=line.sdr)
        return Capture(line.name, line.format, recording, ReadOptions())

    return mixed("common mode", 1), mixed("differential mode", -1)


class _Mixed(Samples):
    def __init__(self, pair: Aligned, sign: int) -> None:
        self.iq, self._pair = pair.iq, pair
        self._combine = np.add if sign > 0 else np.subtract

    def __len__(self) -> int:
        return len(self._pair)

    def read(self, start: int, count: int) -> Block:
        block: Block = self._combine(*self._pair.read(start, count))
        block *= np.float32(0.5)
        return block


def _segment_pairs(line: Capture, neutral: Capture) -> list[tuple[Capture, Capture]]:
    if line.sequential or neutral.sequential:
        raise CaptureError("a pipe carries one channel, once; save both channels to a file.")
    if line is neutral or (
        line.path and (line.path, line.channel) == (neutral.path, neutral.channel)
    ):
        raise SettingsError(
            f"{line.name}: line and neutral are both channel {line.channel!r}; name two different "
            f"channels with --line and --neutral (it has: {', '.join(line.channels)})."
        )
    lines, neutrals = list(line.each_segment()), list(neutral.each_segment())
    same = (
        math.isclose(line.sample_rate, neutral.sample_rate, rel_tol=1e-9)
        and (line.unit, line.iq) == (neutral.unit, neutral.iq)
        and [(len(each), each.center) for each in lines]
        == [(len(each), each.center) for each in neutrals]
    )
    if not same:
        raise CaptureError(
            f"line ({_described(line)}) and neutral ({_described(neutral)}) do not match sample "
            "for sample; record both LISN outputs at once, on one time base and in one unit."
        )
    return list(zip(lines, neutrals, strict=True))


def _described(capture: Capture) -> str:
    return (
        f"{capture.name}, {capture.channel}: {capture.segments} × {len(capture)} samples in "
        f"{capture.unit} at {format_hz(capture.sample_rate)}"
    )
