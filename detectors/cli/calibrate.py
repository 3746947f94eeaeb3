"""`cispr calibrate`: a transducer file from captures of a known sine."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from detectors.cli.common import flags
from detectors.cli.common.console import print_json, print_table, say
from detectors.cli.common.flags import option
from detectors.cli.common.setup_flags import with_setup
from detectors.core import options
from detectors.core.units import display_unit, format_hz

if TYPE_CHECKING:
    from detectors.bench.setup import Setup

_EACH = "Once for all captures, or once for each."


@with_setup(options.CALIBRATE)
def command(
    captures: Annotated[
        list[str], typer.Argument(metavar="CAPTURE...", help="Captures of a sine, at one gain.")
    ],
    level: Annotated[
        list[str], option("--level", "DBUV", f"The sine's true level: 70, or -37dBm. {_EACH}")
    ],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE.csv", help="The transducer to write.")
    ],
    setup: "Setup",
    frequency: Annotated[
        list[str] | None, option("--frequency", "HZ", f"Default: the strongest line. {_EACH}")
    ] = None,
    center: Annotated[
        list[str] | None, option("--center", "HZ", f"Centre frequency of IQ samples. {_EACH}")
    ] = None,
    start: Annotated[
        str | None, option("--start", "HZ", "Hold the first factor down to here.")
    ] = None,
    stop: Annotated[str | None, option("--stop", "HZ", "Hold the last factor up to here.")] = None,
    as_json: flags.Json = False,
) -> None:
    """Turn captures of a known sine into an SDR's dBFS-to-dBµV transducer file.

    \b
    Example:
      cispr calibrate sine_2M_2400k.cu8 sine_28M_2400k.cu8 --level 70 -o sdr.csv
    """
    from detectors.bench.calibration import calibrate

    result = calibrate(
        captures, level=level, output=output, frequency=frequency, center=center, start=start,
        stop=stop, setup=setup,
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
        "outer sines it holds their factors. Use it with --transducer, at this gain only."
    )
