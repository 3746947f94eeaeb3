"""What to scan for a limit: its own ranges, and the gaps between them."""

from collections.abc import Iterator

from detectors.compliance.limits.limit import Limit
from detectors.compliance.limits.limit_parts import by_cispr_band
from detectors.core.ranges import subtract, union

Span = tuple[float, float, float]


def scan_spans(limit: Limit) -> tuple[Span, ...]:
    """(start, stop, bandwidth) by rising start. A gap is not judged, but shows what emits."""
    spans = list(limit.spans)
    for low, high in subtract(((limit.ranges[0][0], limit.ranges[-1][1]),), limit.ranges):
        beside = [width for start, stop, width in limit.spans if stop == low or start == high]
        spans += _gap(low, high, beside)
    return tuple(
        sorted(
            (*part, width)
            for width in {span[2] for span in spans}
            for part in union(span[:2] for span in spans if span[2] == width)
        )
    )


def _gap(low: float, high: float, beside: list[float]) -> Iterator[Span]:
    """A neighbour's bandwidth keeps the trace level, but a very narrow one would be slow."""
    for start, stop, standard in by_cispr_band(low, high):
        usual = standard in beside or max(beside) < standard / 10
        yield start, stop, standard if usual else max(beside)
