"""From a spectrum and a limit to pass, fail or inconclusive."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from detectors.compliance.limits.limit import Limit
from detectors.compliance.verdict.emissions import Emission, decibels
from detectors.compliance.verdict.final_measurement import with_final_measurements
from detectors.compliance.verdict.findings import Findings
from detectors.compliance.verdict.plan.choices import (
    applied_limit,
    excluded,
    limit_before_exclusions,
    phrases,
)
from detectors.compliance.verdict.plan.exclusions import Exclusion
from detectors.compliance.verdict.plan.judged_ranges import asked_ranges
from detectors.compliance.verdict.plan.rules import Rules
from detectors.compliance.verdict.reasons import qualifying_warnings
from detectors.compliance.verdict.reasons.advice import advice_for
from detectors.compliance.verdict.reasons.detector_choice import weigh_choices
from detectors.compliance.verdict.reasons.inconclusive_reasons import (
    inconclusive_reasons,
    uncovered_ranges,
)
from detectors.compliance.verdict.reasons.limit_mismatch import (
    refuse_other_range,
    refuse_other_unit,
)
from detectors.compliance.verdict.reasons.limit_warnings import about_the_limit, limit_doubts
from detectors.compliance.verdict.reasons.mains_cycle import with_mains_bounds
from detectors.core.notices import Notice, unique
from detectors.core.outcome import blocking
from detectors.core.ranges import Ranges
from detectors.core.units import format_hz, parse_positive
from detectors.spectrum.spectrum import Spectrum

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NEED_ONLY_A_FLAG = ("detector-choice", "other-distance")
"""Another capture would not settle these reasons."""


@dataclass(frozen=True, eq=False, repr=False)
class Verdict:
    """Pass, fail or inconclusive, with the emissions and the reasons. `check` makes one."""

    outcome: str
    """`pass`, `fail` or `inconclusive`; `done` if there was no limit."""
    emissions: tuple[Emission, ...]
    """The worst first."""
    reasons: tuple[Notice, ...]
    """Why the outcome is inconclusive, each with its remedy."""
    warnings: tuple[Notice, ...]
    """All of them, with the spectrum's own and the reasons."""
    spectrum: Spectrum
    """As judged, with its final measurements."""
    limit: Limit | None
    """As applied: at the measuring distance, and without what was left out."""
    rules: Rules
    uncovered: Ranges = ()
    """The parts of the limit that were asked for and not measured."""
    ambient_ranges: Ranges = ()
    """Where the ambient is too near the limit."""
    excluded: tuple[Exclusion, ...] = ()
    """The parts of the limit that the user left out."""

    def __repr__(self) -> str:
        if math.isnan(self.margin):
            return f"<Verdict: {self.outcome}>"
        where = format_hz(self.emissions[0].frequency)
        return f"<Verdict: {self.outcome}, margin {self.margin:+.2f} dB at {where}>"

    def _repr_html_(self) -> str:
        from detectors.report.notebook import as_html

        return as_html(self)

    def plot(self, *, ax: "Axes | None" = None, label: str | None = None) -> "Axes":
        """Draw it with Matplotlib. Give the axes of an earlier result to overlay the two."""
        from detectors.report.notebook import plot

        return plot(self, None, ax, label)

    def to_pandas(self) -> Any:
        """The emissions as a DataFrame, the worst first. `attrs` has the outcome and warnings."""
        from detectors.report.tabular import verdict_frame

        return verdict_frame(self)

    @property
    def margin(self) -> float:
        """Limit less level at the worst emission, in dB; NaN if nothing could be compared."""
        return self.emissions[0].margin if self.emissions else math.nan

    @property
    def advice(self) -> tuple[str, ...]:
        """If it is inconclusive: the range, the sample rate and the length to measure with."""
        if self.outcome != "inconclusive" or self.limit is None:
            return ()
        if all(reason.code in _NEED_ONLY_A_FLAG for reason in self.reasons):
            return ()
        return advice_for(
            self.spectrum, self.limit, self.rules, {each.code for each in self.reasons}
        )

    @property
    def unit(self) -> str:
        return self.spectrum.unit

    @property
    def choices(self) -> tuple[str, ...]:
        """A phrase for each choice of the test plan. Show them wherever the outcome is shown."""
        return phrases(self.rules, self.excluded) if self.limit else ()

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "outcome": self.outcome,
            "margin_db": decibels(self.margin),
            "unit": self.unit,
            "limit": self.limit.to_json() if self.limit else None,
            "required_margin_db": self.rules.margin,
            "judge": list(self.rules.judge) if self.limit and self.rules.judge else None,
            "services": list(self.limit.services) if self.limit else [],
            "excluded": [each.to_json() for each in self.excluded],
            "emissions": [emission.to_json() for emission in self.emissions],
            "reasons": [notice.to_json() for notice in self.reasons],
            "advice": list(self.advice),
            "warnings": [notice.to_json() for notice in self.warnings],
            "uncovered_hz": [list(part) for part in self.uncovered],
            "ambient_near_limit_hz": [list(part) for part in self.ambient_ranges],
            "sources": [
                {"name": source.name, "format": source.format, "channel": source.channel}
                for source in self.spectrum.sources
            ],
        }


def decide(spectrum: Spectrum, limit: Limit | None, rules: Rules) -> Verdict:
    """Without a limit it only finds the emissions."""
    applied = limit
    rules = replace(rules, distance=rules.distance or _stored_distance(spectrum))
    if limit is not None:
        refuse_other_unit(spectrum.unit, limit)
        applied = applied_limit(limit, rules)
        refuse_other_range(asked_ranges(spectrum, rules), applied)
    spectrum = with_mains_bounds(spectrum, limit, rules.mains)
    weighed = weigh_choices(with_final_measurements(Findings(spectrum, applied, rules)))
    findings = weighed.findings
    peaks = findings.peaks(rules.top)
    listing = Verdict(
        "done", tuple(findings.emission(peak) for peak in peaks), (),
        unique((*spectrum.warnings, *qualifying_warnings.capture_warnings(findings))),
        replace(findings.spectrum, remeasure=None), applied, rules,
    )  # fmt: skip
    if limit is None or applied is None:
        return listing
    open_questions = (
        *limit_doubts(limit),
        *weighed.reasons,
        *inconclusive_reasons(findings, applied, weighed.fails),
    )
    outcome = "fail" if weighed.fails else "pass"
    reasons = blocking(outcome, (*findings.spectrum.warnings, *open_questions))
    ambient_ranges = findings.ambient.near(applied, findings.asked, rules.ambient_clearance)
    # A reason says all that the verdict's own warning with its code does.
    said = {notice.code for notice in open_questions}
    warnings = (
        *(each for each in listing.warnings if each.code not in said or each in spectrum.warnings),
        *about_the_limit(findings, limit),
        *qualifying_warnings.limit_warnings(findings, applied, peaks, ambient_ranges),
        *open_questions,
    )
    return replace(
        listing, outcome="inconclusive" if reasons else outcome, reasons=reasons,
        warnings=unique(warnings), excluded=excluded(limit_before_exclusions(limit, rules), rules),
        uncovered=uncovered_ranges(findings, applied), ambient_ranges=ambient_ranges,
    )  # fmt: skip


def _stored_distance(spectrum: Spectrum) -> float | None:
    stored = spectrum.settings.get("distance")
    return None if stored is None else parse_positive(stored, "m", "the stored distance")
