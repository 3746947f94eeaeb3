"""`cispr plc psd`: a broadband modem's transmit PSD."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from detectors.cli.common import flags
from detectors.cli.common.console import print_json, print_table, print_warnings, say
from detectors.cli.common.flags import option
from detectors.cli.common.plots import check_plot, draw
from detectors.cli.common.setup_flags import with_setup
from detectors.cli.plc.figures import FieldPerPsd, Notches, Text, words
from detectors.core import options
from detectors.core.units import format_hz

if TYPE_CHECKING:
    from detectors.bench.setup import Setup
    from detectors.plc.broadband.psd import TransmitPsd


def register(app: typer.Typer) -> None:
    app.command()(psd)


@with_setup(options.READ)
def psd(
    capture: flags.CaptureFile,
    setup: "Setup",
    load: Annotated[Text, option("--load", "OHMS", "Captured across this; default 50.")] = None,
    notch: Notches = None,
    field_per_psd: FieldPerPsd = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="OUT.csv", help="Write the curve.")
    ] = None,
    plot: flags.Plot = None,
    json: flags.Json = False,
) -> None:
    """Transmit PSD, notch depths, the predicted field and the margin to a proposed PSD limit.

    The limit is a proposal and no regulation, so the exit status is 0 whatever the margin.

    \b
    Example:
      cispr plc psd modem.isf --load 100 --notch 7M-7.2M --notch 9.4M-9.9M
    """
    from detectors.capture.opening import as_capture
    from detectors.plc.broadband.psd import transmit_psd

    given = words(load=load, field_per_psd=field_per_psd)
    opened = as_capture(capture, setup.read)
    check_plot(plot, opened.files, output)
    result = transmit_psd(opened, setup=setup.opened, notches=notch or None, output=output, **given)
    draw(plot, result, opened.files)
    print_warnings(result.warnings)
    if json:
        print_json(result.to_json())
    else:
        _print_psd(result)


def _print_psd(result: "TransmitPsd") -> None:
    say(f"PSD    {result.typical:.1f} dBm/Hz, at most {result.highest:.1f}, into {result.load:g} Ω")
    say(f"Duty   {100 * result.duty_cycle:.3g} %; the PSD is that while transmitting")
    say(f"Field  {result.field:.1f} dBµV/m in 10 kHz, predicted 10 m from a wooden house\n")
    if result.notches:
        rows = [
            [
                f"{format_hz(n.start_hz)} to {format_hz(n.stop_hz)}",
                *map(_db, (n.psd_dbm_hz, n.depth_db, n.least_depth_db, n.peak_dbuv)),
            ]
            for n in result.notches
        ]
        print_table(["notch", "dBm/Hz", "depth", "least depth", "peak dBµV"], rows, "<>>>>")
        say()
    rows = [
        [m.name, f"{m.margin_db:+.1f}", format_hz(m.frequency_hz), _db(m.limit_dbm_hz)]
        for m in result.margins
    ]
    print_table(["proposed limit", "margin", "at", "dBm/Hz"], rows, "<>>>")
    say("\nThese limits are a proposal, not a regulation.")


def _db(value: float | None) -> str:
    return "-" if value is None else f"{value:.1f}"
