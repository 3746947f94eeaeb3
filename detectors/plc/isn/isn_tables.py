"""The columns of a table of ISN measurements, recognised by their titles."""

import re

import numpy as np

from detectors.core.ranges import Floats
from detectors.text.numbers import clean
from detectors.text.tables.block import Block

_EXAMPLE = (
    "Frequency (Hz), Zcm, Zcm phase, Zdm, Zdm phase, LCL, DM isolation, CM isolation; "
    "or S11 re, S11 im, S21 re and so on"
)
_PARTS = {
    "re": r"\bre(al)?\b|^re",
    "im": r"\bim(ag(inary)?)?\b|^im",
    "phase": r"phase|ang|deg|arg|°|\brad",
    "db": r"db",
    "mag": r"mag|abs|lin",
}
_MODES = {"common": r"common|\bz?(cm|cc|c|com)\b", "differential": r"diff|\bz?(dm|dd|d)\b"}


def read_columns(block: Block) -> tuple[Floats, dict[str, Floats]]:
    """Frequencies in Hz, and the other columns by what they hold; an empty cell is NaN."""
    columns: dict[str, Floats] = {}
    # A column that holds no number at all is a fault too, unless it is empty.
    for index in block.chosen_columns if block.hints.columns else range(len(block.titles)):
        if meaning := _meaning(block.titles[index].text):
            if meaning in columns:
                raise block.fault(f"two columns hold the {meaning}; keep one.")
            columns[meaning] = _values(block, index, meaning)
    if not columns:
        raise block.fault(f"no row of column titles was found; title them {_EXAMPLE}.")
    frequency = block.frequency()
    order = np.argsort(frequency, kind="stable")
    return frequency[order], _polar({key: values[order] for key, values in columns.items()})


def _meaning(title: str) -> str | None:
    words = re.sub(r"[_|()\[\]/,:.-]", " ", clean(title).lower()).strip()
    parameter = re.search(r"s ?([1-4]) ?([1-4])", words)
    rest = words.replace(parameter[0], " ").strip() if parameter else words
    part = next((part for part, pattern in _PARTS.items() if re.search(pattern, rest)), None)
    if parameter:
        return f"s{parameter[1]}{parameter[2]}-{part}" if part else None
    if re.search(r"\blcl", words):
        return None if part == "phase" else "lcl"
    mode = next((mode for mode, pattern in _MODES.items() if re.search(pattern, words)), None)
    if mode is None:
        return None
    if re.search(r"isol|atten|decoupl|loss|transfer", words):
        return f"{mode}-mode-isolation"
    if part in ("phase", "re", "im"):
        return f"{mode}-mode-{part}"
    return f"{mode}-mode-impedance" if re.search(r"\bz|imped|ohm|ω", words) else None


def _values(block: Block, index: int, meaning: str) -> Floats:
    values, title = block.values(index, ("",)), block.titles[index].text
    if meaning.endswith("phase"):
        degrees = np.degrees(values) if re.search(r"(?i)rad", title) else values
        return np.asarray((degrees + 180) % 360 - 180)
    # A loss is as often written as the negative gain.
    return np.abs(values) if meaning.endswith(("isolation", "lcl")) else values


def _polar(columns: dict[str, Floats]) -> dict[str, Floats]:
    for mode in _MODES:
        real, imaginary = (columns.pop(f"{mode}-mode-{part}", None) for part in ("re", "im"))
        if real is not None and imaginary is not None:
            columns.setdefault(f"{mode}-mode-impedance", np.hypot(real, imaginary))
            columns.setdefault(f"{mode}-mode-phase", np.degrees(np.arctan2(imaginary, real)))
    return columns
