"""cispr generate"""

from functools import partial
from typing import Annotated

import typer

from detectors.cli.generate import modems
from detectors.cli.generate.flags import Center, Duration, Output, Rate, Seed, generate
from detectors.core.units import parse_positive, parse_quantity

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None)

Level = Annotated[float, typer.Option("--level", metavar="DBUV", help="RMS level in dBµV.")]


@app.callback()
def _group() -> None:
    """Save a synthetic test signal.

    \b
    Example:
      cispr generate converter -o converter.isf
    """


@app.command("sine")
def sine(
    output: Output,
    frequency: Annotated[
        str, typer.Option("--frequency", metavar="HZ", help="Its frequency.")
    ] = "1M",
    level: Level = 60.0,
    rate: Rate = "100M",
    duration: Duration = "20ms",
    center: Center = None,
) -> None:
    """A steady sine.

    \b
    Example:
      cispr generate sine --frequency 1M --level 60 -o sine.npz
    """
    from detectors import signals

    hertz = parse_positive(frequency, "Hz", "--frequency")
    generate(
        output, partial(signals.sine, frequency=hertz, level=level), rate, duration, center, "sine"
    )


@app.command("pulses")
def pulses(
    output: Output,
    repetition: Annotated[
        str, typer.Option("--repetition", metavar="HZ", help="Pulses a second; 0 for a single one.")
    ] = "100",
    area: Annotated[
        str, typer.Option("--area", metavar="VS", help="Of each pulse, in volt-seconds.")
    ] = "0.158u",
    rate: Rate = "100M",
    duration: Duration = "100ms",
    center: Center = None,
) -> None:
    """CISPR calibration pulses; the defaults read 60 dBµV quasi-peak in band B.

    \b
    Example:
      cispr generate pulses --repetition 100 --area 0.158u -o pulses.npz
    """
    from detectors import signals

    make = partial(
        signals.pulses,
        repetition=parse_quantity(repetition, "Hz", "--repetition"),
        area=parse_positive(area, "Vs", "--area"),
    )
    generate(output, make, rate, duration, center, "pulses")


@app.command("noise")
def noise(
    output: Output,
    level: Level = 60.0,
    rate: Rate = "100M",
    duration: Duration = "20ms",
    center: Center = None,
    seed: Seed = 0,
) -> None:
    """White Gaussian noise, with its level over the whole sampled bandwidth.

    \b
    Example:
      cispr generate noise --level 70 -o noise.npz
    """
    from detectors import signals

    generate(
        output, partial(signals.noise, level=level, seed=seed), rate, duration, center, "noise"
    )


@app.command("converter")
def converter(
    output: Output,
    switching: Annotated[
        str, typer.Option("--switching", metavar="HZ", help="Switching frequency.")
    ] = "65k",
    dither: Annotated[
        float, typer.Option("--dither", metavar="X", help="Sweep it by this fraction each way.")
    ] = 0.0,
    gain: Annotated[
        float, typer.Option("--gain", metavar="DB", help="Louder, or quieter as after a fix.")
    ] = 0.0,
    rate: Rate = "100M",
    duration: Duration = "20ms",
    bits: Annotated[int, typer.Option("--bits", metavar="N", help="8 or 16, for .isf.")] = 16,
    seed: Seed = 0,
) -> None:
    """A switching converter behind a LISN.

    \b
    Example:
      cispr generate converter --switching 100k --dither 0.05 -o converter.isf
    """
    from detectors import signals

    hertz = parse_positive(switching, "Hz", "--switching")
    make = partial(signals.converter, switching=hertz, dither=dither, gain=gain, seed=seed)
    generate(output, make, rate, duration, None, "switching converter behind a LISN", bits)


modems.register(app)
