"""How warnings and parts combine into pass, fail or inconclusive."""

from collections.abc import Iterable

from detectors.core.notices import Notice

WORST_FIRST = ("error", "fail", "inconclusive", "pass", "done")


def blocking(outcome: str, notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """The warnings that turn this pass or fail into `inconclusive`."""
    return tuple(
        notice
        for notice in notices
        if {"pass": notice.blocks_pass, "fail": notice.blocks_fail}.get(outcome)
    )


def overall(outcomes: Iterable[str], undecided: Iterable[str] = ()) -> str:
    """One failed part fails the whole. `undecided` are further outcomes that prevent a pass."""
    seen = set(outcomes)
    if "fail" in seen:
        return "fail"
    return "inconclusive" if seen & {"inconclusive", *undecided} else "pass"
