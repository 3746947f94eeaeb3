"""The line that an SDR adds at its own centre frequency."""

from collections.abc import Iterator, Sequence

from detectors.capture.capture import Capture
from detectors.core.notices import Notice
from detectors.core.units import format_hz
from detectors.receiver.offsets import dc_spike
from detectors.receiver.records import record_of


def spike_left_out(center: float) -> Notice:
    return Notice.of(
        "dc-spike",
        f"The steady line at the centre, {format_hz(center)}, was taken for the SDR's own DC spike "
        "and left out with one bandwidth on each side. Merge an overlapping tuning to fill the "
        "gap, or measure it with --keep-dc.",
    )


def spike_measured(center: float) -> Notice:
    return Notice.of(
        "dc-spike",
        f"Readings near the centre, {format_hz(center)}, include a steady line that may be the "
        "SDR's own DC spike. Tune a little to one side to tell.",
    )


def spike_near(capture: Capture, frequencies: Sequence[float], rbw: float) -> Iterator[Notice]:
    """For an analysis at fixed frequencies, which leaves nothing out."""
    center = capture.center
    if not (capture.sdr and center and any(abs(each - center) < rbw for each in frequencies)):
        return
    if capture.sequential:  # Its start is gone, so the spike cannot be looked for.
        yield Notice.of(
            "dc-spike",
            f"{format_hz(center)} is the SDR's centre, where any DC spike of its own adds to "
            "the readings. Tune a little to one side.",
        )
    elif dc_spike(record_of(capture)):
        yield spike_measured(center)
