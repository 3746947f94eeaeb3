"""The verdict where either of two detectors may apply, and the user has not said which."""

from detectors.compliance.verdict.final_measurement import with_final_measurements
from detectors.compliance.verdict.findings import Findings
from detectors.compliance.verdict.plan.choices import open_choices
from detectors.compliance.verdict.reasons.inconclusive_reasons import inconclusive_reasons
from detectors.core.frozen import frozen
from detectors.core.notices import Notice


@frozen
class Weighed:
    findings: Findings
    """Against both detectors, with any further final measurements."""
    fails: bool
    """Whichever is chosen."""
    reasons: tuple[Notice, ...] = ()


def weigh_choices(findings: Findings) -> Weighed:
    limit, rules, spectrum = findings.limit, findings.rules, findings.spectrum
    choices = open_choices(limit, rules) if limit else {}
    doubtful = any(each.proven.any() or each.suspect.any() for each in findings.comparisons)
    if not (choices and doubtful):
        return Weighed(findings, findings.failing)
    outcomes = {}
    for judge, chosen in choices.items():
        own = Findings(spectrum, chosen, rules)
        if not own.failing:
            # The other detector's excess may have cut its final measurements short.
            own = with_final_measurements(own)
            spectrum = own.spectrum
        unsettled = "is inconclusive" if inconclusive_reasons(own, chosen) else "meets the limit"
        outcomes[judge] = "is over the limit" if own.failing else unsettled
    if spectrum is not findings.spectrum:
        findings = Findings(spectrum, limit, rules)
    if len(set(outcomes.values())) == 1:
        return Weighed(findings, "is over the limit" in outcomes.values())
    facts = ", and ".join(f"with --judge {judge} it {text}" for judge, text in outcomes.items())
    message = (
        f"the test plan chooses one of two detectors: {facts}. Give the one that your test plan "
        "names."
    )
    return Weighed(findings, False, (Notice.of("detector-choice", message),))
