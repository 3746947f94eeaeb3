"""Open, correct, merge, judge and store several measurements."""

from collections.abc import Sequence
from dataclasses import replace

from detectors.bench.measuring import judge, open_spectrum
from detectors.bench.setup import Setup, judging_record
from detectors.compliance.transducers.corrections import Corrections, apply_corrections
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.outputs import StrPath
from detectors.spectrum.io.result_file import write_spectrum
from detectors.spectrum.merge.merging import merge


def merge_files(paths: Sequence[StrPath], setup: Setup, output: StrPath | None = None) -> Verdict:
    """All that `cispr merge` does. The set-up's corrections go to each input, before merging."""
    inputs = [apply_corrections(open_spectrum(path, setup), setup.corrections) for path in paths]
    merged = merge(inputs)
    merged = replace(merged, settings={**merged.settings, **judging_record(setup)})
    verdict = judge(merged, replace(setup, corrections=Corrections()))
    if output is None:
        return verdict
    stored = write_spectrum(verdict.spectrum, output, (*paths, *setup.files))
    return replace(verdict, spectrum=stored)
