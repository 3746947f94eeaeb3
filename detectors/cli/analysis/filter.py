"""`cispr filter`: a filter for a failing port, and the margin that it is predicted to give."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from detectors.cli.analysis.modes import Deskew, Line, Neutral, NeutralFile
from detectors.cli.common import analysis_flags as shared
from detectors.cli.common import flags
from detectors.cli.common.console import finish, print_table, progress_bar, say
from detectors.cli.common.flags import option
from detectors.cli.common.plots import check_plot, draw
from detectors.cli.common.setup_flags import with_setup
from detectors.core import options
from detectors.core.files.forcing import is_forced
from detectors.core.units import format_hz, format_quantity

if TYPE_CHECKING:
    from detectors.analysis.filters.filter_results import FilterDesign
    from detectors.bench.setup import Setup

_Text = str | None
_Texts = list[str] | None


@with_setup(options.MODES, mains="The supply frequency; none for a DC port.")
def command(
    capture: flags.CaptureFile,
    setup: "Setup",
    neutral_capture: NeutralFile = None,
    line: Line = None,
    neutral: Neutral = None,
    deskew: Deskew = None,
    lisn: Annotated[
        _Text, option("--lisn", "NAME", "See `cispr lisn`; default the limit's.")
    ] = None,
    source_cm: Annotated[
        _Texts, option("--source-cm", "RLC", "The product's impedance to earth: c=100p,r=10.")
    ] = None,
    source_dm: Annotated[
        _Texts, option("--source-dm", "RLC", "Between its lines; repeat for parallel branches.")
    ] = None,
    leakage: Annotated[
        _Text, option("--leakage", "A", "Most Y-capacitor current; default 0.5mA.")
    ] = None,
    voltage: Annotated[_Text, option("--voltage", "V", "Of the supply; mains default 250.")] = None,
    power: Annotated[_Text, option("--power", "W", "A DC converter's, to check stability.")] = None,
    stages: Annotated[int | None, option("--stages", "1|2", "Default the fewest needed.")] = None,
    cx: Annotated[_Text, option("--cx", "F", "Your X capacitor: 470n or 470n,esl=12n.")] = None,
    inductor: Annotated[_Text, option("--inductor", "H", "Your inductor in each line.")] = None,
    choke: Annotated[_Text, option("--choke", "H", "Your choke: 10m or 10m,leakage=80u.")] = None,
    cy: Annotated[_Text, option("--cy", "F", "Your Y capacitor on each line.")] = None,
    cx_product: Annotated[
        _Text, option("--cx-product", "F", "Your X capacitor on the product's side.")
    ] = None,
    damping: Annotated[_Text, option("--damping", "F,r=OHM", "Your damping: 47u,r=1.")] = None,
    touchstone: Annotated[
        _Texts, option("--touchstone", "FILE", "A maker's .s4p, or FILE.s2p::cm and ::dm.")
    ] = None,
    spice: Annotated[Path | None, option("--spice", "FILE", "Write it as a subcircuit.")] = None,
    plot: flags.Plot = None,
    as_json: flags.Json = False,
) -> None:
    """Propose a filter for a conducted failure, or try your own, and predict the margin.

    A prediction is never a pass. The exit status is that of the capture as measured:
    0 pass, 1 fail, 2 bad input, 3 inconclusive.

    \b
    Example:
      cispr filter lisn.csv --line CH1 --neutral CH2 --limit cispr32-b-mains --margin 6
    """
    from detectors.analysis.filters.designing import design_filter

    check_plot(plot, [Path(name) for name in (capture, neutral_capture) if name], spice)
    own: dict[str, Any] = {
        "cx": cx, "inductor": inductor, "choke": choke, "cy": cy, "cx_product": cx_product,
        "damping": damping, "stages": stages, "touchstone": touchstone or None,
    }  # fmt: skip
    with progress_bar(Path(capture).name) as progress:
        design = design_filter(
            capture, neutral_capture, setup=setup, line_channel=line, neutral_channel=neutral,
            deskew=deskew, lisn=lisn, source_cm=source_cm or None, source_dm=source_dm or None,
            leakage=leakage, voltage=voltage, power=power, spice=spice, progress=progress,
            force=is_forced(), **own,
        )  # fmt: skip
    draw(plot, design, design.inputs)
    if shared.print_result(design, as_json):
        _print_measured(design)
        _print_needs(design)
        _print_filter(design)
        _print_prediction(design)
    finish(design.outcome)


def _print_measured(design: "FilterDesign") -> None:
    port, verdict = design.port, design.verdict
    assert verdict.limit is not None
    facts = {
        "Limit": f"{verdict.limit.name}, with a margin of {verdict.rules.margin:g} dB",
        "Port": f"{'DC' if port.dc else 'mains'}, on the LISN {port.network.name}",
        **({"CM source": str(port.source_cm)} if port.lines == 2 else {}),
        "DM source": str(port.source_dm),
        "Measured": f"{design.outcome.upper()}: margin {design.margin:+.2f} dB, without the filter",
    }
    shared.print_facts(facts)


def _print_needs(design: "FilterDesign") -> None:
    needs = {"CM": design.common} if design.port.lines == 2 else {}
    needs["DM"] = design.differential
    points = sorted({int(point) for need in needs.values() for point in need.peaks(3)})
    if not points:
        return
    rows = [
        [format_hz(design.levels.frequency[point])]
        + [f"{need.attenuation[point]:.1f} dB" for need in needs.values()]
        for point in points
    ]
    for stages, title in ((1, "corner, one stage"), (2, "corner, two stages")):
        corners = (need.corner(stages) for need in needs.values())
        rows.append(
            [title, *("-" if math.isnan(f) else format_quantity(f, "Hz", 3) for f in corners)]
        )
    say()
    print_table(["attenuation needed", *needs], rows, ">" * (1 + len(needs)))


def _print_filter(design: "FilterDesign") -> None:
    circuit, port, predicted = design.filter, design.port, design.predicted
    say()
    if circuit.empty:
        say("No filter is proposed." if design.proposed else "Your filter has no parts.")
        return
    stages = "one stage" if circuit.stages == 1 else "two stages"
    say(f"{'Proposed' if design.proposed else 'Your'} filter, {stages}, from the supply's side:")
    facts = {}
    for name, part in circuit.ladder():
        facts["Touchstone" if name == "measured" else circuit.title(name, port.dc)] = str(part)
    if predicted.leakage_current:
        facts["Leakage current"] = (
            f"up to {format_quantity(predicted.leakage_current, 'A', 2)} at {port.voltage:g} V, "
            f"{port.mains:g} Hz"
        )
    if predicted.output_impedance:
        ohms, hertz = predicted.output_impedance
        facts["Peak output impedance"] = f"{ohms:.3g} Ω at {format_quantity(hertz, 'Hz', 3)}"
    shared.print_facts({f"  {title}": text for title, text in facts.items()})


def _print_prediction(design: "FilterDesign") -> None:
    from detectors.analysis.filters.prediction import CAVEAT

    say()
    say(f"PREDICTED{design.predicted.summary.removeprefix('predicted')}")
    say(CAVEAT)
