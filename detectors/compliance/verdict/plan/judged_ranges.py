"""Which frequencies a verdict is about."""

from detectors.compliance.verdict.plan.rules import Rules
from detectors.core.ranges import EVERYTHING, Ranges, intersect, union
from detectors.spectrum.spectrum import Spectrum


def asked_ranges(spectrum: Spectrum, rules: Rules) -> Ranges:
    """What the user narrowed the scan and the verdict to. Exact frequencies narrow it to them."""
    if len(spectrum) and not spectrum.coverage and not spectrum.step.any():
        asked = union((point, point) for point in spectrum.frequency.tolist())
    else:
        asked = union(spectrum.requested or EVERYTHING)
    return intersect(asked, rules.ranges or EVERYTHING)
