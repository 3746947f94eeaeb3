"""`cispr generate`: the power-line modems."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from detectors.cli.common.flags import option
from detectors.cli.generate.flags import Center, Duration, Output, Rate, Seed, generate
from detectors.cli.plc.figures import Notches, Text, numbers
from detectors.core.errors import SettingsError

if TYPE_CHECKING:
    from detectors.signals.keying import Bursts


def _flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


Load = Annotated[str, _flag("--load", "OHMS", "The samples are the volts across this.")]
Power = Annotated[str, _flag("--power", "WATTS", "In all, while transmitting.")]
Carrier = Annotated[str, _flag("--carrier", "HZ", "Carrier frequency.")]
Baud = Annotated[str, _flag("--baud", "N", "Symbols a second.")]
Deviation = Annotated[str, _flag("--deviation", "HZ", "Peak, from the carrier.")]
Start = Annotated[str, _flag("--start", "HZ", "Lowest frequency.")]
Stop = Annotated[str, _flag("--stop", "HZ", "Highest frequency.")]
Burst = Annotated[Text, option("--burst", "TIME", "Send frames this long; default no pause.")]
Gap = Annotated[Text, option("--gap", "TIME", "Silence before each frame; default 50ms.")]
Retries = Annotated[int, _flag("--retries", "N", "Send each frame again this often.")]


def register(app: typer.Typer) -> None:
    for command in (ofdm, fsk, psk, fm, chirp):
        app.command()(command)


def ofdm(
    output: Output,
    psd: Annotated[str, _flag("--psd", "DBM/HZ", "While transmitting.")] = "-55",
    load: Load = "50",
    start: Start = "2M",
    stop: Stop = "28M",
    spacing: Annotated[str, _flag("--spacing", "HZ", "Between carriers.")] = "24414",
    notch: Notches = None,
    notch_depth: Annotated[str, _flag("--notch-depth", "DB", "Of each notch.")] = "35",
    duty: Annotated[str, _flag("--duty", "SHARE", "Of the time that it transmits.")] = "0.5",
    period: Annotated[str, _flag("--period", "TIME", "From one burst to the next.")] = "10ms",
    rate: Rate = "100M",
    duration: Duration = "20ms",
    center: Center = None,
    seed: Seed = 0,
) -> None:
    """A bursty broadband power-line modem with notches.

    \b
    Example:
      cispr generate ofdm --psd -60 --duty 0.2 --notch 7M-7.2M -o modem.npz
    """
    from detectors.signals import modems

    given = numbers("Hz", start=start, stop=stop, spacing=spacing) | numbers("ohm", load=load)
    given |= numbers("dBm/Hz", psd=psd) | numbers("dB", notch_depth=notch_depth)
    given |= numbers("", duty=duty) | numbers("s", period=period)
    if notch:
        given["notches"] = notch
    generate(output, partial(modems.ofdm, seed=seed, **given), rate, duration, center, "OFDM modem")


def fsk(
    output: Output,
    carrier: Carrier = "132k",
    deviation: Deviation = "1200",
    baud: Baud = "2400",
    power: Power = "0.1",
    load: Load = "50",
    burst: Burst = None,
    gap: Gap = None,
    retries: Retries = 0,
    rate: Rate = "2M",
    duration: Duration = "500ms",
    center: Center = None,
    seed: Seed = 0,
) -> None:
    """A narrowband FSK modem.

    \b
    Example:
      cispr generate fsk --carrier 120k --burst 100ms -o fsk.npz
    """
    from detectors.signals import modems

    given = numbers("Hz", carrier=carrier, deviation=deviation, baud=baud) | _level(power, load)
    make = partial(modems.fsk, bursts=_bursts(burst, gap, retries), seed=seed, **given)
    generate(output, make, rate, duration, center, "FSK modem")


def psk(
    output: Output,
    carrier: Carrier = "132k",
    phases: Annotated[int, _flag("--phases", "N", "2, 4 or 8.")] = 2,
    baud: Baud = "4800",
    power: Power = "0.1",
    load: Load = "50",
    burst: Burst = None,
    gap: Gap = None,
    retries: Retries = 0,
    rate: Rate = "2M",
    duration: Duration = "500ms",
    center: Center = None,
    seed: Seed = 0,
) -> None:
    """A narrowband PSK modem, with its carrier suppressed.

    \b
    Example:
      cispr generate psk --power 350mW --burst 40ms --gap 10ms --retries 3 -o psk.npz
    """
    from detectors.signals import modems

    given = numbers("Hz", carrier=carrier, baud=baud) | _level(power, load)
    bursts = _bursts(burst, gap, retries)
    make = partial(modems.psk, phases=phases, bursts=bursts, seed=seed, **given)
    generate(output, make, rate, duration, center, "PSK modem")


def fm(
    output: Output,
    carrier: Carrier = "230k",
    deviation: Deviation = "5k",
    tone: Annotated[str, _flag("--tone", "HZ", "The modulating frequency.")] = "1k",
    power: Power = "0.05",
    load: Load = "50",
    burst: Burst = None,
    gap: Gap = None,
    rate: Rate = "2M",
    duration: Duration = "500ms",
    center: Center = None,
    seed: Seed = 0,
) -> None:
    """A power-line intercom: FM by one tone.

    \b
    Example:
      cispr generate fm --tone 3k --deviation 8k -o intercom.npz
    """
    from detectors.signals import modems

    given = numbers("Hz", carrier=carrier, deviation=deviation, tone=tone) | _level(power, load)
    make = partial(modems.fm, bursts=_bursts(burst, gap, 0), seed=seed, **given)
    generate(output, make, rate, duration, center, "FM intercom")


def chirp(
    output: Output,
    start: Start = "100k",
    stop: Stop = "400k",
    sweep: Annotated[str, _flag("--sweep", "TIME", "Of one chirp.")] = "1ms",
    power: Power = "0.1",
    load: Load = "50",
    burst: Burst = None,
    gap: Gap = None,
    retries: Retries = 0,
    rate: Rate = "2M",
    duration: Duration = "500ms",
    center: Center = None,
    seed: Seed = 0,
) -> None:
    """A narrowband spread-spectrum modem that sends chirps.

    \b
    Example:
      cispr generate chirp --start 20k --stop 190k --burst 100ms -o chirp.npz
    """
    from detectors.signals import modems

    given = numbers("Hz", start=start, stop=stop) | numbers("s", sweep=sweep) | _level(power, load)
    make = partial(modems.chirp, bursts=_bursts(burst, gap, retries), seed=seed, **given)
    generate(output, make, rate, duration, center, "chirp modem")


def _level(power: str, load: str) -> dict[str, Any]:
    return numbers("W", power=power) | numbers("ohm", load=load)


def _bursts(burst: Text, gap: Text, retries: int) -> "Bursts | None":
    from detectors.signals.keying import Bursts

    if burst is None:
        if gap is not None or retries:
            raise SettingsError(
                "--gap and --retries apply to frames; give their length with --burst."
            )
        return None
    times = numbers("s", burst=burst, gap=gap or "50ms")
    return Bursts(times["burst"], times["gap"], retries)
