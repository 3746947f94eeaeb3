"""cispr info: what a capture holds."""

from typing import TYPE_CHECKING

from detectors.cli.common import flags
from detectors.cli.common.console import print_json, print_warnings, say
from detectors.cli.common.setup_flags import with_setup
from detectors.core import options

if TYPE_CHECKING:
    from detectors.bench.setup import Setup


@with_setup(options.INFO)
def command(
    capture: flags.CaptureFile,
    setup: "Setup",
    as_json: flags.Json = False,
) -> None:
    """Tell what a capture holds, which bands it covers and what you must still supply.

    With --limit, it also checks the samples and tells which range, rate and length to use.

    \b
    Examples:
      cispr info capture.isf
      cispr info capture.isf --limit cispr32-b-mains --offset 10
    """
    from detectors.description import describe, described_rows

    description = describe(capture, setup=setup)
    print_warnings(description.warnings)
    if as_json:
        print_json(description.to_json())
        return
    for title, lines in described_rows(description):
        for index, line in enumerate(lines):
            say(f"{'' if index else title:<13}{line}")
