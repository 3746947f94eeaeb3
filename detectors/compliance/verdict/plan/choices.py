"""A limit as the user's test plan applies it: its bands, detectors, exclusions and distance."""

from collections.abc import Iterator
from dataclasses import replace

from detectors.compliance.limits.limit import Limit
from detectors.compliance.verdict.plan.exclusions import Exclusion, as_applied
from detectors.compliance.verdict.plan.rules import Rules
from detectors.core.errors import LimitError
from detectors.core.ranges import union


def applied_limit(limit: Limit, rules: Rules) -> Limit:
    whole = limit_before_exclusions(limit, rules)
    applied = whole.without(union((each.start, each.stop) for each in excluded(whole, rules)))
    if not applied.pieces:
        raise LimitError(f"--exclude leaves nothing of {limit.name} to judge; narrow it.")
    return applied


def limit_before_exclusions(limit: Limit, rules: Rules) -> Limit:
    if rules.judge:
        _refuse_other_detectors(limit, rules.judge)
        limit = _judged_by(limit, rules.judge)
    if rules.services:
        limit = _in_services(limit, rules.services)
    return limit.at_distance(rules.distance) if rules.distance else limit


def excluded(limit: Limit, rules: Rules) -> tuple[Exclusion, ...]:
    return tuple(as_applied(rules.exclude or (), limit))


def phrases(rules: Rules, left_out: tuple[Exclusion, ...]) -> tuple[str, ...]:
    judge = " and ".join(name.upper() for name in rules.judge or ())
    wanted, unwanted = _wanted_and_not(rules.services or ())
    said = (
        f"judged by {judge}" if judge else "",
        f"only in the bands {', '.join(wanted)}" if wanted else "",
        f"not in the bands {', '.join(unwanted)}" if unwanted else "",
        f"left out: {', '.join(map(str, left_out))}" if left_out else "",
    )
    return tuple(filter(None, said))


def open_choices(limit: Limit, rules: Rules) -> dict[str, Limit]:
    """The limits between which a test plan has yet to choose, by their value of --judge."""
    if rules.judge:
        return {}
    return {",".join(each): _judged_by(limit, each) for each in _possible_choices(limit)}


def _possible_choices(limit: Limit) -> Iterator[tuple[str, ...]]:
    for chosen in limit.either:
        yield tuple(name for name in limit.detectors if name == chosen or name not in limit.either)


def _judged_by(limit: Limit, detectors: tuple[str, ...]) -> Limit:
    """A line without an alternative stays, like the peak limit of CISPR 25's TV band."""
    kept = (p for p in limit.pieces if p.detector in detectors or not p.alternative)
    return replace(limit, pieces=tuple(kept))


def _refuse_other_detectors(limit: Limit, judge: tuple[str, ...]) -> None:
    possible = [*_possible_choices(limit), limit.detectors]
    if not any(set(each) <= set(judge) for each in possible):
        remedy = f"give {' or '.join(','.join(each) for each in possible)}"
        if not limit.either:
            remedy = f"all of its detectors ({', '.join(limit.detectors)}) apply, so leave it out"
        raise LimitError(f"--judge {','.join(judge)} is not possible with {limit.name}; {remedy}.")


def _in_services(limit: Limit, words: tuple[str, ...]) -> Limit:
    if not limit.services:
        raise LimitError(
            f"--services: {limit.name} has no named bands; narrow its range with --start and "
            "--stop, or with --exclude."
        )
    wanted, unwanted = _wanted_and_not(words)
    chosen = (_named(limit, wanted) or set(limit.services)) - _named(limit, unwanted)
    if not chosen:
        raise LimitError(f"--services {','.join(words)} leaves no band of {limit.name}; name one.")
    return replace(limit, pieces=tuple(p for p in limit.pieces if p.service in {*chosen, None}))


def _wanted_and_not(words: tuple[str, ...]) -> tuple[list[str], list[str]]:
    wanted = [word for word in words if not word.startswith("NO-")]
    return wanted, [word.removeprefix("NO-") for word in words if word not in wanted]


def _named(limit: Limit, words: list[str]) -> set[str]:
    """`VHF` stands for `VHF-30`, `VHF-68` and so on."""
    names: set[str] = set()
    for word in words:
        own = {s for s in limit.services if word.lower() in (s.lower(), s.lower().split("-")[0])}
        if not own:
            raise LimitError(
                f"--services: {limit.name} has no band {word!r}; choose from "
                f"{', '.join(limit.services)}."
            )
        names |= own
    return names
