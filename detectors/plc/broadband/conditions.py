"""What a broadband plan says of how the measurements were made."""

from collections.abc import Iterator, Sequence

from detectors.core.notices import Notice
from detectors.plc.broadband.plan import POLARISATIONS, Entry, Plan
from detectors.plc.declarations import with_statements
from detectors.plc.items import Item, not_measured

_CONDITIONS = {
    "traffic": "the highest data rate, or the mode that disturbs most",
    "layout": "table, ground plane, distances and cables",
    "networks": "ISN1, ISN2, AMN and current probe within their specifications",
    "partner": "the partner modem and the hosts add no disturbance",
    "shielding": "a shielded room and a mains filter for the conducted tests",
}


def condition_items(plan: Plan) -> tuple[Item, ...]:
    """The conditions that the method demands, and all that the verdict takes on the plan's word."""
    trusted = {}
    if plan.site == "chamber":
        trusted["site"] = "an anechoic chamber"
    if plan.transmitting:
        trusted["transmitting"] = "the modem transmitted during mains-active"
    wanted = [not_measured(name, None, "", what) for name, what in _CONDITIONS.items()]
    return tuple(with_statements(wanted, {**trusted, **plan.statements}))


def position_warnings(entries: Sequence[Entry]) -> Iterator[Notice]:
    """Each polarisation needs its own search over angle and height."""
    lacking: dict[str, list[str]] = {}
    for polarisation in POLARISATIONS:
        own = [entry for entry in entries if entry.polarisation in (polarisation, "both")]
        words = [
            word
            for key, word in (("angle", "turntable angle"), ("height", "antenna height"))
            if _only_one(own, key)
        ]
        if words:
            lacking.setdefault(" and one ".join(words), []).append(polarisation)
    for what, polarisations in lacking.items():
        yield Notice.of(
            "one-position",
            f"radiated, {' and '.join(polarisations)}: the files show only one {what}. The method "
            'takes the highest over all positions; measure more, or write angle = "all" and '
            'height = "all" for a file that holds the highest.',
        )


def _only_one(entries: Sequence[Entry], key: str) -> bool:
    if not entries or any(key in entry.swept for entry in entries):
        return False
    # Files without a stated position may each have their own.
    values = (getattr(entry, key) for entry in entries)
    return len({e.path if v is None else v for e, v in zip(entries, values, strict=True)}) == 1
