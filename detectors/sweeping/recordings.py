"""Recording tunings one ahead of their use, and keeping them as SigMF."""

import json
import os
import tempfile
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from detectors.capture.capture import Capture
from detectors.capture.formats.sdr.sigmf import DATA, META
from detectors.capture.opening import as_capture
from detectors.capture.recording import ReadOptions
from detectors.core.errors import OutputError
from detectors.core.files.outputs import StrPath, write_error
from detectors.sweeping.radios.radio import Cancelled, Radio

ATTEMPTS = 3
"""For a tuning that drops samples."""
_BLOCK = 1 << 22


@dataclass(frozen=True)
class Take:
    """One recording of one tuning."""

    radio: Radio
    path: Path
    center: float
    skipped: int
    """The samples of the settling time, with which the file starts."""
    samples: int
    dropped: str | None

    def open(self) -> Capture:
        settings = self.radio.settings
        options = ReadOptions(
            format=self.radio.format, sample_rate=settings.rate, center=self.center,
            bandwidth=settings.bandwidth, from_time=self.skipped / settings.rate,
        )  # fmt: skip
        return as_capture(self.path, options)

    @property
    def size(self) -> int:
        return (self.skipped + self.samples) * self.radio.sample_bytes

    def discard(self) -> None:
        with suppress(OSError):  # Windows keeps an open file, which then goes with the folder.
            self.path.unlink()


class Deck:
    """Makes recordings in a folder of its own."""

    def __init__(self, radio: Radio, folder: Path, cancel: threading.Event) -> None:
        self.radio, self._folder, self._cancel = radio, folder, cancel
        self._numbers = count(1)

    def record(self, center: float, seconds: float) -> Take:
        radio, rate = self.radio, self.radio.settings.rate
        skipped, samples = round(radio.settle * rate), round(seconds * rate)
        path = self._folder / f"tuning{next(self._numbers)}.iq"
        for _ in range(ATTEMPTS):
            if self._cancel.is_set():
                raise Cancelled
            path.unlink(missing_ok=True)
            tuned = center + radio.settings.upconverter
            if not (dropped := radio.record(tuned, skipped + samples, path, self._cancel)):
                break
        take = Take(radio, path, center, skipped, samples, dropped)
        os.truncate(path, take.size)
        return take

    def each(self, centers: Sequence[float], seconds: float) -> Generator[Take, None, None]:
        """The next is recorded while the caller works on this one."""
        with ThreadPoolExecutor(1) as pool:
            coming = [pool.submit(self.record, center, seconds) for center in centers[:1]]
            for index in range(1, len(centers) + 1):
                take = coming[0].result()
                coming = [pool.submit(self.record, c, seconds) for c in centers[index : index + 1]]
                yield take


@contextmanager
def deck_for(radio: Radio, cancel: threading.Event) -> Iterator[Deck]:
    with tempfile.TemporaryDirectory(prefix="cispr-sweep-", ignore_cleanup_errors=True) as folder:
        yield Deck(radio, Path(folder), cancel)


def prepare_keeping(folder: StrPath) -> Path:
    """Tunings of two sweeps in one folder would be read as one measurement."""
    path = Path(folder)
    try:
        path.mkdir(parents=True, exist_ok=True)
        used = any(each.suffix in (META, DATA) for each in path.iterdir())
    except OSError as error:
        raise write_error(path, error) from None
    if used:
        raise OutputError(f"{path}: it holds recordings already; give --keep a new folder.")
    return path


def keep(take: Take, folder: Path) -> None:
    """Without the settling time, and at the frequency before any upconverter."""
    if take.dropped:  # It could pass later, when nothing tells of its gaps any more.
        return
    radio, number = take.radio, int(take.path.stem.removeprefix("tuning"))
    stem = f"{number:04d}_{take.center:.0f}Hz"
    datatype = radio.format.replace("s", "i") + ("" if radio.sample_bytes == 2 else "_le")
    meta = {
        "global": {
            "core:version": "1.0.0", "core:datatype": datatype,
            "core:sample_rate": radio.settings.rate, "core:recorder": "cispr-detectors",
            "core:hw": radio.settings.title,
            "core:extensions": [{"name": "cispr", "version": "1.0.0", "optional": True}],
            "cispr:radio": str(radio.settings.record), "cispr:bandwidth": radio.settings.bandwidth,
        },
        "captures": [{"core:sample_start": 0, "core:frequency": take.center}],
        "annotations": [],
    }  # fmt: skip
    target = folder / f"{stem}{DATA}"
    try:
        with take.path.open("rb") as source, target.open("xb") as file:
            source.seek(take.skipped * radio.sample_bytes)
            while block := source.read(_BLOCK):
                file.write(block)
        (folder / f"{stem}{META}").write_text(json.dumps(meta, indent=2), encoding="utf-8")
    except OSError as error:
        raise write_error(target, error) from None
