"""What a scan must say about its own settings."""

from collections.abc import Iterator, Sequence

from detectors.capture.capture import Capture
from detectors.core.notices import Notice
from detectors.core.ranges import describe, union
from detectors.core.units import format_hz, format_seconds
from detectors.receiver.ranges import REAL_SKIRT
from detectors.receiver.sweeps import Sweep


def interval_raised(interval: float) -> Notice:
    return Notice.of(
        "interval-raised",
        f"The filter cannot resolve the --interval; the rows are {format_seconds(interval)} apart.",
    )


def no_quasi_peak(sweeps: Sequence[Sweep]) -> Notice:
    where = describe(union((s.frequency[0], s.frequency[-1]) for s in sweeps))
    return Notice.of(
        "no-quasi-peak",
        f"There is no qp reading for {where}: the standard defines it only in bands A to D, each "
        "with its own bandwidth.",
    )


def near_zero(capture: Capture, sweep: Sweep) -> Iterator[Notice]:
    if not capture.iq and sweep.frequency[0] < REAL_SKIRT * sweep.rbw:
        yield Notice.of(
            "near-zero",
            f"Below {format_hz(REAL_SKIRT * sweep.rbw)} the {format_hz(sweep.rbw)} filter reaches "
            "across 0 Hz, so readings there are rough; use a narrower --rbw.",
        )
