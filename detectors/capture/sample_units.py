"""The units that generic files give their samples and their time axis."""

import re
import unicodedata
from pathlib import Path

from detectors.core.errors import CaptureError

_PREFIXES = {
    "": 1.0, "k": 1e3, "kilo": 1e3, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "μ": 1e-6,
    "micro": 1e-6, "n": 1e-9, "nano": 1e-9, "p": 1e-12, "pico": 1e-12,
}  # fmt: skip
_SPELLINGS = {"V": "v|volts?", "A": "a|amps?|amperes?", "s": "s|secs?|seconds?"}
# A bare T or W is left out, because it names a phase.
_OTHER_UNITS = r"[mµμun]T|[mµμuk]W|[km]?Pa|[mµμuk]?[VA]/m|m/s\S*|°C|(?i:LSB|counts|codes)"
_UNIT_ENDING = re.compile(
    rf"(?: [(\[]|\[)([mµμuk]?[VA]|{_OTHER_UNITS})[)\]]$|[ _]([mµμu][VvA]|{_OTHER_UNITS})$"
)


def unit_factor(text: str, unit: str) -> float | None:
    """How many of `unit` one `text` is: 1e-3 for `mV` in `V`; None for another quantity."""
    plain = unicodedata.normalize("NFKC", text).strip("[]() ").lower()
    match = re.fullmatch(f"({'|'.join(_PREFIXES)})(?:{_SPELLINGS[unit]})", plain)
    return _PREFIXES[match[1]] if match else None


def sample_unit(text: str) -> tuple[str, float]:
    """`V` or `A` with its factor. No unit means volts, and any other unit is uncalibrated."""
    for unit in ("V", "A"):
        if factor := unit_factor(text or "V", unit):
            return unit, factor
    return "FS", 1.0


def unit_ending(name: str) -> str:
    """`mV` for the array `ch1_mV` or `Line (mV)`. `phase_A` and `V(a)` only name a conductor."""
    found = _UNIT_ENDING.search(name)
    return (found[1] or found[2]) if found else ""


def seconds_per_unit(path: Path, text: str) -> float:
    factor = unit_factor(text or "s", "s")
    if factor is None:
        raise CaptureError(
            f"{path}: its horizontal unit is {text!r}, so this is an FFT export or some other "
            "record that is not against time. Save the waveform itself."
        )
    return factor
