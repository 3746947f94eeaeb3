"""Aim-TTi PSA handhelds: settings, then untitled rows of megahertz and level."""

import re

from detectors.text.rows import detect_separator


def as_plain_table(text: str) -> str | None:
    if not re.search(r'(?m)^"?Model Type: *PSA', text[:500]):
        return None
    text = text.replace('"', "")
    mark = detect_separator(text.split("\n"))
    # A reference level in another unit does not tell the rows' unit, so then the user must.
    unit = " (dBm)" if re.search(r"(?m)^Reference Level:.*dBm\b", text) else ""
    return re.sub(r"(?m)^(?= *\d)", f"Frequency (MHz){mark}Level{unit}\n", text, count=1)
