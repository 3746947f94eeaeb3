"""Scan, correct, measure finally, judge and store."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace

from detectors.analysis.harmonics.labelling import label_emissions
from detectors.bench.setup import Setup, judging_record
from detectors.capture.capture import Capture
from detectors.capture.opening import CaptureLike, as_capture
from detectors.compliance.transducers.corrections import Corrections, apply_corrections
from detectors.compliance.verdict.limit_mismatch import refuse_other_range, refuse_other_unit
from detectors.compliance.verdict.verdict import Verdict, decide
from detectors.core.outputs import StrPath
from detectors.core.ranges import EVERYTHING
from detectors.core.units import LEVEL_UNITS
from detectors.spectrum.correcting import corrected_unit
from detectors.spectrum.io.result_file import ResultWriter
from detectors.spectrum.spectrum import Spectrum

Progress = Callable[[float, float | None], None]


def measure(
    source: CaptureLike,
    setup: Setup,
    output: StrPath | None = None,
    progress: Progress | None = None,
) -> Verdict:
    """All that `cispr scan` does. The verdict holds the spectrum; `output` is its result file."""
    from detectors.receiver.scan import scan_capture

    capture = source if isinstance(source, Capture) else as_capture(source, setup.read)
    _refuse_before_scanning(capture, setup)
    inputs = (*capture.files, *setup.files)
    with nullcontext() if output is None else ResultWriter(output, inputs) as writer:
        spectrum = scan_capture(
            capture, setup.scan_for_limit, spectrogram=writer, progress=progress,
            fingerprint=writer is not None,
        )  # fmt: skip
        settings = {**spectrum.settings, **judging_record(setup)}
        verdict = judge(replace(spectrum, settings=settings), setup)
        if writer is None:
            return verdict
        return replace(verdict, spectrum=writer.finish(verdict.spectrum))


def judge(spectrum: Spectrum, setup: Setup) -> Verdict:
    """All that `cispr check` does with a spectrum. No correction is applied twice."""
    spectrum = apply_corrections(spectrum, setup.corrections)
    rules = setup.rules
    if rules.ambient is not None:
        rules = replace(rules, ambient=_corrected_alike(rules.ambient, spectrum))
    return _labelled(decide(spectrum, setup.limit, rules))


def open_spectrum(path: StrPath, setup: Setup) -> Spectrum:
    """A stored result, or an instrument's trace with what the set-up says about it."""
    from detectors.spectrum.io.loading import load_spectrum

    return load_spectrum(
        path, detector=setup.trace_detector, rbw=setup.scan.rbw, unit=setup.trace_unit
    )


def _refuse_before_scanning(capture: Capture, setup: Setup) -> None:
    unit = corrected_unit(LEVEL_UNITS[capture.unit][0], setup.corrections.transducers)
    if setup.limit is None:
        return
    refuse_other_unit(unit, setup.limit)
    refuse_other_range(setup.rules.ranges or EVERYTHING, setup.limit)
    if setup.rules.distance is not None:
        setup.limit.at_distance(setup.rules.distance)


def _corrected_alike(ambient: Spectrum, spectrum: Spectrum) -> Spectrum:
    """The ambient came through the same probes and cables, so it gets the same correction."""
    applied = spectrum.correction
    merged = any(s.correction and s.correction.measured is None for s in (ambient, spectrum))
    if applied is None or merged or ambient.measured_unit != spectrum.measured_unit:
        return ambient
    return apply_corrections(ambient, Corrections(applied.transducers, applied.offset))


def _labelled(verdict: Verdict) -> Verdict:
    emissions = verdict.emissions
    labels = label_emissions(
        verdict.spectrum, [e.frequency for e in emissions], [e.detector for e in emissions]
    )
    labelled = (replace(each, label=label) for each, label in zip(emissions, labels, strict=True))
    return replace(verdict, emissions=tuple(labelled))
