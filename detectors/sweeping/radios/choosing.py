"""From the user's words to a radio."""

import os
import re
import shlex
import shutil
from collections.abc import Sequence
from dataclasses import replace

from detectors.capture.formats.sdr.raw import TYPES, canonical_type
from detectors.capture.recording import ReadOptions
from detectors.core.errors import SettingsError
from detectors.core.units import format_hz, parse_positive, parse_quantity
from detectors.sweeping.radios.programs import ANYWHERE, PROGRAMS, Program, rtl_gain
from detectors.sweeping.radios.radio import Radio, RadioError, RadioSettings
from detectors.sweeping.radios.recorder import FIELD, FIELDS, Recorder
from detectors.sweeping.radios.simulated import SimulatedRadio

SIMULATED = "simulated"
RADIOS = (*PROGRAMS, SIMULATED)
SETTLE, TIMEOUT = 0.05, 10.0
RTL_CLOCK = 28.8e6

_SIMULATION = Program("", "", "", rtl_gain, "cu8", 2.4e6, ((2e5, 20e6),), ANYWHERE)

Quantity = str | float | None


def choose_radio(
    read: ReadOptions,
    *,
    radio: str | Radio | None = None,
    command: str | Sequence[str] | None = None,
    gain: Quantity = None,
    device: str | int | None = None,
    upconverter: Quantity = None,
    direct_sampling: bool = False,
    settle: Quantity = None,
    timeout: Quantity = None,
    needed: bool = True,
) -> Radio:
    """Unless it is `needed`, only its settings are wanted, and its program may be missing."""
    if isinstance(radio, Radio):
        return radio
    if (radio is None) == (command is None):
        raise SettingsError(
            f"give either --radio ({', '.join(RADIOS)}), or --command for any other radio."
        )
    words = [] if command is None else _words(command)
    kind = str(radio).lower() if radio else "command"
    program = _of_template(words, read) if words else _named(kind)
    if words and (device is not None or direct_sampling):
        raise SettingsError("write --device and --direct-sampling into the --command itself.")
    spelt, flags = program.gain(_fixed(gain))
    rate = _rate(program, read.sample_rate)
    if read.bandwidth and read.bandwidth > 0.9 * rate:
        raise SettingsError(f"--bandwidth is over 90 % of the rate, {format_hz(rate)}; lower it.")
    shift = 0.0 if upconverter is None else parse_positive(upconverter, "Hz", "--upconverter")
    settings = RadioSettings(
        kind, spelt, rate, read.bandwidth or program.usable * rate, shift, bool(direct_sampling),
        "" if device is None else str(device),
    )  # fmt: skip
    tuner = program.tuner
    if direct_sampling:
        if not program.direct_sampling or shift:
            raise SettingsError(
                "--direct-sampling needs --radio rtl or soapy, and no --upconverter; leave it out."
            )
        flags, tuner = [*flags, *program.direct_sampling], ((0.0, RTL_CLOCK),)
    settling = SETTLE if settle is None else parse_quantity(settle, "s", "--settle")
    if not 0 <= settling <= 60:
        raise SettingsError(f"--settle {settle} cannot be right; give seconds, such as 50ms.")
    if kind == SIMULATED:
        return SimulatedRadio(settings, program.format, tuner, settling)
    if device is not None:
        flags += [program.device_flag, settings.device]
    template = (
        _found(program) if needed else "",
        *flags,
        *(words[1:] or program.arguments.split()),
    )
    return Recorder(
        settings, program.format, tuner, settling, template,
        TIMEOUT if timeout is None else parse_positive(timeout, "s", "--timeout"),
        program.failed, program.dropped,
    )  # fmt: skip


def _named(kind: str) -> Program:
    if kind not in RADIOS:
        raise SettingsError(
            f"--radio {kind} is unknown; choose from {', '.join(RADIOS)}, or give --command."
        )
    return PROGRAMS.get(kind, _SIMULATION)


def _fixed(gain: Quantity) -> str:
    text = "" if gain is None else str(gain).strip()
    if not text or re.search(r"(?i)auto|agc", text):
        raise SettingsError(
            "give a fixed --gain, such as 20. Readings with automatic gain cannot be calibrated."
        )
    return text


def _rate(program: Program, given: float | None) -> float:
    rate = float(round(given or program.rate))
    if not any(low <= rate <= high for low, high in program.rates):
        spans = (" to ".join(dict.fromkeys(map(format_hz, span))) for span in program.rates)
        raise SettingsError(
            f"--rate {format_hz(rate)} is not possible with this radio; give {' or '.join(spans)}."
        )
    return rate


def _found(program: Program) -> str:
    path = shutil.which(program.name)
    if path is None:
        raise RadioError(
            f"{program.name}: the program was not found. Install {program.package}, and add its "
            "folder to PATH."
        )
    return path


def _words(command: str | Sequence[str]) -> list[str]:
    """Split at spaces outside quotes. A backslash stays, as in a Windows path."""
    if isinstance(command, str):
        lexer = shlex.shlex(command, posix=True)
        lexer.whitespace_split, lexer.escape, lexer.commenters = True, "", ""
        try:
            words = list(lexer)
        except ValueError:
            raise SettingsError("--command has a quote that is not closed; close it.") from None
    else:
        words = [os.fspath(word) for word in command]
    fields = {name for word in words[1:] for name in FIELD.findall(word)}
    if fields - set(FIELDS) or not fields & {"frequency", "mhz"}:
        known = ", ".join(f"{{{name}}}" for name in FIELDS)
        raise SettingsError(
            f"--command must hold {{frequency}} or {{mhz}}, and no field other than {known}."
        )
    if operators := set(words) & {"|", ">", ">>", "<", "&&", ";", "&"}:
        raise SettingsError(
            f"--command is run without a shell, so {min(operators)} cannot work. Write the "
            "samples to {file} or to standard output, or put the steps in a script."
        )
    return words


def _of_template(words: list[str], read: ReadOptions) -> Program:
    kind = canonical_type(read.format or "")
    if not (kind and kind.startswith("c") and read.sample_rate):
        types = ", ".join(name for name in TYPES if name.startswith("c"))
        raise SettingsError(f"with --command, give the samples' --rate and --format ({types}).")
    return replace(
        _SIMULATION, name=words[0], package="it", gain=lambda text: (text, []), format=kind,
        rates=ANYWHERE, dropped=r"(?im)^O+$|\b(?<!\b0 )(?<!no )(?:overrun|overflow|samples lost).*",
    )  # fmt: skip
