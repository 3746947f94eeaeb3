"""How a verdict is named and summed up, wherever it is shown."""

from detectors.compliance.verdict.emissions import Emission
from detectors.compliance.verdict.plan.judged_ranges import asked_ranges
from detectors.compliance.verdict.plan.rules import Rules
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.ranges import describe, intersect
from detectors.report.charts.chart import QUALIFIED_PASS
from detectors.report.content import wording
from detectors.spectrum.spectrum import Spectrum

# These say what was done or asked for, and cast no doubt on a pass.
_NO_CAUTION = {
    "bands-left-out", "correction-replaced", "frequencies-excluded", "interrupted",
    "interval-raised", "missing-font", "no-final-measurement", "no-quasi-peak", "range-narrowed",
    "range-trimmed", "resampled", "uncertainty-added", "whole-periods",
}  # fmt: skip


def as_verdict(result: Spectrum | Verdict) -> Verdict:
    """A bare spectrum is drawn as a verdict that judged nothing."""
    if isinstance(result, Verdict):
        return result
    return Verdict("done", (), (), result.warnings, result, None, Rules())


def result_name(verdict: Verdict) -> str:
    """Its label, the result file, or else what was measured."""
    path = verdict.spectrum.path
    return verdict.spectrum.details.label or (
        path.name if path else capture_names(verdict.spectrum)
    )


def capture_names(spectrum: Spectrum) -> str:
    names = list(dict.fromkeys(wording.file_name(source.label) for source in spectrum.sources))
    more = f" and {len(names) - 2} more" if len(names) > 2 else ""
    return ", ".join(names[:2]) + more or "Spectrum"


def conclusion(verdict: Verdict) -> str:
    """The margin and where it is; empty if nothing was compared."""
    if verdict.limit is None or not verdict.emissions:
        return ""
    worst = verdict.emissions[0]
    text = wording.margin_text(worst)
    return (
        f"{text}; {verdict.rules.margin:g} dB required" if text and verdict.rules.margin else text
    )


def narrowing(verdict: Verdict) -> str:
    """A verdict on a part of the limit must say so wherever it is shown."""
    if verdict.limit is None:
        return ""
    whole = verdict.limit.ranges
    judged = intersect(whole, asked_ranges(verdict.spectrum, verdict.rules))
    part = "" if judged == whole else f"judged only over {describe(judged)}"
    if judged and all(low == high for low, high in judged):
        part = "judged only at the given frequencies"
    return "; ".join(filter(None, (part, *verdict.choices)))


def caution(verdict: Verdict) -> str:
    """The warnings that qualify a pass."""
    codes = dict.fromkeys(each.code for each in verdict.warnings if each.code not in _NO_CAUTION)
    return f"caution: {', '.join(codes)}" if codes and verdict.outcome == "pass" else ""


def shown_outcome(verdict: Verdict) -> str:
    """Every capture of under a second is repeated, so that alone leaves a pass green."""
    codes = {each.code for each in verdict.warnings} - _NO_CAUTION - {"repetition-assumed"}
    return QUALIFIED_PASS if codes and verdict.outcome == "pass" else verdict.outcome


def fails(emission: Emission, verdict: Verdict) -> bool:
    return emission.margin < verdict.rules.margin
