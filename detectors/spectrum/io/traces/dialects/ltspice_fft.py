"""LTspice's export of an FFT or an AC analysis: no trace, but it may be a transducer."""

import re

from detectors.text.tables.reading import LayoutError

_TITLES = re.compile(r"Freq\.\t[^\n]*[VI]\w*\(")
_POLAR = re.compile(r"\(([^\s(),]+)dB,[^\s()]*\)")


def as_gain_table(text: str) -> str | None:
    """The magnitudes, not titled as gains: a node's voltage is one only for a source of 1 V."""
    if not _TITLES.match(text):
        return None
    titles, _, rows = text.partition("\n")
    if not _POLAR.search(rows):
        raise LayoutError("it holds real and imaginary parts; export it as Polar (dB, deg).")
    names = (re.sub(r"\W+", " ", name) for name in titles.strip().split("\t")[1:])
    return "\t".join(["Frequency (Hz)", *(f"{name}(dB)" for name in names)]) + _POLAR.sub(
        r"\1", f"\n{rows}"
    )


def as_plain_table(text: str) -> str | None:
    if _TITLES.match(text):
        raise LayoutError(
            "this is an FFT or AC plot from LTspice, which has no receiver's bandwidth or "
            "detector. Run `cispr scan` on the transient's .raw file or text export instead."
        )
    return None
