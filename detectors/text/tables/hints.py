"""What the user says about a table whose file does not: `pad.csv::gain::column=3::MHz`.

Two colons cannot stand in a Windows file name, and mean nothing to cmd, PowerShell or sh.
"""

import os
import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from detectors.core.detector_table import DETECTORS, detector_spelt
from detectors.core.errors import SettingsError
from detectors.core.files.outputs import StrPath
from detectors.core.frozen import frozen
from detectors.text.headings import Unit, parse_unit

MARK = "::"
SIGNS = ("gain", "loss", "correction")
HERTZ_ASSUMED = (
    "Its frequencies name no unit. They are read as hertz, but they may be kHz or MHz. Add ::Hz, "
    "::kHz or ::MHz to the file's name."
)
MODES = ("normal", "max-hold")
_EXAMPLES = {
    "column": "column=NAME", "table": "table=NAME", "frequency-unit": "MHz", "unit": "unit=UNIT",
    "detector": "detector=NAME", "sign": "gain, ::loss, ::correction",
    "mode": "mode=max-hold", "length": "length=3m",
}  # fmt: skip
_METRES = {"m|met(er|re|ro)s?|mètres?|м|米": 1, "cm": 0.01, "km": 1000, "ft|feet|foot": 0.3048}
PLACE = ("column", "table", "frequency-unit")
"""The hints that every kind of table takes."""


@frozen
class Hints:
    columns: tuple[str, ...] = ()
    """Each a title, a part of one, or a number counted from 1."""
    table: str | None = None
    frequency_unit: Unit | None = None
    unit: Unit | None = None
    detector: str | None = None
    sign: str | None = None
    """One of SIGNS."""
    mode: str | None = None
    """One of MODES."""
    length: float | None = None
    """Of a cable, in metres."""

    def plus(self, key: str, value: str, said: str) -> "Hints":
        """With one more hint. `said` is how the user wrote it, for an error."""
        found: Any = value.strip() or None
        choices = "give a name, or a number counted from 1"
        if key == "frequency-unit":
            unit, choices = parse_unit(value), "choose Hz, kHz, MHz or GHz"
            found = unit if unit and unit.base == "Hz" else None
        elif key == "unit":
            found, choices = parse_unit(value), "write it like dBm, dBuV, dBuA, dBuV/m or dB/m"
        elif key == "detector":
            found, choices = detector_spelt(value), f"choose {', '.join(DETECTORS)}"
        elif key == "sign":
            found = value.lower() if value.lower() in SIGNS else None
            choices = f"choose {', '.join(SIGNS)}"
        elif key == "mode":
            found = next((each for each in MODES if each == value.strip().lower()), None)
            choices = f"choose {', '.join(MODES)}"
        elif key == "length":
            found, choices = parse_length(value), "write it like 1.5m or 10ft"
        if found is None:
            raise SettingsError(f"{said} is unknown; {choices}.")
        if key == "column":
            return replace(self, columns=(*self.columns, found))
        return replace(self, **{key.replace("-", "_"): found})

    def with_flags(self, **flags: str | int | Iterable[str | int] | None) -> "Hints":
        """Flags hold for every file of a command, so the hints of one file win over them."""
        hints = self
        for name, given in flags.items():
            if given is not None and not getattr(self, "columns" if name == "column" else name):
                key = name.replace("_", "-")
                for value in (
                    [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
                ):
                    hints = hints.plus(key, str(value), f"--{key} {value}")
        return hints


def parse_length(text: str) -> float | None:
    """`100 m`, `10ft` or `km`, in metres."""
    found = re.fullmatch(r"(?i)\s*(\d{1,6}(?:[.,]\d{1,6})?)? ?(\w+)\s*", text)
    if not found:
        return None
    units = (metres for name, metres in _METRES.items() if re.fullmatch(name, found[2].lower()))
    return float((found[1] or "1").replace(",", ".")) * next(units, 0) or None


def split_name(name: StrPath) -> tuple[str, str]:
    """The file, and its hints as they were written."""
    text = os.fspath(name)
    if MARK not in text or os.path.exists(text):
        return text, ""
    file, mark, hints = text.partition(MARK)
    return file, mark + hints


def file_of(name: StrPath) -> Path:
    return Path(split_name(name)[0])


def parse_hints(name: StrPath, keys: Collection[str]) -> tuple[str, Hints]:
    """The file and its hints. `keys` are those that this kind of table takes."""
    file, written = split_name(name)
    hints = Hints()
    for word in written.split(MARK)[1:]:
        key, equals, value = word.partition("=")
        key = key.strip().lower().replace("_", "-")
        if not equals:
            key, value = ("frequency-unit" if key.endswith("hz") else "sign"), word.strip()
        if key not in keys or not (equals or key != "sign" or value.lower() in SIGNS):
            known = ", ".join(MARK + _EXAMPLES[each] for each in keys)
            raise SettingsError(f"{file}: {MARK}{word} is not possible here; choose from {known}.")
        hints = hints.plus(key, value, f"{file}: {MARK}{word}")
    return file, hints
