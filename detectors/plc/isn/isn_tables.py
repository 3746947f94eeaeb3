"""The columns of a table of ISN measurements, recognised by their titles."""

import re

import numpy as np

from detectors.core.ranges import Floats
from detectors.plc.inputs import PlanError
from detectors.text.headings import parse_heading
from detectors.text.numbers import clean
from detectors.text.rows import Row, Table, split_table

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
# A spreadsheet's #REF! is a lost value, not a comment.
_COMMENT = re.compile(r"!|#(?![A-Z/0]+[!?]?$)")
_MODES = {"common": r"common|\bz?(cm|cc|c|com)\b", "differential": r"diff|\bz?(dm|dd|d)\b"}


def read_columns(text: str, name: str) -> tuple[Floats, dict[str, Floats]]:
    """Frequencies in Hz, and the other columns by what they hold; an empty cell is NaN."""
    table = split_table(text, name, PlanError)
    header = next((row for row in table.rows if _is_header(row)), None)
    if header is None:
        raise PlanError(f"{name}: no row of column titles was found; title them {_EXAMPLE}.")
    below = [r for r in table.rows if r.line > header.line and not _COMMENT.match(r.cells[0])]
    rows = [row for row in below if any(table.value(cell) is not None for cell in row.cells)]
    if not rows:
        raise PlanError(f"{name}: it holds no measurements; add a row for each frequency.")
    columns: dict[str, Floats] = {}
    for index, title in enumerate(header.cells):
        if meaning := _meaning(title):
            if meaning in columns:
                raise PlanError(f"{name}: two columns hold the {meaning}; keep one.")
            columns[meaning] = _values(table, rows, index, title, meaning)
    frequency = columns.pop("frequency")
    if frequency.max() < 1e4:
        raise PlanError(
            f"{name}: its frequencies cannot be in Hz; title them like Frequency (MHz)."
        )
    order = np.argsort(frequency, kind="stable")
    return frequency[order], _polar({key: values[order] for key, values in columns.items()})


def _is_header(row: Row) -> bool:
    meanings = {_meaning(cell) for cell in row.cells} - {None}
    return "frequency" in meanings and len(meanings) > 1


def _meaning(title: str) -> str | None:
    words = re.sub(r"[_|()\[\]/,:.-]", " ", clean(title).lower()).strip()
    if re.match(r"(# *)?(freq\w*|f|[kmg]?hz|周波数)( |$)", words):
        return "frequency"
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


def _values(table: Table, rows: list[Row], index: int, title: str, meaning: str) -> Floats:
    def cell(row: Row) -> float:
        blank = index >= len(row.cells) or not row.cells[index]
        return np.nan if blank and meaning != "frequency" else table.number(row, index)

    values = np.array([cell(row) for row in rows])
    unit = parse_heading(title).unit
    if unit and unit.base in ("Hz", "ohm"):
        return np.asarray(values * unit.factor)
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
