"""Running a broadband test plan."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from detectors.bench.setup import make_setup
from detectors.capture.capture import Capture
from detectors.compliance.limits.limit import Limit
from detectors.compliance.limits.limit_files import load_limit
from detectors.compliance.transducers.corrections import apply_corrections
from detectors.compliance.verdict.verdict import Verdict, decide
from detectors.core.errors import InputError
from detectors.core.files.outputs import StrPath
from detectors.core.keyword_errors import names_keywords
from detectors.core.notices import Notice, unique
from detectors.core.outcome import blocking, overall
from detectors.core.ranges import describe
from detectors.core.units import LEVEL_UNITS
from detectors.plc import measurements
from detectors.plc.broadband.assessment import AssessedTest, Assessment
from detectors.plc.broadband.conditions import condition_items, position_warnings
from detectors.plc.broadband.modem_signal import shows_modem
from detectors.plc.broadband.plan import POLARISATIONS, TESTS, Entry, Plan, load_plan
from detectors.plc.inputs import PlanError
from detectors.spectrum.correcting import corrected_unit

AMBIENT_CLEARANCE = 10.0
ISN2_IMPEDANCE_DB = 44.0
"""20 log 150 Ω, as the indoor document rounds it."""


@names_keywords
def assess(
    plan: StrPath,
    *,
    use: str | None = None,
    output: StrPath | None = None,
    force: bool = False,
    progress: Callable[[float, float | None], None] | None = None,
) -> Assessment:
    """Run the whole test of a broadband modem from a plan, as `cispr plc assess` does.

    Parameters
    ----------
    plan : path
        A TOML file that names the measurements. `write_plan` writes one to fill in.
    use : str
        `indoor` or `outdoor`. The default is the plan's.
    output : path
        Store the result in this JSON file, for `cispr report`.
    force : bool
        Let `output` replace a file that is not an earlier output.
    progress : callable
        Called with the number of files done, and their total.

    Returns
    -------
    Assessment
        The outcome and the tests. `result["radiated"]` is one test.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from detectors import plc
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     plc.write_plan(plan := pathlib.Path(folder, "plan.toml"))
    ...     result = plc.assess(plan, use="outdoor")
    >>> result.outcome, result["radiated"].outcome
    ('inconclusive', 'missing')
    """
    loaded = load_plan(plan, use)
    total, done = sum(map(len, loaded.entries.values())), 0
    tests: dict[str, AssessedTest] = {}
    doubts: dict[str, list[Notice]] = {name: [] for name in TESTS}
    for name in reversed(TESTS):  # The ambient first, since it may explain a radiated emission.
        limit, files = _limit(loaded.use, name), []
        verdicts: list[Verdict] = []
        for entry in loaded.entries[name]:
            with _reported(loaded, name, entry):
                if name == "telecom" and not verdicts:
                    limit, doubts[name] = _telecom_limit(loaded, entry, limit)
                    doubts[name] += _outdoor_voltage_warning(loaded, limit)
                verdict, read = _measure(entry, limit)
            if name == "radiated":
                verdict = _beside_ambient(verdict, limit, tests["ambient"])
            verdicts.append(verdict)
            files += read
            done += 1
            if progress:
                progress(done, total)
        if name == "mains-active" and verdicts:
            doubts[name] = _silence_warning(loaded, verdicts)
        outcome, note = _conclude(loaded, name, verdicts, doubts[name])
        tests[name] = AssessedTest(name, outcome, limit, note, tuple(verdicts), tuple(files))
    rows = tuple(tests[name] for name in TESTS)
    outcome = overall((test.outcome for test in rows), ["missing"])
    warnings = unique(
        (
            *_scan_warnings(rows),
            *(notice for notices in doubts.values() for notice in notices),
            *position_warnings(loaded.entries["radiated"]),
        )
    )
    result = Assessment(
        outcome, loaded.title, loaded.use, rows, warnings, loaded.path, condition_items(loaded)
    )
    if output is not None:
        result.save(output, force=force)
    return result


def _limit(use: str, test: str) -> Limit:
    if test != "ambient":
        return load_limit(f"jp-plc-{use}-{test}")
    return _moved(load_limit(f"jp-plc-{use}-radiated"), -AMBIENT_CLEARANCE, "less 10 dB")


def _moved(limit: Limit, db: float, words: str) -> Limit:
    pieces = tuple(replace(p, first=p.first + db, last=p.last + db) for p in limit.pieces)
    return replace(limit, name=f"{limit.name} {words}", pieces=pieces)


def _telecom_limit(plan: Plan, entry: Entry, current: Limit) -> tuple[Limit, list[Notice]]:
    """The limit for what the first file measures, which is a current or ISN2's voltage."""
    voltage = replace(_moved(current, ISN2_IMPEDANCE_DB, "plus 44 dB"), unit="dBuV")
    if plan.telecom_quantity:
        return (voltage if plan.telecom_quantity == "voltage" else current), []
    setup = make_setup(**entry.flags)
    opened = measurements.open_measurement(entry.path, setup)
    if isinstance(opened, Capture):
        unit = corrected_unit(LEVEL_UNITS[opened.unit][0], setup.corrections.transducers)
    else:
        unit = apply_corrections(opened, setup.corrections).unit
    if unit != voltage.unit:
        return current, []
    message = (
        f"telecom: {entry.path.name} is in dBµV, and was judged as the voltage of ISN2. Confirm "
        'that with quantity = "voltage", or give the current probe as a transducer.'
    )
    # A current probe whose transducer was forgotten would gain some 30 dB.
    bare = isinstance(opened, Capture) and not entry.flags.keys() & {"transducer", "offset"}
    return voltage, [Notice.of("telecom-as-voltage", message, spare_pass=not bare)]


def _outdoor_voltage_warning(plan: Plan, limit: Limit) -> list[Notice]:
    if (plan.use, limit.unit) != ("outdoor", "dBuV"):
        return []
    message = (
        "telecom: the outdoor document names only the current. The voltage was judged as the "
        "indoor document allows, 44 dB higher; measure the current for a formal test."
    )
    return [Notice.of("telecom-as-voltage", message, spare_pass=True)]


def _silence_warning(plan: Plan, verdicts: Sequence[Verdict]) -> list[Notice]:
    if any(shows_modem(verdict.spectrum) for verdict in verdicts):
        return []
    remedy = "measure while it sends at its highest data rate, or write transmitting = true"
    if plan.transmitting:
        remedy = "the plan declares that it did"
    message = (
        "mains-active: 2 to 30 MHz holds only what may be noise, so nothing shows that the modem "
        f"transmitted; {remedy}."
    )
    return [Notice.of("no-modem-signal", message, spare_pass=plan.transmitting)]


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


def _conclude(
    plan: Plan, test: str, verdicts: Sequence[Verdict], doubts: Sequence[Notice]
) -> tuple[str, str]:
    if test == "telecom" and not plan.telecom_port:
        return "skipped", "the modem has no telecom port"
    outcome, note = "missing", "the plan names no file"
    if verdicts:
        outcome, note = _combine(test, plan.entries[test], verdicts)
    if blockers := blocking(outcome, doubts):
        outcome, note = "inconclusive", f"see the warning {blockers[0].code}"
    if test == "ambient" and plan.site == "chamber" and outcome != "pass":
        return "skipped", "only an open-area site needs it"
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
