"""Judging a stored spectrum by another limit, where a new scan would come out the same."""

from dataclasses import replace
from pathlib import Path

from detectors.batch.keys import grid_keys
from detectors.bench.judging_record import with_record
from detectors.bench.measuring import judge
from detectors.bench.setup import Setup
from detectors.compliance.verdict.between_points import open_cells
from detectors.compliance.verdict.findings import Findings
from detectors.compliance.verdict.plan.choices import open_choices
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.errors import InputError
from detectors.spectrum.io import layout
from detectors.spectrum.io.result_file import read_result, rewriting
from detectors.spectrum.spectrum import Spectrum

GUARD = 0.1
"""In dB: how clear of the limit the grid must be, and how far off the margin may be."""


def rejudge(result: Path, grid: tuple[str, ...], setup: Setup) -> Verdict | None:
    """The verdict, with the file now naming the new limit; None if the capture is needed."""
    wanted = set(grid_keys(setup))
    if setup.limit is None or not wanted <= set(grid):
        return None
    try:
        stored = read_result(result)
        verdict = judge(with_record(stored, setup.limit, setup.rules), setup)
    except InputError:
        return None  # The scan will say so, if it is still true.
    # A doubt about a wider scan may concern a band that a new one would leave out.
    doubtful = any(each.blocks_pass or each.blocks_fail for each in stored.warnings)
    if wanted != set(grid) and (doubtful or verdict.outcome == "inconclusive"):
        return None
    if not (_grid_settles_outcome(verdict) and _margin_is_measured(verdict)):
        return None
    has_ambient = stored.ambient is not None or setup.rules.ambient is not None
    if verdict.spectrum.settings != stored.settings or has_ambient:
        _store_judging(result, verdict.spectrum)
    return verdict


def _grid_settles_outcome(verdict: Verdict) -> bool:
    """On the grid alone: it is all that a new scan is sure to share with the stored one."""
    grid, rules = replace(verdict.spectrum, final=None), verdict.rules
    if verdict.margin < rules.margin:
        choices = open_choices(verdict.limit, rules).values() if verdict.limit else ()
        return all(Findings(grid, limit, rules).failing for limit in (verdict.limit, *choices))
    strict = Findings(grid, verdict.limit, replace(rules, margin=rules.margin + GUARD))
    return not any(
        each.proven.any() or each.suspect.any() or len(each.cells.excess)
        for each in strict.comparisons
    )


def _margin_is_measured(verdict: Verdict) -> bool:
    """The worst emission has its final measurement, and no other can turn out worse."""
    if not verdict.emissions or not verdict.emissions[0].final:
        return False
    worst = verdict.emissions[0]
    for each in Findings(verdict.spectrum, verdict.limit, verdict.rules).comparisons:
        no_rival = each.ambient & (verdict.outcome == "fail")
        allowed = GUARD - worst.margin
        if len(open_cells(each.trace, each.level, no_rival, each.line, each.seen, allowed).excess):
            return False
    return True


def _store_judging(result: Path, spectrum: Spectrum) -> None:
    """`cispr check` and `cispr report` take the limit from the file."""
    with rewriting(result) as file:
        layout.rewrite_judging(file, spectrum)
