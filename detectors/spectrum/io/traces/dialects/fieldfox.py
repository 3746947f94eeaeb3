"""Keysight FieldFox CSV: `!` lines that name the columns, then rows between BEGIN and END."""

import re

from detectors.text.rows import detect_separator
from detectors.text.tables.reading import LayoutError

_KEY = re.compile(r"! ?(FREQ UNIT|DATA UNIT|DATA|MODEL) +(.*)")


def as_plain_table(text: str) -> str | None:
    if not re.search(r"(?m)^\"?! ?DATA Freq", text[: 1 << 16]):
        return None
    lines = text.split("\n")
    mark = detect_separator(lines)
    said: dict[str, list[str]] = {}
    inside = False
    for number, written in enumerate(lines):
        line = written.strip(' ,;\t"')
        if key := _KEY.fullmatch(line):
            said[key[1]] = [cell.strip() for cell in re.split(r"[,;\t]", key[2])]
            lines[number] = _setting(key[1], said[key[1]], mark)
        elif line in ("BEGIN", "END"):
            inside = line == "BEGIN"
            lines[number] = mark.join(_titles(said)) if inside else ""
    if inside:
        raise LayoutError("its last table has no END; copy or export the file again.")
    return "\n".join(lines)


def _setting(key: str, values: list[str], mark: str) -> str:
    if key == "DATA":
        # "SA Average" is a trace mode, and not the average detector.
        return mark.join(["Trace Mode", *(name.removeprefix("SA ") for name in values[1:])])
    return f"Model{mark}{values[0]}" if key == "MODEL" else ""


def _titles(said: dict[str, list[str]]) -> list[str]:
    titles = [f"Frequency ({said.get('FREQ UNIT', [''])[0]})"]
    units = said.get("DATA UNIT", [""])
    for index, name in enumerate(said.get("DATA", [])[1:]):
        shown = f"Trace {index + 1}" if name.startswith("SA ") else name
        titles.append(f"{shown} ({units[min(index, len(units) - 1)]})")
    return [title.removesuffix(" ()") for title in titles]
