"""`cispr plc`: cumulative interference. A flag left out keeps the published value."""

from dataclasses import asdict
from typing import Annotated

import typer

from detectors.cli.common.console import say
from detectors.cli.common.flags import Json, option
from detectors.cli.plc.figures import Text, metres, numbers, show

Reduction = Annotated[Text, option("--reduction", "DB", "A, on each system's field; default -12.")]
Systems = Annotated[Text, option("--systems", "N", "How many systems; default 14.9M.")]
Decay = Annotated[Text, option("--decay", "DB", "Fall per decade of distance; default 20.")]


def register(app: typer.Typer) -> None:
    for command in (ground, aircraft, ionosphere):
        app.command()(command)


def ground(
    density: Annotated[Text, option("--density", "N", "Homes per m²; default 0.0067.")] = None,
    take_up: Annotated[Text, option("--take-up", "SHARE", "Homes with PLC; default 0.3.")] = None,
    nearest: Annotated[Text, option("--nearest", "M", "Default 10.")] = None,
    radius: Annotated[Text, option("--radius", "M", "The farthest; default no end.")] = None,
    decay: Annotated[Text, option("--decay", "DB", "Fall per decade; default 26.")] = None,
    reduction: Reduction = None,
    json: Json = False,
) -> None:
    """Cumulative interference at a receiver on the ground.

    \b
    Example:
      cispr plc ground --density 0.00013
    """
    from detectors.plc.models.cumulative import cumulative_ground

    given = numbers("", density=density, take_up=take_up) | metres(nearest=nearest, radius=radius)
    effect = cumulative_ground(**given, **numbers("dB", decay=decay, reduction=reduction))
    show(asdict(effect), json)
    if not json:
        say("\nThe printed formula also reduces the nearest system by A.")


def aircraft(
    systems: Systems = None,
    length: Annotated[Text, option("--length", "M", "Of the country; default 2000km.")] = None,
    height: Annotated[Text, option("--height", "M", "Default 10km.")] = None,
    offset: Annotated[Text, option("--offset", "M", "Beside the country; default 100km.")] = None,
    decay: Decay = None,
    reduction: Reduction = None,
    json: Json = False,
) -> None:
    """Cumulative interference at an aircraft, against one system at 10 m.

    \b
    Example:
      cispr plc aircraft --offset 0 --height 3km
    """
    from detectors.plc.models.cumulative import cumulative_aircraft

    given = numbers("", systems=systems) | numbers("dB", decay=decay, reduction=reduction)
    given |= metres(length=length, height=height, offset=offset)
    show({"level_db": cumulative_aircraft(**given)}, json)


def ionosphere(
    systems: Systems = None,
    height: Annotated[Text, option("--height", "M", "Of the layer; default 100km.")] = None,
    distance: Annotated[Text, option("--distance", "M", "Over ground; default 100km.")] = None,
    decay: Decay = None,
    reduction: Reduction = None,
    json: Json = False,
) -> None:
    """Cumulative interference through the ionosphere, against one system at 10 m.

    \b
    Example:
      cispr plc ionosphere --height 300km --distance 1000km
    """
    from detectors.plc.models.cumulative import cumulative_ionosphere

    given = numbers("", systems=systems) | numbers("dB", decay=decay, reduction=reduction)
    show(asdict(cumulative_ionosphere(**given, **metres(height=height, distance=distance))), json)
