"""Several channels of one file, such as line and neutral, measured as their highest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from detectors.capture.capture import Capture
from detectors.core.errors import SettingsError
from detectors.core.ranges import Floats
from detectors.receiver.receiver import Progress
from detectors.receiver.scan import scan_capture
from detectors.receiver.settings import ScanSettings
from detectors.spectrum.details import Details
from detectors.spectrum.spectrum import SpectrogramSink, Spectrum


def scan_channels(
    capture: Capture,
    settings: ScanSettings,
    spectrogram: SpectrogramSink | None = None,
    progress: Progress | None = None,
    room: int = 0,
) -> Spectrum:
    """With a `spectrogram`, which goes to a result file, the capture's file is hashed too."""
    channels = list(capture.each_channel())
    hashed = spectrogram is not None
    if len(channels) == 1:
        return scan_capture(
            capture, settings, spectrogram=spectrogram, progress=progress, fingerprint=hashed,
            room=room,
        )  # fmt: skip
    from detectors.spectrum.merge.conductors import MOST_CONDUCTORS
    from detectors.spectrum.merge.merging import merge

    _refuse_unlike(channels)
    shared = spectrogram and _SharedSpectrogram(spectrogram)
    spectra = [
        scan_capture(
            channel, settings, spectrogram=shared, fingerprint=hashed and not number,
            progress=progress and partial(_part, progress, number, len(channels)),
            room=room // len(channels),
        )
        for number, channel in enumerate(channels)
    ]  # fmt: skip
    digest = spectra[0].sources[0].sha256
    spectra = [
        replace(
            each, sources=(replace(each.sources[0], sha256=digest, channels=len(channels)),),
            details=Details(each.sources[0].channel),
            remeasure=each.remeasure and _Remembering(each.remeasure),
        )
        for each in spectra
    ]  # fmt: skip
    return replace(
        merge(spectra), remeasure=partial(_highest_final, spectra), details=Details(),
        conductors=tuple(spectra) if len(spectra) <= MOST_CONDUCTORS else (),
    )  # fmt: skip


def _refuse_unlike(channels: Sequence[Capture]) -> None:
    first = channels[0]
    for other in channels[1:]:
        for what in ("unit", "sample_rate", "centers"):
            if getattr(other, what) != getattr(first, what):
                raise SettingsError(
                    f"{first.name}: the channels {first.channel} and {other.channel} differ in "
                    f"their {what.replace('_', ' ')}, so they cannot be judged as one. Name only "
                    "the port's conductors with --channel, or scan each on its own."
                )


def _part(progress: Progress, number: int, count: int, done: float, total: float | None) -> None:
    progress((number * (total or 0.0) + done) / count, total)


def _highest_final(spectra: Sequence[Spectrum], frequency: Floats, rbw: Floats) -> Spectrum:
    finals = [each.remeasure(frequency, rbw) for each in spectra if each.remeasure]
    levels = {name: np.fmax.reduce([final[name] for final in finals]) for name in finals[0].levels}
    return replace(finals[0], levels=levels)


@dataclass
class _Remembering:
    """A channel's final measurements, so that asking again for its own table costs no pass."""

    measure: Callable[[Floats, Floats], Spectrum]
    known: dict[tuple[float, float], dict[str, float]] = field(default_factory=dict)
    unit: str = ""

    def __call__(self, frequency: Floats, rbw: Floats) -> Spectrum:
        wanted = list(zip(frequency.tolist(), rbw.tolist(), strict=True))
        if wanted and all(point in self.known for point in wanted):
            rows = [self.known[point] for point in wanted]
            levels = {name: np.array([row[name] for row in rows]) for name in rows[0]}
            return Spectrum(frequency, levels, self.unit, rbw, np.zeros(len(rbw)))
        final = self.measure(frequency, rbw)
        self.unit = final.unit
        for index, point in enumerate(wanted):
            self.known[point] = {name: row[index] for name, row in final.levels.items()}
        return final


@dataclass
class _SharedSpectrogram:
    """Each channel writes to the cells of the first, where the highest is kept."""

    sink: SpectrogramSink
    grid: tuple[Floats, float] | None = None
    fits: bool = True

    def begin(
        self, frequency: Floats, detectors: tuple[str, ...], interval: float, unit: str
    ) -> None:
        if self.grid is None:
            self.grid = frequency, interval
            self.sink.begin(frequency, detectors, interval, unit)
        self.fits = np.array_equal(frequency, self.grid[0]) and interval == self.grid[1]

    def write(self, detector: str, row: int, column: int, levels: NDArray[np.float32]) -> None:
        if self.fits:
            self.sink.write(detector, row, column, levels)
