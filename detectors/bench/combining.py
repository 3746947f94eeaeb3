"""Open, correct, merge, judge and store several measurements."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from detectors.bench.judging_record import RULE_NAMES, stored_limit, stored_rules, with_record
from detectors.bench.measuring import SpectrumLike, ambient_for, files_of, judge, open_spectrum
from detectors.bench.setup import Setup
from detectors.compliance.limits.limit import Limit
from detectors.compliance.transducers.corrections import Corrections, apply_corrections
from detectors.compliance.verdict.plan.rules import Rules
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.errors import LimitError
from detectors.core.files.outputs import StrPath
from detectors.core.notices import Notice, unique
from detectors.core.ranges import hull
from detectors.spectrum.io.result_file import write_spectrum
from detectors.spectrum.merge.merge_checks import name_of
from detectors.spectrum.merge.merging import merge
from detectors.spectrum.spectrum import Spectrum

_LARGEST_WINS = ("margin", "uncertainty", "top", "ambient_clearance")


def merge_spectra(
    results: Sequence[SpectrumLike], setup: Setup, output: StrPath | None = None
) -> Verdict:
    """All that `cispr merge` does. The set-up's corrections go to each input, before merging."""
    inputs = [apply_corrections(open_spectrum(each, setup), setup.corrections) for each in results]
    merged = _with_joint_record(merge(inputs), inputs, setup)
    verdict = judge(merged, replace(setup, corrections=Corrections()))
    if output is None:
        return verdict
    stored = write_spectrum(verdict.spectrum, output, (*files_of(results), *setup.files))
    return replace(verdict, spectrum=stored)


def _with_joint_record(merged: Spectrum, inputs: Sequence[Spectrum], setup: Setup) -> Spectrum:
    """The inputs' limit, if they have only one, with the strictest of their rules."""
    limits = [] if setup.limit else list(_different_limits(inputs))
    if len(limits) > 1:
        notice = Notice.of(
            "limits-differ",
            f"the inputs were judged by different limits ({', '.join(e.name for e in limits)}), "
            "so the merged result has none. Choose one with --limit.",
        )
        merged = replace(merged, warnings=(*merged.warnings, notice))
    each = [stored_rules(spectrum) for spectrum in inputs]
    joint = {name: _joint(name, [getattr(rules, name) for rules in each]) for name in RULE_NAMES}
    notices = (*_choices_not_kept(each, setup), *_uneven_corrections(inputs))
    merged = replace(merged, warnings=unique((*merged.warnings, *notices)))
    ambient = None if setup.rules.ambient is not None else _joint_ambient(inputs)
    limit = limits[0] if len(limits) == 1 else None
    return with_record(merged, limit, Rules(ambient=ambient, **joint))


def _choices_not_kept(each: Sequence[Rules], setup: Setup) -> Iterator[Notice]:
    for name in () if setup.limit else ("judge", "services", "exclude"):
        if name not in setup.given and len({getattr(rules, name) for rules in each}) > 1:
            yield Notice.of(
                "rules-not-kept",
                f"the inputs differ in their --{name}, so it applies to none of them. Give "
                f"--{name} again.",
            )


def _uneven_corrections(inputs: Sequence[Spectrum]) -> Iterator[Notice]:
    """Other tables may belong to another antenna or line. Fewer tables look like a slip."""
    amounts = [
        (len(applied.transducers) + bool(applied.offset)) if applied else 0
        for applied in (each.correction for each in inputs)
    ]
    least, most = (inputs[amounts.index(pick(amounts))] for pick in (min, max))
    if min(amounts) < max(amounts):
        yield Notice.of(
            "corrections-differ",
            f"{name_of(least)} has fewer corrections than {name_of(most)}. If a transducer or "
            "an offset was forgotten, its levels are wrong. Give them to the merge, which applies "
            "them to every input.",
        )


def _different_limits(inputs: Sequence[Spectrum]) -> Iterator[Limit]:
    records: list[object] = []
    limits: list[Limit] = []
    for spectrum in inputs:
        record = spectrum.settings.get("limit_definition", spectrum.settings.get("limit"))
        if record in records:
            continue
        records.append(record)
        with suppress(LimitError):  # An earlier release's result, whose limit file is gone.
            limit = stored_limit(spectrum)
            if limit and replace(limit, path=None) not in limits:
                limits.append(replace(limit, path=None))
                yield limit


def _joint(name: str, values: list[Any]) -> Any:
    if all(value == values[0] for value in values):
        return values[0]
    if name in _LARGEST_WINS:
        return max(value for value in values if value is not None)
    if name == "ranges" and all(values):
        return hull(span for ranges in values for span in ranges)
    return getattr(Rules(), name)  # No rule that narrows one input's verdict narrows another's.


def _joint_ambient(inputs: Sequence[Spectrum]) -> Spectrum | None:
    """The highest of the inputs' ambients. An ambient can never turn a fail into a pass."""
    ambients = {}
    for spectrum in inputs:
        if spectrum.ambient is not None:
            ambient = ambient_for(spectrum, spectrum.ambient)
            readings = tuple(levels.tobytes() for levels in ambient.levels.values())
            ambients[ambient.sources, readings] = replace(ambient, settings=spectrum.settings)
    found = list(ambients.values())
    if not found:
        return None
    return replace(merge(found) if len(found) > 1 else found[0], settings={})
