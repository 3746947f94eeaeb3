"""Where readings came from."""

import hashlib
import math
import threading
import zlib
from pathlib import Path

from detectors.capture.capture import Capture
from detectors.receiver.levels import to_db
from detectors.spectrum.spectrum import Source

_PROBES, _PROBE_SAMPLES = 9, 256


class Fingerprint:
    """Hashes a file on a thread of its own while the scan runs."""

    def __init__(self, path: Path) -> None:
        self._digest: str | None = None
        self._wanted = True
        self._thread = threading.Thread(target=self._hash, args=(path,), daemon=True)
        self._thread.start()

    def result(self) -> str | None:
        self._thread.join()
        return self._digest

    def abandon(self) -> None:
        self._wanted = False

    def _hash(self, path: Path) -> None:
        digest, buffer = hashlib.sha256(), memoryview(bytearray(4 << 20))
        try:
            with path.open("rb", buffering=0) as file:
                while self._wanted and (size := file.readinto(buffer)):
                    digest.update(buffer[:size])
        except OSError:
            return  # The scan reports a file that it cannot read.
        self._digest = digest.hexdigest()


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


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
