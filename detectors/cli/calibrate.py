"""`cispr calibrate`: a transducer file from a known sine, comb or noise."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from detectors.cli.common import flags, radio_flags
from detectors.cli.common.console import print_json, print_table, progress_bar, say
from detectors.cli.common.flags import option
from detectors.cli.common.setup_flags import with_setup
from detectors.core import options
from detectors.core.errors import SettingsError
from detectors.core.units import display_unit, format_hz

if TYPE_CHECKING:
    from detectors.bench.setup import Setup

_EACH = "Once for all captures, or once for each."


@with_setup(options.CALIBRATE)
def command(
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE.csv", help="The transducer to write.")
    ],
    setup: "Setup",
    captures: Annotated[
        list[str] | None,
        typer.Argument(metavar="[CAPTURE...]", help="Captures of a sine; none to drive the radio."),
    ] = None,
    level: Annotated[
        list[str] | None,
        option("--level", "DBUV", f"True level of a sine or comb line: 70, or -37dBm. {_EACH}"),
    ] = None,
    frequency: Annotated[
        list[str] | None,
        option("--frequency", "HZ", f"Of the sine; default the strongest. {_EACH}"),
    ] = None,
    comb: Annotated[str | None, option("--comb", "HZ", "A comb generator's spacing.")] = None,
    noise: Annotated[
        str | None, option("--noise", "DENSITY", "A noise source's density: -110dBm/Hz.")
    ] = None,
    center: Annotated[
        list[str] | None, option("--center", "HZ", f"Centre frequency of IQ samples. {_EACH}")
    ] = None,
    start: Annotated[str | None, option("--start", "HZ", "The table starts here.")] = None,
    stop: Annotated[str | None, option("--stop", "HZ", "The table ends here.")] = None,
    radio: radio_flags.Radio = None,
    gain: radio_flags.Gain = None,
    seconds: Annotated[str, option("--seconds", "TIME", "At each tuning; default 0.1.")] = "0.1",
    template: radio_flags.Command = None,
    device: radio_flags.Device = None,
    upconverter: radio_flags.Upconverter = None,
    direct_sampling: radio_flags.DirectSampling = False,
    settle: radio_flags.Settle = None,
    timeout: radio_flags.Timeout = None,
    as_json: flags.Json = False,
) -> None:
    """Make an SDR's dBFS-to-dBµV transducer file from a known sine, comb or noise.

    With --radio and no captures, it tunes the radio itself and also measures the ripple.

    \b
    Examples:
      cispr calibrate --radio rtl --gain 20 --comb 2M --level 70 --start 30M --stop 300M -o sdr.csv
      cispr calibrate sine_2M_2400k.cu8 sine_28M_2400k.cu8 --level 70 -o sdr.csv
    """
    from detectors.api.calibrating import calibrate

    # A progress bar would draw over the requests to the user.
    asks = noise is not None or len(frequency or ()) > 1
    with nullcontext() if asks or captures else progress_bar("calibrate") as progress:
        result = calibrate(
            captures, level=level, output=output, frequency=frequency, center=center, start=start,
            stop=stop, comb=comb, noise=noise, radio=radio, gain=gain, seconds=seconds,
            command=template, device=device, upconverter=upconverter,
            direct_sampling=direct_sampling, settle=settle, timeout=timeout, ready=_ask,
            progress=progress, setup=setup,
        )  # fmt: skip
    if as_json:
        print_json(result.to_json())
        return
    tones, rows = result.tones, result.rows
    print_table(
        ("capture", "frequency", f"reading, {display_unit(tones[0].unit)}", "factor, dB"),
        [(t.name, format_hz(t.frequency), f"{t.reading:.2f}", f"{t.factor:+.2f}") for t in tones],
        "<>>>",
    )
    say(
        f"Wrote {output} for {format_hz(rows[0][0])} to {format_hz(rows[-1][0])}; beyond the "
        "outer points it holds their factors. Use it with --transducer, at this gain only."
    )
    if result.ripple:
        spread = max(result.ripple) - min(result.ripple)
        say(f"The ripple within a tuning is {spread:.1f} dB. Sweeps and scans correct it.")


def _ask(step: str) -> None:
    typer.echo(f"{step}, then press Enter.", err=True)
    if not sys.stdin.readline():
        raise SettingsError("this calibration has steps to confirm; run it in a terminal.")
