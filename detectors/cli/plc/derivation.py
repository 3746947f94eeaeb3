"""`cispr plc`: where the current limits come from. A flag left out keeps the published value."""

from dataclasses import asdict
from typing import Annotated

import typer

from detectors.cli.common.console import print_json, print_table, say
from detectors.cli.common.flags import Json, option
from detectors.cli.plc.figures import Text, numbers, show, words


def register(app: typer.Typer) -> None:
    for command in (current_limit, port_current, under_reading, excess):
        app.command()(command)


def current_limit(
    case: Annotated[Text, option("--case", "NAME", "Start from this row of the table.")] = None,
    field: Annotated[Text, option("--field", "DBUV/M", "Ep, the protected field.")] = None,
    distance_loss: Annotated[Text, option("--distance-loss", "DB", "L, beyond 10 m.")] = None,
    wall: Annotated[Text, option("--wall", "DB", "A, the building's shielding.")] = None,
    coupling: Annotated[Text, option("--coupling", "DB", "Z, field over current.")] = None,
    qp_over_rms: Annotated[Text, option("--qp-over-rms", "DB", "K; default 10.")] = None,
    json: Json = False,
) -> None:
    """Derive a current limit from a protected field: I = Ep + L + A - Z + K.

    With no flags, all published cases. Otherwise the rest comes from residential-2-15.

    \b
    Example:
      cispr plc current-limit --field 18 --wall 0
    """
    from detectors.plc.models import derivation

    own = numbers("dB", field=field, distance_loss=distance_loss, wall=wall, coupling=coupling)
    gap = numbers("dB", qp_over_rms=qp_over_rms)
    if own or case:
        limit = derivation.current_limit(**own, **gap, **words(case=case))
        return show(asdict(limit), json)
    cases = [asdict(derivation.current_limit(name, **gap)) for name in derivation.CASES]
    mean = derivation.first_study_mean(**gap)
    if json:
        return print_json({"cases": cases, "first_study_mean_qp_dbua": mean})
    titles = ["case (MHz)", "Ep", "L", "A", "Z", "K", "Ep at 10 m", "QP dBµA", "AV dBµA"]
    rows = [[v if isinstance(v, str) else f"{v:g}" for v in row.values()] for row in cases]
    print_table(titles, rows, "<" + ">" * 8)
    return say(f"\nMean of the rural and business cases: {mean:g} dBµA QP.")


def port_current(
    voltage: Annotated[Text, option("--voltage", "DBUV", "The voltage limit; default 56.")] = None,
    impedance: Annotated[Text, option("--impedance", "OHMS", "Default 25; ISN2 has 150.")] = None,
    json: Json = False,
) -> None:
    """Turn a voltage limit into the current limit for an ISN.

    \b
    Example:
      cispr plc port-current --voltage 74 --impedance 150
    """
    from detectors.plc.models import derivation

    given = numbers("dBuV", voltage=voltage) | numbers("ohm", impedance=impedance)
    show(asdict(derivation.port_current(**given)), json)


def under_reading(
    modem_impedance: Annotated[Text, option("--modem-impedance", "OHMS", "Default 350.")] = None,
    isn_impedance: Annotated[Text, option("--isn-impedance", "OHMS", "Default 25.")] = None,
    json: Json = False,
) -> None:
    """How far an ISN under-reads a modem's common-mode current.

    \b
    Example:
      cispr plc under-reading --modem-impedance 500
    """
    from detectors.plc.models.derivation import isn_under_reading

    given = numbers("ohm", modem_impedance=modem_impedance, isn_impedance=isn_impedance)
    show({"under_reading_db": isn_under_reading(**given)}, json)


def excess(
    current: Annotated[Text, option("--current", "DBUA", "Differential mode; default 60.")] = None,
    limit: Annotated[Text, option("--limit", "DBUA", "Common mode, RMS; default 20.")] = None,
    lcl: Annotated[Text, option("--lcl", "DB", "Default 16.")] = None,
    json: Json = False,
) -> None:
    """How far a differential-mode current exceeds what the limit assumes.

    \b
    Example:
      cispr plc excess --current 50
    """
    from detectors.plc.models.derivation import differential_excess

    given = numbers("dBuA", current=current, limit=limit) | numbers("dB", lcl=lcl)
    show({"excess_db": differential_excess(**given)}, json)
