"""From a LISN's outputs to a filter and its predicted margin."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from detectors.analysis.filters.choices import Impedance, checked_stages, make_filter, make_port
from detectors.analysis.filters.filter_results import FilterDesign
from detectors.analysis.filters.levels import Levels, levels_of, needs_of
from detectors.analysis.filters.parts import Written
from detectors.analysis.filters.prediction import predict
from detectors.analysis.filters.proposal import propose
from detectors.analysis.filters.spice import NO_NETLIST
from detectors.analysis.modes.splitting import measure_modes
from detectors.analysis.plottable import check_plot
from detectors.analysis.tuning import Progress
from detectors.bench.keywords import takes_options
from detectors.bench.setup import Setup
from detectors.capture.capture import Capture
from detectors.capture.opening import CaptureLike, as_capture
from detectors.compliance.limits.limit import Limit
from detectors.compliance.transducers.corrections import apply_corrections
from detectors.compliance.verdict.verdict import Verdict, decide
from detectors.core import options
from detectors.core.errors import SettingsError
from detectors.core.files.outputs import StrPath, refuse_inputs
from detectors.core.notices import Notice
from detectors.receiver.scan import scan_capture


@takes_options(options.MODES, positional=["limit"])
def design_filter(
    line: CaptureLike,
    neutral: CaptureLike | None = None,
    *,
    setup: Setup,
    line_channel: str | int | None = None,
    neutral_channel: str | int | None = None,
    deskew: str | float | None = None,
    lisn: str | None = None,
    source_cm: Impedance | None = None,
    source_dm: Impedance | None = None,
    leakage: str | float | None = None,
    voltage: str | float | None = None,
    power: str | float | None = None,
    stages: int | None = None,
    cx: Written | None = None,
    inductor: Written | None = None,
    choke: Written | None = None,
    cy: Written | None = None,
    cx_product: Written | None = None,
    damping: Written | None = None,
    touchstone: StrPath | Sequence[StrPath] | None = None,
    spice: StrPath | None = None,
    plot: StrPath | None = None,
    progress: Progress | None = None,
) -> FilterDesign:
    """Propose a filter, or try your own, and predict the margin, like `cispr filter`.

    Parameters
    ----------
    line, neutral : path, Capture or array
        The LISN's two outputs, recorded together. Leave out `neutral` if `neutral_channel` is in
        the same file, or for a DC port with one LISN.
    limit : str, path or Limit
        A limit on conducted voltage.
    line_channel, neutral_channel : str or int
        `--line` and `--neutral`: the channel to take from each file.
    deskew : float or str
        The time by which the neutral's channel is late, such as "5ns".
    lisn : str
        "50uh", "50uh-5ohm", "mil461" or "5uh". The default is the limit's usual network.
    source_cm, source_dm : float or str, or a list
        The product's impedance in each mode, as a series circuit: "r=50m,l=10n,c=47u". A list
        is branches in parallel. The default is a range of plausible impedances.
    leakage : float or str
        The most current through the Y capacitors. The default is 0.5 mA.
    voltage, power : float or str
        The supply voltage, and a DC converter's input power for the check of stability.
    stages : int
        1 or 2. The default is the fewest that are enough.
    cx, inductor, choke, cy, cx_product, damping : float or str
        Your own parts, from the supply to the product: "470n" or "470n,esr=20m,esl=12n".
        If any is given, the filter has only the parts that are given.
    touchstone : path, or a list
        A maker's "FILE.s4p::ports=1,3,2,4", or "FILE.s2p::cm" and "FILE.s2p::dm".
    spice : path
        Write the filter as a SPICE subcircuit.
    plot : path
        Draw the result to a .png, .svg or .pdf file.

    Examples
    --------
    >>> line = detectors.signals.sine(10e6, 0.02, frequency=1e6, level=70)
    >>> design = detectors.analysis.design_filter(
    ...     line, -line, "cispr32-b-mains", sample_rate=10e6, stop="2M", margin=6
    ... )
    >>> design.outcome, round(design.differential.worst[0])
    ('fail', 30)
    >>> design.predicted.margin_range[0] >= 6
    True
    >>> design.what_if(cx="10n").predicted.margin < 0
    True
    """
    limit = _voltage_limit(setup.limit)
    captures = [as_capture(line, replace(setup.read, channel=line_channel))]
    if neutral is not None or neutral_channel is not None:
        source = line if neutral is None else neutral
        captures.append(as_capture(source, replace(setup.read, channel=neutral_channel)))
    elif deskew is not None:
        raise SettingsError("--deskew needs two channels; name them with --line and --neutral.")
    port = make_port(
        limit, setup.rules.mains, len(captures), lisn=lisn, source_cm=source_cm,
        source_dm=source_dm, leakage=leakage, voltage=voltage, power=power,
    )  # fmt: skip
    circuit = make_filter(
        port, cx=cx, inductor=inductor, choke=choke, cy=cy, cx_product=cx_product,
        damping=damping, stages=stages, touchstone=touchstone,
    )  # fmt: skip
    inputs = (*(file for each in captures for file in each.files), *setup.files)
    inputs += circuit.measured.files if circuit.measured else ()
    if spice is not None and circuit.measured:
        raise SettingsError(NO_NETLIST)
    _check_outputs(spice, plot, inputs)
    verdict, levels, warnings = _measure(captures, setup, deskew, progress)
    required = setup.rules.margin
    own = (cx, inductor, choke, cy, cx_product, damping, touchstone)
    proposed = all(each is None for each in own)
    if proposed:
        circuit = propose(levels, port, required, checked_stages(stages))
    design = FilterDesign(
        verdict, levels, port, *needs_of(levels, required),
        predict(levels, port, circuit, required), proposed, warnings, inputs,
    )  # fmt: skip
    if spice is not None:
        design.write_spice(spice)
    return design.drawn_to(plot)


def _voltage_limit(limit: Limit | None) -> Limit:
    if limit is None:
        raise SettingsError("a filter is designed for a limit; name one with --limit.")
    if limit.unit != "dBuV" or limit.usual_method in ("aan", "cdne", "voltage-probe"):
        raise SettingsError(
            f"{limit.name} is not a limit on the voltage at a LISN, so no filter can be predicted "
            "for it; choose a mains or DC limit with --limit."
        )
    return limit


def _check_outputs(spice: StrPath | None, plot: StrPath | None, inputs: Sequence[Path]) -> None:
    """Before the scan, which may take minutes."""
    if plot is not None:
        check_plot(plot, inputs, spice)
    if spice is not None:
        refuse_inputs([spice], inputs)
        if not Path(spice).parent.is_dir():
            raise SettingsError(f"{spice}: its folder does not exist; create the folder first.")


def _measure(
    captures: Sequence[Capture], setup: Setup, deskew: str | float | None, progress: Progress | None
) -> tuple[Verdict, Levels, tuple[Notice, ...]]:
    settings, rules = setup.scan_for_limit, replace(setup.rules, ambient=None)
    if len(captures) == 2:
        modes = measure_modes(
            (captures[0], captures[1]), settings, setup.limit, setup.corrections, rules, progress,
            deskew,
        )  # fmt: skip
        levels = levels_of(modes.verdict, (modes.common, modes.differential), modes.together)
        return modes.verdict, levels, modes.warnings
    spectrum = scan_capture(captures[0], settings, progress=progress)
    verdict = decide(apply_corrections(spectrum, setup.corrections), setup.limit, rules)
    one_line = Notice.of(
        "one-line-only",
        "Only one line was measured, so the prediction assumes that the return is grounded and "
        "that all the noise comes from between this line and the return.",
    )
    return verdict, levels_of(verdict, None), (*verdict.warnings, one_line)
