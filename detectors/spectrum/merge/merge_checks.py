"""Which spectra can be merged."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from detectors.core.errors import SpectrumError
from detectors.core.units import display_unit, format_hz
from detectors.spectrum.merge.highest import reach
from detectors.spectrum.overlaps import beneath_wider
from detectors.spectrum.spectrum import Spectrum


def name_of(spectrum: Spectrum) -> str:
    if spectrum.path:
        return str(spectrum.path)
    return spectrum.sources[0].label if spectrum.sources else "a spectrum"


def by_bandwidth(spectra: Sequence[Spectrum]) -> list[list[Spectrum]]:
    """For each bandwidth, the parts of the spectra that were measured with it."""
    groups: dict[float, list[Spectrum]] = {}
    for spectrum in spectra:
        widths = np.round(np.nan_to_num(spectrum.rbw), 3)
        for width in np.unique(widths).tolist():
            same = widths == width
            groups.setdefault(width, []).append(spectrum if same.all() else spectrum.take(same))
    return [groups[width] for width in sorted(groups)]


def refuse_mismatch(spectra: Sequence[Spectrum]) -> None:
    first = spectra[0]
    for other in spectra[1:]:
        if other.unit != first.unit:
            raise SpectrumError(
                f"{name_of(first)} is in {display_unit(first.unit)} but {name_of(other)} is in "
                f"{display_unit(other.unit)}; different units cannot be merged. Give each its "
                "transducer first."
            )
        if other.settings.get("distance") != first.settings.get("distance"):
            raise SpectrumError(
                f"{name_of(first)} and {name_of(other)} do not have the same --distance, so their "
                "levels cannot be compared; check each on its own."
            )
    groups = by_bandwidth(spectra)
    # A limit such as CISPR 15 sets one bandwidth for one range and another for the next.
    limit = first.settings.get("limit")
    intended = limit and all(other.settings.get("limit") == limit for other in spectra)
    intended = intended or any(len(by_bandwidth([each])) == len(groups) for each in spectra)
    if intended and _overlap_is_the_limits(spectra):
        return
    for narrow, wide in combinations(groups, 2):
        for one, other in product(narrow, wide):
            if not intended or _overlap(one, other):
                raise _bandwidth_error(one, other)


def _overlap_is_the_limits(spectra: Sequence[Spectrum]) -> bool:
    """Some limits ask for two bandwidths at once. Then each input that reaches there has both."""
    doubled = [beneath_wider(spectrum).any() for spectrum in spectra]
    if not any(doubled):
        return False
    parts = [[group[0] for group in by_bandwidth([spectrum])] for spectrum in spectra]
    return not any(
        one.rbw[0] != other.rbw[0] and _overlap(one, other)
        for first, second in combinations(range(len(spectra)), 2)
        if not (doubled[first] and doubled[second])
        for one, other in product(parts[first], parts[second])
    )


def _overlap(one: Spectrum, other: Spectrum) -> bool:
    """Adjoining ranges may share their edge."""
    if one.frequency.max() < other.frequency.min() or other.frequency.max() < one.frequency.min():
        return False
    return (
        max(len(reach(a, np.sort(b.frequency)).targets) for a, b in ((one, other), (other, one)))
        > 1
    )


def _bandwidth_error(one: Spectrum, other: Spectrum) -> SpectrumError:
    widths = [float(each.rbw[0]) for each in (one, other)]
    first, second = ("unknown" if np.isnan(width) else format_hz(width) for width in widths)
    remedy = "measure both with the same one, or with the same --limit if it has both"
    if np.isnan(widths).any():
        remedy = "give the trace's with --rbw"
    return SpectrumError(
        f"the bandwidth of {name_of(one)} is {first} but that of {name_of(other)} is {second}; "
        f"different bandwidths cannot be merged: {remedy}."
    )
