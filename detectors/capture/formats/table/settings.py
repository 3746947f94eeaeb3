"""The settings above or beside a table, under whichever name each instrument gives them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import takewhile

from detectors.text.headings import Unit, parse_measure, parse_unit
from detectors.text.numbers import clean
from detectors.text.rows import SPACES, split_line

_SPELLINGS = {
    "interval": "sample interval|sampling interval|time interval|sampling period|sample period"
    "|xinc|signalresolution|hresolution|time step|dt",
    "rate": "sample rate|sampling rate|sampling frequency|fs",
    "center": "center frequency|centre frequency|center|centre",
    "length": "record length|memory length|points|samples|signalrecordlength",
    "stored length": "signalhardwarerecordlength",
    "segments": "fastframe count|segments",
    "x unit": "horizontal units?|x-?units?|x axis units?|hunit|time units?",
    "y unit": "(?:vertical|y-?|y axis|voltage|amplitude) units?|vunit|baseunit|units?",
    "model": "model number|model|device name|frame",
    "source": "source|channel(?!\\W*\\d)",
    "points": "point format|pt fmt",
    "kind": "waveform type|sourcetype",
    "mode": "acq(?:uisition|uire)? (?:mode|type)|acq(?:uisition|uire)?(?=\\W+(?:aver|peak|env))"
    "|decimationmode|tracearithmetics",
    "low pass": "filter frequency",
    "values per time": "interleavedtracecount",
    "coding": "signalformat",
    "gating": "gating",
    "codes follow": "waveform data",
    "other": "(?:vertical|horizontal|probe|trigger|serial|firmware|software) \\w+|labels?"
    "|zero index|yzero|y(?:offset|position)|note",
}
_KEYS = {
    name: re.compile(
        rf"(?:{spellings.replace(' ', '[ _]?')})(?![a-z0-9])(?:[ _]?[(\[]?(?P<unit>"
        r"(?<=[(\[_])[\w/]{1,7})[)\]]?)?",
        re.IGNORECASE,
    )
    for name, spellings in _SPELLINGS.items()
}
_COMMENT_MARKS = '#%!*/; \t"'
_CHANNEL_PREFIX = re.compile(r"^\w+:\s*")


@dataclass
class Settings:
    values: dict[str, list[str]] = field(default_factory=dict)
    """For each setting, its cells: one, or one for each channel."""

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def each(self, name: str) -> list[str]:
        return self.values.get(name, [])

    def text(self, name: str) -> str:
        return next(iter(self.each(name)), "")

    def number(self, name: str, base: str = "") -> float | None:
        """A positive value in the unit `base`; `Analog:2E-09`, `20.00uS` and `20,us` all serve."""
        cells = self.each(name)
        if not cells:
            return None
        text = _CHANNEL_PREFIX.sub("", re.split(r"\s+(?=\w+:)", cells[0])[0])
        measure = parse_measure(text, "," if "," in text and "." not in text else ".")
        if measure is None:
            return None
        value, unit = measure
        if unit is None and len(cells) > 1 and base:
            if unit := parse_unit(cells[1]):
                value *= unit.factor
            elif re.fullmatch(r"[^\W\d][\w/]{0,6}", cells[1]) and len(cells) == 2:
                return None  # A unit that we do not know.
        fits = unit is None or unit.base == base
        return value if fits and 0 < value < 1e300 else None

    def count(self, name: str) -> int | None:
        value = self.number(name)
        return int(value) if value and value >= 1 else None

    def unit(self, name: str) -> Unit | None:
        return parse_unit(self.text(name))


def read_settings(lines: Iterable[str], separator: str, beside: bool = False) -> Settings:
    settings = Settings()
    for line in lines:
        setting = split_setting(line, separator, beside)
        if setting:
            settings.values.setdefault(*setting)
    # `Units,ms,mV` has a cell for the time column too.
    first = settings.unit("y unit")
    if first and first.base in ("s", "Hz") and len(settings.each("y unit")) > 1:
        settings.values.setdefault("x unit", [settings.values["y unit"].pop(0)])
    return settings


def split_setting(line: str, separator: str, beside: bool = False) -> tuple[str, list[str]] | None:
    """The name and the cells of a setting; None for any other line."""
    text = clean(line).lstrip(_COMMENT_MARKS)
    text = text.removesuffix('"') if text.count('"') == 1 else text
    for name, key in _KEYS.items():
        if match := key.match(text):
            rest = re.sub(r'^[\s:="]*', "", text[match.end() :]).removeprefix(separator)
            cells = _values(list(split_line(rest, separator)), key, separator, beside)
            if match["unit"] and cells:
                cells = [cells[0], match["unit"]]
            return name, cells
    return None


def _values(cells: list[str], key: re.Pattern[str], separator: str, beside: bool) -> list[str]:
    """Instruments repeat the key in front of each group of channels."""
    if beside and separator == SPACES:
        return list(takewhile(_CHANNEL_PREFIX.match, cells)) or cells[:1]
    if beside:
        return cells[:1] + [cells[at + 1] for at, cell in enumerate(cells[:-1]) if key.match(cell)]
    return [cell for cell in cells if cell and not key.fullmatch(cell.rstrip(": "))]
