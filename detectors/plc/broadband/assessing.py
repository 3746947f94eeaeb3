"""Running a broadband test plan."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from detectors.bench.setup import make_setup
from detectors.capture.capture import Capture
from detectors.compliance.limits.limit import Limit
from detectors.compliance.limits.limit_files import load_limit
from detectors.compliance.verdict.verdict import Verdict, decide
from detectors.core.errors import InputError
from detectors.core.keyword_errors import names_keywords
from detectors.core.notices import Notice, unique
from detectors.core.outcome import overall
from detectors.core.outputs import StrPath
from detectors.core.ranges import describe
from detectors.plc import measurements
from detectors.plc.broadband.assessment import AssessedTest, Assessment
from detectors.plc.broadband.plan import POLARISATIONS, TESTS, Entry, Plan, load_plan
from detectors.plc.inputs import PlanError

AMBIENT_CLEARANCE = 10.0


@names_keywords
def assess(
    plan: StrPath,
    *,
    use: str | None = None,
    progress: Callable[[float, float | None], None] | None = None,
) -> Assessment:
    """The whole broadband test from a plan file. `use`, indoor or outdoor, overrides the plan's."""
    loaded = load_plan(plan, use)
    total, done = sum(map(len, loaded.entries.values())), 0
    tests: dict[str, AssessedTest] = {}
    for name in reversed(TESTS):  # The ambient first, since it may explain a radiated emission.
        limit, verdicts, files = _limit(loaded.use, name), [], []
        for entry in loaded.entries[name]:
            with _reported(loaded, name, entry):
                verdict, read = _measure(entry, limit)
            if name == "radiated":
                verdict = _beside_ambient(verdict, limit, tests["ambient"])
            verdicts.append(verdict)
            files += read
            done += 1
            if progress:
                progress(done, total)
        outcome, note = _conclude(loaded, name, verdicts)
        tests[name] = AssessedTest(name, outcome, limit, note, tuple(verdicts), tuple(files))
    rows = tuple(tests[name] for name in TESTS)
    outcome = overall((test.outcome for test in rows), ["missing"])
    warnings = unique((*_scan_warnings(rows), *_position_warnings(loaded.entries["radiated"])))
    return Assessment(outcome, loaded.title, loaded.use, rows, warnings, loaded.path)


def _limit(use: str, test: str) -> Limit:
    if test != "ambient":
        return load_limit(f"jp-plc-{use}-{test}")
    limit = load_limit(f"jp-plc-{use}-radiated")
    pieces = tuple(
        replace(p, first=p.first - AMBIENT_CLEARANCE, last=p.last - AMBIENT_CLEARANCE)
        for p in limit.pieces
    )
    return replace(limit, name=f"{limit.name} less 10 dB", pieces=pieces)


def _measure(entry: Entry, limit: Limit) -> tuple[Verdict, list[Path]]:
    setup = make_setup(limit=limit, **entry.flags)
    measurement = measurements.open_measurement(entry.path, setup)
    files = measurement.files if isinstance(measurement, Capture) else (entry.path,)
    return measurements.judge_measurement(measurement, setup), [*files, *setup.files]


@contextmanager
def _reported(plan: Plan, test: str, entry: Entry) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        hint = " (In a plan, a flag is a key of the same name.)" if "--" in str(error) else ""
        raise PlanError(f"{plan.path}, [{test}], {entry.path.name}: {error}{hint}") from None


def _beside_ambient(verdict: Verdict, limit: Limit, ambient: AssessedTest) -> Verdict:
    """An emission that the ambient explains fails the site, not the modem."""
    if verdict.outcome != "fail" or not ambient.verdicts or ambient.outcome == "pass":
        return verdict
    for site in ambient.verdicts:
        again = decide(verdict.spectrum, limit, replace(verdict.rules, ambient=site.spectrum))
        if again.outcome != "fail":
            return again
    return verdict


def _conclude(plan: Plan, test: str, verdicts: Sequence[Verdict]) -> tuple[str, str]:
    if test == "telecom" and not plan.telecom_port:
        return "skipped", "the modem has no telecom port"
    outcome, note = "missing", "the plan names no file"
    if verdicts:
        outcome, note = _combine(test, plan.entries[test], verdicts)
    if test == "telecom" and plan.use == "indoor":
        would = {"pass": "would pass", "fail": "would fail"}.get(outcome, note)
        return "deferred", f"not applied indoors; {would}"
    if test == "ambient" and outcome == "fail":
        return "inconclusive", f"not 10 dB under the radiated limit ({note}); find a quieter site"
    return outcome, note


def _combine(test: str, entries: Sequence[Entry], verdicts: Sequence[Verdict]) -> tuple[str, str]:
    worst = measurements.worst_verdict(verdicts)
    label = entries[verdicts.index(worst)].label
    if worst.outcome == "fail":
        return "fail", label
    groups = {"": list(verdicts)}
    if test == "radiated":
        groups = {
            f"{name} ": [
                verdict
                for entry, verdict in zip(entries, verdicts, strict=True)
                if entry.polarisation in (name, "both")
            ]
            for name in POLARISATIONS
        }
    reasons = [f"see the warning {notice.code}" for notice in measurements.other_reasons(verdicts)]
    for name, group in groups.items():
        if not group:
            reasons.append(f"no {name}polarisation")
        elif gaps := measurements.uncovered_by_all(group):
            reasons.append(f"no {name}readings over {describe(gaps)}")
    return ("inconclusive", "; ".join(dict.fromkeys(reasons))) if reasons else ("pass", label)


def _scan_warnings(tests: Sequence[AssessedTest]) -> Iterator[Notice]:
    for test in tests:
        for notice in (notice for verdict in test.verdicts for notice in verdict.warnings):
            if notice.code != measurements.PARTIAL:
                yield replace(notice, message=f"{test.name}: {notice.message}")


def _position_warnings(entries: Sequence[Entry]) -> Iterator[Notice]:
    for what, values in (
        ("turntable angle", {entry.angle for entry in entries}),
        ("antenna height", {entry.height for entry in entries}),
    ):
        if len(values) == 1 and None not in values:
            yield Notice.of(
                "one-position",
                f"radiated: every file has the same {what}. The method takes the highest over "
                "all of them, which may be higher; measure more.",
            )
