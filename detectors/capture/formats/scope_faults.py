"""What an oscilloscope can save that is not a plain record of samples, named for what it is."""

from pathlib import Path

from detectors.core.errors import CaptureError
from detectors.core.notices import Notice


def damaged(path: Path, cause: str) -> CaptureError:
    return CaptureError(f"{path}: truncated or damaged: {cause}. Save or copy it again.")


def unsupported(path: Path, variant: str) -> CaptureError:
    return CaptureError(f"{path}: {variant} is not supported. Export the waveform as CSV.")


def peak_detect(path: Path) -> CaptureError:
    return CaptureError(
        f"{path}: a peak-detect or envelope record. Its values are min/max pairs, not evenly "
        "spaced samples, so their spectrum would be false. Capture again in Sample (Normal) or "
        "High Resolution mode."
    )


def spectrum_export(path: Path) -> CaptureError:
    return CaptureError(
        f"{path}: an FFT or spectrum trace, not samples in time. Save the input channel itself."
    )


def digital_only(path: Path) -> CaptureError:
    return CaptureError(
        f"{path}: a digital-only record of logic lines, with no analog samples. "
        "Save an analog channel."
    )


def not_a_waveform(path: Path, what: str) -> CaptureError:
    return CaptureError(f"{path}: {what}, not samples in time. Save the input channel itself.")


def screen_dump(points: int) -> Notice:
    return Notice.of(
        "screen-dump",
        f"These {points} points look like a screen dump: the display's thinned trace, not the "
        "acquisition memory, so emissions are aliased or lost. Save the memory (all points).",
    )


def is_screenful(points: int, rate: float) -> bool:
    """Keysight and Rigol save the screen by default. At a slow rate the memory is far longer."""
    return points <= 2000 and rate < 1e9


def uncertain_scale(
    cause: str,
    *,
    slightly: bool = False,
    remedy: str = "Export the waveform as CSV for true levels.",
) -> Notice:
    """An error of a decibel or two leaves a fail standing; one of unknown size could fake it."""
    return Notice.of(
        "uncertain-scale",
        f"{cause} {remedy}",
        spare_fail=slightly,
    )


UNCERTAIN_OFFSET = Notice.of(
    "uncertain-offset",
    "The channel has a vertical position, and how that moves the stored codes is not established. "
    "The DC level may be wrong; the spectrum does not depend on it.",
)
UNSCALED_INTEGERS = Notice.of(
    "scale-unknown",
    "The samples are integers with no scale, and each step was taken as one volt. "
    "Give the volts per step with --scale.",
)
AVERAGED = Notice.of(
    "averaged",
    "The oscilloscope averaged several acquisitions, which removes every emission that is not "
    "locked to the trigger. Capture again in Sample (Normal) mode.",
)
PEAK_DETECT_MODE = Notice.of(
    "peak-detect",
    "The oscilloscope was in peak-detect mode, so the values may be the extremes of each interval "
    "and not samples. Capture again in Sample (Normal) or High Resolution mode.",
)
EQUIVALENT_TIME = Notice.of(
    "equivalent-time",
    "The record was interleaved from many acquisitions (equivalent-time sampling), which is true "
    "only of what is locked to the trigger. Capture again in real-time mode.",
)
