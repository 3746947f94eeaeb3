"""Rohde & Schwarz .iq.tar: an XML description and one file of samples in a plain tar."""

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from detectors.capture.containers import damage_reported
from detectors.capture.formats.sdr.tar_members import Member, is_tar, list_members, readable_members
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, FileSamples
from detectors.core.errors import CaptureError

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

MOST_CHANNELS = 1024
_ROOT = "RS_IQ_TAR_FileFormat"
_TYPES = {"int8": "i1", "int16": "<i2", "int32": "<i4", "float32": "<f4", "float64": "<f8"}
_PEAK_PER_RMS = math.sqrt(2)


class _PolarSamples(FileSamples):
    """Pairs of a magnitude and a phase in radians."""

    def codes(self, start: int, count: int) -> NDArray[Any]:
        magnitude, phase = super().codes(start, count).T
        with np.errstate(invalid="ignore", over="ignore"):  # Capture.read reports these.
            return np.stack([magnitude * np.cos(phase), magnitude * np.sin(phase)], axis=1)


class _Description:
    def __init__(self, path: Path, xml: bytes) -> None:
        from xml.etree.ElementTree import fromstring

        self._path = path
        with damage_reported(path, "XML description"):
            if b"<!ENTITY" in xml.replace(b"\0", b""):
                raise ValueError("it defines entities, which can expand without limit")
            self._root: Element = fromstring(xml.strip(b"\0"))

    def text(self, tag: str) -> str:
        return self._root.findtext(f"{{*}}{tag}", "").strip()

    def number(self, tag: str, default: float | None = None) -> float:
        text = self.text(tag)
        if not text and default is not None:
            return default
        return self._positive(tag, text)

    def user_number(self, channel: int, name: str) -> float | None:
        """Instruments nest these at various depths, as an element or as a key per channel."""
        keyed = [
            key.text
            for key in self._root.iterfind(".//{*}Key")
            if key.get("name") == f"Ch{channel + 1}_{name}[Hz]"
        ]
        plain = [element.text for element in self._root.iterfind(f".//{{*}}{name}")]
        texts = keyed or (plain[channel:] if len(plain) > 1 else plain)
        text = (texts[0] or "").strip() if texts else ""
        # Writers that do not know the value put 0.
        return None if re.fullmatch(r"[0.]*(e[-+]0+)?", text) else self._positive(name, text)

    def _positive(self, tag: str, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not 0 < value < math.inf:
            raise CaptureError(
                f"{self._path}: <{tag}> is {text[:40]!r}, not a positive number. Save it again."
            )
        return value


def _detect(path: Path, head: bytes) -> bool:
    if not is_tar(head):
        return False
    if _ROOT.encode() in head or path.name.lower().endswith(".iq.tar"):
        return True
    file = BinaryFile(path)
    return any(_is_description(file, member) for member in readable_members(path))


def _is_description(file: BinaryFile, member: Member) -> bool:
    size = min(member.size, file.size - member.position, 4096)
    is_xml = member.name.lower().endswith(".xml") and size > 0
    return is_xml and _ROOT.encode() in file.read(member.position, size)


def _read(path: Path, options: ReadOptions) -> Recording:
    file = BinaryFile(path)
    members = list_members(file)
    xml = next((member for member in members if _is_description(file, member)), None)
    if xml is None:
        raise CaptureError(f"{path}: truncated, or it lacks the XML description. Save it again.")
    description = _Description(path, xml.read_metadata(file))
    wanted = Member(description.text("DataFilename"), 0, 0).base_name
    data = next((member for member in members if member.base_name == wanted), None)
    if data is None:
        raise CaptureError(f"{path}: truncated, or it lacks the samples {wanted!r}. Save it again.")
    return Recording(_channels(file, data, description), description.text("Name") or None)


def _channels(file: BinaryFile, data: Member, description: _Description) -> list[Channel]:
    layout, type_name = description.text("Format").lower(), description.text("DataType").lower()
    count = int(description.number("NumberOfChannels", 1))
    known = layout in ("complex", "real") or (layout == "polar" and "float" in type_name)
    if not (known and type_name in _TYPES and 1 <= count <= MOST_CHANNELS):
        raise CaptureError(
            f"{file.path}: {count} channels of {layout!r} samples as {type_name!r} are not "
            "supported. Export complex float32."
        )
    dtype, iq = np.dtype(_TYPES[type_name]), layout != "real"
    width = dtype.itemsize * (2 if iq else 1)
    length = int(description.number("Samples"))
    if length * width * count != data.size:
        raise CaptureError(
            f"{file.path}: truncated or damaged: {length} samples need {length * width * count} "
            f"bytes, but {data.base_name} has {data.size}. Save or copy it again."
        )
    # The file's magnitudes are RMS volts, and ours are peak volts.
    gain = description.number("ScalingFactor", 1.0) * (_PEAK_PER_RMS if iq else 1.0)
    kind = _PolarSamples if layout == "polar" else FileSamples
    rate = description.number("Clock") if description.text("Clock") else None
    return [
        Channel(
            f"CH{index + 1}",
            [kind(file, start, length, dtype, stride=width * count, iq=iq, gain=gain)],
            rate,
            center=description.user_number(index, "CenterFrequency"),
            bandwidth=description.user_number(index, "MeasBandwidth") if iq else None,
        )
        for index, start in enumerate(range(data.position, data.position + width * count, width))
    ]


FORMATS = (Format("iq-tar", "Rohde & Schwarz .iq.tar", _detect, _read),)
