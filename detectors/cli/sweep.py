"""`cispr sweep`: an SDR in, a spectrum and a verdict out."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from detectors.cli.common import flags, radio_flags
from detectors.cli.common.console import finish, progress_bar
from detectors.cli.common.flags import option
from detectors.cli.common.plots import check_plot, draw
from detectors.cli.common.setup_flags import with_setup
from detectors.cli.common.verdicts import print_verdict
from detectors.cli.scan import Output
from detectors.core import options

if TYPE_CHECKING:
    from detectors.bench.setup import Setup


@with_setup(
    options.SWEEP,
    rate="The radio's sample rate; default 2.4M for rtl.",
    bandwidth="The width to use of each tuning.",
    format="The samples that --command writes: cu8, cs16 ...",
)
def command(
    setup: "Setup",
    radio: radio_flags.Radio = None,
    gain: radio_flags.Gain = None,
    seconds: Annotated[str, option("--seconds", "TIME", "Time at each tuning; default 1.")] = "1",
    final: Annotated[
        str | None, option("--final", "TIME", "Time at the worst emissions; default 5 x --seconds.")
    ] = None,
    repeat: Annotated[int, option("--repeat", "N", "Sweep N times; hold the maximum.")] = 1,
    template: radio_flags.Command = None,
    device: radio_flags.Device = None,
    upconverter: radio_flags.Upconverter = None,
    direct_sampling: radio_flags.DirectSampling = False,
    settle: radio_flags.Settle = None,
    timeout: radio_flags.Timeout = None,
    keep: Annotated[Path | None, option("--keep", "FOLDER", "Save the tunings as SigMF.")] = None,
    output: Output = None,
    plot: flags.Plot = None,
    as_json: flags.Json = False,
) -> None:
    """Tune an SDR across a range, measure it and judge it against a limit.

    Ctrl-C keeps what was measured. Exit status: 0 done or pass, 1 fail, 2 bad input,
    3 inconclusive or incomplete.

    \b
    Example:
      cispr sweep --radio rtl --gain 20 --start 88M --stop 108M --transducer sdr.csv -o all.h5
    """
    from detectors.sweeping.radios.choosing import choose_radio
    from detectors.sweeping.running import run_sweep, timing_of

    timing = timing_of(seconds, final, repeat)
    chosen = choose_radio(
        setup.read, radio=radio, command=template, gain=gain, device=device,
        upconverter=upconverter, direct_sampling=direct_sampling, settle=settle, timeout=timeout,
    )  # fmt: skip
    check_plot(plot, setup.files, output)
    with progress_bar("sweep") as progress:
        verdict = run_sweep(chosen, setup, timing, output=output, folder=keep, progress=progress)
    print_verdict(verdict, as_json)
    draw(plot, verdict, setup.files)
    incomplete = any(notice.code == "sweep-incomplete" for notice in verdict.warnings)
    finish("inconclusive" if incomplete and verdict.outcome == "done" else verdict.outcome)
