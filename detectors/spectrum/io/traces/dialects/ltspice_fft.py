"""An FFT or AC analysis from LTspice or QSPICE: no trace, but it may be a transducer."""

import math
import re

from detectors.text.tables.reading import LayoutError

_NUMBER = r"[-+]?\d{1,20}\.\d{1,30}(?:[eE][-+]?\d{1,3})?"
_CARTESIAN = re.compile(rf"(?<=\t)({_NUMBER}),({_NUMBER})(?!\S)")
_TITLES = re.compile(
    rf"Freq\.\t[^\n]*[VI]\w*\(|Frequency[,\t][^\n]*\n[-+.\deE]+\t{_CARTESIAN.pattern}"
)
_POLAR = re.compile(r"\(([^\s(),]+)dB,[^\s()]*\)")


def as_gain_table(text: str) -> str | None:
    """The magnitudes, not titled as gains: a node's voltage is one only for a source of 1 V."""
    if not _TITLES.match(text):
        return None
    titles, _, rows = text.partition("\n")
    rows, count = _POLAR.subn(r"\1", rows)
    rows, converted = _CARTESIAN.subn(_decibels, rows)
    if not (count or converted):
        raise LayoutError("it holds no complex values; export it as Polar (dB, deg).")
    # A comma parts QSPICE's titles, but also the nodes of V(a,b).
    written = re.split(r"\t" if "\t" in titles else r",(?![^(]*\))", titles.strip())[1:]
    names = (re.sub(r"\W+", " ", name) for name in written)
    return "\t".join(["Frequency (Hz)", *(f"{name}(dB)" for name in names)]) + f"\n{rows}"


def _decibels(parts: re.Match[str]) -> str:
    return f"{20 * math.log10(max(math.hypot(float(parts[1]), float(parts[2])), 1e-99)):.6e}"


def as_plain_table(text: str) -> str | None:
    if _TITLES.match(text):
        raise LayoutError(
            "this is a simulator's FFT or AC plot, which has no receiver's bandwidth or "
            "detector. Run `cispr scan` on the transient's .raw file or text export instead."
        )
    return None
