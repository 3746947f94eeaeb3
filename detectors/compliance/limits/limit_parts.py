"""What the TOML and CSV forms of a limit have in common."""

from collections.abc import Iterator
from dataclasses import replace

from detectors.compliance.limits.limit import LIMIT_UNITS, Limit, Piece
from detectors.core.errors import LimitError
from detectors.core.units import format_hz
from detectors.text.headings import parse_unit

MOST_PIECES = 5000
LARGEST_LEVEL = 300.0
LOWEST_FREQUENCY, HIGHEST_FREQUENCY = 1.0, 1e12
USERS_OWN = "the user's own figures"

# The CISPR 16-1-1 bandwidth up to each frequency, for a limit that names none.
_STANDARD_BANDWIDTHS = ((150e3, 200.0), (30e6, 9e3), (1e9, 120e3), (HIGHEST_FREQUENCY, 1e6))


def limit_unit(text: str, place: str) -> str:
    unit = parse_unit(text)
    if unit is None or unit.base not in LIMIT_UNITS:
        raise LimitError(
            f"{place}: a limit cannot be in {text!r}; use one of {', '.join(LIMIT_UNITS)}."
        )
    return unit.base


def make_pieces(
    place: str,
    detector: str,
    frequencies: tuple[float, float],
    levels: tuple[float, float],
    bandwidth: float | None,
    distance: float | None,
    slope: str | None = None,
) -> Iterator[Piece]:
    """One checked piece; without a bandwidth, one for each CISPR band that it crosses."""
    start, stop = frequencies
    if not LOWEST_FREQUENCY <= start < stop <= HIGHEST_FREQUENCY:
        raise LimitError(
            f"{place}: {format_hz(start)} to {format_hz(stop)} is not a range; frequencies must "
            "rise, and lie between 1 Hz and 1000 GHz."
        )
    if not all(abs(level) <= LARGEST_LEVEL for level in levels):
        raise LimitError(f"{place}: a level is not within ±{LARGEST_LEVEL:g} dB; correct it.")
    whole = Piece(detector, start, stop, *levels, bandwidth or 0.0, distance, slope=slope)
    if bandwidth:
        yield whole
        return
    for low, high, standard in by_cispr_band(start, stop):
        yield replace(whole.part(low, high), bandwidth=standard)


def by_cispr_band(start: float, stop: float) -> Iterator[tuple[float, float, float]]:
    """A range cut at the edges of the bands, each part with its band's bandwidth."""
    for edge, standard in _STANDARD_BANDWIDTHS:
        end = min(edge, stop)
        if start < end:
            yield start, end, standard
            start = end


def checked(limit: Limit, place: str) -> Limit:
    if len(limit.pieces) > MOST_PIECES:
        raise too_many(place)
    return limit


def too_many(place: str) -> LimitError:
    return LimitError(f"{place}: more than {MOST_PIECES} line pieces; give only the corners.")
