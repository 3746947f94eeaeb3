"""What differs from one instrument's table to the next. All else is read the same way."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from detectors.capture.formats.table.settings import Settings, read_settings
from detectors.core.errors import CaptureError
from detectors.text.decoding import MEBIBYTE, read_text

_NUMBER = r"[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_POINT_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"


@dataclass(frozen=True)
class Dialect:
    maker: str | None = None
    signature: str = ""
    """A pattern found in the header."""
    clocked: bool = True
    """An instrument with a steady clock: uneven time stamps mean damage."""
    simulator: bool = False
    screen_points: Sequence[int] = ()
    """The lengths at which it saves the display's trace."""
    amend: Callable[[str, Settings], None] | None = None
    """Adds the settings that it does not write as a key and a value."""


def _rigol(header: str, settings: Settings) -> None:
    if re.search(r"(?i)increment", header):
        below = header.lower().partition("increment")[2].split("\n")[1:]
        row = next((line for line in below if re.search(r"\d", line)), "")
        commas_separate = re.search(r"(?i),\s*increment", header)
        numbers = re.findall(_POINT_NUMBER if commas_separate else _NUMBER, row)
        settings.values["interval"] = numbers[1:2]
        if re.search(r"\bk?hz\b", row):
            settings.values["x unit"] = ["Hz"]
    elif interval := re.search(rf"(?i)tinc\s*=\W*?({_NUMBER})(?=[,;\s]|$)", header):
        settings.values["interval"] = [interval[1]]


def _lecroy(header: str, settings: Settings) -> None:
    if size := re.search(r"SegmentSize\W+(\d+)", header):
        settings.values["length"] = [size[1]]
    if model := re.search(r"LECROY([\w-]*)", header, re.ASCII):
        settings.values["model"] = [model[1]]


def _digilent(header: str, settings: Settings) -> None:
    if re.search(r"Mode:\W*Min/Max", header):
        settings.values["mode"] = ["peak"]
    # Its "Sample Mode: Average" is a mean within each interval, not over acquisitions.
    if not re.search(r"Oscilloscope|Scope", header.partition("WaveForms")[2].partition("\n")[0]):
        settings.values.pop("length", None)


PLAIN = Dialect(clocked=False)
_RIGOL_SCREENS = (600, 1000, 1200, 1400)
_DIALECTS = (
    Dialect("LeCroy", r"^\W*LECROY|SegmentSize\W+\d", amend=_lecroy),
    Dialect("Digilent", r"^\W*Digilent WaveForms", amend=_digilent),
    Dialect("Owon", r"Voltage per ADC value|^\W*PK-PK\s*:"),
    Dialect("Rigol", r"\btInc\s*=", amend=_rigol),
    Dialect(
        "Rigol",
        r"(?i)\bStart\W+Increment\b|^\W*X\W+CH ?\d|^\W*Time\(s\)\W+CH\d[VA]\b",
        screen_points=_RIGOL_SCREENS,
        amend=_rigol,
    ),
    Dialect("Keysight", r"^\W*x-axis\W", screen_points=range(2001)),
    Dialect("Keysight", r"^\W*XInc:"),
    Dialect("GW Instek", r"^\W*Memory Length\W(?s:.*)Waveform Data"),
    Dialect("Siglent", r"Model Number\W+S[DH]S|Record Length\W+Analog:|Source\W+CH\d.*\n.*Second"),
    Dialect("Rohde & Schwarz", r"^\W*(\[s\]|in s)\W+\w+ ?(\[|in )|^\W*Model\W+RT[A-Z]|^SignalRes"),
    Dialect("Tektronix", r"^\W*(Record Length\W+\d|Model\W+(MSO|DPO|MDO|TDS|TBS))"),
    Dialect("PicoScope", r"^\S+\W+\w+ [A-H]\b.*\n\W*\(\w?s\)"),
    Dialect(
        "ngspice",
        r"^\W*Index\s+time\s|^time\W+[vi]\((?![mμu]?[VA]\))",
        clocked=False,
        simulator=True,
    ),
    Dialect(
        "LTspice",
        r"^\W*time\W+(-?V|-?I[a-z]?)\((?![mμu]?[VA]\))|^\W*Step Information",
        clocked=False,
        simulator=True,
    ),
)


def find_dialect(header: str) -> Dialect:
    matches = (each for each in _DIALECTS if re.search(each.signature, header, re.MULTILINE))
    return next(matches, PLAIN)


def companion_header(path: Path) -> tuple[Path, Settings] | None:
    """Rohde & Schwarz keep the settings of `name.Wfm.csv` in `name.csv`."""
    if not path.stem.lower().endswith(".wfm"):
        return None
    header = path.with_name(path.stem[:-4] + path.suffix)
    if not header.is_file():
        return None
    text = re.sub(
        r"eRS_\w*?(UNIT_LEVEL|UNIT|FORMAT|MODE)_", "", read_text(header, CaptureError, MEBIBYTE)
    )
    settings = read_settings(text.replace(";", ":").split("\n"), ":")
    settings.values.pop("source", None)
    return (header, settings) if "interval" in settings else None
