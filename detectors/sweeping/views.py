"""What one recording shows."""

from dataclasses import dataclass, replace

import numpy as np

from detectors.core.bounds import UNBOUNDED, Bound
from detectors.core.notices import Notice
from detectors.core.ranges import Floats
from detectors.core.units import format_hz
from detectors.receiver.scan import scan_capture
from detectors.receiver.settings import ScanSettings, Span
from detectors.spectrum.radio_record import Ripple
from detectors.spectrum.spectrum import Source, Spectrum
from detectors.sweeping.plan import Stretch
from detectors.sweeping.recordings import Take

REPEATED = "repetition-assumed"
_SAID_BY_THE_SWEEP = ("dc-spike", "clipped", "range-trimmed")


@dataclass(eq=False)
class View:
    """A whole tuning, also beyond the swept range: a line there has its image within."""

    take: Take
    frequency: Floats
    size: Floats
    """Amplitudes, a row for each detector. NaN under the DC spike."""
    source: Source
    warnings: tuple[Notice, ...]
    settings: dict[str, object]
    clipped: bool
    on_disk: bool = True

    @property
    def center(self) -> float:
        return self.take.center

    @property
    def is_repeated(self) -> bool:
        return any(notice.code == REPEATED for notice in self.warnings)

    def at(self, frequency: Floats) -> Floats:
        """Amplitudes between the points; NaN where it saw nothing."""
        rows = [np.interp(frequency, self.frequency, row, np.nan, np.nan) for row in self.size]
        return np.array(rows)


@dataclass(frozen=True)
class Viewer:
    """Scans the recordings of one stretch."""

    stretch: Stretch
    scan: ScanSettings
    """With the detectors named."""
    ripple: Ripple

    def view(self, take: Take) -> View:
        piece, center = self.stretch.piece, take.center
        grid = self.stretch.grid(center - self.stretch.reach, center + self.stretch.reach)
        low, high = float(grid[0]), float(grid[-1])
        settings = replace(
            self._settings, start=low, stop=high, step=piece.step, spans=(Span(low, high),)
        )
        spectrum = scan_capture(take.open(), settings)
        size = np.full((len(self.scan.detectors or ()), len(grid)), np.nan)
        columns = np.rint((spectrum.frequency - low) / piece.step).astype(int)
        size[:, columns] = self._sizes(spectrum, center)
        size[:, ~self.stretch.sees(center, grid)] = np.nan
        clipped = any(notice.code == "clipped" for notice in spectrum.warnings)
        few = np.linspace(low, high, 17)
        bounds = [b.shifted(few, self.ripple.at(few - center)) for b in spectrum.sources[0].bounds]
        if clipped or take.dropped:
            code, fault = (
                ("tuning-clipped", "clipped") if clipped else ("samples-dropped", "has gaps")
            )
            message = f"The tuning at {format_hz(center)} {fault}, which adds false emissions."
            bounds.append(Bound.of(code, message, "high", (low, high), db=UNBOUNDED))
        return View(
            take, grid, size, replace(spectrum.sources[0], bounds=tuple(bounds)),
            tuple(each for each in spectrum.warnings if each.code not in _SAID_BY_THE_SWEEP),
            dict(spectrum.settings), clipped,
        )  # fmt: skip

    def exactly(self, take: Take, frequency: Floats) -> Floats:
        """Amplitudes at frequencies off the grid."""
        span = Span(float(frequency.min()), float(frequency.max()))
        settings = replace(self._settings, frequencies=tuple(frequency.tolist()), spans=(span,))
        return self._sizes(scan_capture(take.open(), settings), take.center)

    @property
    def _settings(self) -> ScanSettings:
        piece = self.stretch.piece
        return replace(
            self.scan, band=piece.band.name, rbw=piece.rbw, start=None, stop=None, step=None,
            keep_dc=False, periodic=False,
        )  # fmt: skip

    def _sizes(self, spectrum: Spectrum, center: float) -> Floats:
        nothing = np.full(len(spectrum), np.nan)
        levels = np.array(
            [spectrum.levels.get(name, nothing) for name in self.scan.detectors or ()]
        )
        return np.asarray(10 ** ((levels + self.ripple.at(spectrum.frequency - center)) / 20))
