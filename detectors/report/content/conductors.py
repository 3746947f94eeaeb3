"""Line and neutral apart. The port has one verdict; each conductor has its own emissions."""

from dataclasses import replace

import numpy as np

from detectors.bench.measuring import labelled
from detectors.compliance.verdict.emissions import Emission
from detectors.compliance.verdict.findings import Findings
from detectors.compliance.verdict.reasons.detector_choice import weigh_choices
from detectors.compliance.verdict.reasons.inconclusive_reasons import uncovered_ranges
from detectors.compliance.verdict.traces import same_bandwidth, traces_of
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.ranges import within
from detectors.spectrum.spectrum import Spectrum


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
    """The emissions, each with the conductor that reads highest in place of its file."""
    named = [(name, traces_of(each)) for name, each in named_conductors(verdict.spectrum)]

    def highest(emission: Emission) -> str | None:
        at, detector = emission.frequency, emission.detector
        readings = [
            (np.interp(at, trace.frequency, trace.levels[detector], np.nan, np.nan), name)
            for name, traces in named
            for trace in traces
            if detector in trace.levels
            and same_bandwidth(trace.rbw, emission.bandwidth)
            and (at in trace.frequency or within(np.array([at]), trace.coverage)[0])
        ]
        known = [reading for reading in readings if np.isfinite(reading[0])]
        return max(known)[1] if known else emission.source

    return [replace(each, source=highest(each)) for each in verdict.emissions]
