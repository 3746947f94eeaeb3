"""The user's words about the port and the filter, as checked values."""

import re
from collections.abc import Sequence

from detectors.analysis.filters import parts, sources
from detectors.analysis.filters.circuit import Filter
from detectors.analysis.filters.networks import network_named, usual_network
from detectors.analysis.filters.parts import Capacitor, Inductor, Written, read_part
from detectors.analysis.filters.port import Port
from detectors.compliance.limits.limit import Limit
from detectors.core.errors import SettingsError
from detectors.core.files.outputs import StrPath
from detectors.core.units import parse_positive, parse_quantity

Impedance = Written | Sequence[Written]
_DEFAULT_LEAKAGE, _DEFAULT_VOLTAGE, _MOST_LEAKAGE = 0.5e-3, 250.0, 0.1
_MOST_WITHOUT_UNIT = 0.02
_LARGEST = {"--cy": 10e-6, "--inductor": 50e-3, "--choke": 0.2, "--damping": 50e-3}
"""A larger value has lost its prefix, as in 0.1 for 0.1 µF."""


def make_port(
    limit: Limit, mains: str | None, lines: int, *, lisn: str | None,
    source_cm: Impedance | None, source_dm: Impedance | None, leakage: str | float | None,
    voltage: str | float | None, power: str | float | None,
) -> Port:  # fmt: skip
    network = usual_network(limit) if lisn is None else network_named(lisn)
    usually_dc = network.name == "5uh" or bool(re.search(r"-dc\b|ce102$", limit.name))
    dc = usually_dc if mains is None else mains == "none"
    if lines == 1 and not dc:
        raise SettingsError(
            "a mains filter needs both LISN outputs, recorded together; name them with --line and "
            "--neutral. For a DC port with one LISN, give --mains none."
        )
    bound = _DEFAULT_LEAKAGE if leakage is None else parse_quantity(leakage, "A", "--leakage")
    if not 0 <= bound <= _MOST_LEAKAGE:
        raise SettingsError(f"--leakage {leakage} is not possible; give 0 to 100mA, such as 0.5mA.")
    if bound > _MOST_WITHOUT_UNIT and str(leakage)[-1].isdigit():
        raise SettingsError(f"--leakage {leakage} would be amperes; add the unit, as in 0.5mA.")
    if power is not None and not (dc and voltage):
        raise SettingsError(
            "--power checks a DC port's stability; give --voltage and --mains none."
        )
    common, differential = sources.ON_DC if dc else sources.ON_MAINS
    usual_voltage = None if dc else _DEFAULT_VOLTAGE
    return Port(
        network, lines, dc,
        common if source_cm is None else sources.read_source(source_cm, "--source-cm"),
        differential if source_dm is None else sources.read_source(source_dm, "--source-dm"),
        usual_voltage if voltage is None else parse_positive(voltage, "V", "--voltage"),
        50.0 if mains == "50" else 60.0, bound,
        None if power is None else parse_positive(power, "W", "--power"),
    )  # fmt: skip


def checked_stages(stages: int | None) -> int | None:
    if stages not in (None, 1, 2):
        raise SettingsError(f"--stages {stages} is not possible; give 1 or 2.")
    return stages and int(stages)


def make_filter(
    port: Port, *, cx: Written | None = None, inductor: Written | None = None,
    choke: Written | None = None, cy: Written | None = None, cx_product: Written | None = None,
    damping: Written | None = None, stages: int | None = None,
    touchstone: StrPath | Sequence[StrPath] | None = None,
) -> Filter:  # fmt: skip
    """The filter has only the parts that are given."""
    measured = None
    if touchstone:
        from detectors.analysis.filters.touchstone import read_measured

        measured = read_measured(touchstone, port.lines)
    circuit = Filter(
        _capacitor(cx, "--cx", port.dc), _coil(inductor, "--inductor"), _coil(choke, "--choke"),
        _capacitor(cy, "--cy", port.dc), _capacitor(cx_product, "--cx-product", port.dc),
        _damping(damping), checked_stages(stages) or 1, port.lines, measured,
    )  # fmt: skip
    if port.lines == 1 and (circuit.choke or circuit.cy):
        raise SettingsError(
            "--choke and --cy act on common mode, which one line cannot show; record both lines, "
            "and name them with --line and --neutral."
        )
    return circuit


def _capacitor(written: Written | None, flag: str, dc: bool) -> Capacitor | None:
    largest = _LARGEST.get(flag, 20e-3 if dc else 200e-6)
    value, given = read_part(written or 0, ("c", "esl", "esr"), flag, largest)
    return parts.capacitor(value, dc, **given) if value else None


def _coil(written: Written | None, flag: str) -> Inductor | None:
    is_choke = flag == "--choke"
    keys = ("l", "cp", "r", "rp", *(["leakage"] if is_choke else []))
    value, given = read_part(written or 0, keys, flag, _LARGEST[flag])
    return (parts.choke if is_choke else parts.inductor)(value, **given) if value else None


def _damping(written: Written | None) -> Capacitor | None:
    value, given = read_part(written or 0, ("c", "esl", "r"), "--damping", _LARGEST["--damping"])
    if value and "r" not in given:
        raise SettingsError(f"--damping {written}: the resistor is missing; write it like 47u,r=1.")
    return Capacitor(value, given["r"], given.get("esl", 5e-9)) if value else None
