"""The twelve performance tests of a disturbance analyser, run through the receiver's own filter.

The figures come from secondary sources and are unconfirmed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from detectors.analysis.clicks.disturbances import find_disturbances
from detectors.capture.opening import as_capture, read_options
from detectors.receiver.envelope import EnvelopeStream, QuasiPeakTracker, stream_envelope
from detectors.signals.checks import Check

SAMPLE_RATE = 100e3
FREQUENCY = 500e3
LIMIT = 1e-3
"""The envelope, in volts, of a sine that reads the continuous limit."""

_LEAD_IN = 0.1
_BACKGROUND_LEAD_IN = 1.2
_BACKGROUND_RATE = 200.0
_BACKGROUND_LEVEL = -2.5
_TAIL = 0.6

Signal = NDArray[np.complex64]


@dataclass(frozen=True)
class Burst:
    """A carrier that is switched on `count` times, 10 ms apart."""

    level: float
    """The quasi-peak reading of this burst alone, in dB above the limit."""
    milliseconds: float
    count: int = 1


@dataclass(frozen=True)
class AnalyserTest:
    bursts: tuple[Burst, ...]
    clicks: int
    other: int = 0
    gap_milliseconds: float = 0.0
    background: bool = False

    @property
    def description(self) -> str:
        parts = [
            f"{f'{each.count} × ' if each.count > 1 else ''}{each.milliseconds:g} ms"
            f" at {each.level:+g} dB"
            for each in self.bursts
        ]
        text = f", {self.gap_milliseconds:g} ms gap, ".join(parts)
        return f"{text} over 200 Hz pulses" if self.background else text


TESTS = (
    AnalyserTest((Burst(1, 0.11),), clicks=1),
    AnalyserTest((Burst(1, 9.5),), clicks=1, background=True),
    AnalyserTest((Burst(1, 190),), clicks=1, background=True),
    AnalyserTest((Burst(1, 1333),), clicks=0, other=1),
    AnalyserTest((Burst(1, 210),), clicks=0, other=1),
    AnalyserTest((Burst(5, 30), Burst(5, 30)), clicks=0, other=1, gap_milliseconds=180),
    AnalyserTest((Burst(5, 30), Burst(5, 30)), clicks=1, gap_milliseconds=130),
    AnalyserTest((Burst(5, 30), Burst(5, 30)), clicks=2, gap_milliseconds=210),
    AnalyserTest((Burst(1, 0.11, count=21),), clicks=0, other=1),
    AnalyserTest((Burst(-2.5, 30), Burst(25, 30)), clicks=1, gap_milliseconds=265),
    AnalyserTest((Burst(25, 190), Burst(-2.5, 30)), clicks=2, gap_milliseconds=1034),
    AnalyserTest((Burst(25, 190), Burst(-2.5, 30)), clicks=1, gap_milliseconds=1166),
)


def click_checks() -> Iterator[Check]:
    for number, test in enumerate(TESTS, 1):
        stream = _envelope(signal_of(test))
        found = find_disturbances(stream, stream.interval, [LIMIT])[0].disturbances
        clicks = sum(each.is_click for each in found)
        other = len(found) - clicks
        yield Check(
            group="clicks",
            name=f"test {number}: {test.description}",
            reading=_tally(clicks, other),
            requirement=_tally(test.clicks, test.other),
            passed=(clicks, other) == (test.clicks, test.other),
            confirmed=False,
        )


def signal_of(test: AnalyserTest) -> Signal:
    """IQ samples in volts, centred on `FREQUENCY`."""
    lead_in = _BACKGROUND_LEAD_IN if test.background else _LEAD_IN
    parts = [_silence(lead_in)]
    for burst in test.bursts:
        reading = _reading(burst.milliseconds, burst.count)
        amplitude = np.float32(LIMIT * 10 ** (burst.level / 20) / reading)
        parts += [amplitude * _keyed(burst.milliseconds, burst.count)]
        parts += [_silence(test.gap_milliseconds / 1e3)]
    signal = np.concatenate([*parts[:-1], _silence(max(lead_in, _TAIL))])
    if test.background:
        pulses = np.zeros_like(signal)
        pulses[:: round(SAMPLE_RATE / _BACKGROUND_RATE)] = 1
        signal += pulses * np.float32(LIMIT * 10 ** (_BACKGROUND_LEVEL / 20) / _quasi_peak(pulses))
    return signal


def _silence(seconds: float) -> Signal:
    return np.zeros(round(seconds * SAMPLE_RATE), np.complex64)


def _keyed(milliseconds: float, count: int) -> Signal:
    on = _silence(milliseconds / 1e3) + np.complex64(1)
    off = _silence(max(10 - milliseconds, 0) / 1e3)
    return np.concatenate([on, *[off, on] * (count - 1)])


@cache
def _reading(milliseconds: float, count: int) -> float:
    burst = _keyed(milliseconds, count)
    return _quasi_peak(np.concatenate([_silence(_LEAD_IN), burst, _silence(_TAIL)]))


def _quasi_peak(signal: Signal) -> float:
    stream = _envelope(signal)
    tracker = QuasiPeakTracker(stream.band, stream.interval, 1)
    return max(float(tracker.feed(block)[1].max()) for block in stream)


def _envelope(signal: Signal) -> EnvelopeStream:
    capture = as_capture(signal, read_options(sample_rate=SAMPLE_RATE, center=FREQUENCY))
    return stream_envelope(capture, [FREQUENCY])


def _tally(clicks: int, other: int) -> str:
    return f"{clicks} click{'' if clicks == 1 else 's'}, {other} other"
