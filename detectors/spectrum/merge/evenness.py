"""Whether every line or position of a merge was measured over the whole range.

Inputs that continue each other, such as an SDR's tunings, make up one measurement. An input
whose range lies within another's is a second measurement, such as the neutral. So is a scan of
real samples that overlaps another by more than a joint.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from detectors.core.errors import SpectrumError
from detectors.core.frozen import frozen
from detectors.core.notices import Notice
from detectors.core.plain_values import UnknownFieldError, from_plain, to_plain
from detectors.core.ranges import EVERYTHING, Ranges, describe, intersect, subtract, union
from detectors.spectrum.spectrum import Spectrum

CODE = "uneven-coverage"
KEY = "merged_parts"
"""In the settings of a merged spectrum, because only a limit says which ranges matter."""
_WIDEST_JOINT = 0.1
"""The share of the narrower of two scans of real samples by which one line's may overlap."""


@frozen
class Part:
    """What one input covers."""

    name: str
    coverage: Ranges
    slack: float
    """In Hz. Two grids over one range end nearer to each other than this."""
    centers: frozenset[float]
    """Of an SDR's tunings."""
    capture: str | None
    """Tells two scans of the same samples."""
    real: bool = False
    """Of real samples. Nothing makes two such scans overlap, as it does tunings and antennas."""
    exact: bool = False
    """Scanned only at given frequencies, which are its `coverage`."""


def parts_record(spectra: Sequence[Spectrum], names: Sequence[str]) -> list[Any]:
    parts: list[Part] = []
    for spectrum, name in zip(spectra, names, strict=True):
        inner = _stored_parts(spectrum)
        if _short_measurements(inner, EVERYTHING):
            parts += inner  # This merge may bring what is missing.
        elif spectrum.coverage:
            parts.append(_part(spectrum, name))
        elif spectrum.sources and all(source.sample_rate for source in spectrum.sources):
            points = union((each, each) for each in spectrum.frequency.tolist())
            parts.append(replace(_part(spectrum, name), coverage=points, exact=True))
    return list(to_plain(parts))


def with_evenness(spectrum: Spectrum, scope: Ranges) -> Spectrum:
    """With a warning for each measurement that lacks a part of `scope` that another has."""
    if KEY not in spectrum.settings:
        return spectrum
    notices = [
        Notice.of(
            CODE,
            f"{name} does not cover {describe(lacking)}, where the result shows only the other "
            "inputs. If it is a line or a position of its own, measure the rest. If it continues "
            "another input, scan the two with --start and --stop so that their ranges adjoin. If "
            "it only repeats a part of another input, check it on its own.",
        )
        for name, lacking in _short_measurements(_stored_parts(spectrum), scope)
    ]
    others = (notice for notice in spectrum.warnings if notice.code != CODE)
    return replace(spectrum, warnings=(*others, *notices))


def are_repeats(spectra: Sequence[Spectrum]) -> bool:
    """Whether each is a measurement of its own, and none only continues another."""
    if not all(spectrum.coverage for spectrum in spectra):
        return all(np.array_equal(each.frequency, spectra[0].frequency) for each in spectra)
    return len(_measurements([_part(spectrum, "") for spectrum in spectra])) == len(spectra)


def _stored_parts(spectrum: Spectrum) -> tuple[Part, ...]:
    try:
        return tuple(from_plain(tuple[Part, ...], spectrum.settings.get(KEY, [])))
    except (TypeError, UnknownFieldError) as error:
        raise SpectrumError(
            f"{spectrum.path}: its list of inputs cannot be read ({error}); merge them again."
        ) from None


def _part(spectrum: Spectrum, name: str) -> Part:
    sources = spectrum.sources
    centers = [source.center for source in sources if source.center]
    known = len(sources) == 1 and sources[0].sha256
    return Part(
        name,
        spectrum.coverage,
        float(np.fmax(spectrum.step, spectrum.rbw / 2).max()),
        frozenset(centers if len(centers) == len(sources) else ()),
        f"{sources[0].sha256} {sources[0].channel} {sources[0].duration}" if known else None,
        real=bool(sources) and all(each.sample_rate and not each.center for each in sources),
    )


def _short_measurements(parts: Sequence[Part], scope: Ranges) -> list[tuple[str, Ranges]]:
    grids = (part for part in parts if not part.exact)
    clipped = (replace(part, coverage=intersect(part.coverage, scope)) for part in grids)
    inside = [part for part in clipped if part.coverage and _width(part) > part.slack]
    whole = union(span for part in inside for span in part.coverage)
    # Exact frequencies of a capture that was also scanned whole are its final measurement.
    scanned = {_samples(part) for part in inside} - {""}
    short = [
        (f"{part.name}, which has only exact frequencies,", whole)
        for part in parts
        if part.exact and _samples(part) not in scanned and intersect(part.coverage, whole)
    ]
    for group in _measurements(inside):
        slack = max(part.slack for part in group)
        left = subtract(whole, union(span for part in group for span in part.coverage))
        if lacking := tuple((low, high) for low, high in left if high - low > slack):
            more = f" with {len(group) - 1} more" if len(group) > 1 else ""
            short.append((group[0].name + more, lacking))
    return short


def _samples(part: Part) -> str:
    """The file and the channel, whatever length of it was scanned."""
    return (part.capture or "").rpartition(" ")[0]


def _measurements(parts: Sequence[Part]) -> list[list[Part]]:
    """Each part joins the first measurement that it does not repeat."""
    groups: list[list[Part]] = []
    scans_of = Counter(part.capture for part in parts)
    # A part repeats whatever its like repeated, so the search goes on from there.
    reached: dict[object, int] = {}
    for part in sorted(parts, key=lambda each: (each.coverage[0][0], -_width(each))):
        shared = scans_of[part.capture] > 1 and part.capture
        kind = part.coverage, part.centers, part.real, shared
        index = reached.get(kind, 0)
        while index < len(groups) and any(_repeats(part, other) for other in groups[index][::-1]):
            index += 1
        if index == len(groups):
            groups.append([])
        groups[index].append(part)
        reached[kind] = index
    return groups


def _repeats(one: Part, other: Part) -> bool:
    if one.capture and one.capture == other.capture:
        return False
    if one.centers and other.centers and min(len(one.centers), len(other.centers)) == 1:
        return not one.centers.isdisjoint(other.centers)
    narrow, wide = sorted((one, other), key=_width)
    slack = max(one.slack, other.slack)
    if one.real and other.real:
        both = sum(high - low for low, high in intersect(one.coverage, other.coverage))
        if both > max(_WIDEST_JOINT * _width(narrow), 2 * slack):
            return True
    outside = subtract(narrow.coverage, wide.coverage)
    is_nested = (
        narrow.coverage[0][0] >= wide.coverage[0][0] - slack
        and narrow.coverage[-1][1] <= wide.coverage[-1][1] + slack
    )
    # One that mostly lies in the other's gap fills it.
    return is_nested and sum(high - low for low, high in outside) < _width(narrow) / 2


def _width(part: Part) -> float:
    return part.coverage[-1][1] - part.coverage[0][0]
