"""The sample rate and centre frequency that SDR programs put in a file's name."""

import re
from decimal import Decimal

from detectors.core.frozen import frozen

_EXPONENTS = {"": 0, "k": 3, "m": 6, "g": 9}
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(\d+)_(\d+)_fc")
_KIWI = re.compile(r"\d{8}t\d{6}z_(\d+)_")
# Universal Radio Hacker writes the decimal point as an underscore or a comma.
_URH = re.compile(r"-(\d+(?:[_,.]\d+)?)([kmg]?)hz-(\d+(?:[_,.]\d+)?)([kmg]?)sps")
_QUANTITY = re.compile(
    r"(?<![a-z0-9.,])(?:(?P<label>fc|cf|freq|center|centre|fs|sr|rate|[rv]?bw|span)[=_-]?)?"
    r"(?P<number>\d+(?:[.,]\d+)?(?:e\d{1,2})?)(?:(?P<prefix>[kmg])(?P<decimals>\d*))?"
    r"(?P<unit>hz|sps)?(?![a-z0-9])"
)
_LABELS = dict.fromkeys(("fs", "sr", "rate"), "rate") | dict.fromkeys(
    ("bw", "rbw", "vbw", "span"), "bandwidth"
)
_LOWEST_CENTER = 0.01
"""As a share of the rate. No radio tunes so low, so `50Hz` or `9kHz` is something else."""


@frozen
class Tuning:
    """None where the name does not say, or says it ambiguously."""

    sample_rate: float | None = None
    center: float | None = None


def tuning_from_name(name: str, *, iq: bool = True, known_rate: float | None = None) -> Tuning:
    """`known_rate` keeps a rate written as `2.4M` or `4MHz` from being taken for the centre."""
    written, name = name, name.lower()
    if match := _GQRX.search(name):
        return Tuning(float(match[2]), float(match[1]))
    if match := _URH.search(name):
        return Tuning(_hertz(match[3], match[4]), _hertz(match[1], match[2]))
    found: dict[str, set[float]] = {}
    for match in _QUANTITY.finditer(name):
        role = _role(match)
        # `3m` is a distance and `40m` a radio band, unless the name is rtl_433's in small letters.
        if role in ("m", "2m4") and match[0] in written and not re.search(r"\dm_\d+k", name):
            continue
        if role and (not match["decimals"] or match["number"].isdecimal()):
            number = match["number"] + (f".{match['decimals']}" if match["decimals"] else "")
            found.setdefault(role, set()).add(_hertz(number, match["prefix"] or ""))
    if not iq:
        return Tuning(_only(found.get("rate")))
    if match := _KIWI.match(name):
        found.setdefault("center", {float(match[1])})
    # rtl_433 writes the centre in M and the rate in k; 2M4 is whichever the name lacks.
    rates = found.get("rate") or found.get("k")
    lowest = _LOWEST_CENTER * (known_rate or _only(rates) or 0)
    in_hertz = {each for each in found.get("hz", ()) if each >= lowest} - {known_rate}
    centers = found.get("center") or in_hertz or found.get("m", set()) - {known_rate}
    if centers:
        rates = rates or found.get("2m4")
    elif rates or known_rate:
        centers = found.get("2m4", set()) - {known_rate}
    return Tuning(_only(rates), _only(centers if len(centers) < 2 else centers - {known_rate}))


def _role(match: re.Match[str]) -> str | None:
    if match["unit"] == "sps":
        return "rate"
    if match["label"]:
        # A small bare number after a label is a counter, or in some unit that the name omits.
        has_unit = match["prefix"] or match["unit"] or _hertz(match["number"], "") >= 8000
        return _LABELS.get(match["label"], "center") if has_unit else None
    if match["unit"]:
        return "hz"
    if match["prefix"] == "m" and match["decimals"]:
        return "2m4"
    return match["prefix"]


def _hertz(number: str, prefix: str) -> float:
    return float(Decimal(re.sub("[_,]", ".", number)).scaleb(_EXPONENTS[prefix]))


def _only(values: set[float] | None) -> float | None:
    return next(iter(values)) if values and len(values) == 1 else None
