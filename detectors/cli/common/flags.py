"""Flags that several commands share, each declared once."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from detectors.capture.recording import ReadOptions


def option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


CaptureFile = Annotated[
    str, typer.Argument(metavar="CAPTURE", help="The file that the instrument saved; - for a pipe.")
]
Channel = Annotated[str | None, option("--channel", "NAME", "Name or number; default the first.")]
Segment = Annotated[int | None, option("--segment", "N", "Only this segment, counted from 0.")]
Format = Annotated[str | None, option("--format", "NAME", "For bare samples: cu8, cs16, f32 ...")]
Rate = Annotated[str | None, option("--rate", "HZ", "Sample rate, if the file has none.")]
Center = Annotated[str | None, option("--center", "HZ", "Centre frequency of IQ samples.")]
Scale = Annotated[str | None, option("--scale", "X", "Multiply the samples; gives volts.")]
Bandwidth = Annotated[
    str | None, option("--bandwidth", "HZ", "Usable width; for IQ, default 80 % of the rate.")
]
From = Annotated[str | None, option("--from", "TIME", "Start this long after the first sample.")]
To = Annotated[str | None, option("--to", "TIME", "End this long after the first sample.")]
Band = Annotated[str | None, option("--band", "A..E", "CISPR band, or adjoining ones: C/D.")]
Rbw = Annotated[str | None, option("--rbw", "HZ", "Filter bandwidth; default the band's.")]
Threads = Annotated[int | None, option("--threads", "N", "Threads to use; default all cores.")]
Plot = Annotated[Path | None, option("--plot", "FILE", "Draw the result: .png, .svg or .pdf.")]
TraceDetector = Annotated[str | None, option("--detector", "NAME", "If a trace names none: pk ...")]
TraceRbw = Annotated[str | None, option("--rbw", "HZ", "If a trace names no bandwidth.")]
TraceUnit = Annotated[str | None, option("--unit", "UNIT", "If a trace names none: dBm, dBuV ...")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]

READ_FLAGS = (
    "channel", "segment", "format", "sample_rate", "center", "scale", "bandwidth",
    "from_time", "to_time",
)  # fmt: skip


def read_options_from(values: Mapping[str, Any]) -> "ReadOptions":
    """From a command's parameters, which are named as ReadOptions' fields."""
    from detectors.capture.opening import read_options

    return read_options(**{name: values.get(name) for name in READ_FLAGS})
