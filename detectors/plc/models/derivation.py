"""Where the broadband limits come from, and what their test method misses."""

import math
from dataclasses import dataclass, replace

from detectors.core.keyword_errors import names_keywords
from detectors.plc.inputs import choose, require_decibels, require_not_negative, require_positive

QP_OVER_RMS = 10.0
QP_OVER_AVERAGE = 10.0


@dataclass(frozen=True)
class CurrentLimit:
    """I = Ep + L + A - Z + K."""

    case: str
    field_dbuv_m: float
    distance_loss_db: float
    wall_db: float
    coupling_db_ohm_m: float
    qp_over_rms_db: float
    field_at_10m_dbuv_m: float
    qp_dbua: float
    av_dbua: float


# Ep, L, A and Z. The name ends in the range, in MHz.
CASES = {
    "rural-2-10": (6.0, 18.0, 17.0, 15.0),
    "rural-10-30": (3.0, 14.0, 10.0, 16.0),
    "business-2-10": (16.0, 0.0, 27.0, 15.0),
    "business-10-30": (12.0, 0.0, 27.0, 16.0),
    "residential-2-15": (28.0, 0.0, 12.0, 15.0),
    "residential-15-30": (18.0, 0.0, 7.0, 16.0),
}
FIRST_STUDY = tuple(CASES)[:4]
"""The cases whose mean gave the first draft. The other two revised it."""


@names_keywords
def current_limit(
    case: str = "residential-2-15",
    *,
    field: float | None = None,
    distance_loss: float | None = None,
    wall: float | None = None,
    coupling: float | None = None,
    qp_over_rms: float = QP_OVER_RMS,
) -> CurrentLimit:
    """The common-mode current that protects a field, as `cispr plc current-limit` derives it.

    Parameters
    ----------
    case : str
        The published case that supplies whatever is left out, such as `rural-2-10`.
    field : float
        Ep, the protected field in dBµV/m.
    distance_loss : float
        L, the loss from 10 m to the victim, in dB.
    wall : float
        A, the building's shielding in dB.
    coupling : float
        Z, the field at 10 m over the current, in dBΩ/m.
    qp_over_rms : float
        K, in dB.

    Returns
    -------
    CurrentLimit
        I = Ep + L + A - Z + K, with its terms.

    Examples
    --------
    >>> from detectors import plc
    >>> plc.current_limit("rural-2-10").qp_dbua
    36.0
    """
    case = choose("--case", case, CASES)
    given = (field, distance_loss, wall, coupling)
    field, distance_loss, wall, coupling = (
        published if value is None else value
        for value, published in zip(given, CASES[case], strict=True)
    )
    require_decibels(
        field=field, distance_loss=distance_loss, wall=wall, coupling=coupling,
        qp_over_rms=qp_over_rms,
    )  # fmt: skip
    at_10m = field + distance_loss + wall
    qp = at_10m - coupling + qp_over_rms
    limit = CurrentLimit(
        case, field, distance_loss, wall, coupling, qp_over_rms, at_10m, qp, qp - QP_OVER_AVERAGE
    )
    return limit if given == (None,) * 4 else replace(limit, case=f"{case}, changed")


def first_study_mean(qp_over_rms: float = QP_OVER_RMS) -> float:
    """The mean quasi-peak current of the rural and business cases, in dBµA."""
    currents = [current_limit(case, qp_over_rms=qp_over_rms).qp_dbua for case in FIRST_STUDY]
    return sum(currents) / len(currents)


@dataclass(frozen=True)
class PortCurrent:
    current_dbua: float
    current_as_published_dbua: float | None
    """With the document's rounded conversion; None where it has none."""


@names_keywords
def port_current(voltage: float = 56.0, impedance: float = 25.0) -> PortCurrent:
    """The current limit that matches a voltage limit, as `cispr plc port-current` gives it.

    Parameters
    ----------
    voltage : float
        The voltage limit in dBµV.
    impedance : float
        The network's common-mode impedance in ohms: 25 for ISN1, and 150 for ISN2.

    Returns
    -------
    PortCurrent
        The exact current in dBµA, and the document's rounded one.

    Examples
    --------
    >>> from detectors import plc
    >>> plc.port_current(74, 150).current_as_published_dbua
    30.0
    """
    require_decibels(voltage=voltage)
    require_positive(impedance=impedance)
    rounded = {25.0: 30.0, 150.0: 44.0}.get(impedance)
    return PortCurrent(
        voltage - 20 * math.log10(impedance), None if rounded is None else voltage - rounded
    )


@names_keywords
def isn_under_reading(modem_impedance: float = 350.0, isn_impedance: float = 25.0) -> float:
    """How far an ISN under-reads common-mode current, as `cispr plc under-reading` gives it.

    Parameters
    ----------
    modem_impedance : float
        The modem's common-mode impedance in ohms.
    isn_impedance : float
        The ISN's common-mode impedance in ohms.

    Returns
    -------
    float
        In dB.

    Examples
    --------
    >>> from detectors import plc
    >>> round(plc.isn_under_reading(500), 1)
    20.4
    """
    require_not_negative(modem_impedance=modem_impedance)
    require_positive(isn_impedance=isn_impedance)
    return 20 * math.log10((modem_impedance + isn_impedance) / (2 * isn_impedance))


@names_keywords
def differential_excess(current: float = 60.0, limit: float = 20.0, lcl: float = 16.0) -> float:
    """How far a differential current exceeds the limit plus the LCL, as `cispr plc excess` does.

    Parameters
    ----------
    current : float
        The differential-mode current in dBµA.
    limit : float
        The common-mode limit in dBµA RMS.
    lcl : float
        The longitudinal conversion loss in dB.

    Returns
    -------
    float
        In dB.

    Examples
    --------
    >>> from detectors import plc
    >>> plc.differential_excess(60)
    24.0
    """
    require_decibels(current=current, limit=limit, lcl=lcl)
    return current - (limit + lcl)
