"""Which mode carries each emission, from a LISN's two outputs recorded together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from detectors.analysis.harmonics.labelling import label_emissions
from detectors.analysis.modes.mode_captures import aligned_segments, mode_captures
from detectors.analysis.modes.mode_results import ModeEmission, Modes
from detectors.analysis.modes.pairing import check_pair
from detectors.analysis.tuning import Progress
from detectors.bench.keywords import takes_options
from detectors.bench.setup import Setup
from detectors.capture.capture import Capture
from detectors.capture.opening import CaptureLike, as_capture
from detectors.compliance.limits.limit import Limit
from detectors.compliance.transducers.corrections import (
    Corrections,
    apply_corrections,
)
from detectors.compliance.verdict.emissions import Emission
from detectors.compliance.verdict.plan.rules import MOST_EMISSIONS, Rules
from detectors.compliance.verdict.verdict import decide
from detectors.core import options
from detectors.core.files.outputs import StrPath
from detectors.core.notices import unique
from detectors.core.ranges import Floats
from detectors.core.units import parse_quantity
from detectors.receiver.scan import scan_capture
from detectors.receiver.settings import ScanSettings
from detectors.spectrum.bounding import pooled_bounds
from detectors.spectrum.spectrum import Source, Spectrum

_COMPARABLE = 3.0
"""Modes that are closer than this, in dB, both need filtering."""
_GRID_LOSS = 1.0


@takes_options(options.MODES, positional=["limit"])
def split_modes(
    line: CaptureLike,
    neutral: CaptureLike,
    *,
    setup: Setup,
    line_channel: str | int | None = None,
    neutral_channel: str | int | None = None,
    deskew: str | float | None = None,
    plot: StrPath | None = None,
    progress: Progress | None = None,
) -> Modes:
    """Split a LISN's two outputs into common and differential mode, like `cispr modes`.

    Parameters
    ----------
    line, neutral : path, Capture or array
        The two outputs, recorded together. They may be the same file.
    limit : str, path or Limit
        Each failing emission then comes with the filtering that it needs.
    line_channel, neutral_channel : str or int
        `--line` and `--neutral`: the channel to take from each file.
    deskew : float or str
        The time by which the neutral's channel is late, such as "5ns".
    plot : path
        Draw the result to a .png, .svg or .pdf file.

    Examples
    --------
    >>> line = detectors.signals.sine(10e6, 0.02, frequency=1e6, level=60)
    >>> modes = detectors.analysis.split_modes(line, -line, sample_rate=10e6, stop="2M")
    >>> modes.emissions[0].dominant
    'differential'
    """
    first = as_capture(line, replace(setup.read, channel=line_channel))
    second = as_capture(neutral, replace(setup.read, channel=neutral_channel))
    return measure_modes(
        (first, second), setup.scan_for_limit, setup.limit, setup.corrections, setup.rules,
        progress, deskew,
    ).drawn_to(plot)  # fmt: skip


def measure_modes(
    conductors: tuple[Capture, Capture],
    settings: ScanSettings,
    limit: Limit | None,
    corrections: Corrections,
    rules: Rules,
    progress: Progress | None = None,
    deskew: str | float | None = None,
) -> Modes:
    """`split_modes` with its settings as checked values."""
    late = 0.0 if deskew is None else parse_quantity(deskew, "s", "--deskew")
    pairs = aligned_segments(*conductors, late, bool(settings.periodic))
    captures = (*conductors, *mode_captures(conductors[0], pairs))
    # Leaving out an SDR's centre in only some of the four would give them different grids.
    settings = replace(settings, keep_dc=True)
    spectra = [
        apply_corrections(scan_capture(each, settings, progress=_quarter(progress, n)), corrections)
        for n, each in enumerate(captures)
    ]
    higher = _higher(*spectra[:2])
    doubt = check_pair(pairs[0], higher.frequency.min(), higher.frequency.max(), late)
    together = doubt is None or doubt.code != "channels-not-together"
    higher = replace(higher, warnings=(*higher.warnings, *filter(None, [doubt])))
    rules = replace(rules, ambient=None)
    if limit is not None:
        rules = replace(rules, top=_count_near_failing(higher, limit, rules))
    verdict = decide(higher, limit, rules)
    listed = [e for e in verdict.emissions if limit is None or e.margin < rules.margin]
    line, neutral, common, differential = (
        replace(spectrum, remeasure=None, warnings=higher.warnings) for spectrum in spectra
    )
    emissions = _explain(listed, spectra, higher, rules.margin)
    return Modes(
        outcome=verdict.outcome,
        margin=verdict.margin,
        common=common,
        differential=differential,
        line=line,
        neutral=neutral,
        limit=verdict.limit,
        emissions=emissions if together else tuple(map(_unsplit, emissions)),
        verdict=verdict,
        warnings=verdict.warnings,
        together=together,
    )


def filtering_needed(
    common: ArrayLike, differential: ArrayLike, target: ArrayLike
) -> tuple[Floats, Floats]:
    """The dB to take off each mode so that their sum, in phase, is no more than `target`.

    The weaker mode is left alone if it uses at most half of the allowance; else each gets half.
    """
    over = np.array([common, differential], float) - np.asarray(target)
    weaker = np.minimum(over.min(axis=0), -20 * math.log10(2))
    stronger = 20 * np.log10(1 - 10 ** (weaker / 20))
    allowed = np.where(over[0] >= over[1], [stronger, weaker], [weaker, stronger])
    with np.errstate(invalid="ignore"):  # A silent mode needs nothing.
        first, second = np.fmax(over - allowed, 0.0)
    return first, second


def _unsplit(emission: ModeEmission) -> ModeEmission:
    """Either mode may be as high as the conductor, and the two may add."""
    need = emission.attenuation + 20 * math.log10(2)
    return replace(
        emission, dominant="unknown", common_attenuation=need, differential_attenuation=need
    )


def _quarter(progress: Progress | None, number: int) -> Progress | None:
    if progress is None:
        return None
    return lambda done, total: progress(number + done / (total or math.inf), 4)


def _higher(line: Spectrum, neutral: Spectrum) -> Spectrum:
    """A limit applies to each conductor, so the higher of the two is judged."""

    def remeasure(frequency: Floats, rbw: Floats) -> Spectrum:
        return _higher(_measured(line, frequency, rbw), _measured(neutral, frequency, rbw))

    sources = sorted((*line.sources, *neutral.sources), key=_coarseness)
    bounds = pooled_bounds(sources)
    return replace(
        line,
        levels={name: np.maximum(line[name], neutral[name]) for name in line.levels},
        warnings=unique((*line.warnings, *neutral.warnings)),
        # With two sources it would be judged as a merge, whose final measurements are of one input.
        sources=tuple(replace(source, bounds=bounds) for source in sources[-1:]),
        remeasure=remeasure,
    )


def _coarseness(source: Source) -> float:
    return -math.inf if source.quantisation_density is None else source.quantisation_density


def _measured(spectrum: Spectrum, frequency: Floats, rbw: Floats) -> Spectrum:
    assert spectrum.remeasure is not None, "only a pipe cannot be read again, and none gets here"
    return spectrum.remeasure(frequency, rbw)


def _count_near_failing(spectrum: Spectrum, limit: Limit, rules: Rules) -> int:
    """How many emissions deserve a final measurement, going by the grid alone."""
    rough = decide(replace(spectrum, remeasure=None), limit, replace(rules, top=MOST_EMISSIONS))
    return max(1, sum(each.margin < rules.margin + _GRID_LOSS for each in rough.emissions))


def _explain(
    emissions: Sequence[Emission], spectra: Sequence[Spectrum], higher: Spectrum, margin: float
) -> tuple[ModeEmission, ...]:
    if not emissions:
        return ()
    frequency, rbw = np.array([(each.frequency, each.bandwidth) for each in emissions]).T
    order = np.argsort(frequency)
    exact = [_measured(spectrum, frequency[order], rbw[order]) for spectrum in spectra]
    labels = label_emissions(higher, frequency, [each.detector for each in emissions])
    explained = []
    for emission, index, label in zip(emissions, np.argsort(order), labels, strict=True):
        levels = {name: [float(each[name][index]) for each in exact] for name in emission.readings}
        explained.append(_mode_emission(replace(emission, label=label), levels, margin))
    return tuple(explained)


def _mode_emission(
    emission: Emission, levels: Mapping[str, Sequence[float]], margin: float
) -> ModeEmission:
    """`levels` has line, neutral, common and differential mode for each detector."""
    line, neutral, common, differential = levels[emission.detector]
    # A filter must cure every detector that fails, and they may blame different modes.
    excesses = {name: margin - reading.margin for name, reading in emission.readings.items()}
    excesses[emission.detector] = margin - emission.margin
    needs = [
        filtering_needed(levels[name][2], levels[name][3], max(levels[name][:2]) - excess)
        for name, excess in excesses.items()
        if excess > 0
    ]
    stronger = "common" if common > differential else "differential"
    return ModeEmission(
        frequency=emission.frequency,
        detector=emission.detector,
        conductor="line" if line >= neutral else "neutral",
        level=emission.level,
        limit=emission.limit,
        common=common,
        differential=differential,
        dominant="both" if abs(common - differential) < _COMPARABLE else stronger,
        attenuation=margin - emission.margin,
        common_attenuation=max((float(need[0]) for need in needs), default=math.nan),
        differential_attenuation=max((float(need[1]) for need in needs), default=math.nan),
        label=emission.label,
    )
