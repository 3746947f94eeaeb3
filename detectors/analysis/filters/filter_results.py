"""What `design_filter` found: the measurement, the need, a filter and its prediction."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from detectors.analysis.filters.choices import Impedance, checked_stages, make_filter
from detectors.analysis.filters.circuit import Filter
from detectors.analysis.filters.levels import Levels, Need
from detectors.analysis.filters.port import Port
from detectors.analysis.filters.prediction import Prediction, predict
from detectors.analysis.filters.proposal import propose
from detectors.analysis.filters.sources import read_source
from detectors.analysis.filters.spice import filter_subcircuit
from detectors.analysis.plottable import Plottable
from detectors.analysis.tuning import rounded
from detectors.core.files.forcing import forcing
from detectors.core.files.outputs import StrPath, replacing
from detectors.core.keyword_errors import names_keywords
from detectors.core.notices import Notice, unique

if TYPE_CHECKING:
    from detectors.compliance.verdict.verdict import Verdict


@dataclass(frozen=True, eq=False, repr=False)
class FilterDesign(Plottable):
    """`outcome` and `margin` are those of the capture. The filter's are under `predicted`."""

    verdict: "Verdict"
    """On the capture as it was measured."""
    levels: Levels
    port: Port
    common: Need
    differential: Need
    predicted: Prediction
    proposed: bool
    """The filter is ours, and not the user's."""
    measuring_warnings: tuple[Notice, ...]
    inputs: tuple[Path, ...] = ()

    def __repr__(self) -> str:
        return f"<FilterDesign: measured {self.outcome}; {self.predicted.summary}>"

    @property
    def outcome(self) -> str:
        return self.verdict.outcome

    @property
    def margin(self) -> float:
        return self.verdict.margin

    @property
    def filter(self) -> Filter:
        return self.predicted.filter

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return unique((*self.measuring_warnings, *self.predicted.warnings))

    @names_keywords
    def what_if(
        self, *, source_cm: Impedance | None = None, source_dm: Impedance | None = None,
        stages: int | None = None, **parts: Any,
    ) -> "FilterDesign":  # fmt: skip
        """The same measurement with another filter or source impedance. Nothing is scanned again.

        The keywords are those of `design_filter`. The filter has only the parts that are given.
        If none is given, a filter is proposed.
        """
        port, required = self.port, self.verdict.rules.margin
        if source_cm is not None:
            port = replace(port, source_cm=read_source(source_cm, "--source-cm"))
        if source_dm is not None:
            port = replace(port, source_dm=read_source(source_dm, "--source-dm"))
        circuit = make_filter(port, stages=stages, **parts)
        proposed = all(each is None for each in parts.values())
        if proposed:
            circuit = propose(self.levels, port, required, checked_stages(stages))
        predicted = predict(self.levels, port, circuit, required)
        return replace(self, port=port, predicted=predicted, proposed=proposed)

    @property
    def subcircuit(self) -> str:
        """The filter as SPICE text."""
        return filter_subcircuit(self.filter)

    @names_keywords
    def write_spice(self, path: StrPath, *, force: bool = False) -> None:
        """Write the filter as the subcircuit `emi_filter`, like `--spice`."""
        text = self.subcircuit
        with forcing(force), replacing(path, self.inputs) as partial:
            partial.write_text(text, encoding="ascii")

    def to_json(self) -> dict[str, Any]:
        port, verdict = self.port, self.verdict
        needs = {"common": self.common} if port.lines == 2 else {}
        needs["differential"] = self.differential
        measured = zip(self.levels.detectors, self.levels.measured, strict=True)
        return {
            "outcome": self.outcome,
            "margin_db": rounded(self.margin),
            "required_margin_db": verdict.rules.margin,
            "limit": verdict.limit.name if verdict.limit else None,
            "unit": verdict.unit,
            "port": "dc" if port.dc else "mains",
            "lisn": port.network.name,
            "source_cm": port.source_cm.to_json() if port.lines == 2 else None,
            "source_dm": port.source_dm.to_json(),
            "filter": {"proposed": self.proposed, **self.filter.to_json()},
            "warnings": [notice.to_json() for notice in self.warnings],
            "predicted": self.predicted.to_json(),
            "needed": {name: need.to_json() for name, need in needs.items()},
            "frequency_hz": self.levels.frequency.tolist(),
            "measured": {name: rounded(row) for name, row in measured},
        }
