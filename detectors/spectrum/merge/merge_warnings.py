"""What a merged spectrum must say about its inputs."""

from collections.abc import Sequence
from dataclasses import replace

from detectors.core.notices import Notice, unique
from detectors.core.ranges import Ranges, clip, describe
from detectors.spectrum.merge.highest import unbounded_detectors
from detectors.spectrum.merge.merge_checks import name_of
from detectors.spectrum.spectrum import Spectrum

_EDGE_RATIO = 1.05
"""Two grids over one range end nearer to each other than this."""


def carried_warnings(spectra: Sequence[Spectrum], coverage: Ranges) -> list[Notice]:
    """Each warning once, with the inputs that have it unless all do."""
    holders: dict[Notice, list[str]] = {}
    for spectrum in spectra:
        for notice in unique(spectrum.warnings):
            if notice.code == "dc-spike" and _holes_are_filled(spectrum, coverage):
                continue
            holders.setdefault(notice, []).append(name_of(spectrum))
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


def coverage_warnings(spectra: Sequence[Spectrum]) -> list[Notice]:
    """An input within the whole range of another is no further tuning, but a shorter scan."""
    extents = {name_of(s): (s.coverage[0][0], s.coverage[-1][1]) for s in spectra if s.coverage}
    if not extents:
        return []
    lowest, highest = min(low for low, _ in extents.values()), max(h for _, h in extents.values())
    short = [
        name
        for name, (low, high) in extents.items()
        if low > lowest * _EDGE_RATIO or high < highest / _EDGE_RATIO
    ]
    if len(short) == len(extents):
        return []
    return [
        Notice.of(
            "uneven-coverage",
            f"{name} covers only {describe((extents[name],))}; elsewhere the result shows the "
            "other inputs alone. If it is a line or a position of its own, measure the rest.",
        )
        for name in short
    ]


def _holes_are_filled(spectrum: Spectrum, coverage: Ranges) -> bool:
    own = spectrum.coverage
    return len(own) > 1 and len(clip(coverage, own[0][0], own[-1][1])) == 1
