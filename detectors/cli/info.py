"""cispr info: what a capture holds."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from detectors.cli.common import flags
from detectors.cli.common.console import print_json, print_warnings, say
from detectors.cli.common.setup_flags import with_setup
from detectors.core import options
from detectors.core.units import format_hz, format_quantity, format_seconds

if TYPE_CHECKING:
    from detectors.bench.setup import Setup
    from detectors.description import Description

_UNITS = {"V": "V (levels in dBµV)", "A": "A (levels in dBµA)", "FS": "uncalibrated (dBFS)"}
_NEEDS = {
    "sample_rate": "--rate, the sample rate",
    "center": "--center, the frequency that the receiver was tuned to",
    "scale": "--scale, the volts at full scale (or a calibration), to compare with a limit",
}
_MOST_NAMES = 24


@with_setup(options.INFO)
def command(
    capture: flags.CaptureFile,
    setup: "Setup",
    as_json: flags.Json = False,
) -> None:
    """Tell what a capture holds, which bands it covers and what you must still supply.

    With --limit, it also checks the samples and tells which range, rate and length to use.

    \b
    Examples:
      cispr info capture.isf
      cispr info capture.isf --limit cispr32-b-mains --offset 10
    """
    from detectors.description import describe

    description = describe(capture, setup=setup)
    print_warnings(description.warnings)
    if as_json:
        print_json(description.to_json())
        return
    for title, lines in _rows(description):
        for index, line in enumerate(lines):
            say(f"{'' if index else title:<13}{line}")


def _rows(found: "Description") -> Iterator[tuple[str, list[str]]]:
    yield "File", [found.file]
    yield "Format", [found.format]
    yield "Instrument", [found.instrument or "not stated"]
    yield "Channels", [_channels(found)]
    yield "Segments", [str(found.segments)]
    rate = format_quantity(found.sample_rate, "S/s", 7) if found.sample_rate else "unknown"
    yield "Sample rate", [f"{rate}, {'IQ' if found.iq else 'real'}"]
    if found.iq:
        yield "Centre", ["unknown" if found.center is None else format_hz(found.center)]
    yield "Length", [_length(found)]
    yield "Unit", [_UNITS.get(found.unit, found.unit)]
    yield "Bands", _bands(found)
    yield "To supply", [_NEEDS[name] for name in found.missing] or ["nothing"]
    if found.limit:
        yield "Limit", [found.limit]
        yield "Advice", list(found.advice)


def _channels(found: "Description") -> str:
    names = ", ".join(found.channels[:_MOST_NAMES])
    if len(found.channels) > _MOST_NAMES:
        names += f" and {len(found.channels) - _MOST_NAMES} more"
    return names if len(found.channels) == 1 else f"{names} (described: {found.channel})"


def _length(found: "Description") -> str:
    if found.samples is None:
        return "unknown (a pipe)"
    duration = f", {format_seconds(found.duration)}" if found.duration else ""
    return f"{found.samples} samples{duration}{' in this segment' if found.segments > 1 else ''}"


def _bands(found: "Description") -> list[str]:
    if {"sample_rate", "center"} & set(found.missing):
        return ["unknown"]
    lines = []
    for reach in found.bands:
        extent = f"{format_hz(reach.start)} to {format_hz(reach.stop)}"
        line = f"{reach.band}: {extent} ({'whole' if reach.whole else 'part'})"
        if found.duration is not None and found.duration < reach.shortest:
            line += f"; too short, capture {format_seconds(reach.shortest * 1.0005)} or more"
        lines.append(line)
    return lines or [
        "none: the capture is too narrow for a band's filter, or outside 9 kHz to 18 GHz"
    ]
