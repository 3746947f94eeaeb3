"""`cispr apd`: the amplitude probability distribution at one frequency."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from detectors.cli.common import analysis_flags as shared
from detectors.cli.common import flags
from detectors.cli.common.console import print_table, progress_bar, say
from detectors.cli.common.plots import draw
from detectors.cli.common.setup_flags import with_setup
from detectors.core import options
from detectors.core.units import display_unit, format_hz, format_seconds

if TYPE_CHECKING:
    from detectors.analysis.apd import AmplitudeDistribution
    from detectors.bench.setup import Setup


@with_setup(options.APD)
def command(
    capture: flags.CaptureFile,
    at: Annotated[list[str], flags.option("--at", "HZ", "The frequency to watch.")],
    setup: "Setup",
    plot: flags.Plot = None,
    as_json: flags.Json = False,
) -> None:
    """Show the share of time for which the envelope exceeds each level (APD).

    \b
    Example:
      cispr apd capture.isf --at 1M --plot apd.png
    """
    from detectors.analysis.apd import amplitude_distribution
    from detectors.capture.opening import as_capture

    frequency = shared.one_frequency(at)
    opened = as_capture(capture, setup.read)
    inputs = (*opened.files, *setup.files)
    shared.check_outputs(plot, inputs)
    with progress_bar(Path(opened.name).name) as progress:
        result = amplitude_distribution(opened, frequency, setup=setup.opened, progress=progress)
    draw(plot, result, inputs)
    if shared.print_result(result, as_json):
        _print_text(result)


def _print_text(result: "AmplitudeDistribution") -> None:
    shared.print_facts(
        {
            "Input": f"{result.name} ({format_seconds(result.duration)} observed)",
            "Frequency": f"{format_hz(result.frequency)}, bandwidth {format_hz(result.rbw)}",
            "Readings": shared.readings_text(result.readings, result.unit),
            "Rarest": f"{result.least_probability:.1e} of the time; record longer to see further",
        }
    )
    say()
    rows = [
        [f"{probability:g}", f"{level:.2f}", f"{result.rayleigh_level(probability):.2f}"]
        for probability, level in result.exceeded.items()
    ]
    titles = ["share of time", f"exceeds, {display_unit(result.unit)}", "Gaussian noise would"]
    print_table(titles, rows, ">>>")
