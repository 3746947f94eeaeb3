"""What a merged spectrum must say about its inputs."""

from collections.abc import Sequence
from dataclasses import replace

from detectors.core.notices import Notice, unique
from detectors.core.ranges import Ranges, part_of
from detectors.spectrum.merge import evenness
from detectors.spectrum.merge.highest import unbounded_detectors
from detectors.spectrum.merge.merge_checks import name_of
from detectors.spectrum.spectrum import Spectrum


def carried_warnings(
    spectra: Sequence[Spectrum], input_names: Sequence[str], coverage: Ranges
) -> list[Notice]:
    """Each warning once, with the inputs that have it unless all do."""
    holders: dict[Notice, list[str]] = {}
    for spectrum, name in zip(spectra, input_names, strict=True):
        for notice in unique(spectrum.warnings):
            if notice.code == "dc-spike" and _holes_are_filled(spectrum, coverage):
                continue
            if notice.code == evenness.CODE and evenness.KEY in spectrum.settings:
                continue
            holders.setdefault(notice, []).append(name)
    return [
        notice
        if len(names) == len(spectra) or names[0] in notice.message
        else replace(notice, message=f"{', '.join(names)}: {notice.message}")
        for notice, names in holders.items()
    ]


def missing_detector_warnings(group: Sequence[Spectrum], merged: Spectrum) -> list[Notice]:
    return [
        Notice.of(
            "detector-missing",
            f"{name_of(spectrum)} has no {' or '.join(lacking)} readings, so the merged ones may "
            "be too low. Measure every input with the same detectors, or check each on its own.",
        )
        for spectrum in group
        if (lacking := unbounded_detectors(spectrum, merged))
    ]


def _holes_are_filled(spectrum: Spectrum, coverage: Ranges) -> bool:
    own = spectrum.coverage
    return len(own) > 1 and len(part_of(coverage, own[0][0], own[-1][1])) == 1
