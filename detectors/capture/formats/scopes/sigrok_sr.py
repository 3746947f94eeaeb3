"""sigrok and PulseView .sr: a zip of settings, and each analog channel's floats in pieces."""

import re
from pathlib import Path

import numpy as np

from detectors.capture import packed
from detectors.capture.containers import damage_reported
from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.timed.columns import ColumnSamples, Spill, SpilledColumn
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.text.headings import parse_measure

_FIRST_MEMBER = re.compile(rb"version|metadata|(logic|analog)-1[-\d]*")
_PIECE = re.compile(r"analog-1-(\d{1,6})(?:-(\d{1,9}))?")
_LARGEST_METADATA = 1 << 20
_READ_BYTES = 1 << 22


def _detect(path: Path, head: bytes) -> bool:
    return bool(_FIRST_MEMBER.fullmatch(packed.first_name(head)))


def _read(path: Path, options: ReadOptions) -> Recording:
    with packed.members(path, packed.ZIP) as members, damage_reported(path, "sigrok session"):
        with {member.name: member for member in members}["metadata"].open() as file:
            text = file.read(_LARGEST_METADATA).decode("utf-8", "replace")
        settings = dict(re.findall(r"(?m)^([\w ]+?) *= *(.*?)\s*$", text))
        pieces: dict[int, dict[int, packed.Member]] = {}
        for member in members:
            if found := _PIECE.fullmatch(member.name):
                pieces.setdefault(int(found[1]), {})[int(found[2] or 1)] = member
        if not pieces:
            raise faults.digital_only(path)
        packed.require_modest(path, sum(m.size for each in pieces.values() for m in each.values()))
        rate, _ = parse_measure(settings.get("samplerate", "")) or (None, None)
        spill, channels = Spill(path), []
        for number in sorted(pieces):
            samples = ColumnSamples(_joined(path, spill, pieces[number]))
            name = settings.get(f"analog{number}", str(number))
            channels.append(Channel(name, [samples], rate or None))
    return Recording(channels, "sigrok")


def _joined(path: Path, spill: Spill, pieces: dict[int, packed.Member]) -> SpilledColumn:
    column = SpilledColumn(spill, np.float32)
    for number in range(1, len(pieces) + 1):
        if number not in pieces:
            raise faults.damaged(path, f"piece {number} of a channel is missing")
        with pieces[number].open() as file:
            while data := file.read(_READ_BYTES):
                column.append(np.frombuffer(data, "<f4"))
    return column


FORMATS = (Format("sigrok", "sigrok .sr", _detect, _read),)
