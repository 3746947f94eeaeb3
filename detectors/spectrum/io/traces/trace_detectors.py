"""What an instrument calls its detector, and how far its readings can be trusted as ours."""

import re

from detectors.core.notices import Notice
from detectors.text.tables.block import Block
from detectors.text.tables.titles import detector_in

UNRELIABLE = "sample"
"""Stands for any detector that can miss a peak. Its readings are kept as `pk`."""
UNDECODED_MODE = "undecoded"
"""What a dialect writes for a trace mode that its file holds as a code of unknown meaning."""

_UNRELIABLE = re.compile(
    r"(?i)(?<![a-z])(sampl?e?|smp|norm(al)?|rosenfell|neg(ative)?)(?![a-z])"
    r"|(?<![a-z])(min(us|imum)?|neg(ative)?)[ ._-]*(peak|pk)|^- ?(peak|pk)|(peak|pk)-(?![ \w])"
)
# To Rigol this is the plain RMS; to Rohde & Schwarz and Keysight it is CISPR's RMS-average.
_RMS_OR_RMS_AVERAGE = re.compile(r"(?i)(?<![a-z])rms[ _-]*avg")
_AVERAGE_TYPE = r"av\w*[ /]?(vbw )?type"


def detector_named(text: str) -> str | None:
    """`MAX PEAK` as `pk`, `Level QP` as `qp`; None if the text names no detector."""
    return UNRELIABLE if _UNRELIABLE.search(text) else detector_in(text)


def judged_as(block: Block, written: str, mode: str) -> tuple[str, list[Notice]]:
    """The detector under which a trace is kept, and why it may read lower than that one would."""
    name, given = block.table.name, block.hints.detector
    named, notices = detector_named(written), []
    if named == "av" and _averages_power(block, written):
        named = "rms"
    if mode == UNDECODED_MODE and not block.hints.mode:
        message = (
            f"{name} holds its trace mode as a code that is not published. It may be in min hold "
            "or averaged, so it cannot pass. If it was not, add ::mode=max-hold or ::mode=normal "
            "to the file's name."
        )
        notices.append(Notice.of("trace-mode-unknown", message))
    if named is None and given is None:
        message = (
            f"{name} names no detector, so it is shown as peak but cannot pass. "
            "Say which it was with --detector."
        )
        notices.append(Notice.of("detector-unknown", message))
    elif _RMS_OR_RMS_AVERAGE.search(written) and not re.search(r"(?i)cispr", written):
        if given in ("rms", "rmsav"):
            named = given
        else:
            message = (
                f"{name} names the detector {written!r}. That is CISPR's RMS-average on some "
                "instruments and the lower plain RMS on others, so it cannot pass. "
                "Say which with --detector rmsav or --detector rms."
            )
            notices.append(Notice.of("detector-unknown", message))
    detector = named or given or "pk"
    low = _low_reading_warnings(block, detector, written, mode)
    return "pk" if detector == UNRELIABLE else detector, [*low, *notices]


def _averages_power(block: Block, written: str) -> bool:
    """An analyser's average detector is an RMS detector while its average type is power."""
    kind = block.setting(_AVERAGE_TYPE)
    is_power = re.search(r"(?i)rms|power|pwr", kind) and not re.search(r"(?i)log|video", kind)
    return bool(is_power) and _is_plain_average(block, written)


def _is_plain_average(block: Block, written: str) -> bool:
    titled = any(written == title.text for title in block.titles)
    plain = re.fullmatch(r"(?i)(video |log )?av(g|er|erage)( ?\(.*\))?", written)
    return bool(plain) and not titled


def _low_reading_warnings(block: Block, detector: str, written: str, mode: str) -> list[Notice]:
    name, causes = block.table.name, []
    if detector == UNRELIABLE:
        causes.append(f"its {written} detector can miss peaks")
    if re.search(r"(?i)av(g|er)|min|smooth", mode) and detector in ("pk", "qp", UNRELIABLE):
        causes.append(f"its trace mode ({mode}) lowers peaks")
    elif re.search(r"(?i)min", mode):
        causes.append(f"its trace mode ({mode}) keeps the lowest readings")
    plain_average = detector == "av" and _is_plain_average(block, written)
    if plain_average and re.search(r"(?i)log|video", written + block.setting(_AVERAGE_TYPE)):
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
