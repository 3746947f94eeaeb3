"""A row for each maker's recorder: its flags, ranges and messages, as its source has them."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from detectors.core.errors import SettingsError
from detectors.core.ranges import Ranges

ANYWHERE: Ranges = ((0.0, math.inf),)


@dataclass(frozen=True)
class Program:
    name: str
    package: str
    """Where to get it."""
    arguments: str
    """With the fields of a command template."""
    gain: Callable[[str], tuple[str, list[str]]]
    """From the user's text to one spelling of it, and to the flags."""
    format: str
    rate: float
    rates: Ranges
    tuner: Ranges
    device_flag: str = "-d"
    usable: float = 0.8
    """The share of the sample rate that its filters pass."""
    direct_sampling: tuple[str, ...] = ()
    failed: str = r"(?!)"
    """A message after which the samples are not what was asked for, whatever the exit status."""
    dropped: str = r"(?!)"


def _number(text: str, low: float, high: float, step: float, remedy: str) -> float:
    try:
        value = float(re.sub(r"(?i)\s*db$", "", text))
    except ValueError:
        value = math.nan
    if not low <= value <= high or abs(value / step - round(value / step)) > 1e-6:
        raise SettingsError(f"--gain {text} is not possible with this radio; give {remedy}.")
    return value + 0.0


def rtl_gain(text: str) -> tuple[str, list[str]]:
    remedy = "0.1 to 50 dB. To rtl_sdr, 0 means automatic gain, which cannot be calibrated"
    gain = f"{_number(text, 0.1, 50, 0.1, remedy):g}"
    return gain, ["-g", gain]


def _hackrf_gain(text: str) -> tuple[str, list[str]]:
    remedy = (
        "an even number of dB up to 102, or the stages as LNA=16,VGA=20,AMP=0 (LNA to 40 in "
        "steps of 8, VGA to 62 in steps of 2, AMP 0 or 1)"
    )
    if "=" in text:
        stages = dict(part.partition("=")[::2] for part in text.upper().replace(" ", "").split(","))
        if not {"LNA", "VGA"} <= set(stages) <= {"LNA", "VGA", "AMP"}:
            raise SettingsError(f"--gain {text} is not possible with this radio; give {remedy}.")
        lna, vga = (
            _number(stages["LNA"], 0, 40, 8, remedy),
            _number(stages["VGA"], 0, 62, 2, remedy),
        )
        amp = _number(stages.get("AMP", "0"), 0, 1, 1, remedy)
    else:
        total = _number(text, 0, 102, 2, remedy)
        lna = min(40, total // 16 * 8)
        vga, amp = total - lna, 0
    flags = ["-l", f"{lna:g}", "-g", f"{vga:g}", "-a", f"{amp:g}"]
    return f"LNA={lna:g} VGA={vga:g} AMP={amp:g}", flags


def _airspy_gain(text: str) -> tuple[str, list[str]]:
    step = f"{_number(text, 0, 21, 1, 'a step of its linearity gain, from 0 to 21'):g}"
    return step, ["-g", step]


def _airspyhf_gain(text: str) -> tuple[str, list[str]]:
    gain = _number(text, -48, 6, 6, "0 to -48 dB in steps of 6, or 6 for its preamplifier")
    attenuator = round(max(-gain, 0) / 6)
    return f"{gain:g}", ["-g", "off", "-t", str(attenuator), "-m", "on" if gain > 0 else "off"]


def _soapy_gain(text: str) -> tuple[str, list[str]]:
    number = r"-?\d+(\.\d+)?"
    if not re.fullmatch(rf"{number}|\w+={number}(,\w+={number})*", text):
        raise SettingsError(f"--gain {text} is not a gain; give dB, or stages as LNA=20,VGA=10.")
    return text.replace(",", " "), ["-g", text]


def _only(*rates: float) -> Ranges:
    return tuple((rate, rate) for rate in rates)


PROGRAMS = {
    "rtl": Program(
        "rtl_sdr", "rtl-sdr", "-f {frequency} -s {rate} -n {samples} {file}", rtl_gain,
        "cu8", 2.4e6, ((225_001, 300e3), (900_001, 3.2e6)), ((24e6, 1766e6),),
        direct_sampling=("-D",),
        # An R820T says "PLL not locked" once while it is opened, before the rate is set.
        failed=r"WARNING: Failed to (?!set ppm).*|.*gain set to automatic.*"
        r"|(?<=S/s\.\n)(?:.*\n)*?.*PLL not locked.*",
        dropped=r".*samples lost.*",
    ),
    "hackrf": Program(
        "hackrf_transfer", "hackrf", "-f {frequency} -s {rate} -n {samples} -B -r {file}",
        _hackrf_gain, "cs8", 10e6, ((2e6, 20e6),), ((1e6, 6e9),), usable=0.6,
        failed=r"hackrf_(?:set|start)\w+\(\) failed.*",
        dropped=r"\b[1-9]\d* overruns|dropped frames.*",
    ),
    "airspy": Program(
        "airspy_rx", "airspy", "-f {mhz} -a {rate} -t 2 -n {samples} -r {file}", _airspy_gain,
        "cs16", 10e6, _only(2.5e6, 3e6, 6e6, 10e6), ((24e6, 1750e6),), device_flag="-s",
        failed=r"airspy_(?:set|start)\w+\(\) failed.*",
    ),
    "airspyhf": Program(
        "airspyhf_rx", "airspyhf", "-f {mhz} -a {rate} -n {samples} -r {file}", _airspyhf_gain,
        "cf32", 768e3, ((192e3, 912e3),), ((9e3, 31e6), (60e6, 260e6)), device_flag="-s",
        failed=r"airspyhf_(?:set|start)\w*(?:\(\))? failed.*|HF AGC ON",
    ),
    "soapy": Program(
        "rx_sdr", "rx_tools", "-f {frequency} -s {rate} -n {samples} -F CS16 {file}", _soapy_gain,
        "cs16", 2.4e6, ANYWHERE, ((0.0, 2.0**32 - 1),), direct_sampling=("-D", "2"),
        failed=r"WARNING: Failed to (?!set ppm).*|Failed to set.*|.*set\w+\(.*\) failed.*",
        # It prints an O for each overflow, with no line end.
        dropped=r"(?m)^O+(?![a-zA-NP-Z])|.*samples lost.*",
    ),
}  # fmt: skip
