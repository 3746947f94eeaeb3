"""What a scan measured."""

from collections.abc import Callable, Mapping
from dataclasses import field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from detectors.core.bounds import Bound
from detectors.core.errors import SettingsError
from detectors.core.files.forcing import forcing
from detectors.core.files.paths import file_of, shown
from detectors.core.frozen import frozen
from detectors.core.keyword_errors import names_keywords
from detectors.core.notices import Notice
from detectors.core.ranges import Floats, Ranges
from detectors.core.units import display_unit, format_hz
from detectors.spectrum.details import Details
from detectors.spectrum.transducer import Transducer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from detectors.compliance.limits.limit import Limit
    from detectors.core.files.outputs import StrPath


@frozen
class Source:
    """The capture or trace that readings came from."""

    name: str
    size: int | None = None
    sha256: str | None = None
    format: str | None = None
    instrument: str | None = None
    channel: str | None = None
    sample_rate: float | None = None
    center: float | None = None
    duration: float | None = None
    """Of the shortest segment that was scanned."""
    segments: int = 1
    quantisation_density: float | None = None
    """The converter's quantisation noise as an RMS level in 1 Hz, in the unit as measured."""
    result: str | None = None
    """In a merged spectrum, the result file that these readings came in."""
    channels: int = 1
    """How many of the file's channels were scanned together."""
    bounds: tuple[Bound, ...] = ()
    """How far these readings may be from the truth."""
    code_step: float | None = None
    """This and the next two are in the samples' own unit."""
    swing: float | None = None
    """Half the distance from the lowest sample to the highest."""
    full_scale: float | None = None
    """Half the converter's range."""
    mains: str | None = None
    """`50`, `60` or `none` as the user gave it; otherwise `unstated` for an instrument's file."""
    radio: str | None = None
    """A `RadioRecord`: the radio's settings if they are known, and the ripple that is corrected."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", shown(self.name))
        object.__setattr__(self, "result", self.result and shown(self.result))

    @property
    def label(self) -> str:
        """The name by which the user knows this input."""
        name = self.result or self.name
        return f"{name} {self.channel}" if self.channels > 1 else name


@frozen(eq=False)
class Correction:
    """What a spectrum's levels include, and enough to take it out again."""

    db: Floats
    """Added at each point; NaN beyond a transducer's table, where the levels are NaN too."""
    measured_unit: str
    transducers: tuple[Transducer, ...] = ()
    offset: float = 0.0
    measured: Mapping[str, Floats] | None = None
    """The levels before correction; None if inputs with different corrections were merged."""
    measured_coverage: Ranges = ()

    @property
    def description(self) -> tuple[str, ...]:
        """A line for each part."""
        lines = [transducer.description for transducer in self.transducers]
        if self.offset:
            lines.append(f"offset {self.offset:+g} dB")
        if self.measured is None:
            lines.append("merged from inputs with different corrections")
        return tuple(lines)


@frozen(eq=False)
class Spectrum:
    """Levels in dB against frequency: `spectrum.frequency`, `spectrum["qp"]`."""

    frequency: Floats
    """In Hz. Ascending, except that exact frequencies keep the order in which they were given."""
    levels: Mapping[str, Floats]
    """By detector; NaN where that detector was not measured."""
    unit: str
    """`dBuV`, `dBuA`, `dBuV/m`, `dBuA/m` or `dBFS`."""
    rbw: Floats
    """Each point's bandwidth as the standard names it (1 MHz in band E); NaN if unknown."""
    step: Floats
    """The grid step at each point; 0 for an exact frequency."""
    coverage: tuple[tuple[float, float], ...] = ()
    """The ranges that the grid watched, ascending. Exact frequencies cover no range."""
    requested: tuple[tuple[float, float], ...] | None = None
    """The ranges that the user narrowed the scan to (ends may be 0 or inf); else None."""
    warnings: tuple[Notice, ...] = ()
    sources: tuple[Source, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    """How it was scanned and judged, as JSON values."""
    final: "Spectrum | None" = None
    """Final measurements at exact frequencies, in the same unit."""
    remeasure: "Callable[[Floats, Floats], Spectrum] | None" = None
    """While the capture is at hand: measures (frequencies, their bandwidths) in the same unit."""
    path: Path | None = None
    """The result file, which also holds the spectrogram."""
    correction: Correction | None = None
    """Already included in `levels`, `final` and `remeasure`."""
    origin: Mapping[str, NDArray[np.int32]] | None = None
    """If merged: by detector, the index in `sources` that gave each point; -1 for none."""
    ambient: "Spectrum | None" = None
    """The measurement with the product off that it was judged with."""
    details: Details = field(default=Details(), compare=False)
    """Its label, the product, the operator and so on."""
    conductors: "tuple[Spectrum, ...]" = field(default=(), compare=False)
    """If it is the highest of a few measurements, such as line and neutral: each, with a label."""

    def __repr__(self) -> str:
        extent = ""
        if len(self):
            extent = f", {format_hz(self.frequency.min())} to {format_hz(self.frequency.max())}"
        return (
            f"<Spectrum: {len(self)} points{extent}, "
            f"{'/'.join(self.levels)} in {display_unit(self.unit)}>"
        )

    def _repr_html_(self) -> str:
        from detectors.report.notebook import as_html

        return as_html(self)

    def plot(
        self,
        *,
        limit: "Limit | StrPath | None" = None,
        ax: "Axes | None" = None,
        label: str | None = None,
    ) -> "Axes":
        """Draw it with Matplotlib. Give the axes of an earlier result to overlay the two."""
        from detectors.report.notebook import plot

        return plot(self, limit, ax, label)

    @names_keywords
    def save(self, path: "StrPath", *, force: bool = False) -> None:
        """Store it as HDF5, or as CSV if the name ends in .csv.

        Only `scan(..., output=...)` also stores a spectrogram. `force` lets it replace a capture.
        """
        from detectors.spectrum.io.export import export_csv
        from detectors.spectrum.io.result_file import write_spectrum

        write = export_csv if Path(path).suffix.lower() == ".csv" else write_spectrum
        whole = self
        if "limit" in self.settings and "limit_definition" not in self.settings:
            from detectors.bench.judging_record import with_limit_itself

            whole = with_limit_itself(self)
        with forcing(force):
            write(whole, path, self.files)

    def to_pandas(self) -> Any:
        """A DataFrame with a column for each detector. `attrs` has the unit and the warnings."""
        from detectors.report.tabular import spectrum_frame

        return spectrum_frame(self)

    def to_xarray(self) -> Any:
        """A Dataset with a variable for each detector, over `frequency`."""
        from detectors.report.tabular import spectrum_dataset

        return spectrum_dataset(self)

    @property
    def files(self) -> tuple[Path, ...]:
        """The result file and the inputs, which no output may replace."""
        names = [name for each in self.sources for name in (each.name, each.result)]
        names += [each.name for each in self.correction.transducers] if self.correction else []
        names.append(self.settings.get("limit"))
        files = [file_of(name) for name in names if name and isinstance(name, str)]
        files += [self.path] if self.path else []
        files += self.ambient.files if self.ambient else ()
        return tuple(file for file in files if "\0" not in str(file))

    @property
    def measured_unit(self) -> str:
        """The unit before any correction."""
        return self.correction.measured_unit if self.correction else self.unit

    @property
    def has_reading(self) -> NDArray[np.bool_]:
        """The points at which at least one detector was measured."""
        return np.asarray(~np.isnan(list(self.levels.values())).all(axis=0))

    def source_at(self, index: int, detector: str) -> Source | None:
        """The capture or trace that gave one reading."""
        if self.origin is None:
            return self.sources[0] if len(self.sources) == 1 else None
        number = int(self.origin[detector][index])
        return self.sources[number] if number >= 0 else None

    def label_near(self, frequency: float, detector: str) -> str | None:
        """In a merged spectrum, the input that gave the reading nearest to a frequency."""
        found = []
        for part in (self, self.final):
            if part is not None and part.origin is not None and detector in part:
                distance = np.where(part.origin[detector] < 0, np.inf, part.frequency - frequency)
                index = int(np.abs(distance).argmin())
                if source := part.source_at(index, detector):
                    found.append((abs(distance[index]), -part[detector][index], source.label))
        return min(found)[2] if found else None

    def take(self, points: NDArray[Any]) -> "Spectrum":
        """Only some points, by mask or by index. The coverage is left for the caller to set."""

        def part(arrays: Mapping[str, NDArray[Any]] | None) -> Any:
            return None if arrays is None else {key: row[points] for key, row in arrays.items()}

        correction = self.correction and replace(
            self.correction, db=self.correction.db[points], measured=part(self.correction.measured)
        )
        return replace(
            self, frequency=self.frequency[points], levels=part(self.levels), rbw=self.rbw[points],
            step=self.step[points], correction=correction, origin=part(self.origin),
        )  # fmt: skip

    @property
    def detectors(self) -> tuple[str, ...]:
        return tuple(self.levels)

    def __getitem__(self, detector: str) -> Floats:
        if detector not in self.levels:
            raise MissingDetectorError(
                f"the spectrum has no {detector!r} readings, only {', '.join(self.levels)}; "
                "scan again with that detector."
            )
        return self.levels[detector]

    def __contains__(self, detector: object) -> bool:
        return detector in self.levels

    def __len__(self) -> int:
        return len(self.frequency)


class MissingDetectorError(SettingsError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


class SpectrogramSink(Protocol):
    """Takes the spectrogram from the receiver while it scans, one call at a time."""

    def begin(
        self, frequency: Floats, detectors: tuple[str, ...], interval: float, unit: str
    ) -> None:
        """Called once. Row k starts k * interval after the capture's first sample."""

    def write(self, detector: str, row: int, column: int, levels: NDArray[np.float32]) -> None:
        """Levels in dB, shape (rows, columns), whose corner is at (row, column).

        Later segments come to the same cells, where the highest is kept. Other cells are NaN.
        """
