"""Open, correct, merge, judge and store several measurements."""

from collections.abc import Sequence
from dataclasses import replace

from detectors.bench.measuring import SpectrumLike, files_of, judge, open_spectrum
from detectors.bench.setup import Setup
from detectors.compliance.transducers.corrections import Corrections, apply_corrections
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.outputs import StrPath
from detectors.spectrum.io.result_file import write_spectrum
from detectors.spectrum.merge.merging import merge


def merge_spectra(
    results: Sequence[SpectrumLike], setup: Setup, output: StrPath | None = None
) -> Verdict:
    """All that `cispr merge` does. The set-up's corrections go to each input, before merging."""
    inputs = [apply_corrections(open_spectrum(each, setup), setup.corrections) for each in results]
    verdict = judge(merge(inputs), replace(setup, corrections=Corrections()))
    if output is None:
        return verdict
    stored = write_spectrum(verdict.spectrum, output, (*files_of(results), *setup.files))
    return replace(verdict, spectrum=stored)
