"""Filters, Touchstone files and LISNs against ngspice's AC analysis and published figures."""

from dataclasses import replace

import numpy as np
import pytest

import detectors
from detectors import InputError
from detectors.analysis.filters import sources
from detectors.analysis.filters.choices import make_filter, make_port
from detectors.analysis.filters.networks import NETWORKS
from detectors.analysis.filters.spice import filter_subcircuit, network_subcircuit
from detectors.compliance.limits.methods import mil461_lisn_loss
from detectors.compliance.transducers.transducer_files import load_transducer
from tests.analysis.filters.simulation import columns, needs_ngspice, ngspice, wires

SWEEP = ".ac dec 30 100k 40Meg\n.end\n"
PARTS = {"cx": "220n", "inductor": "22u", "choke": "4.7m", "cy": "1n", "cx_product": "47n,esl=8n"}


def port_of(lines=2, **given):
    names = ("lisn", "source_cm", "source_dm", "leakage", "voltage", "power")
    limit = detectors.load_limit("cispr32-b-mains" if lines == 2 else "cispr25-5-voltage")
    return make_port(limit, None, lines, **(dict.fromkeys(names) | given))


PORT = port_of(source_cm="r=20,c=200p", source_dm="r=0.5,l=30n")


def lisn_voltage(folder, subcircuit, common):
    source = (
        "Vs s 0 AC 1\nCs s m 200p\nRleak s m 1e12\nR1 m pl 40\nR2 m pn 40\n"
        if common
        else "Vs s pn AC 1\nLs s m 30n\nRs m pl 0.5\n"
    )
    netlist = (
        f"gain\n{subcircuit}{network_subcircuit(NETWORKS['50uh'])}{source}"
        "X1 0 l out 0 lisn_50uh\nX2 0 n other 0 lisn_50uh\nXf l n pl pn 0 emi_filter\n"
        f".save v(out)\n{SWEEP}"
    )
    frequency, voltage = columns(ngspice(folder, netlist, "gain"))
    return frequency.real, voltage


def assert_gain_is_simulated(folder, circuit, subcircuit, tolerance):
    for common in (True, False):
        frequency, before = lisn_voltage(folder, wires(2), common)
        simulated = 20 * np.log10(abs(lisn_voltage(folder, subcircuit, common)[1] / before))
        predicted = 20 * np.log10(PORT.gains(circuit, frequency, common)[1])
        credible = simulated > -130
        assert credible.sum() > 10
        assert predicted[credible] == pytest.approx(simulated[credible], abs=tolerance)


@needs_ngspice
@pytest.mark.parametrize(
    "parts",
    [PARTS, {"choke": "1m,leakage=3u,cp=5p", "cx": "10n", "stages": 2, "damping": "1u,r=3"}],
)
def test_the_subcircuit_is_the_predicted_filter(tmp_path, parts):
    circuit = make_filter(PORT, **parts)
    assert_gain_is_simulated(tmp_path, circuit, filter_subcircuit(circuit), 0.05)


def s_matrix(folder, subcircuit):
    """Ports: supply line, supply neutral, product line, product neutral."""
    rows = []
    for driven in range(4):
        ports = "".join(
            f"V{n} s{n} 0 AC {2 * (n == driven)}\nR{n} s{n} p{n} 50\n" for n in range(4)
        )
        netlist = (
            f"s\n{subcircuit}{ports}X1 p0 p1 p2 p3 0 emi_filter\n"
            ".save v(p0) v(p1) v(p2) v(p3)\n.ac dec 230 90k 50Meg\n.end\n"
        )
        frequency, *voltages = columns(ngspice(folder, netlist, "s"))
        rows.append(voltages)
    return frequency.real, np.array(rows).transpose(2, 1, 0) - np.eye(4)


def write_touchstone(path, frequency, s, ohms=50):
    lines = [f"# Hz S RI R {ohms}"]
    for hertz, matrix in zip(frequency, s, strict=True):
        rows = matrix if len(matrix) == 4 else [matrix.T.ravel()]
        text = "\n".join(" ".join(f"{x.real:.12g} {x.imag:.12g}" for x in row) for row in rows)
        lines.append(f"{hertz:.10g} {text}")
    path.write_text("\n".join(lines) + "\n")
    return path


@needs_ngspice
@pytest.mark.parametrize("parts", [PARTS, {"choke": "10m"}])
def test_touchstone_files_in_any_port_order(tmp_path, parts):
    pytest.importorskip("skrf")
    subcircuit = filter_subcircuit(make_filter(PORT, **parts))
    frequency, s = s_matrix(tmp_path, subcircuit)
    # One mode's two-port has a reference of 25 or 100 ohms, if each line has 50.
    cm = write_touchstone(tmp_path / "cm.s2p", frequency, s[:, ::2, ::2] + s[:, ::2, 1::2], 25)
    dm = write_touchstone(tmp_path / "dm.s2p", frequency, s[:, ::2, ::2] - s[:, ::2, 1::2], 100)
    circuit = make_filter(PORT, touchstone=[f"{cm}::cm", f"{dm}::dm"])
    assert_gain_is_simulated(tmp_path, circuit, subcircuit, 1.0)
    orders = {"1,2,3,4": [0, 1, 2, 3], "1,3,2,4": [0, 2, 1, 3], "1,4,2,3": [0, 2, 3, 1]}
    for name, order in orders.items():
        path = write_touchstone(tmp_path / "f.s4p", frequency, s[:, order][:, :, order])
        whole = make_filter(PORT, touchstone=f"{path}::ports={name}")
        for common in (True, False):
            gains = [PORT.gains(each, frequency, common)[1] for each in (whole, circuit)]
            assert gains[0] == pytest.approx(gains[1], rel=0.01), name
    with pytest.raises(InputError, match="covers 90 kHz"):
        PORT.gains(circuit, np.array([9e3, 1e6]), True)
    with pytest.raises(InputError, match="ports=1,3,2,4"):
        make_filter(PORT, touchstone=path)
    with pytest.raises(InputError, match="say which"):
        make_filter(PORT, touchstone=cm)
    (warning,) = make_filter(PORT, touchstone=f"{cm}::cm").measured.warnings
    assert warning.code == "touchstone-one-mode"


@pytest.mark.parametrize("seed", range(5))
def test_the_range_holds_every_plausible_source(seed):
    random = np.random.default_rng(seed)
    frequency, port = np.geomspace(150e3, 30e6, 40), port_of()

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    parts = {"cx": between(1e-8, 1e-6), "choke": between(1e-4, 0.03), "cy": between(1e-10, 5e-9)}
    circuit = make_filter(port, cx_product=seed % 2 * 1e-7, **parts)
    for common, region in zip((True, False), sources.ON_MAINS, strict=True):
        least, most = port.gains(circuit, frequency, common)
        for _ in range(40):
            values = {
                "r": between(*region.resistance), "c": between(*region.capacitance),
                "l": between(1e-9, region.inductance),
            }  # fmt: skip
            given = port_of(source_cm=values, source_dm=values)
            z = given.source_cm.impedance(frequency)
            gain = given.gains(circuit, frequency, common)[0]
            inside = (least * 0.9999 <= gain) & (gain <= most * 1.0001)
            assert inside[z.imag <= 30 * z.real].all()


@pytest.mark.parametrize("parts", [{"inductor": "1u"}, {"choke": "10u"}, {"cy": "47n"}])
def test_the_range_holds_the_resonance_of_capacitors_to_a_dc_chassis(parts):
    frequency = np.geomspace(150e3, 30e6, 200)
    port = replace(port_of(), dc=True, network=NETWORKS["5uh"], source_cm=sources.ON_DC[0])
    circuit = make_filter(port, **parts)
    least, most = port.gains(circuit, frequency, True)
    for farads in np.geomspace(1e-11, 1e-6, 60):
        given = replace(port, source_cm=sources.GivenSource(({"r": 0.025, "c": farads},)))
        gain = given.gains(circuit, frequency, True)[0]
        assert ((least * 0.9999 <= gain) & (gain <= most * 1.0001)).all()


def test_the_peak_output_impedance_of_an_optimally_damped_filter():
    # With n = 4 and R0 = sqrt(L / C), the best resistor is 0.612 R0 and the peak is 0.866 R0.
    port = port_of(1)
    circuit = make_filter(
        port, inductor="10m,r=0,rp=1G", cx_product="100u,esr=0", damping="400u,r=6.12"
    )
    assert port.output_impedance(circuit)[0] == pytest.approx(8.66, rel=0.01)


@pytest.mark.parametrize(
    ("name", "frequency", "ohms", "tolerance"),
    [
        ("5uh", [150e3, 1e6, 30e6], [4.79, 26.64, 47.56], 0.002),
        # The standard's ideal curves, with its tolerance of 20 %.
        ("50uh", [150e3, 1e6, 30e6], [34.29, 49.38, 50.0], 0.2),
        ("50uh-5ohm", [15e3, 20e3, 150e3], [6.22, 7.25, 32.71], 0.2),
        # By hand. A shorted supply puts the 250 µH across the 8 µF and 5 ohms.
        ("50uh-5ohm", [9e3], [6.46], 0.002),
    ],
)
def test_a_networks_impedance(name, frequency, ohms, tolerance):
    assert abs(NETWORKS[name].impedance(frequency)) == pytest.approx(ohms, rel=tolerance)


@needs_ngspice
@pytest.mark.parametrize("name", NETWORKS)
def test_a_networks_subcircuit_and_table(tmp_path, name):
    lisn = detectors.analysis.lisn(name, output=tmp_path / "lisn.csv")
    netlist = (
        f"z\n{lisn.subcircuit}I1 0 a AC 1\nX1 0 a b 0 lisn_{name.replace('-', '_')}\n"
        f".save v(a) v(b)\n.ac dec 7 {lisn.frequency[0]} 9Meg\n.end\n"
    )
    frequency, terminal, port = columns(ngspice(tmp_path, netlist, "z"))
    assert NETWORKS[name].impedance(frequency.real) == pytest.approx(terminal, rel=1e-4)
    table = load_transducer(tmp_path / "lisn.csv")
    assert table.at(frequency.real) == pytest.approx(20 * np.log10(abs(terminal / port)), abs=0.02)


def test_the_ce102_table_is_the_correction_that_the_verdict_asks_for():
    lisn = detectors.analysis.lisn("mil461")
    assert lisn.factor == pytest.approx([mil461_lisn_loss(each) for each in lisn.frequency])
