"""What a continuous disturbance did to the timing of clicks."""

from collections.abc import Iterator

from detectors.analysis.clicks.disturbances import Timed
from detectors.core.notices import Notice
from detectors.core.units import format_hz


def background_warnings(frequency: float, timed: Timed, duration: float) -> Iterator[Notice]:
    if timed.raised_by:
        yield Notice.of(
            "timing-level-raised",
            f"At {format_hz(frequency)} a continuous background has high peaks, so disturbances "
            f"were timed up to {timed.raised_by:.1f} dB above the limit's level. Their amplitudes "
            "are still held against the limit. This rule is ours, not the standard's.",
        )
    if any(each.duration > max(duration / 2, 1.5) for each in timed.disturbances):
        yield Notice.of(
            "continuous-disturbance",
            f"At {format_hz(frequency)} the envelope keeps crossing the limit's level for most of "
            "the capture, so no click can be timed within it. Look at it with `cispr zerospan`.",
        )
