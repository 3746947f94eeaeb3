"""cispr selftest"""

from dataclasses import asdict
from itertools import groupby
from typing import Annotated

from detectors.cli.common import flags
from detectors.cli.common.console import finish, print_json, print_table, say


def command(
    band: Annotated[
        str | None, flags.option("--band", "A..D", "Only this band's receiver tests.")
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Run the conformance tests of CISPR 16-1-1 through the receiver.

    \b
    Example:
      cispr selftest
    """
    from detectors.analysis.clicks.click_tests import click_checks
    from detectors.core.errors import SettingsError
    from detectors.receiver.bands import bands_named
    from detectors.receiver.engine.variants import chosen_kernel
    from detectors.signals.conformance import conformance_checks

    if band is None:
        checks = [*conformance_checks(), *click_checks()]
    else:
        checks = list(conformance_checks("".join(each.name for each in bands_named(band))))
    if not checks:
        raise SettingsError(f"--band {band} has no conformance tests; choose A, B or C/D.")
    outcome = "fail" if any(check.result == "fail" for check in checks) else "pass"
    kernel = chosen_kernel().name
    if as_json:
        print_json({"outcome": outcome, "kernel": kernel, "tests": [asdict(c) for c in checks]})
        finish(outcome)
    for group, members in groupby(checks, lambda check: check.group):
        say(f"Band {group}" if group.isupper() else group.capitalize())
        rows = [
            (c.name, c.reading, c.requirement + ("" if c.confirmed else " *"), c.result)
            for c in members
        ]
        print_table(("test", "reading", "requirement", "result"), rows)
        say()
    say("* An unconfirmed figure: a miss is reported, and does not decide the outcome.")
    met = sum(check.passed for check in checks)
    say(f"{outcome.upper()}: {met} of {len(checks)} met, with the {kernel} kernel.")
    finish(outcome)
