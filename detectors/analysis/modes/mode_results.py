"""What splitting a LISN's two outputs into common and differential mode found."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from detectors.analysis.plottable import Plottable
from detectors.analysis.tuning import rounded
from detectors.core.notices import Notice
from detectors.spectrum.spectrum import Spectrum

if TYPE_CHECKING:
    from detectors.compliance.limits.limit import Limit
    from detectors.compliance.verdict.verdict import Verdict


@dataclass(frozen=True)
class ModeEmission:
    """One emission and its two modes. Without a limit, the limit and attenuations are NaN."""

    frequency: float
    detector: str
    conductor: str
    """`line` or `neutral`, whichever reads higher."""
    level: float
    limit: float
    common: float
    differential: float
    dominant: str
    """`common`, `differential`, or `both` when they are within 3 dB; `unknown` if the channels
    were not acquired together."""
    attenuation: float
    """The dB by which the emission must fall to meet the limit."""
    common_attenuation: float
    differential_attenuation: float
    """The filtering of each mode that meets the limit even if what is left adds in phase."""
    label: str = ""

    def to_json(self) -> dict[str, Any]:
        return {
            "frequency_hz": self.frequency,
            "detector": self.detector,
            "conductor": self.conductor,
            "level": rounded(self.level),
            "limit": rounded(self.limit),
            "margin_db": rounded(self.limit - self.level),
            "common": rounded(self.common),
            "differential": rounded(self.differential),
            "dominant": self.dominant,
            "attenuation_db": rounded(self.attenuation),
            "common_attenuation_db": rounded(self.common_attenuation),
            "differential_attenuation_db": rounded(self.differential_attenuation),
            "label": self.label,
        }


@dataclass(frozen=True, eq=False, repr=False)
class Modes(Plottable):
    """Four spectra on one grid. Common mode is (line + neutral) / 2, differential (L - N) / 2."""

    outcome: str
    """That of the worse conductor; `done` without a limit."""
    margin: float
    common: Spectrum
    differential: Spectrum
    line: Spectrum
    neutral: Spectrum
    limit: "Limit | None"
    emissions: tuple[ModeEmission, ...]
    """Every failing emission, worst first; without a limit, the strongest."""
    verdict: "Verdict"
    """On the higher of the two conductors."""
    warnings: tuple[Notice, ...] = ()
    together: bool = True
    """False if the two channels were not acquired together, so that the split means nothing."""

    def __repr__(self) -> str:
        return f"<Modes: {self.outcome}, {len(self.emissions)} emissions>"

    @property
    def unit(self) -> str:
        return self.common.unit

    def to_json(self) -> dict[str, Any]:
        return {
            "outcome": self.outcome,
            "margin_db": rounded(self.margin),
            "limit": self.limit.name if self.limit else None,
            "unit": self.unit,
            "emissions": [emission.to_json() for emission in self.emissions],
            "warnings": [notice.to_json() for notice in self.warnings],
            "frequency_hz": self.common.frequency.tolist(),
            "common": {name: rounded(row) for name, row in self.common.levels.items()},
            "differential": {name: rounded(row) for name, row in self.differential.levels.items()},
        }
