"""Rohde & Schwarz final results: rows like `2;154000.0;81.6;15.6;N;GND`.

A row is a trace's number, a frequency, a level and the distance to the limit. Each trace's
detector and units stand above the rows.
"""

import re

from detectors.text.tables.reading import LayoutError

_TRACE = re.compile(r"(?im)^TRACE (\d) FINAL\b.*")
_ROW = re.compile(r"(?m)^ *(\d) *; *(\d[\d.,eE+]*) *; *([^;\n]*)(?:;.*)?$")
_VALUES = re.compile(r"(?im)^Values *; *(\d+)")
_TITLES = "Frequency ({});Level ({});Detector"


def as_plain_table(text: str) -> str | None:
    header, *parts = _TRACE.split(text)
    rows = _ROW.findall("\n".join(parts[1::2]))
    if not rows:
        return None
    traces = dict(zip(parts[::2], parts[1::2], strict=True))
    promised = [int(count) for count in _VALUES.findall(text[len(header) :])]
    numbered = re.findall(r"(?m)^ *\d", "\n".join(traces.values()))
    if len(rows) < max([len(numbered), *promised]):
        raise LayoutError("some of its final results are missing or damaged; export it again.")
    if unknown := sorted({number for number, _, _ in rows} - set(traces)):
        raise LayoutError(
            f"it holds results of trace {unknown[0]} but does not name that trace's detector; "
            "export the final results of all traces."
        )
    units = {(_value("x-Unit", own), _value("y-Unit", own)) for own in traces.values()} - {("", "")}
    if len(units) != 1:
        raise LayoutError("its traces do not name one unit; export one trace to a file.")
    detectors = {number: _detector(own) for number, own in traces.items()}
    lines = (f"{hertz};{level};{detectors[number]}" for number, hertz, level in rows)
    return "\n".join([header, _TITLES.format(*units.pop()), *lines])


def _detector(settings: str) -> str:
    """The trace's mode is that of the scan before; a final measurement holds its maximum."""
    return _value("Final Detector", settings) or "unknown"


def _value(key: str, settings: str) -> str:
    found = re.search(rf"(?im)^{key} *[;,] *([^;\n]*)", settings)
    return found[1].strip() if found else ""
