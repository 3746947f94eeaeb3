"""Tektronix SignalVu and RSA CSV: sections in brackets, with a `[Trace]` section for each trace."""

import re
from collections.abc import Iterator

from detectors.text.rows import Row, Table, split_table
from detectors.text.tables.reading import LayoutError

_RENAMED = {
    "detection": "Detector", "detector type": "Detector", "function": "Trace Mode",
    "trace processing function": "Trace Mode",
}  # fmt: skip
_KEPT = re.compile(r"(?i)offset|^ext|correction|transducer|impedance|overload|overrange")
"""The settings that may change what a level means."""


def as_plain_table(text: str) -> str | None:
    if not ("[Trace]" in text and "NumberPoints" in text):
        return None
    table = split_table(text)
    sections: list[tuple[str, list[Row]]] = [("", [])]
    for row in table.rows:
        if row.cells[0].startswith("["):
            sections.append((row.cells[0], []))
        else:
            sections[-1][1].append(row)
    general = [row for name, rows in sections if name.endswith("Parameters]") for row in rows]
    own = [row for name, rows in sections if name == "[Trace Parameters]" for row in rows]
    lines = [*_bandwidths(table, general), *(r.cells for r in general if _KEPT.search(r.cells[0]))]
    for name, rows in sections:
        if name == "[Trace]" and rows:
            lines += _trace(table, rows, own)
    return "\n".join("\t".join(cells) for cells in lines)


def _bandwidths(table: Table, rows: list[Row]) -> Iterator[tuple[str, ...]]:
    def stated(key: str) -> set[float]:
        lists = (row.cells for row in rows if re.fullmatch(key, row.cells[0]))
        return {value for cells in lists for cell in cells if (value := table.value(cell))}

    # An EMC scan may have several ranges; then the file does not tell which point had which.
    if len(rbw := stated("RBW|Resolution Bandwidth")) == 1:
        yield "RBW", f"{rbw.pop():g} Hz"
    video_on = any(re.match(r"(?i)V(BW|ideo).*Enable.*true", ",".join(r.cells)) for r in rows)
    if video_on and (vbw := stated("VBW|Video Bandwidth")):
        yield "VBW", f"{min(vbw):g} Hz"


def _settings(name: str, parameters: list[Row]) -> dict[str, str]:
    """The EMC display lists a dozen detectors, each after a line like `scandetector1 Enabled`."""
    settings = {"Detector": "", "Trace Mode": ""}
    section, listed = name, None
    for key, *values in (row.cells for row in parameters):
        if not values:
            section, listed = key, None
        elif key.endswith(" Enabled") and re.search(r"(?i)detector|trace", key):
            listed = key.lower().removesuffix(" enabled").replace("detector", "")
        elif key.lower() in _RENAMED and (listed or section).lower() == name.lower():
            settings[_RENAMED[key.lower()]] = values[0]
    return settings


def _trace(table: Table, rows: list[Row], parameters: list[Row]) -> list[tuple[str, ...]]:
    name, _, unit, *_ = (*rows[0].cells, "", "")
    data = [row.cells for row in rows[1:] if not row.cells[0][:1].isalpha()]
    said = {row.cells[0]: row.cells[1:] for row in rows[1:] if row.cells[0][:1].isalpha()}
    settings = _settings(name, parameters)
    settings["Number of Points"] = "".join(said.get("NumberPoints", ())[:1])
    start, stop = (table.value("".join(said.get(key, ())[:1])) for key in ("XStart", "XStop"))
    axis_unit = "".join(said.get("XUnits") or said.get("XStart", ())[1:2])
    if not data:
        return []
    if len(data[0]) == 1:
        if start is None or stop is None or str(len(data)) != settings["Number of Points"]:
            raise LayoutError(f"{name} has no frequencies, or lacks points; export it again.")
        step = (stop - start) / max(len(data) - 1, 1)
        data = [(f"{start + index * step:.0f}", *cells) for index, cells in enumerate(data)]
    elif start is not None and _distance(table, data[0][1], start) < _distance(
        table, data[0][0], start
    ):
        data = [cells[::-1] for cells in data]  # The spectrum display puts the level first.
    titles = (f"Frequency ({axis_unit})", f"Level ({unit})")
    return [(f"[{name}]",), *settings.items(), titles, *data]


def _distance(table: Table, cell: str, start: float) -> float:
    return abs((table.value(cell) or 0.0) - start)
