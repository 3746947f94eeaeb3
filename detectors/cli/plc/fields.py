"""`cispr plc`: noise and fields. A flag left out keeps the published value."""

from dataclasses import asdict
from typing import Annotated

import typer

from detectors.cli.common.console import say
from detectors.cli.common.flags import Json, option
from detectors.cli.plc.figures import FieldPerPsd, Text, numbers, show, show_points, words
from detectors.core.units import parse_quantity

Frequency = Annotated[Text, option("--frequency", "HZ", "Default both 2M and 30M.")]
Wall = Annotated[Text, option("--wall", "WALL", "wood (default), concrete, none, or dB.")]


def register(app: typer.Typer) -> None:
    for command in (allowance, field, noise, bandwidth):
        app.command()(command)
    # A reading may be negative, and must not be taken for a flag.
    app.command(context_settings={"ignore_unknown_options": True})(loop)


def allowance(
    frequency: Frequency = None,
    noise: Annotated[Text, option("--noise", "DBUV/M", "In 10 kHz; default rural.")] = None,
    rise: Annotated[Text, option("--rise", "DB", "Permitted rise; default 0.5.")] = None,
    wall: Wall = None,
    field_per_psd: FieldPerPsd = None,
    json: Json = False,
) -> None:
    """The allowed field and PSD from ambient noise, permitted rise and walls (a proposal).

    \b
    Example:
      cispr plc allowance --frequency 7M --rise 3 --wall concrete
    """
    from detectors.plc.models.allowance import allowed_psd

    given = numbers("dBuV/m", noise=noise) | numbers("dB", rise=rise, field_per_psd=field_per_psd)
    given |= words(wall=wall) if (wall or "")[:1].isalpha() else numbers("dB", wall=wall)
    points = [asdict(allowed_psd(f, **given)) for f in _frequencies(frequency)]
    show_points(points, json, proposal=True)
    if not json:
        say("\nThis follows a proposal, not a regulation.")


def field(
    psd: Annotated[Text, option("--psd", "DBM/HZ", "Transmit PSD; default -55.")] = None,
    field_per_psd: FieldPerPsd = None,
    json: Json = False,
) -> None:
    """The field in 10 kHz that a PSD leaks 10 m from a wooden house.

    \b
    Example:
      cispr plc field --psd -75
    """
    from detectors.plc.models.allowance import predicted_field

    given = numbers("dBm/Hz", psd=psd) | numbers("dB", field_per_psd=field_per_psd)
    show({"field_dbuv_m": predicted_field(**given)}, json)


def noise(
    frequency: Frequency = None,
    environment: Annotated[
        Text, option("--environment", "NAME", "city, residential, rural (default), quiet-rural.")
    ] = None,
    bandwidth: Annotated[Text, option("--bandwidth", "HZ", "Default 10k.")] = None,
    eipr_ratio: Annotated[
        Text, option("--eipr-ratio", "X", "Power use per area over the USA's in 1971; default 1.")
    ] = None,
    c: Annotated[Text, option("--c", "DB", "In Fa = c - d log f; default as published.")] = None,
    d: Annotated[Text, option("--d", "DB", "Likewise.")] = None,
    json: Json = False,
) -> None:
    """ITU-R P.372 man-made noise, with the EIPR correction.

    \b
    Example:
      cispr plc noise --frequency 7M --environment residential --eipr-ratio 4
    """
    from detectors.plc.models.noise import man_made_noise

    given = numbers("Hz", bandwidth=bandwidth) | numbers("", eipr_ratio=eipr_ratio, c=c, d=d)
    given |= words(environment=environment)
    points = [
        {"frequency_hz": f, **asdict(man_made_noise(f, **given))} for f in _frequencies(frequency)
    ]
    show_points(points, json)


def loop(
    axes: Annotated[list[float], typer.Argument(metavar="LEVEL...", help="One for each axis.")],
    unit: Annotated[Text, option("--unit", "UNIT", "dBuV/m (default), dBuA/m or dBuV.")] = None,
    antenna_factor: Annotated[
        Text, option("--antenna-factor", "DB", "For dBuV; default 10.")
    ] = None,
    wave_impedance: Annotated[Text, option("--wave-impedance", "OHMS", "Default 377.")] = None,
    json: Json = False,
) -> None:
    """The field from a loop antenna's readings on two or three axes.

    \b
    Example:
      cispr plc loop 30 27 --unit dBuV
    """
    from detectors.plc.models.noise import loop_field

    given = numbers("dB", antenna_factor=antenna_factor) | words(unit=unit)
    given |= numbers("ohm", wave_impedance=wave_impedance)
    show({"field_dbuv_m": loop_field(axes, **given)}, json)


def bandwidth(
    level: Annotated[Text, option("--level", "DB", "In any dB unit; default 0.")] = None,
    measured: Annotated[Text, option("--measured", "HZ", "Its bandwidth; default 9k.")] = None,
    wanted: Annotated[Text, option("--wanted", "HZ", "Default 1k.")] = None,
    json: Json = False,
) -> None:
    """Scale a noise-like level to another bandwidth.

    \b
    Example:
      cispr plc bandwidth --level 28 --measured 9k --wanted 2.4k
    """
    from detectors.plc.models.noise import scale_bandwidth

    given = numbers("dB", level=level) | numbers("Hz", measured=measured, wanted=wanted)
    show({"level_db": scale_bandwidth(**given)}, json)


def _frequencies(text: Text) -> list[float]:
    return [2e6, 30e6] if text is None else [parse_quantity(text, "Hz", "--frequency")]
