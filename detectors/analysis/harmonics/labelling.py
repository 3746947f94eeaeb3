"""What an emission is: a harmonic of some source, a lone carrier, or broadband."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from detectors.analysis.harmonics.families import Family, sort_into_families
from detectors.analysis.harmonics.lines import NARROW, Lines, Trace, find_lines, nearest, trace_of
from detectors.core.frozen import frozen
from detectors.core.ranges import Floats
from detectors.spectrum.spectrum import Spectrum

_STEADIEST_FIRST = ("av", "mean", "rms", "rmsav", "qp", "pk")
_LEAST_RISE = 3.0
"""A line that lifts a detector's trace by less is not what that detector is reading."""
_STEADY_CREST = 3.0
"""Peak over average, in dB, below which a reading is of a carrier."""


@frozen
class Origin:
    """The nature of one emission. `str(origin)` is its label: `harmonic 3 of 65.0 kHz`."""

    kind: str
    """`harmonic`, `narrowband`, `broadband`, or `unknown` if the spectrum cannot tell."""
    harmonic: int | None = None
    fundamental: float | None = None

    def __str__(self) -> str:
        if self.fundamental is None:
            return "" if self.kind == "unknown" else self.kind
        return f"harmonic {self.harmonic} of {format_fundamental(self.fundamental)}"

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "label": str(self),
            "harmonic": self.harmonic,
            "fundamental_hz": self.fundamental,
        }


@frozen
class Harmonics:
    """The families in a spectrum, and the origin of each emission that was asked about."""

    families: tuple[Family, ...]
    origins: tuple[Origin, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "families": [family.to_json() for family in self.families],
            "origins": [origin.to_json() for origin in self.origins],
        }


def find_harmonics(
    spectrum: Spectrum, frequencies: Iterable[float] = (), detectors: Sequence[str] | None = None
) -> Harmonics:
    """Find the harmonic families of a spectrum, and label the emissions at `frequencies`.

    Parameters
    ----------
    spectrum : Spectrum
        The readings to search.
    frequencies : list of float
        The emissions to label, in Hz.
    detectors : list of str
        The detector that read each emission. With it, an emission counts as broadband when pulses
        set that reading, even if a weak harmonic lies beneath.

    Examples
    --------
    >>> found = detectors.analysis.find_harmonics(detectors.scan("captures/converter.isf"))
    >>> round(found.families[0].fundamental, -3)
    65000.0
    """
    asked = [float(frequency) for frequency in frequencies]
    trace = trace_of(spectrum, _steadiest_levels(spectrum))
    if trace is None:
        return Harmonics((), tuple(_by_crest(spectrum, frequency) for frequency in asked))
    lines = find_lines(trace)
    families = sort_into_families(trace, lines)
    own = {
        name: trace_of(spectrum, spectrum[name])
        for name in {*(detectors or ())} & {*spectrum.levels}
    }
    origins = []
    for frequency, name in zip(asked, detectors or [""] * len(asked), strict=True):
        if trace.watches(np.array(frequency)):
            seen = own.get(name) or trace
            origins.append(_origin(spectrum, seen, lines, families, frequency))
        else:
            origins.append(_by_crest(spectrum, frequency))
    return Harmonics(families, tuple(origins))


def label_emissions(
    spectrum: Spectrum, frequencies: Iterable[float], detectors: Sequence[str] | None = None
) -> list[str]:
    return [str(origin) for origin in find_harmonics(spectrum, frequencies, detectors).origins]


def format_fundamental(frequency: float) -> str:
    if frequency < 999.95:
        return f"{frequency:.1f} Hz"
    return f"{frequency / 1e3:.1f} kHz" if frequency < 999.95e3 else f"{frequency / 1e6:.3f} MHz"


def _steadiest_levels(spectrum: Spectrum) -> Floats:
    """Averaging lowers pulses and smooths noise, so lines show best on it."""
    levels = np.full(len(spectrum), np.nan)
    for name in _STEADIEST_FIRST:
        if name in spectrum:
            levels = np.where(np.isnan(levels), spectrum[name], levels)
    return levels


def _origin(
    spectrum: Spectrum, trace: Trace, lines: Lines, families: Sequence[Family], frequency: float
) -> Origin:
    resolution = float(trace.resolution[nearest(trace.frequency, np.array(frequency))])
    width = resolution
    if len(lines):
        line = nearest(lines.frequency, np.array(frequency))
        if abs(lines.frequency[line] - frequency) <= lines.width[line] / 2:
            frequency, width = float(lines.frequency[line]), float(lines.width[line])
    offset = trace.frequency - frequency
    top = trace.level[np.abs(offset) <= max(width, resolution) / 2].max(initial=-np.inf)
    # A side that the scan's edge cuts short says nothing.
    sides = [
        trace.level[(side * offset >= 0.6 * width) & (side * offset <= 1.5 * width)]
        for side in (-1, 1)
    ]
    valleys = [side.min() for side in sides if side.size]
    if not valleys:
        return _by_crest(spectrum, frequency)
    rise = top - max(valleys)
    harmonic = _harmonic(families, frequency, max(width, resolution), at_edge=len(valleys) < 2)
    # A neighbouring line can fill one valley.
    if harmonic and top - min(valleys) >= _LEAST_RISE:
        return harmonic
    narrow = (
        width <= NARROW * resolution and rise >= _LEAST_RISE and trace.stands_out(frequency, top)
    )
    return Origin("narrowband" if narrow else "broadband")


def _harmonic(
    families: Sequence[Family], frequency: float, width: float, at_edge: bool
) -> Origin | None:
    """Where two families meet, the one whose neighbouring harmonics are stronger wins."""
    claims = []
    for family in families:
        order = round(frequency / family.fundamental)
        error = abs(frequency - order * family.fundamental) / width
        within = max(1, family.orders[0] - 4) <= order <= family.orders[-1] + 4
        possible = order % 2 or order in family.orders or not family.odd_only
        if order and possible and error <= (0.04 if not within else 1.0 if at_edge else 0.5):
            others = [abs(other - order) or math.inf for other in family.orders]
            strength = float(np.mean(np.take(family.levels, np.argsort(others)[:2])))
            origin = Origin("harmonic", order, family.fundamental)
            claims.append((strength - 24 * error**2, error, origin))
    # Only a second family's pull, or a line just outside the scan, excuses a large error.
    if not claims or (len(claims) == 1 and claims[0][1] > 0.2 and not at_edge):
        return None
    return max(claims, key=lambda claim: claim[0])[2]


def _by_crest(spectrum: Spectrum, frequency: float) -> Origin:
    """With no neighbouring readings, only a steady envelope gives an emission away."""
    if len(spectrum) and "pk" in spectrum:
        index = int(np.argmin(np.abs(spectrum.frequency - frequency)))
        here = abs(spectrum.frequency[index] - frequency) <= spectrum.rbw[index] / 2
        for name in ("av", "mean"):
            if here and name in spectrum:
                peak, average = float(spectrum["pk"][index]), float(spectrum[name][index])
                if peak - average < _STEADY_CREST:
                    return Origin("narrowband")
    return Origin("unknown")
