"""`cispr limits`: list the limits, or show one."""

import os
from typing import TYPE_CHECKING, Annotated, Any

import typer

from detectors.cli.common import flags
from detectors.cli.common.console import print_json, print_table, say
from detectors.core.units import display_unit, format_hz

if TYPE_CHECKING:
    from detectors.compliance.limits.limit import Limit, Piece

Name = Annotated[
    str | None,
    typer.Argument(metavar="[NAME]", help="A limit's name, a file of your own, or a search word."),
]


def command(name: Name = None, as_json: flags.Json = False) -> None:
    """List or search the built-in limits, or show one with its figures.

    \b
    Examples:
      cispr limits lighting
      cispr limits cispr32-b-mains
    """
    from detectors.compliance.limits.limit_files import is_built_in, load_limit, search_limits

    is_one = name is not None and (is_built_in(name) or os.path.isfile(name))
    limits = [] if is_one else search_limits(name or "")
    if name is not None and not limits:
        limit = load_limit(name)
        return print_json(_with_figures(limit)) if as_json else _show(limit)
    if as_json:
        return print_json({"limits": [_with_figures(limit) for limit in limits]})
    return _list(limits)


def _list(limits: list["Limit"]) -> None:
    from detectors.compliance.limits.limit_files import GROUPS, group_of

    width = max(len(limit.name) for limit in limits)
    for group in GROUPS.values():
        if own := [limit for limit in limits if group_of(limit.name) == group]:
            say(group)
            for limit in own:
                mark = "*" if limit.unconfirmed else " "
                say(f"{mark} {limit.name:<{width}}  {display_unit(limit.unit):<6}  {limit.title}")
            say()
    if any(limit.unconfirmed for limit in limits):
        say("* Some of its figures are unconfirmed.")
    say("`cispr limits NAME` shows the figures, and `cispr limits WORD` searches this list.")


def _with_figures(limit: "Limit") -> dict[str, Any]:
    lines = [
        {
            "detector": piece.detector, "start_hz": piece.start, "stop_hz": piece.stop,
            "start_level": piece.first, "stop_level": piece.last,
            "bandwidth_hz": piece.bandwidth, "distance_m": piece.distance,
            "slope": piece.slope or "log", "service": piece.service,
            "alternative": bool(piece.alternative),
        }
        for piece in limit.pieces
    ]  # fmt: skip
    return {**limit.to_json(), "lines": lines}


def _show(limit: "Limit") -> None:
    say(limit.name if limit.title == limit.name else f"{limit.name}: {limit.title}")
    facts = {
        "Edition": limit.edition,
        "Unit": display_unit(limit.unit),
        "Method": limit.method,
        "Confidence": limit.confidence,
        "Note": limit.note or limit.assumed,
    }
    for title, text in facts.items():
        if text:
            say(f"{title:<10}  {text}")
    ranges: dict[tuple[float, float, float, float, str], dict[str, str]] = {}
    for piece in limit.pieces:
        key = (piece.start, piece.stop, piece.bandwidth, piece.distance or 0.0, piece.service or "")
        ranges.setdefault(key, {})[piece.detector] = _levels(piece)
    radiated = limit.distance is not None
    rows = [
        [
            *([key[4]] if limit.services else []),
            *map(format_hz, key[:3]),
            *([f"{key[3]:g} m"] if radiated else []),
            *(levels.get(detector, "-") for detector in limit.detectors),
        ]
        for key, levels in sorted(ranges.items())
    ]
    titles = ["from", "to", "bandwidth", *(["distance"] if radiated else []), *limit.detectors]
    titles = ["service", *titles] if limit.services else titles
    say()
    print_table(titles, rows, ">" * len(titles))


def _levels(piece: "Piece") -> str:
    first, last = (f"{round(level, 2):g}" for level in (piece.first, piece.last))
    if first == last:
        return first
    return f"{first} to {last}" + (", linear in frequency" if piece.slope == "linear" else "")
