"""`cispr zerospan`: one frequency against time."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from detectors.cli.common import analysis_flags as shared
from detectors.cli.common import flags
from detectors.cli.common.console import progress_bar
from detectors.cli.common.plots import draw
from detectors.cli.common.setup_flags import with_setup
from detectors.core import options
from detectors.core.units import format_hz, format_quantity, format_seconds

if TYPE_CHECKING:
    from detectors.analysis.zerospan import ZeroSpan
    from detectors.bench.setup import Setup


@with_setup(options.ZERO_SPAN)
def command(
    capture: flags.CaptureFile,
    at: Annotated[list[str], flags.option("--at", "HZ", "The frequency to watch.")],
    setup: "Setup",
    plot: flags.Plot = None,
    as_json: flags.Json = False,
) -> None:
    """Show envelope, quasi-peak and meter against time, and the rate at which they repeat.

    \b
    Example:
      cispr zerospan capture.isf --at 195k --plot zerospan.png
    """
    from detectors.analysis.zerospan import zero_span
    from detectors.capture.opening import as_capture

    frequency = shared.one_frequency(at)
    opened = as_capture(capture, setup.read)
    inputs = (*opened.files, *setup.files)
    shared.check_outputs(plot, inputs)
    with progress_bar(Path(opened.name).name) as progress:
        result = zero_span(opened, frequency, setup=setup.opened, progress=progress)
    draw(plot, result, inputs)
    if shared.print_result(result, as_json):
        shared.print_facts(
            {
                "Input": f"{result.name} ({format_seconds(result.duration)})",
                "Frequency": f"{format_hz(result.frequency)}, bandwidth {format_hz(result.rbw)}",
                "Readings": shared.readings_text(result.readings, result.unit),
                "Repetition": _repetition(result),
            }
        )


def _repetition(result: "ZeroSpan") -> str:
    rate = result.repetition_rate
    if rate is None:
        return "none: the envelope is steady or random, or shows fewer than two periods"
    return (
        f"{format_quantity(rate, 'Hz', 4)} (every {format_seconds(1 / rate)}), "
        f"correlation {result.repetition_strength:.2f}"
    )
