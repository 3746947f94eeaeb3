"""Line and neutral apart. The port has one verdict; each conductor has its own emissions."""

from dataclasses import replace

from detectors.bench.measuring import labelled
from detectors.compliance.verdict.detector_choice import weigh_choices
from detectors.compliance.verdict.emissions import Emission
from detectors.compliance.verdict.findings import Findings
from detectors.compliance.verdict.inconclusive_reasons import uncovered_ranges
from detectors.compliance.verdict.verdict import Verdict
from detectors.report.content.wording import file_name
from detectors.spectrum.spectrum import Source, Spectrum


def named_conductors(spectrum: Spectrum) -> list[tuple[str, Spectrum]]:
    names = [each.details.label or "" for each in spectrum.conductors]
    # The labels are in the order of the channels, so they say nothing of merged files.
    if all(source.channels == len(names) for source in spectrum.sources):
        for index, label in enumerate((spectrum.details.channel_labels or ())[: len(names)]):
            names[index] = f"{label} ({names[index]})"
    return list(zip(names, spectrum.conductors, strict=True))


def conductor_listing(verdict: Verdict, conductor: Spectrum) -> Verdict:
    """The port's verdict with one conductor's readings and emissions."""
    findings = weigh_choices(Findings(conductor, verdict.limit, verdict.rules)).findings
    emissions = (findings.emission(peak) for peak in findings.peaks(verdict.rules.top))
    uncovered = uncovered_ranges(findings, verdict.limit) if verdict.limit else ()
    own = tuple(replace(each, source=None) for each in emissions)
    return labelled(replace(verdict, spectrum=conductor, emissions=own, uncovered=uncovered))


def with_conductor_names(verdict: Verdict) -> list[Emission]:
    """The emissions, each from a conductor and not from a file, where that is certain."""
    owners: dict[object, set[str]] = {}
    for name, conductor in named_conductors(verdict.spectrum):
        for source in conductor.sources:
            owners.setdefault(_identity(source), set()).add(name)
    found = {each.label: owners.get(_identity(each), set()) for each in verdict.spectrum.sources}
    names = {label: min(own) for label, own in found.items() if len(own) == 1}
    return [replace(e, source=names.get(e.source or "", e.source)) for e in verdict.emissions]


def _identity(source: Source) -> object:
    return file_name(source.name), source.sha256, source.channel
