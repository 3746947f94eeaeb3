"""Scan, correct, measure finally, judge and store."""

from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from detectors.analysis.harmonics.labelling import label_emissions
from detectors.bench.judging_record import (
    reopened,
    rules_for,
    with_judging_record,
    with_stored_limit,
)
from detectors.bench.setup import Setup
from detectors.capture.capture import Capture
from detectors.capture.live.stopping import kept_when_stopped
from detectors.capture.opening import CaptureLike, as_capture
from detectors.compliance.transducers.corrections import Corrections, apply_corrections
from detectors.compliance.verdict.plan.choices import applied_limit
from detectors.compliance.verdict.plan.judged_ranges import asked_ranges
from detectors.compliance.verdict.reasons.limit_mismatch import (
    refuse_other_rules,
    refuse_other_unit,
)
from detectors.compliance.verdict.verdict import Verdict, decide
from detectors.core.errors import SettingsError
from detectors.core.files.outputs import StrPath
from detectors.core.ranges import intersect
from detectors.core.units import LEVEL_UNITS
from detectors.spectrum.correcting import corrected_unit
from detectors.spectrum.io.result_file import ResultWriter
from detectors.spectrum.merge.evenness import with_evenness
from detectors.spectrum.spectrum import SpectrogramSink, Spectrum
from detectors.text.tables.hints import file_of

Progress = Callable[[float, float | None], None]
SpectrumLike = Spectrum | Verdict | StrPath

_ROOM_FOR_FINAL = 48 << 20
"""Bytes in which the scan keeps what the final measurement would otherwise read again."""
_MOST_COMPRESSED = 1 << 24
"""Samples. A longer capture is larger than its spectrogram, which is then slow to compress."""


def measure(
    source: CaptureLike,
    setup: Setup,
    output: StrPath | None = None,
    progress: Progress | None = None,
    *,
    keep_capture: bool = False,
) -> Verdict:
    """All that `cispr scan` does. The verdict holds the spectrum; `output` is its result file.

    With `keep_capture`, the spectrum can be measured again for another limit.
    """
    capture = source if isinstance(source, Capture) else as_capture(source, setup.read)
    _refuse_before_scanning(capture, setup)
    inputs = (*capture.files, *setup.files)
    short = not capture.sequential and len(capture) * capture.segments <= _MOST_COMPRESSED
    storing = nullcontext() if output is None else ResultWriter(output, inputs, compress=short)
    with kept_when_stopped(capture), storing as writer:
        scanned = scan_only(capture, setup, writer, progress, _ROOM_FOR_FINAL)
        with writer.storing_rows() if writer else nullcontext():
            verdict = judge(scanned, setup)
        capture.refuse_changed()
        spectrum = writer.finish(verdict.spectrum) if writer else verdict.spectrum
    if keep_capture:
        spectrum = replace(spectrum, remeasure=scanned.remeasure)
    return replace(verdict, spectrum=spectrum)


def scan_only(
    capture: Capture,
    setup: Setup,
    spectrogram: SpectrogramSink | None = None,
    progress: Progress | None = None,
    room: int = 0,
) -> Spectrum:
    """The corrected readings on the grid, before any final measurement."""
    from detectors.bench.channels import scan_channels

    with kept_when_stopped(capture):
        spectrum = scan_channels(capture, setup.scan_for_limit, spectrogram, progress, room)
    capture.refuse_changed()
    return _with_setup(spectrum, setup)


def _with_setup(spectrum: Spectrum, setup: Setup) -> Spectrum:
    spectrum = with_judging_record(apply_corrections(spectrum, setup.corrections), setup)
    return replace(spectrum, details=spectrum.details.updated(setup.details))


def judge(spectrum: Spectrum, setup: Setup) -> Verdict:
    """All that `cispr check` does with a spectrum. No correction is applied twice."""
    rules = rules_for(spectrum, setup)
    spectrum = _with_setup(spectrum, setup)
    if rules.ambient is not None:
        rules = replace(rules, ambient=ambient_for(spectrum, rules.ambient))
    if setup.limit is not None:
        judged = applied_limit(setup.limit, replace(rules, distance=None))
        scope = intersect(asked_ranges(spectrum, rules), judged.ranges)
        spectrum = with_evenness(spectrum, scope)
    verdict = labelled(decide(spectrum, setup.limit, rules))
    return replace(verdict, spectrum=_with_conductors_finals(verdict.spectrum))


def _with_conductors_finals(spectrum: Spectrum) -> Spectrum:
    """Each channel's own reading where the highest of them was measured finally."""
    final, conductors = spectrum.final, []
    for each in spectrum.conductors:
        own = each.remeasure(final.frequency, final.rbw) if final and each.remeasure else each.final
        conductors.append(replace(each, final=own, remeasure=None))
    return replace(spectrum, conductors=tuple(conductors))


def open_spectrum(result: SpectrumLike, setup: Setup) -> Spectrum:
    """A stored result, or an instrument's trace with what the set-up says about it."""
    if isinstance(result, Spectrum | Verdict):
        return reopened(result.spectrum if isinstance(result, Verdict) else result, setup)
    from detectors.spectrum.io.loading import load_spectrum

    spectrum = load_spectrum(result, rbw=setup.scan.rbw, **dict(setup.trace))
    return reopened(spectrum, setup)


def with_needed_limit(setup: Setup, spectrum: Spectrum) -> Setup:
    setup = with_stored_limit(setup, spectrum)
    if setup.limit is None:
        name = spectrum.path or (spectrum.sources[0].name if spectrum.sources else "spectrum")
        raise SettingsError(f"{name}: it names no limit; give one with --limit.")
    return setup


def files_of(results: Iterable[SpectrumLike]) -> list[Path]:
    """What the results were read from, which no output may replace."""
    files: list[Path] = []
    for result in results:
        own = result.spectrum if isinstance(result, Verdict) else result
        files += own.files if isinstance(own, Spectrum) else [file_of(own)]
    return files


def _refuse_before_scanning(capture: Capture, setup: Setup) -> None:
    unit = corrected_unit(LEVEL_UNITS[capture.unit][0], setup.corrections.transducers)
    if setup.limit is None:
        return
    refuse_other_unit(unit, setup.limit)
    refuse_other_rules(setup.limit, setup.rules)


def ambient_for(spectrum: Spectrum, ambient: Spectrum) -> Spectrum:
    """The ambient came through the same probes and cables, so it gets the same correction."""
    applied = spectrum.correction
    merged = any(s.correction and s.correction.measured is None for s in (ambient, spectrum))
    if applied is None or merged or ambient.measured_unit != spectrum.measured_unit:
        return ambient
    return apply_corrections(ambient, Corrections(applied.transducers, applied.offset))


def labelled(verdict: Verdict) -> Verdict:
    """With each emission's harmonic family."""
    emissions = verdict.emissions
    labels = label_emissions(
        verdict.spectrum, [e.frequency for e in emissions], [e.detector for e in emissions]
    )
    named = (replace(each, label=label) for each, label in zip(emissions, labels, strict=True))
    return replace(verdict, emissions=tuple(named))
