"""Owon XDS and SDS1000, and Hanmatek: `SPBXDS`, a JSON header, then each channel's codes."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from detectors.capture.containers import damage_reported
from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.scopes.scope_parts import (
    Fields,
    byte_rails,
    checked_rate,
    scaling,
    with_true_quantum,
)
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, FileSamples
from detectors.text.headings import parse_measure

_MAGIC = b"SPBXDS"
_LARGEST_HEADER = 1 << 20
_POSITIONS_PER_DIVISION = 50
_XDS_CODES, _SDS_CODES = 6400.0, 409.6
"""Codes per division: the XDS fills 16 bits, and the SDS1000 fills 12."""
_SDS_RAILS = {"rails": (-127 * 16, 127 * 16)}
# Some firmware keeps every setting in the channel's entry, under these names.
_ALIASES = {
    "INDEX": "NAME", "AVAILABILITY_FLAG": "DISPLAY", "SAMPLE_RATE": "SAMPLERATE",
    "ACQU_MODE": "TYPE", "VSCALE": "SCALE", "REFERENCE_ZERO": "OFFSET",
    "PROBE_MAGNIFICATION": "PROBE",
}  # fmt: skip
_UNKNOWN_CODES = faults.uncertain_scale(
    "The volts per code in this Owon file do not fit its volts per division in a known way."
)


def _read(path: Path, options: ReadOptions) -> Recording:
    file = BinaryFile(path)
    size = Fields(file).integer(len(_MAGIC))
    if size > _LARGEST_HEADER:
        raise faults.damaged(path, f"the header claims {size} bytes")
    text = file.read(10, size).decode("latin-1").rstrip("\0")
    position, channels = 10 + size, []
    with damage_reported(path, "Owon header"):
        # The instrument leaves a comma after the last item of a list.
        header = _named(json.loads(re.sub(r",\s*(?=[]}])", "", text)))
        for entry in header["CHANNEL"]:
            settings = _named(header.get("SAMPLE", {})) | _named(entry)
            if settings["DISPLAY"] in ("ON", "TRUE"):
                count = Fields(file).integer(position)
                channels.append(_channel(file, position + 4, count // 2, settings))
                position += 4 + count
        model = " ".join(str(header.get("IDN", "Owon")).split(",")[:2]).strip()
    on_screen = header.get("DATATYPE") == "SCREEN" and channels
    warnings = (faults.screen_dump(len(channels[0].segments[0])),) if on_screen else ()
    return Recording(channels, "".join(filter(str.isprintable, model))[:40], warnings=warnings)


def _named(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {_ALIASES.get(key.upper(), key.upper()): value for key, value in entry.items()}


def _quantity(text: str) -> float:
    measure = parse_measure(text.strip("()Xx"))
    if measure is None:
        raise ValueError(f"{text!r} is no number")
    return measure[0]


def _channel(file: BinaryFile, position: int, length: int, settings: Mapping[str, Any]) -> Channel:
    if length != int(settings.get("DATALEN", length)):
        raise faults.damaged(file.path, f"{length} codes follow, not {settings['DATALEN']}")
    # This ratio includes the probe, which the volts per division do not.
    gain = float(settings["CURRENT_RATIO"]) / float(settings["CURRENT_RATE"])
    codes = _quantity(settings["SCALE"]) * _quantity(settings["PROBE"]) / gain
    is_xds, is_sds = (abs(codes / usual - 1) < 0.01 for usual in (_XDS_CODES, _SDS_CODES))
    zero = float(settings["OFFSET"]) * codes / _POSITIONS_PER_DIVISION
    coding = scaling(file.path, gain, -zero * gain)
    coding |= _SDS_RAILS if is_sds else byte_rails(np.dtype("<i2"))
    mode = str(settings.get("TYPE", "")).upper()
    warnings = (
        (not (is_xds or is_sds), _UNKNOWN_CODES),
        (zero and not is_xds, faults.UNCERTAIN_OFFSET),
        (mode.startswith("PEAK"), faults.PEAK_DETECT_MODE),
        (mode.startswith("AVER"), faults.AVERAGED),
    )
    return Channel(
        str(settings["NAME"])[:40],
        [with_true_quantum(FileSamples(file, position, length, "<i2", **coding))],
        checked_rate(file.path, _quantity(settings["SAMPLERATE"])),
        "FS" if settings.get("MEASURE_CURRENT_SWITCH") == "ON" else "V",
        warnings=tuple(notice for applies, notice in warnings if applies),
    )


FORMATS = (Format("owon-bin", "Owon .bin", lambda path, head: head.startswith(_MAGIC), _read),)
