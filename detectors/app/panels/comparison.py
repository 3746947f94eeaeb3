"""Several runs on one plot, and how each differs from the first."""

import math
from collections.abc import Iterable, Iterator, Sequence
from string import ascii_uppercase

import numpy as np

from detectors.app import form as forms
from detectors.app.folder import Folder
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.errors import InputError
from detectors.core.ranges import Floats
from detectors.report.charts.chart import MUTED, Axis, Chart, Curve, frequency_axis
from detectors.report.charts.trace_curves import RESULT_COLORS
from detectors.report.content.document import Block, Paragraph
from detectors.report.content.spectrum_sections import capital, comparison_blocks
from detectors.report.content.verdict_words import caution
from detectors.spectrum.spectrum import Spectrum


def setup_notes(folder: Folder, setups: Sequence[forms.Form | None]) -> Iterator[str]:
    """A change of set-up would pass for a change of the product."""
    for letter, other in zip(ascii_uppercase[1:], setups[1:], strict=False):
        if setups[0] is None or other is None:
            continue
        found = forms.differences(folder, setups[0], other)
        if parts := [f"{key} is {one} in A and {two} in {letter}" for key, one, two in found]:
            yield f"The set-ups differ: {'; '.join(parts)}."


def compared(
    verdicts: Sequence[Verdict], names: Sequence[str], notes: Iterable[str]
) -> Iterator[Block]:
    if not 2 <= len(verdicts) <= len(RESULT_COLORS):
        raise InputError(f"tick 2 to {len(RESULT_COLORS)} runs in the history to compare them.")
    summary, *details = comparison_blocks(verdicts, names)
    yield summary
    yield from (Paragraph(note, body=True) for note in notes)
    for letter, verdict in zip(ascii_uppercase, verdicts, strict=False):
        # A fail with one of these may look better than it is, or worse.
        grave = (each for each in verdict.warnings if each.blocks_pass or each.blocks_fail)
        messages = dict.fromkeys(capital(each.message) for each in (*verdict.reasons, *grave))
        doubts = (*messages, capital(caution(verdict)))
        if text := " ".join(filter(None, doubts)):
            yield Paragraph(f"{letter}: {text}", body=True)
    yield from details
    first = verdicts[0]
    detector = first.emissions[0].detector if first.emissions else first.spectrum.detectors[0]
    frequency = np.unique(first.spectrum.frequency)
    curves = [
        Curve(f"{letter} − A, {detector.upper()}", frequency, change, color)
        for letter, color, other in zip(
            ascii_uppercase[1:], RESULT_COLORS[1:], verdicts[1:], strict=False
        )
        if np.isfinite(
            change := difference(first.spectrum, other.spectrum, frequency, detector)
        ).any()
    ]
    if len(curves) < len(verdicts) - 1:
        yield Paragraph("A difference needs the same unit, detector, bandwidth and grid as run A.")
    if not curves:
        return
    x = frequency_axis(frequency[0], frequency[-1])
    reach = 5.0 * math.floor(max(np.nanmax(np.abs(curve.y)) for curve in curves) / 5 + 1)
    zero = Curve("No change", np.array([x.low, x.high]), np.zeros(2), MUTED, "dashed")
    yield Chart(x, Axis("Difference", "dB", -reach, reach), (*curves, zero))
    yield Paragraph(
        "This plot subtracts at each frequency. An emission that has moved looks like an "
        "improvement in it, so judge by the margins."
    )


def difference(first: Spectrum, second: Spectrum, frequency: Floats, detector: str) -> Floats:
    """The second less the first at the first's nearest point; NaN unless both measured it alike."""
    if first.unit != second.unit or detector not in first or detector not in second:
        return np.full(len(frequency), np.nan)
    own = _nearest(first, frequency)
    other = _nearest(second, first.frequency[own])
    # A sixteenth of the bandwidth off a line's top costs under 0.1 dB.
    alike = np.abs(second.frequency[other] - first.frequency[own]) <= first.rbw[own] / 16
    alike &= np.isclose(first.rbw[own], second.rbw[other])
    with np.errstate(invalid="ignore"):
        change = second[detector][other] - first[detector][own]
    return np.where(alike & np.isfinite(change), change, np.nan)


def _nearest(spectrum: Spectrum, frequency: Floats) -> np.ndarray:
    order = np.argsort(spectrum.frequency, kind="stable")
    ascending = spectrum.frequency[order]
    return np.asarray(order[np.searchsorted((ascending[1:] + ascending[:-1]) / 2, frequency)])
