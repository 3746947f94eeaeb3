"""The checks that every command makes of a capture, whatever it measures."""

from collections.abc import Iterator, Sequence

from detectors.capture.capture import Capture
from detectors.core.notices import Notice, unique
from detectors.core.units import format_seconds
from detectors.receiver.health.dc_spike import spike_near


def capture_warnings(
    segments: Sequence[Capture], frequencies: Sequence[float] = (), rbw: float = 0.0
) -> tuple[Notice, ...]:
    """Ask after the segments have been read. An analysis names its `frequencies` and `rbw`."""
    return unique(
        [
            *segments[0].warnings,
            *_clipped(segments),
            *_interrupted(segments[0]),
            *_no_signal(segments),
            *(notice for each in segments for notice in spike_near(each, frequencies, rbw)),
        ]
    )


def _clipped(segments: Sequence[Capture]) -> Iterator[Notice]:
    if count := sum(segment.clipped() for segment in segments):
        samples = "1 sample is" if count == 1 else f"{count} samples are"
        yield Notice.of(
            "clipped",
            f"{samples} at the converter's rails, which lowers true emissions and adds "
            "false ones. Capture again with a wider range or less gain.",
        )


def _interrupted(capture: Capture) -> Iterator[Notice]:
    if capture.interrupted:
        duration = format_seconds(capture.duration)
        yield Notice.of("interrupted", f"Ctrl-C ended the capture; the readings cover {duration}.")


def _no_signal(segments: Sequence[Capture]) -> Iterator[Notice]:
    """No real input is free of noise, so a constant means a dead channel."""
    if all(map(_is_dead, segments)):
        yield Notice.of(
            "no-signal",
            "The capture holds a constant and no noise, so the channel may be dead or its range "
            "far too wide. Check --channel, the cable and the instrument's range.",
        )


def _is_dead(capture: Capture) -> bool:
    carrier = capture.iq and not capture.sdr and capture.tally.first  # A sine at the centre.
    return not (capture.tally.varied or carrier)
