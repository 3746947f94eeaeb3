"""Which inputs of a merge are kept whole, so that a report can show line and neutral apart."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PureWindowsPath

from detectors.core.files.paths import shown_apart
from detectors.spectrum.details import Details
from detectors.spectrum.merge.evenness import are_repeats
from detectors.spectrum.merge.merge_checks import name_of
from detectors.spectrum.spectrum import Spectrum

MOST_CONDUCTORS = 4
"""Three phases and a neutral."""
_MOST_PARTS = 16


def conductors_of(
    spectra: Sequence[Spectrum], join: Callable[[Sequence[Spectrum]], Spectrum]
) -> tuple[Spectrum, ...]:
    """A few measurements of one range. Inputs with one label, such as two bands, are joined."""
    parts = [part for spectrum in spectra for part in spectrum.conductors or (spectrum,)]
    if not 2 <= len(parts) <= _MOST_PARTS:
        return ()
    groups: dict[str, list[Spectrum]] = {}
    for name, part in zip(_names(parts), parts, strict=True):
        groups.setdefault(name, []).append(part)
    if not 2 <= len(groups) <= MOST_CONDUCTORS:
        return ()
    joined = [group[0] if len(group) == 1 else join(group) for group in groups.values()]
    if not are_repeats(joined):
        return ()
    return tuple(
        replace(part, details=Details(name), conductors=(), remeasure=None, ambient=None, path=None)
        for name, part in zip(groups, joined, strict=True)
    )


def _names(parts: Sequence[Spectrum]) -> list[str]:
    """The labels, where they tell the inputs apart; else the channels or the files."""
    labels = [part.details.label for part in parts]
    channels = [part.sources[0].channel if len(part.sources) == 1 else None for part in parts]
    files = list(shown_apart([name_of(part) for part in parts]))
    short = [PureWindowsPath(file).name for file in files]
    numbered = [f"{name} ({number})" for number, name in enumerate(short, 1)]
    choices = (short, files, channels, numbered)
    others = next(names for names in choices if all(names) and len(set(names)) == len(parts))
    if len(set(labels)) == 1:
        labels = [None] * len(parts)
    return [str(label or other) for label, other in zip(labels, others, strict=True)]
