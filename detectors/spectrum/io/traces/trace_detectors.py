"""What an instrument calls its detector, and how far its readings can be trusted as ours."""

import re
from collections.abc import Sequence

from detectors.core.detector_table import detector_spelt
from detectors.core.notices import Notice
from detectors.spectrum.io.traces.table_header import first_setting
from detectors.text.rows import Row

UNRELIABLE = "sample"
"""Stands for any detector that can miss a peak. Its readings are kept as `pk`."""

_UNRELIABLE = r"samp(le)?|norm(al)?|rosenfell|(min|neg|negative)(peak|pk)|neg|negative"
_FILLER = re.compile(r"\b(level|trace\s*\d*|amplitude|reading|detector|final|(max\s*)?hold)\b")


def detector_named(text: str) -> str | None:
    """`MAX PEAK` as `pk`, `Level QP` as `qp`; None if the text names no detector."""
    words = _FILLER.sub("", text.lower().replace("_", " "))
    letters = re.sub(r"[^a-z]", "", words)
    return UNRELIABLE if re.fullmatch(_UNRELIABLE, letters) else detector_spelt(letters)


def unknown_detector(name: str) -> Notice:
    return Notice.of(
        "detector-unknown",
        f"{name} names no detector, so it is shown as peak but cannot pass. "
        "Say which it was with --detector.",
    )


def low_reading_warnings(
    name: str, detector: str, written: str, mode: str, header: Sequence[Row]
) -> list[Notice]:
    """Why a trace with this detector and trace mode may read lower than a CISPR receiver."""
    causes = []
    if detector == UNRELIABLE:
        causes.append(f"its {written} detector can miss peaks")
    if re.search(r"(?i)av(g|er)|min", mode) and detector in ("pk", "qp", UNRELIABLE):
        causes.append(f"its trace mode ({mode}) lowers peaks")
    elif re.search(r"(?i)min", mode):
        causes.append(f"its trace mode ({mode}) keeps the lowest readings")
    plain_average = detector == "av" and re.fullmatch(r"(?i)av(g|er|erage)", written)
    if plain_average and re.search(r"(?i)log|video", first_setting(header, r"av\w* type")):
        causes.append("it averages decibels, not volts")
    notices = [
        Notice.of(
            "trace-detector",
            f"{name} cannot pass, as {cause}. Measure again with the peak detector and max hold, "
            "or with the CISPR detectors.",
        )
        for cause in causes
    ]
    if plain_average and not causes:
        message = f"{name} has a plain average, which reads under CISPR's for pulses below 10 Hz."
        notices.append(Notice.of("plain-average", message))
    return notices
