"""A converter simulated without a filter and then with the exported one."""

from dataclasses import dataclass, field

import numpy as np

import detectors
from tests.analysis.filters.simulation import example, simulate, wires

BUCK = {"limit": "cispr25-5-voltage", "stop": "30M", "mains": "none", "periodic": True}
FLYBACK = {"limit": "cispr32-b-mains", "mains": "50"}


@dataclass
class Case:
    """The source impedances are read off the netlist."""

    netlist: str
    setup: dict
    source: dict
    parts: dict = field(default_factory=dict)
    """Empty for the filter that is proposed without the source impedance."""


def buck(parts=None, fsw="400k", cin="10u", esr="10m", esl="3n", edge="20n"):
    netlist = example("buck", fsw=fsw, cin=cin, esr=esr, esl=esl, edge=edge)
    source = {"source_dm": [f"r={esr},l={esl},c={cin}", "r=0.4,c=47u"]}
    return Case(netlist, BUCK, source, parts or {})


def flyback(parts=None, fsw="100k", cbulk="22u", esr=1, esl="20n", cstray=5e-12):
    netlist = example("flyback", fsw=fsw, cbulk=cbulk, esr=esr, esl=esl, cstray=cstray)
    # Each diode adds about 1.1 ohms at 40 mA.
    source = {"source_cm": {"c": cstray + 50e-12}, "source_dm": f"r={esr + 2.2},l={esl},c={cbulk}"}
    return Case(netlist, FLYBACK, source, parts or {})


def same_parts(circuit):
    """The keywords that give a filter of default parts again."""
    values = {
        name: getattr(part, "c", None) or part.inductance for name, part in circuit.parts.items()
    }
    if circuit.damping:
        values["damping"] = {"c": circuit.damping.c, "r": circuit.damping.esr}
    return values | {"stages": circuit.stages}


def prove(folder, case):
    """The designs without and with the source impedance, and the second simulation's margin."""
    two = "v(neutral)" in case.netlist
    channels = {"line_channel": "v(line)", "neutral_channel": "v(neutral)"} if two else {}
    before = simulate(folder, case.netlist, wires(1 + two), "before")
    unknown = detectors.analysis.design_filter(
        before, margin=6, **case.setup, **channels, **case.parts
    )
    given = unknown.what_if(**same_parts(unknown.filter), **case.source)
    after = simulate(folder, case.netlist, unknown.subcircuit, "after")
    verdict = detectors.check(detectors.scan(after, channel="all", **case.setup))
    # Not `verdict.margin`: of a short record, that prefers a certain failure to a larger one.
    margins = [each.margin for found in verdict.emissions for each in found.readings.values()]
    return unknown, given, float(np.nanmin(margins))
