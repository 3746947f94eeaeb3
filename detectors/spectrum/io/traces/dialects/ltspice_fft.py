"""LTspice's export of an FFT or an AC analysis, which is refused by name."""

import re

from detectors.text.tables.reading import LayoutError


def as_plain_table(text: str) -> str | None:
    if re.match(r"Freq\.\t[^\n]*[VI]\w*\(", text):
        raise LayoutError(
            "this is an FFT or AC plot from LTspice, which has no receiver's bandwidth or "
            "detector. Run `cispr scan` on the transient's .raw file or text export instead."
        )
    return None
