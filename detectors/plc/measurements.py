"""Captures, results and traces, all judged alike against the whole of a limit."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any

from detectors.bench.measuring import judge, measure, open_spectrum
from detectors.bench.setup import Setup
from detectors.capture.capture import Capture
from detectors.capture.formats.arrays.hdf5 import is_result_file
from detectors.capture.opening import as_capture, read_head
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.errors import CaptureError, SpectrumError
from detectors.core.files.fingerprint import sha256_of
from detectors.core.files.paths import shown
from detectors.core.notices import Notice, unique
from detectors.core.ranges import Ranges, intersect
from detectors.spectrum.spectrum import Spectrum
from detectors.text.decoding import looks_like_text

PARTIAL = "partial-coverage"
_SEAM = 0.5
"""Two files adjoin if the gap between them is under this share of the bandwidth."""


def open_measurement(path: Path, setup: Setup) -> Capture | Spectrum:
    try:
        head = read_head(path)
    except OSError as error:
        raise CaptureError(
            f"{path}: cannot read it ({error.strerror}). Check the name and the permissions."
        ) from None
    if is_result_file(path, head):
        return open_spectrum(path, setup)
    if setup.read.format or setup.read.sample_rate or not looks_like_text(head):
        return as_capture(path, setup.read)
    try:
        return open_spectrum(path, setup)
    except SpectrumError as as_trace:
        try:
            return as_capture(path, setup.read)
        except CaptureError as error:
            raise CaptureError(f"as a trace, {as_trace} As a capture, {error}") from None


def judge_measurement(measurement: Capture | Spectrum, setup: Setup) -> Verdict:
    if isinstance(measurement, Capture):
        return measure(measurement, setup)
    # A result that was narrowed with --start or --stop must not pass for the whole range.
    return judge(replace(measurement, requested=None), setup)


def uncovered_by_all(verdicts: Sequence[Verdict]) -> Ranges:
    """The parts of the limit that none of the verdicts covers."""
    gaps: Ranges = reduce(intersect, (verdict.uncovered for verdict in verdicts))
    limit = verdicts[0].limit
    if len(verdicts) == 1 or limit is None:
        return gaps
    narrowest = min(piece.bandwidth for piece in limit.pieces)
    return tuple((low, high) for low, high in gaps if high - low > _SEAM * narrowest)


def other_reasons(verdicts: Iterable[Verdict]) -> tuple[Notice, ...]:
    """Why the verdicts are inconclusive, apart from ranges that another file may cover."""
    return unique(n for verdict in verdicts for n in verdict.reasons if n.code != PARTIAL)


def worst_verdict(verdicts: Sequence[Verdict]) -> Verdict:
    """A proven fail comes before a margin that proves nothing."""
    return min(
        verdicts,
        key=lambda v: (v.outcome != "fail", math.inf if math.isnan(v.margin) else v.margin),
    )


def describe_files(paths: Iterable[Path], hashed: bool) -> list[dict[str, Any]]:
    return [
        {
            "name": shown(path),
            "size": path.stat().st_size,
            "sha256": sha256_of(path) if hashed else None,
        }
        for path in dict.fromkeys(paths)
    ]
