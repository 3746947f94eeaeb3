"""The power density of a broadband modem's own bursts."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from detectors.capture.capture import Capture
from detectors.core.errors import CaptureError
from detectors.core.notices import Notice
from detectors.core.units import format_seconds
from detectors.plc.broadband.duty import Spans, find_activity
from detectors.plc.density import (
    Density,
    frame_length,
    mean_density,
)
from detectors.receiver.health.checks import capture_warnings

SHORTEST_CAPTURE = 1e-3
_GRID = 1e3


def while_transmitting(
    capture: Capture,
) -> tuple[Density, Density | None, float, float, list[Notice]]:
    """The density of the bursts and of the silence, the duty cycle, seconds averaged, warnings."""
    segments = list(capture.each_segment())
    shortest = min(segments, key=len)
    if shortest.duration < SHORTEST_CAPTURE:
        raise CaptureError(
            f"{capture.name}: {format_seconds(shortest.duration)} cannot resolve a notch; "
            f"capture at least {format_seconds(SHORTEST_CAPTURE)}."
        )
    if any(segment.center != capture.center for segment in segments):
        raise CaptureError(f"{capture.name}: it was retuned; choose one tuning with --segment.")
    activity = find_activity(segments)
    lengths = np.sort([end - first for spans in activity.own for first, end in spans])
    # A frame that reached past a burst would smear its edges into the notches.
    typical = lengths[np.searchsorted(np.cumsum(lengths), 0.2 * lengths.sum())]
    frame = min(
        frame_length(shortest, _GRID), 3 * fft.next_fast_len(max(int(typical) // 6, 1), real=True)
    )
    density, on_time = _mean_over(segments, activity.own, frame)
    quiet = [[(a, min(b, a + 20 * frame)) for a, b in s if b - a >= frame] for s in activity.silent]
    silence = _mean_over(segments, [s[:5] for s in quiet], frame)[0] if any(quiet) else None
    notices = list(capture_warnings(segments))
    if activity.weaker:
        notices.append(_weaker_bursts(activity.weaker))
    return density, silence, activity.duty, on_time, notices


def _mean_over(
    segments: Sequence[Capture], spans: Sequence[Spans], frame: int
) -> tuple[Density, float]:
    """The density within the spans, and how many seconds of them it is a mean of."""
    energy, seconds = np.zeros(()), 0.0
    for segment, own in zip(segments, spans, strict=True):
        if usable := [(first, end) for first, end in own if end - first >= frame]:
            density = mean_density(segment, frame, usable, within=True)
            time = sum(end - first - frame / 2 for first, end in usable) / segment.sample_rate
            energy, seconds = energy + density.values * time, seconds + time
    return Density(density.frequency, energy / seconds, density.step), seconds


def _weaker_bursts(share: float) -> Notice:
    message = (
        f"weaker bursts fill {100 * share:.2g} % of the capture. They were taken for the partner "
        "modem's and left out; if the modem under test is the weaker one, attenuate its partner."
    )
    return Notice.of("weaker-bursts", message)
