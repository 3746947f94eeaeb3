"""The flags that choose and set a radio. None of them can come from a config file."""

from typing import Annotated

import typer

from detectors.cli.common.flags import option

_Text = str | None

Radio = Annotated[
    _Text, option("--radio", "NAME", "rtl, hackrf, airspy, airspyhf, soapy or simulated.")
]
Gain = Annotated[_Text, option("--gain", "DB", "The fixed gain.")]
Command = Annotated[
    _Text,
    option("--command", "TEMPLATE", "Any other recorder: 'rec -f {frequency} -o {file}'."),
]
Device = Annotated[_Text, option("--device", "ID", "Index or serial number of the radio.")]
Upconverter = Annotated[_Text, option("--upconverter", "HZ", "What an upconverter adds: 125M.")]
DirectSampling = Annotated[
    bool, typer.Option("--direct-sampling", help="Bypass an RTL-SDR's tuner, below 28.8 MHz.")
]
Settle = Annotated[_Text, option("--settle", "TIME", "Discard after tuning; default 50ms.")]
Timeout = Annotated[_Text, option("--timeout", "TIME", "Longest wait for samples; default 10s.")]
