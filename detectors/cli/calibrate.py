"""`cispr calibrate`: a transducer file from captures of a known sine."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from detectors.cli.common import flags
from detectors.cli.common.console import print_json, print_table, say
from detectors.cli.common.flags import option
from detectors.core.errors import SettingsError
from detectors.core.units import display_unit, format_hz, parse_positive

_EACH = "Once for all captures, or once for each."


def command(
    captures: Annotated[
        list[str], typer.Argument(metavar="CAPTURE...", help="Captures of a sine, at one gain.")
    ],
    level: Annotated[
        list[str], option("--level", "DBUV", f"The sine's true level: 70, or -37dBm. {_EACH}")
    ],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE.csv", help="The transducer to write.")
    ],
    frequency: Annotated[
        list[str] | None, option("--frequency", "HZ", f"Default: the strongest line. {_EACH}")
    ] = None,
    center: Annotated[
        list[str] | None, option("--center", "HZ", f"Centre frequency of IQ samples. {_EACH}")
    ] = None,
    start: Annotated[
        str | None, option("--start", "HZ", "Hold the first factor down to here.")
    ] = None,
    stop: Annotated[str | None, option("--stop", "HZ", "Hold the last factor up to here.")] = None,
    format: flags.Format = None,
    sample_rate: flags.Rate = None,
    channel: flags.Channel = None,
    bandwidth: flags.Bandwidth = None,
    from_time: flags.From = None,
    to_time: flags.To = None,
    as_json: flags.Json = False,
) -> None:
    """Turn captures of a known sine into an SDR's dBFS-to-dBµV transducer file.

    \b
    Example:
      cispr calibrate sine_2M_2400k.cu8 sine_28M_2400k.cu8 --level 70 -o sdr.csv
    """
    given = dict(locals())
    from detectors.bench import calibration
    from detectors.capture.opening import as_capture

    count = len(captures)
    each = zip(
        captures, _each(level, "--level", count), _each(frequency, "--frequency", count),
        _each(center, "--center", count), strict=True,
    )  # fmt: skip
    held = _hertz(start, "--start"), _hertz(stop, "--stop")
    tones = [
        calibration.measure_tone(
            as_capture(name, flags.read_options_from(given | {"center": tuning})),
            calibration.parse_level(true_level or ""),
            _hertz(wanted, "--frequency"),
        )
        for name, true_level, wanted, tuning in each
    ]
    rows = calibration.calibration_table(tones, *held)
    calibration.write_calibration(output, tones, rows)
    if as_json:
        table = [{"frequency_hz": hertz, "factor_db": db} for hertz, db in rows]
        print_json({"outcome": "done", "factors": table})
        return
    print_table(
        ("capture", "frequency", f"reading, {display_unit(tones[0].unit)}", "factor, dB"),
        [(t.name, format_hz(t.frequency), f"{t.reading:.2f}", f"{t.factor:+.2f}") for t in tones],
        "<>>>",
    )
    say(
        f"Wrote {output} for {format_hz(rows[0][0])} to {format_hz(rows[-1][0])}; beyond the "
        "outer sines it holds their factors. Use it with --transducer, at this gain only."
    )


def _each(values: list[str] | None, flag: str, count: int) -> Sequence[str | None]:
    if not values:
        return [None] * count
    if len(values) not in (1, count):
        raise SettingsError(
            f"{flag} is given {len(values)} times for {count} captures; give it once, or for each."
        )
    return values * (count // len(values))


def _hertz(text: str | None, flag: str) -> float | None:
    return None if text is None else parse_positive(text, "Hz", flag)
