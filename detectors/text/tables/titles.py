"""The titles of a table's columns, and the unit and the detector that each names."""

import re
from collections.abc import Collection, Iterator, Sequence

from detectors.core.detector_table import detector_spelt
from detectors.core.frozen import frozen
from detectors.text.headings import Unit, parse_heading, parse_measure, parse_unit
from detectors.text.numbers import clean, is_number
from detectors.text.rows import Row

COMMENT_MARKS = "#!%/*'; "
_FREQUENCY = re.compile(
    r"(?i)f|x|fr[eé][qck].*|(start|stop)[ _]?(f|freq.*)?|stimulus|frekans|cz[eę]stotliwo\w+|taajuus"
    r"|周波数|频率|頻率|주파수|частота"
)
_SETTING = re.compile(
    r"(?i).*(units?|interpolation|scal(e|ing)|mode|type|detector|domain)\W*|rbw\b.*"
)
_HERTZ = re.compile(r"(?i)(?<![a-z\d])(?<!\d )[kMG]?Hz(?![a-z])")
_BANDWIDTH_NOTE = re.compile(r"(?i)[\d.]+ ?[kMG]?Hz\b")
_DECIBELS = re.compile(r"(?i)(?<![a-z])dB(?: ?\([^()]*\)| ?[uμ][VA])?(?:[^\W_]|/)*")
# `dbuv_per_m`, `dbm_hz` and `dBµV m-1` are no dBµV or dBm.
_PER = re.compile(r"(?i)(dB[a-zμµ]*)[ _](?:per[ _])?(m|[kM]?Hz)(?:\^?-1)?(?![^\W_]|\.)")
_FOREIGN_DETECTORS = {
    "qp": r"quasi.?(spitze\w*|cr[eê]te|pico|picco)|準尖頭値?|[准準]峰值|준첨두치?|квазипик\w*",
    "pk": r"spitze\w*|cr[eê]te|\bpico\b|picco|尖頭値?|峰值|첨두치?|пик\w*",
    "av": r"mittelwert|moyenne|promedio|平均[値值]?|평균치?|средн\w+",
}


@frozen
class Title:
    text: str = ""
    """As written, with the unit."""
    name: str = ""
    unit: Unit | None = None
    unknown_unit: str = ""

    @property
    def is_frequency(self) -> bool:
        if self.unit is not None:
            return self.unit.base == "Hz"
        return bool(_FREQUENCY.fullmatch(self.name))

    @property
    def detector(self) -> str | None:
        return detector_in(self.text)


def detector_in(text: str) -> str | None:
    """`MaxPeak (dBuV)` and `Limit (PK)` as `pk`. None if it names no detector, or two."""
    for name, pattern in _FOREIGN_DETECTORS.items():
        text = re.sub(f"(?i){pattern}", f" {name} ", text)
    words = re.findall(r"[a-z]+", re.sub(r"limit|level|trace|db\S*", " ", text.lower()))
    if len(words) > 1 or re.search(r"\d", text):  # There, "pos" is a position.
        words = [word for word in words if word != "pos"]
    found = set()
    while words:
        # The longest name wins, or "quasi peak" would hold "peak".
        names = ((count, detector_spelt("".join(words[:count]))) for count in (3, 2, 1))
        count, detector = next((each for each in names if each[1]), (1, None))
        found.add(detector)
        del words[:count]
    found.discard(None)
    return found.pop() if len(found) == 1 else None


def find_titles(rows: Sequence[Row], widths: Collection[int]) -> tuple[list[Title], Row | None]:
    """The titles, from a row of names, a row of units or both; and the row, if it is certain.

    `widths` are the numbers of columns that the table may have.
    """
    rows = rows[-12:]
    candidates = [_title_cells(row, widths) for row in rows]
    with_frequency = [index for index, cells in enumerate(candidates) if _has_frequency(cells)]
    if with_frequency:
        index = with_frequency[-1]
    elif rows and len(candidates[-1]) in widths and not any(map(parse_measure, candidates[-1])):
        index = len(candidates) - 1
    else:
        return [], None
    names: Sequence[str] = candidates[index]
    units: Sequence[str] = ()
    if _are_units(names):
        names, units = candidates[index - 1] if index else (), names
    elif index + 1 < len(candidates) and _are_units(candidates[index + 1]):
        units = candidates[index + 1]
    count = max(len(names), len(units))
    titles = [_title(_cell(names, column), _cell(units, column)) for column in range(count)]
    return titles, rows[index] if with_frequency else None


def frequency_column(row: Row) -> int | None:
    """If the row is one of titles: the place of its first frequency."""
    cells = _title_cells(row, range(2, 100) if len(row.cells) == 1 else ())
    return next((index for index, cell in enumerate(cells) if _title(cell).is_frequency), None)


def _title(name: str, written_unit: str = "") -> Title:
    text = clean(f"{name} {written_unit.strip('-')}")
    heading = parse_heading(_PER.sub(r"\1/\2", _BANDWIDTH_NOTE.sub("", name)))
    unit = parse_unit(written_unit) or heading.unit
    decibels = _DECIBELS.search(_PER.sub(r"\1/\2", text))
    # Here "Amp" is the amplitude and not amperes, and "min" is the minimum and not minutes.
    if re.search(r"(?i)^amp$|(?<![a-z])min\W*$", name) and not re.match(r"(?i)time|zeit", name):
        return Title(text, name, parse_unit(written_unit or (decibels[0] if decibels else "")))
    if decibels and not (unit and unit.base.startswith("dB")):
        unit = parse_unit(decibels[0])
        return Title(text, heading.name, unit, "" if unit else decibels[0])
    if unit is None and (hertz := _HERTZ.search(text)) and "/hz" not in text.lower()[2:]:
        unit = parse_unit(hertz[0])
    return Title(text, heading.name, unit, "" if unit else heading.unknown_unit)


def _has_frequency(cells: Sequence[str]) -> bool:
    return any(_title(cell).is_frequency for cell in cells)


def _cell(cells: Sequence[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _are_units(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell.strip("-")]
    return bool(filled) and all(parse_unit(cell) or cell[0] in "([" for cell in filled)


def _title_cells(row: Row, widths: Collection[int]) -> Sequence[str]:
    """The row as titles; empty if it is a setting or prose."""
    cells: Sequence[str] = (row.cells[0].lstrip(COMMENT_MARKS), *row.cells[1:])
    if len(cells) == 1:
        ways = _other_splits(cells[0][:2000])
        cells = next((way for way in ways if len(way) in widths and _has_frequency(way)), ())
    # `Mode,Frequency,Level` are titles, whereas `Domain,Frequency` is a setting.
    titled = any(_FREQUENCY.fullmatch(_title(cell).name) for cell in cells[1:-1])
    if len(cells) < 2 or (_SETTING.fullmatch(cells[0]) and not titled):
        return ()
    return () if any(is_number(c) or _BANDWIDTH_NOTE.fullmatch(c) for c in cells) else cells


def _other_splits(line: str) -> Iterator[list[str]]:
    """Titles hold blanks, so blanks alone do not tell where one ends."""
    if re.fullmatch(r"(\[[^\]]+\]\s*)+", line):
        yield re.findall(r"\[([^\]]+)\]", line)
    for gap in (
        r"[,;\t|]", r"\s{2,}", r'"\s+"', r"(?<=[)\]])\s+", r"\s+(?![(\[])",
        r"(?i)\s+(?![(\[]|dB|[kMG]?Hz\b|in\b)", r"\s+",
    ):  # fmt: skip
        yield [cell.strip(' "') for cell in re.split(gap, line)]
    yield re.split(r"(?i)(?<=hz)\s+", line, maxsplit=1)
