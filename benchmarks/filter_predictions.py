"""Predicted margins against a second ngspice simulation, over several converters and filters.

python benchmarks/filter_predictions.py [NAME ...]
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.analysis.filters.converters import buck, flyback, prove


def on_two_networks(case):
    """The buck with a LISN in its return too, and 10 pF from its switch node to earth."""
    netlist = case.netlist
    body, _, end = netlist[netlist.index("Rin in") :].partition(".save v(port)")
    for part in ("Cin in2", "Cbulk bulk", "Bswitch sw", "Bdraw in", "Cout out", "Rload out"):
        body = body.replace(f"{part} 0", f"{part} ret")
    head = netlist[: netlist.index("Xlisn")] + (
        "Xline supply l line 0 lisn_5uh\nXneutral 0 n neutral 0 lisn_5uh\n"
        "Xfilter l n in ret 0 emi_filter\nCstray sw 0 10p\nCbody ret 0 100p\n"
        ".options method=gear abstol=1u vntol=10u\n"
    )
    netlist = f"{head}{body.replace('v(in)', 'v(in,ret)')}.save v(line) v(neutral){end}"
    return replace(case, netlist=netlist, source=case.source | {"source_cm": "c=110p"})


def not_periodic(case):
    """A large filter still rings slowly, and a record that is repeated would have a step in it."""
    netlist = case.netlist.replace(".tran 5n 0.7m 0.6m", ".tran 5n 1.1m 0.6m")
    return replace(case, netlist=netlist, setup=case.setup | {"periodic": None})


CASES = {
    "buck": buck(),
    "buck-2MHz": buck(fsw="2e6", cin="2.2u", esr="5m", esl="1n", edge="10n"),
    "buck-electrolytic": not_periodic(buck(fsw="250k", cin="100u", esr="150m", esl="15n")),
    "buck-own-lc": buck({"inductor": "1u", "cx_product": "1u", "damping": "22u,r=0.47"}),
    "buck-capacitor-only": buck({"cx": "4.7u"}, fsw="600k", esl="20n"),
    "buck-two-lisns": on_two_networks(buck()),
    "flyback": flyback(),
    "flyback-20pF": flyback(cstray=20e-12),
    "flyback-60kHz": flyback(fsw="60k", cbulk="47u", esr=0.3, cstray=1e-12),
    "flyback-own": flyback({"cx": "100n", "choke": "2.2m", "cy": "1n"}, fsw="130k"),
    "flyback-no-y": flyback({"cx": "220n", "choke": "22m"}),
    "flyback-pi": flyback({"cx": "100n", "inductor": "100u", "cx_product": "100n", "cy": "2.2n"}),
}


def main(names):
    print("| case | without filter | predicted | simulated | error | range, source unknown |")
    print("|---|---|---|---|---|---|")
    missed = 0
    for name in names or CASES:
        with tempfile.TemporaryDirectory() as folder:
            unknown, given, after = prove(Path(folder), CASES[name])
        low, high = unknown.predicted.margin_range
        error = given.predicted.margin - after
        good = abs(error) <= 3 and low <= after <= high
        missed += not good
        print(
            f"| {name} | {unknown.margin:+.1f} | {given.predicted.margin:+.1f} | "
            f"{after:+.1f} | {error:+.1f} | {low:+.1f} to {high:+.1f} |"
            + ("" if good else f" MISSED: {given.predicted}, {after}, {unknown.filter.parts}"),
            flush=True,
        )
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
