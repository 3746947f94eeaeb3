"""Where readings came from."""

import math
import zlib
from pathlib import Path

from detectors.capture.capture import Capture
from detectors.receiver.levels import to_db
from detectors.spectrum.spectrum import Source

_PROBES, _PROBE_SAMPLES = 9, 256


def sample_file(capture: Capture) -> Path | None:
    """Of a pair of files, the one that holds the samples."""
    return max(
        (f for f in capture.files if f.is_file()), key=lambda f: f.stat().st_size, default=None
    )


def describe_source(capture: Capture, durations: list[float], sha256: str | None) -> Source:
    path, density = sample_file(capture), None
    if capture.quantum:
        # A step's variance of 1/12 spreads over half the rate; for IQ, twice that over all of it,
        # and an IQ magnitude is root 2 times the RMS value.
        rms = capture.quantum / math.sqrt((12 if capture.iq else 6) * capture.sample_rate)
        density = float(to_db(rms, capture.unit))
    return Source(
        name=capture.name,
        size=path.stat().st_size if path else None,
        sha256=sha256,
        format=capture.format,
        instrument=capture.instrument,
        channel=capture.channel,
        sample_rate=capture.sample_rate,
        center=capture.center if len(capture.centers) == 1 else None,
        duration=min(durations),
        segments=len(durations),
        quantisation_density=density,
        radio=capture.radio,
    )


def spot_check(capture: Capture) -> int:
    """A checksum of a few samples, to notice an array or a file that was overwritten."""
    checksum = 0
    for probe in range(_PROBES):
        block = capture.read(probe * len(capture) // _PROBES, _PROBE_SAMPLES)
        checksum = zlib.crc32(block.tobytes(), checksum)
    return checksum
