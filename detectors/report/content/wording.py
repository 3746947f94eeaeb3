"""The words and number formats that pictures and reports share."""

import math
import re
import unicodedata

from detectors.compliance.verdict.emissions import Emission
from detectors.core.detector_table import TABLE
from detectors.core.units import format_hz
from detectors.spectrum.details import Details

CAVEAT = (
    "Pre-compliance result from a software receiver that has not been compared with a certified "
    "one. It does not replace a test at an accredited laboratory."
)

# Controls, direction overrides, and the surrogates that stand for a file name's undecodable bytes.
_UNSHOWABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


_DETAIL_TITLES = {
    "product": "Product", "serial": "Serial number", "operating_mode": "Operating mode",
    "supply": "Supply", "date": "Date of test", "operator": "Operator",
}  # fmt: skip


def detail_pairs(details: Details) -> list[tuple[str, str | None]]:
    return [(title, getattr(details, name)) for name, title in _DETAIL_TITLES.items()]


def plain(text: object) -> str:
    """A name from a file or a user as one line that any format can hold."""
    line = re.sub(r"[\t\n\r\u2028\u2029]+", " ", str(text))
    # macOS stores names with their accents and voicing marks apart.
    return unicodedata.normalize("NFC", _UNSHOWABLE.sub("\ufffd", line))


def file_name(path: str) -> str:
    """The last part of a path, whichever system wrote it."""
    return re.split(r"[/\\]", path)[-1] or path


def shortened(text: str, most: int) -> str:
    """With its middle left out: names in a series differ at the end."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-(most - 1) // 2 :]}"


def detector_name(detector: str) -> str:
    return TABLE[detector].title if detector in TABLE else detector


def decibels(value: float, sign: str = "") -> str:
    return f"{value:{sign}.2f}" if math.isfinite(value) else "–"


def tuned(emission: Emission) -> str:
    """Its frequency to about a thousandth of the bandwidth: further digits would be noise."""
    if not emission.bandwidth > 0:
        return format_hz(emission.frequency)
    return format_hz(round(emission.frequency, 2 - math.floor(math.log10(emission.bandwidth))))


def margin_text(emission: Emission) -> str:
    if math.isnan(emission.margin):
        return ""
    return f"margin {emission.margin:+.2f} dB at {tuned(emission)} ({emission.detector.upper()})"
