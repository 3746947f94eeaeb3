"""`cispr limits`: list the limits, or show one."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from detectors.cli.common import flags
from detectors.cli.common.console import print_json, print_table, say
from detectors.core.units import display_unit, format_hz

if TYPE_CHECKING:
    from detectors.compliance.limits.limit import Limit, Piece

Name = Annotated[
    str | None, typer.Argument(metavar="[NAME]", help="A limit's name, or a file of your own.")
]


def command(name: Name = None, as_json: flags.Json = False) -> None:
    """List the built-in limits, or show one with its figures.

    \b
    Example:
      cispr limits cispr32-b-mains
    """
    from detectors.compliance.limits.limit_files import limit_names, load_limit

    if name is not None:
        limit = load_limit(name)
        return print_json(_with_figures(limit)) if as_json else _show(limit)
    limits = [load_limit(each) for each in limit_names()]
    if as_json:
        return print_json({"limits": [_with_figures(limit) for limit in limits]})
    rows = [(limit.name, display_unit(limit.unit), limit.title) for limit in limits]
    print_table(("name", "unit", "title"), rows)
    say()
    return say("`cispr limits NAME` shows the figures and how well they are confirmed.")


def _with_figures(limit: "Limit") -> dict[str, Any]:
    lines = [
        {
            "detector": piece.detector, "start_hz": piece.start, "stop_hz": piece.stop,
            "start_level": piece.first, "stop_level": piece.last,
            "bandwidth_hz": piece.bandwidth, "distance_m": piece.distance,
        }
        for piece in limit.pieces
    ]  # fmt: skip
    return {**limit.to_json(), "lines": lines}


def _show(limit: "Limit") -> None:
    say(limit.name if limit.title == limit.name else f"{limit.name}: {limit.title}")
    facts = {
        "Edition": limit.edition,
        "Unit": display_unit(limit.unit),
        "Confidence": limit.confidence,
        "Note": limit.note or limit.assumed,
    }
    for title, text in facts.items():
        if text:
            say(f"{title:<10}  {text}")
    ranges: dict[tuple[float, float, float, float], dict[str, str]] = {}
    for piece in limit.pieces:
        key = (piece.start, piece.stop, piece.bandwidth, piece.distance or 0.0)
        ranges.setdefault(key, {})[piece.detector] = _levels(piece)
    radiated = limit.distance is not None
    rows = [
        [
            *map(format_hz, key[:3]),
            *([f"{key[3]:g} m"] if radiated else []),
            *(levels.get(detector, "-") for detector in limit.detectors),
        ]
        for key, levels in sorted(ranges.items())
    ]
    titles = ["from", "to", "bandwidth", *(["distance"] if radiated else []), *limit.detectors]
    say()
    print_table(titles, rows, ">" * len(titles))


def _levels(piece: "Piece") -> str:
    first, last = (f"{round(level, 2):g}" for level in (piece.first, piece.last))
    return first if first == last else f"{first} to {last}"
