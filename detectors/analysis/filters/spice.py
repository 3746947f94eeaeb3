"""Filters and LISNs as subcircuits, in the plain SPICE that ngspice and LTspice both read."""

from collections.abc import Iterator

from detectors.analysis.filters.circuit import Filter
from detectors.analysis.filters.networks import BLEEDER, RECEIVER, Network
from detectors.analysis.filters.parts import ESL_LOSS, Capacitor, Inductor
from detectors.core.errors import SettingsError

NO_NETLIST = (
    "--spice cannot write a Touchstone file's part as a subcircuit; use the maker's SPICE model, "
    "or give the parts' values."
)


def filter_subcircuit(circuit: Filter) -> str:
    """`emi_filter`, with every parasitic that the prediction used."""
    if circuit.measured:
        raise SettingsError(NO_NETLIST)
    wires = ["line", "neutral"][: circuit.lines]
    earth = "earth" if circuit.lines == 2 else "return"
    nodes = [f"supply_{wire}" for wire in wires]
    pins = [*nodes, *(f"product_{wire}" for wire in wires), earth]
    lines = [
        "* An EMI filter from cispr filter, with its parts' parasitics.",
        "* Layout and coupling are not modelled. Check the safety ratings yourself.",
        f".subckt emi_filter {' '.join(pins)}",
    ]
    for number, (name, part) in enumerate(circuit.ladder(), 1):
        tags = [f"{name}{number}{wire[0]}" for wire in wires]
        if isinstance(part, Inductor):
            for tag, node in zip(tags, nodes, strict=True):
                lines += _winding(tag, node, part)
            if part.coupling:
                lines.append(f"K{name}{number} L{tags[0]} L{tags[1]} {part.coupling:.10g}")
            nodes = tags
        elif isinstance(part, Capacitor) and name == "cy":
            for tag, node in zip(tags, nodes, strict=True):
                lines += _capacitor(tag, node, earth, part)
        elif isinstance(part, Capacitor):
            lines += _capacitor(f"{name}{number}", nodes[0], [*nodes, earth][1], part)
    lines += [f"R{w}_out {node} product_{w} 1e-4" for w, node in zip(wires, nodes, strict=True)]
    return "\n".join([*lines, ".ends emi_filter", ""])


def network_subcircuit(network: Network) -> str:
    """One line of the network, with the receiver's 50 ohms inside."""
    name = f"lisn_{network.name.replace('-', '_')}"
    lines = [
        f"* {network.title}: one line, with nominal parts. Use one for each line.",
        "* The receiver's 50 ohm is inside: measure v(port) and connect nothing to it.",
        f".subckt {name} supply product port earth",
    ]
    node = "supply"
    for number, (farads, ohms, henries) in enumerate(network.sections, 1):
        after = "product" if number == len(network.sections) else f"n{number}"
        lines.append(f"C{number} {node} {f'c{number}' if ohms else 'earth'} {farads:g}")
        lines += [f"R{number} c{number} earth {ohms:g}"] if ohms else []
        lines.append(f"L{number} {node} {after} {henries:g}")
        node = after
    lines += [
        f"Ccoupling product port {network.coupling:g}",
        f"Rbleeder port earth {BLEEDER:g}",
        f"Rreceiver port earth {RECEIVER:g}",
    ]
    return "\n".join([*lines, f".ends {name}", ""])


def _capacitor(tag: str, first: str, second: str, part: Capacitor) -> Iterator[str]:
    yield f"R{tag} {first} {tag}_a {part.esr:.8g}"
    yield f"L{tag} {tag}_a {tag}_b {part.esl:.8g}"
    yield f"R{tag}_loss {tag}_a {tag}_b {ESL_LOSS:g}"
    yield f"C{tag} {tag}_b {second} {part.c:.8g}"


def _winding(tag: str, first: str, part: Inductor) -> Iterator[str]:
    """It ends at the node `tag`."""
    yield f"R{tag} {first} {tag}_a {part.r:.8g}"
    yield f"L{tag} {tag}_a {tag} {part.inductance:.8g}"
    yield f"C{tag} {first} {tag} {part.cp:.8g}"
    yield f"R{tag}_core {first} {tag} {part.rp:.8g}"
