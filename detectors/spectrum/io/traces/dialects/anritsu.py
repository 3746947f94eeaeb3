"""Anritsu Spectrum Master and Site Master, .spa and .csv: rows like `P_0=-70.0 , 1.0 MHz`."""

import re

from detectors.spectrum.io.traces.trace_detectors import UNDECODED_MODE
from detectors.text.numbers import parse_number
from detectors.text.tables.reading import LayoutError

_SECTION = re.compile(r"(?ms)^# Begin TRACE (\w) (Setup|Data)\b[^\n]*(.*?)(^# \2 Done|\Z)")
_POINT = re.compile(r"(?i)P_\d+[\s=,;]+([^\s,;]+)[\s,;]+([^\s,;]+)[\s,;]*([kMG]?Hz)[\s,;]*")
_C_IS_A_DIFFERENCE = 0x30 << 32


def as_plain_table(text: str) -> str | None:
    if not re.search(r'(?m)^"?# Begin TRACE \w Data', text):
        return None
    text = text.replace('"', "")
    lines = [f"Model,{_settings(text[:2000]).get('MODEL', '')}"]
    settings: dict[str, dict[str, str]] = {}
    for trace, kind, body, end in _SECTION.findall(text):
        if kind == "Setup":
            settings[trace] = _settings(body)
            continue
        if not end:
            raise LayoutError(f"trace {trace} has no end; copy or export the file again.")
        points = [_point(line) for line in body.split("\n") if line.strip(",;\t ")]
        if points and (trace == "A" or len({level for _, level in points}) > 1):
            own = settings.get(trace) or _settings(text)
            # Only code 0 is known. The detector's codes are not, so none is named.
            unit = " (dBm)" if re.fullmatch(r"0(\.0*)?", own.get("UNITS", "")) else ""
            lines += [f"Trace {trace}", *(f"{k},{own[k]},MHz" for k in ("RBW", "VBW") if k in own)]
            lines += _meanings(trace, own)
            lines += [f"Frequency,Level{unit}", *map(",".join, points)]
    return "\n".join(lines)


def _meanings(trace: str, settings: dict[str, str]) -> list[str]:
    """Each trace states them all, or it would inherit those of the trace above it."""

    def number(key: str) -> float:
        written = settings.get(key, "")
        return parse_number(written, "," if "," in written else ".") or 0.0

    is_difference = trace == "C" and int(number("TRACE_STATUS")) & _C_IS_A_DIFFERENCE
    return [
        f"Ref Level Offset,{number('REF_LEVEL_OFFSET'):g} dB",
        f"External Attenuation,{number('IMPEDANCE_LOSS') if number('IMPEDANCE') else 0:g} dB",
        f"Trace Math,{'difference of A and B' if is_difference else 'Off'}",
        f"Trace Mode,{UNDECODED_MODE if 'TRACE_MODE' in settings else 'not stated'}",
    ]


def _settings(text: str) -> dict[str, str]:
    return dict(re.findall(r"(?m)^([A-Z_]+) *[=,;\t] *([^\s,;]+)", text))


def _point(line: str) -> tuple[str, str]:
    if not (point := _POINT.fullmatch(line.strip())):
        raise LayoutError(f"{line[:40]!r} is not a point of a trace; export the file again.")
    return f"{point[2]} {point[3]}", point[1]
