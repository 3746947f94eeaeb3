"""A row for each option of a set-up. Flags, config keys and Python keywords all come from it."""

from typing import Literal

from detectors.core.frozen import frozen

Kind = Literal["quantity", "text", "file", "count", "switch", "words"]


@frozen
class Option:
    key: str
    """In a config file. The flag is the same, with hyphens."""
    kind: Kind
    metavar: str
    help: str
    goes_to: tuple[str, ...] = ()
    """The values that have it as a field: `read`, `scan`, `rules` and `details` of a Setup."""
    python: str = ""
    """The keyword and the field, where they are not the key."""
    many: bool = False
    """It takes a list, and the flag can be repeated."""
    commas: bool = True
    """If it takes a list: commas separate the items too."""

    @property
    def flag(self) -> str:
        return f"--{self.key.replace('_', '-')}"

    @property
    def repeats(self) -> bool:
        """Whether a second flag adds to the first. A LIST has commas, and is replaced."""
        return self.many and self.metavar != "LIST"

    @property
    def keyword(self) -> str:
        return self.python or self.key


_READ, _SCAN, _RULES = ("read",), ("scan",), ("rules",)

# fmt: off
_JUDGING = (
    Option("limit", "file", "NAME|FILE", "Limit to judge by; `cispr limits` lists them."),
    Option("transducer", "file", "FILE",
           "LISN, probe, antenna or cable; repeatable. Hints: FILE::gain::MHz::column=3.",
           many=True),
    Option("offset", "quantity", "DB", "Add this to every level."),
    Option("distance", "quantity", "M", "Metres to the antenna; moves a radiated limit.", _RULES),
    Option("margin", "quantity", "DB", "Pass only this far under the limit.", _RULES),
    Option("uncertainty", "quantity", "DB", "Your U_lab, for the CISPR 16-4-2 rule.", _RULES),
    Option("ambient", "file", "RESULT.h5", "A result taken with the product off."),
    Option("judge", "text", "LIST", "pk,av or qp,av, where the test plan chooses.", _RULES,
           many=True),
    Option("services", "text", "LIST", "Bands to judge, such as LW,MW,FM or no-TV.", _RULES,
           many=True),
    Option("exclude", "quantity", "RANGE", "Do not judge this: 88M-108M:reason; repeatable.",
           _RULES, many=True, commas=False),
    Option("mains", "quantity", "50|60|none", "The product's supply frequency; none for DC.",
           _SCAN + _RULES),
    Option("top", "count", "N", "Emissions to list; default 6.", _RULES),
    Option("band", "text", "A..E", "CISPR band, or adjoining ones: C/D.", _SCAN),
    Option("start", "quantity", "HZ", "Lowest frequency, such as 150k.", _SCAN + _RULES),
    Option("stop", "quantity", "HZ", "Highest frequency, such as 30M.", _SCAN + _RULES),
)
_RBW = Option("rbw", "quantity", "HZ", "Filter bandwidth; default the band's or trace's.", _SCAN)
_TRACES = (
    Option("detector", "text", "NAME", "If a trace names none: pk ..."),
    _RBW,
    Option("unit", "text", "UNIT", "If a trace names none: dBm, dBuV ..."),
    Option("frequency_unit", "text", "UNIT", "If a trace names none: kHz, MHz ..."),
    Option("column", "quantity", "NAME", "A trace's column, by title or number.", many=True),
    Option("table", "quantity", "NAME", "A trace's table or sheet, by name or number."),
)
_RECEIVING = (
    Option("step", "quantity", "HZ", "Grid step; default a quarter of the bandwidth.", _SCAN),
    _RBW,
    Option("at", "quantity", "HZ", "Exact frequencies instead of a grid; repeatable.", _SCAN,
           "frequencies", many=True),
    Option("detectors", "text", "LIST", "From pk,qp,av,rmsav,mean,rms.", _SCAN, many=True),
    Option("dwell", "text", "auto|once|repeat", "auto repeats a short capture.", _SCAN),
    Option("periodic", "switch", "", "The capture is a whole number of periods.", _SCAN),
    Option("interval", "quantity", "TIME", "Time per spectrogram row.", _SCAN),
    Option("keep_dc", "switch", "", "Measure an SDR's centre despite a DC spike.", _SCAN),
    Option("threads", "count", "N", "Threads to use; default all cores.", _SCAN),
)
_READING = (
    Option("channel", "quantity", "NAME", "Name or number. A scan takes CH1,CH2 or all.", _READ),
    Option("segment", "count", "N", "Only this segment, counted from 0.", _READ),
    Option("format", "text", "NAME", "For bare samples: cu8, cs16, f32 ...", _READ),
    Option("rate", "quantity", "HZ", "Sample rate, if the file has none.", _READ, "sample_rate"),
    Option("center", "quantity", "HZ", "Centre frequency of IQ samples.", _READ),
    Option("scale", "quantity", "X", "Multiply the samples; gives volts.", _READ),
    Option("bandwidth", "quantity", "HZ", "Usable width; for IQ, default 80 % of the rate.", _READ),
    Option("from", "quantity", "TIME", "Start this long after the first sample.", _READ,
           "from_time"),
    Option("to", "quantity", "TIME", "End this long after the first sample.", _READ, "to_time"),
)
_ABOUT = ("details",)
_DESCRIBING = (
    Option("label", "words", "TEXT", "The result's name, such as Line or Before.", _ABOUT),
    Option("product", "words", "TEXT", "The product under test.", _ABOUT),
    Option("serial", "words", "TEXT", "Its serial number.", _ABOUT),
    Option("operating_mode", "words", "TEXT", "What it was doing, such as full load.", _ABOUT),
    Option("supply", "words", "TEXT", "Its supply, such as 230 V 50 Hz.", _ABOUT),
    Option("operator", "words", "TEXT", "Who measured.", _ABOUT),
    Option("date", "words", "TEXT", "The day of the test, such as 2026-03-31.", _ABOUT),
    Option("equipment", "words", "TEXT", "NAME::serial=S::calibrated=DATE::due=DATE; repeatable.",
           _ABOUT, many=True, commas=False),
    Option("notes", "words", "TEXT", "Anything else for the report.", _ABOUT),
    Option("photo", "file", "FILE", "A photograph, or FILE::caption; repeatable.", _ABOUT,
           "photos", many=True, commas=False),
    Option("logo", "file", "FILE", "A logo for the report's heading.", _ABOUT),
    Option("channel_labels", "text", "LIST", "Names for --channel CH1,CH2: Line,Neutral.", _ABOUT,
           many=True),
)
# fmt: on

OPTIONS = {row.key: row for row in (*_JUDGING, *_TRACES, *_RECEIVING, *_READING, *_DESCRIBING)}
KEY_OF = {row.keyword: row.key for row in OPTIONS.values()} | {"transducers": "transducer"}
"""By Python keyword. The key itself is accepted as a keyword too."""


def _keys(*groups: tuple[Option, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(row.key for group in groups for row in group))


# What each kind of command takes, on the command line and in Python alike.
READ = _keys(_READING)
INFO = ("limit", "transducer", "offset", "distance", "margin", "start", "stop", *READ)
TRACE = _keys(_TRACES)
CHECK = _keys(_JUDGING, _TRACES)
DETAILS = _keys(_DESCRIBING)
MERGE = (*CHECK, *DETAILS)
REPORT = tuple(key for key in MERGE if key != "label")
"""A report takes a label for each of its results."""
SCAN = _keys(_JUDGING, _RECEIVING, _READING, _DESCRIBING)
SWEEP = (*_keys(_JUDGING), "step", "rbw", "detectors", "threads", "rate", "bandwidth", "format")
CALIBRATE = ("format", "rate", "channel", "bandwidth", "from", "to")
_ANALYSIS = ("transducer", "offset", *READ)
ZERO_SPAN = ("band", "rbw", "dwell", "periodic", "mains", *_ANALYSIS)
APD = ("band", "rbw", "periodic", *_ANALYSIS)
CLICKS = ("limit", "at", *_ANALYSIS)
MODES = (
    "limit", "margin", "top", "judge", "services", "exclude", "band", "start", "stop", "step",
    "rbw", "detectors", "dwell", "periodic", "mains", "threads",
    *(key for key in _ANALYSIS if key != "channel"),
)  # fmt: skip
