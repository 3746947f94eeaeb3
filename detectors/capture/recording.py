"""What a reader finds in a file, and the interface that a format implements."""

from collections.abc import Callable, Sequence
from pathlib import Path

from detectors.capture.samples import Samples
from detectors.core.frozen import frozen
from detectors.core.notices import Notice

Channels = str | int | Sequence[str | int]


@frozen
class Channel:
    """One analog input. Its segments are separate records, never joined."""

    name: str
    segments: Sequence[Samples]
    sample_rate: float | None
    """None where the file does not say; the user must."""
    unit: str = "V"
    """`V`, `A`, or `FS` when uncalibrated. An IQ magnitude is the RF signal's peak value."""
    center: float | None = None
    segment_centers: Sequence[float | None] | None = None
    """For a recording that was retuned, each segment's own centre."""
    bandwidth: float | None = None
    """The usable bandwidth in Hz where the file states it; for IQ, the whole width."""
    warnings: tuple[Notice, ...] = ()
    hi_res: bool | None = None
    """Whether each sample is the mean over its interval; None where the file does not say."""


@frozen
class Recording:
    """Everything in one file, before the user chooses a channel or a segment."""

    channels: Sequence[Channel]
    instrument: str | None = None
    companions: tuple[Path, ...] = ()
    """The other files that belong to it, such as the data file of a SigMF pair."""
    sdr: bool = False
    """From a receiver that may add a DC spike of its own at the centre."""
    warnings: tuple[Notice, ...] = ()
    radio: str | None = None
    """The radio's settings, if a sweep recorded them."""


@frozen
class ReadOptions:
    """The user's word on how to read a capture. It overrides what the file says."""

    channel: Channels | None = None
    segment: int | None = None
    format: str | None = None
    sample_rate: float | None = None
    center: float | None = None
    scale: float | None = None
    bandwidth: float | None = None
    from_time: float | None = None
    to_time: float | None = None


@frozen
class Format:
    """A file format. A third party offers one under the entry point `detectors.formats`."""

    name: str
    description: str
    detect: Callable[[Path, bytes], bool]
    """Whether this is the format, given the file and up to 64 KiB from its start."""
    read: Callable[[Path, ReadOptions], Recording]
    """Describe the file. Choosing, scaling and windowing are done by the caller."""
