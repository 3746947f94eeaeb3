"""A capture that is shorter than one mains cycle may hold any part of what the product emits."""

import re
from collections.abc import Iterator
from dataclasses import replace

from detectors.compliance.limits.limit import Limit
from detectors.core.bounds import UNBOUNDED, Bound
from detectors.core.mains import LONGEST_CYCLE, MAINS_CYCLES, NO_MAINS, rarer_bounds
from detectors.core.notices import Notice
from detectors.core.units import format_seconds
from detectors.spectrum.spectrum import Source, Spectrum

CODE = "shorter-than-mains-cycle"
_MAINS_PORT = re.compile(r"(?i)(?<![a-z])mains|AC power|power leads, \d+ V")
_SETTLING = 4e-4
"""Band B's filter leaves this much of a capture unmeasured."""


def with_mains_bounds(spectrum: Spectrum, limit: Limit | None, mains: str | None) -> Spectrum:
    """With the bounds that hold for this limit, in place of those for an earlier one."""
    mains_port = limit is not None and bool(_MAINS_PORT.search(f"{limit.name} {limit.title}"))
    sources = []
    for source in spectrum.sources:
        stated = mains or source.mains
        bounds = [each for each in source.bounds if not stated or each.code != CODE]
        if stated and (mains_port or stated in MAINS_CYCLES) and _is_short(source, stated):
            message, duration = _message(source, stated), source.duration or 0.0
            bounds.append(Bound.of(CODE, message, "low", db=UNBOUNDED))
            measured = max(duration - _SETTLING, duration / 4)
            bounds += rarer_bounds(CODE, message, _cycle(stated) / measured)
        sources.append(replace(source, bounds=tuple(bounds)))
    return replace(spectrum, sources=tuple(sources))


def mains_warnings(spectrum: Spectrum, mains: str | None) -> Iterator[Notice]:
    short = [each for each in spectrum.sources if _is_short(each, mains or each.mains)]
    if short:
        source = min(short, key=lambda each: each.duration or 0.0)
        yield Notice.of(CODE, _message(source, mains or source.mains), spare_pass=True)


def _cycle(mains: str | None) -> float:
    return MAINS_CYCLES.get(mains or "", LONGEST_CYCLE)


def _is_short(source: Source, mains: str | None) -> bool:
    return mains != NO_MAINS and 0 < (source.duration or 0.0) < 0.999 * _cycle(mains)


def _message(source: Source, mains: str | None) -> str:
    cycle = _cycle(mains)
    otherwise = "" if mains in MAINS_CYCLES else ", or give --mains none for a DC supply"
    return (
        f"The capture lasts {format_seconds(source.duration or 0.0)}, less than one "
        f"{1 / cycle:.0f} Hz mains cycle, so it may miss the phase at which a mains-powered "
        f"product emits most. Capture {cycle * 1e3:.0f} ms or more{otherwise}."
    )
