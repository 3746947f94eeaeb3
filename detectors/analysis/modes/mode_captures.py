"""Common and differential mode as captures of their own, mixed as they are read."""

import math

import numpy as np

from detectors.capture.capture import Capture
from detectors.capture.recording import Channel, ReadOptions, Recording
from detectors.capture.samples import Block, Samples
from detectors.core.errors import CaptureError, SettingsError
from detectors.core.units import format_hz


def mode_captures(line: Capture, neutral: Capture) -> tuple[Capture, Capture]:
    """(line + neutral) / 2 and (line - neutral) / 2: what each mode puts on one LISN output."""
    pairs = _segment_pairs(line, neutral)

    def mixed(name: str, sign: int) -> Capture:
        channel = Channel(
            name,
            [_Mixed(first, second, sign) for first, second in pairs],
            line.sample_rate,
            line.unit,
            center=line.center,
            segment_centers=[first.center for first, _ in pairs],
            bandwidth=line.bandwidth,
        )
        recording = Recording([channel], line.instrument, sdr=line.sdr)
        return Capture(line.name, line.format, recording, ReadOptions())

    return mixed("common mode", 1), mixed("differential mode", -1)


class _Mixed(Samples):
    def __init__(self, line: Capture, neutral: Capture, sign: int) -> None:
        self.iq = line.iq
        self._line, self._neutral = line, neutral
        self._combine = np.add if sign > 0 else np.subtract

    def __len__(self) -> int:
        return len(self._line)

    def read(self, start: int, count: int) -> Block:
        block: Block = self._combine(
            self._line.read(start, count), self._neutral.read(start, count)
        )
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
