"""`cispr lisn`: the standard artificial networks, for a simulator or as a transducer."""

from pathlib import Path
from typing import Annotated

import typer

from detectors.cli.common import flags
from detectors.cli.common.console import print_json, print_table, say
from detectors.cli.common.flags import option
from detectors.core.errors import SettingsError
from detectors.core.files.forcing import is_forced
from detectors.core.units import format_hz

_Name = Annotated[
    str | None,
    typer.Argument(
        metavar="[NAME]", help="Without it, the networks are listed.", show_default=False
    ),
]
_Output = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="FILE.csv", help="Write its factor for --transducer."),
]


def command(
    name: _Name = None,
    spice: Annotated[Path | None, option("--spice", "FILE", "Write it as a subcircuit.")] = None,
    output: _Output = None,
    as_json: flags.Json = False,
) -> None:
    """Write a standard LISN as a SPICE subcircuit or a transducer table.

    \b
    Example:
      cispr lisn 50uh --spice lisn.lib -o lisn.csv
    """
    from detectors.analysis.filters.lisn_files import lisn
    from detectors.analysis.filters.networks import NETWORKS

    if name is None:
        if spice or output:
            raise SettingsError(f"name the network to write: {', '.join(NETWORKS)}.")
        if as_json:
            return print_json({"networks": [lisn(each).to_json() for each in NETWORKS]})
        rows = [[n.name, format_hz(n.start), format_hz(n.stop), n.title] for n in NETWORKS.values()]
        return print_table(["name", "from", "to", "network"], rows, "<>>")
    network = lisn(name, spice=spice, output=output, force=is_forced())
    figures = network.to_json()
    if as_json:
        return print_json(figures)
    say(f"{network.title}. Nominal values, not a calibration.")
    if not (spice or output):
        columns = (figures[key] for key in ("impedance_ohm", "phase_deg", "factor_db"))
        rows = [
            [format_hz(frequency), *(f"{value:.2f}" for value in values)]
            for frequency, *values in zip(figures["frequency_hz"], *columns, strict=True)
        ]
        print_table(["frequency", "ohms", "degrees", "factor dB"], [*rows[:-1:5], rows[-1]], ">>>>")
    for path in filter(None, (spice, output)):
        say(f"Wrote {path}")
    return None
