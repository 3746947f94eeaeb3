"""A port's measured modes beside its limit, and the attenuation that each mode needs."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.analysis.modes.splitting import filtering_needed
from detectors.analysis.tuning import rounded
from detectors.compliance.verdict.error_bounds import Readings
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.bounds import UNBOUNDED
from detectors.core.detector_table import HIGHER
from detectors.core.errors import SettingsError
from detectors.core.ranges import Floats
from detectors.spectrum.bounding import bound_correction
from detectors.spectrum.spectrum import Spectrum

SILENT = -200.0
_SKEW, _GRID = "channel-skew", "grid-loss"


@dataclass(frozen=True, eq=False)
class Levels:
    """In dB. Each array has a row for each detector and a column for each frequency."""

    frequency: Floats
    detectors: tuple[str, ...]
    limit: Floats
    """NaN where there is none."""
    measured: Floats
    """The higher of the conductors."""
    common: Floats
    differential: Floats
    split: bool
    """False if the channels' timing may have turned one mode into the other."""
    shortfalls: Mapping[str, Floats | float]
    """By the code of a warning: the dB by which the true levels may be higher."""


@dataclass(frozen=True, eq=False)
class Need:
    """What one mode needs."""

    frequency: Floats
    attenuation: Floats
    """In dB; 0 where the mode is low enough."""

    @property
    def worst(self) -> tuple[float, float]:
        """The largest attenuation and its frequency."""
        index = int(self.attenuation.argmax())
        return float(self.attenuation[index]), float(self.frequency[index])

    def peaks(self, a_decade: int = 30) -> NDArray[np.intp]:
        """The points with the highest need, no closer together than `a_decade` to a decade."""
        padded = np.pad(self.attenuation, 1)
        tops = np.flatnonzero((padded[1:-1] > padded[:-2]) & (padded[1:-1] >= padded[2:]))
        return tops[highest_in_bins(self.frequency[tops], self.attenuation[tops], a_decade)]

    def corner(self, stages: int) -> float:
        """The highest corner frequency at 40 dB a decade for each LC stage; NaN for no need."""
        corners = self.frequency / 10 ** (self.attenuation / (40 * stages))
        return float(corners[self.attenuation > 0].min()) if self.attenuation.any() else math.nan

    def to_json(self) -> dict[str, Any]:
        most, where = self.worst
        return {
            "most_db": rounded(most),
            "most_at_hz": where if most else None,
            "corner_one_stage_hz": rounded(self.corner(1), 0),
            "corner_two_stages_hz": rounded(self.corner(2), 0),
            "attenuation_db": rounded(self.attenuation),
        }


def levels_of(
    verdict: Verdict, modes: tuple[Spectrum, Spectrum] | None, together: bool = True
) -> Levels:
    """Without `modes`, the port has one line, and all of it counts as differential mode."""
    measured, limit = verdict.spectrum, verdict.limit
    assert limit is not None
    stand_ins = {
        name: found
        for name in limit.detectors
        if (found := next((each for each in (name, *HIGHER[name]) if each in measured), None))
    }
    limits = np.array(
        [limit.for_readings(measured.frequency, measured.rbw, name) for name in stand_ins]
    )

    def rows(spectrum: Spectrum) -> Floats:
        return np.array([_with_true_peaks(spectrum, name) for name in stand_ins.values()])

    higher = rows(measured)
    if not np.isfinite(limits - higher).any():
        raise SettingsError(
            f"{limit.name}: no reading can be compared with this limit; check --start, --stop "
            "and --detectors."
        )
    common, differential = map(rows, modes) if modes else (np.full_like(higher, SILENT), higher)
    if not together:  # Each mode is then only the most that it can be.
        common = differential = higher
    shortfalls: dict[str, Floats | float] = {}
    for code, db in _shortfalls(verdict, tuple(stand_ins.values())):
        shortfalls[code] = np.fmax(shortfalls.get(code, 0.0), db)
    split = together and _SKEW not in shortfalls
    return Levels(
        measured.frequency, tuple(stand_ins), limits, higher, common, differential, split,
        shortfalls,
    )  # fmt: skip


def _shortfalls(
    verdict: Verdict, detectors: tuple[str, ...]
) -> Iterator[tuple[str, Floats | float]]:
    """A failure hides all that would have withheld a pass, but a prediction rests on it."""
    spectrum = verdict.spectrum
    bounds = [bound for source in spectrum.sources for bound in source.bounds]
    correction = bound_correction(spectrum, spectrum.frequency)
    readings = Readings(spectrum.frequency, math.nan, spectrum.levels, correction)
    for bound in (each for each in bounds if each.effect == "low"):
        rows = [readings.extreme([bound], name, True) - spectrum[name] for name in detectors]
        yield bound.code, np.array(rows)
    if (spectrum.step > 0.505 * spectrum.rbw).any():
        yield _GRID, UNBOUNDED
    weighed = {_GRID, *(bound.code for bound in bounds)}
    for notice in verdict.warnings:
        if notice.code == _SKEW or (notice.blocks_pass and notice.code not in weighed):
            yield notice.code, UNBOUNDED


def needs_of(levels: Levels, margin: float) -> tuple[Need, Need]:
    """Of common mode and of differential mode, wherever a conductor lacks the margin."""
    target = levels.limit - margin
    needs = np.zeros((2, *target.shape))
    over = levels.measured > target
    needs[:, over] = filtering_needed(levels.common[over], levels.differential[over], target[over])
    common, differential = needs.max(axis=1)
    return Need(levels.frequency, common), Need(levels.frequency, differential)


def highest_in_bins(frequency: Floats, values: Floats, a_decade: int) -> NDArray[np.intp]:
    """The index of the highest value in each of `a_decade` equal parts of a decade."""
    bins = np.floor(a_decade * np.log10(frequency))
    order = np.lexsort((-values, bins))
    return order[np.unique(bins[order], return_index=True)[1]]


def _with_true_peaks(spectrum: Spectrum, detector: str) -> Floats:
    """A line between two grid points reads low. Its shape in dB is a parabola, so that is known."""
    level: Floats = np.maximum(np.asarray(spectrum[detector], float), SILENT)
    before, here, after = level[:-2], level[1:-1], level[2:]
    step = spectrum.step[1:-1]
    even = spectrum.frequency[2:] - spectrum.frequency[:-2] < 2.01 * step
    bend = 2 * here - before - after
    top = even & (here >= before) & (here >= after) & (bend > 0)
    most = 20 * math.log10(2) * (step / spectrum.rbw[1:-1])[top] ** 2
    here[top] += np.minimum((after - before)[top] ** 2 / (8 * bend[top]), most)
    return level
