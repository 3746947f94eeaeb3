"""The fields of a SigMF metadata file that decide how its samples are read."""

import json
import re
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen
from detectors.text.decoding import decode

MOST_CHANNELS = 1024
_DATATYPE = re.compile(r"([cr])(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?")


@frozen
class CaptureEntry:
    start: int
    center: float | None
    header_bytes: int
    stream_index: int
    time: float | None
    """Of its first sample, in seconds."""
    time_step: float
    """The last digit of `time`."""


@frozen
class Metadata:
    dtype: np.dtype[Any]
    iq: bool
    sample_rate: float | None
    channels: int
    captures: list[CaptureEntry]
    annotated_length: int
    """The end of the last annotation: the data must reach that far."""
    trailing_bytes: int
    dataset: str
    sha512: str
    instrument: str | None
    radio: str
    """This and the next are what `cispr sweep --keep` writes."""
    bandwidth: float | None


def parse_metadata(path: Path, data: bytes) -> Metadata:
    document = _Object(path, _parse_json(path, data))
    top = _Object(path, document.values.get("global"))
    dtype, iq = _datatype(path, top.text("core:datatype"))
    channels = top.count("core:num_channels", 1)
    if not 1 <= channels <= MOST_CHANNELS:
        raise top.fault("core:num_channels", f"from 1 to {MOST_CHANNELS}")
    entries = document.objects("captures") or [_Object(path, {})]
    starts = [entry.count("core:sample_start") for entry in entries]
    if starts != sorted(starts):
        raise CaptureError(f"{path}: its captures run backwards; sort them by core:sample_start.")
    # Indices should count from core:offset, but some writers count from the file's start.
    offset = top.count("core:offset") if top.count("core:offset") <= starts[0] else 0
    captures = [
        CaptureEntry(
            start - offset,
            entry.number("core:frequency"),
            entry.count("core:header_bytes"),
            entry.count("core:global_index", start),
            *_time_stamp(entry.text("core:datetime")),
        )
        for start, entry in zip(starts, entries, strict=True)
    ]
    return Metadata(
        dtype, iq, top.number("core:sample_rate"), channels, captures,
        _annotated_length(document.values.get("annotations")) - top.count("core:offset"),
        top.count("core:trailing_bytes"), top.text("core:dataset"), top.text("core:sha512"),
        top.text("core:hw") or top.text("core:recorder") or None,
        top.text("cispr:radio"), max(top.number("cispr:bandwidth") or 0, 0) or None,
    )  # fmt: skip


def _time_stamp(text: str) -> tuple[float | None, float]:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None, 0.0
    fraction = re.search(r"[.,](\d{1,6})", text)
    step = 10.0 ** -len(fraction[1] if fraction else "")
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp(), step


def _parse_json(path: Path, data: bytes) -> Any:
    try:
        return json.loads(decode(data))
    except (ValueError, RecursionError) as error:
        raise CaptureError(
            f"{path}: the SigMF metadata is not valid JSON ({error}). Correct it or copy it again."
        ) from None


def _datatype(path: Path, text: str) -> tuple[np.dtype[Any], bool]:
    match = _DATATYPE.fullmatch(text.lower())
    if not match or not (match[3] or match[2].endswith("8")):
        raise CaptureError(
            f"{path}: core:datatype {text!r} is not a SigMF type with its byte order. "
            "Write it like cf32_le, ci16_le or cu8."
        )
    order = ">" if match[3] == "b" else "<"
    return np.dtype(f"{order}{match[2][0]}{int(match[2][1:]) // 8}"), match[1] == "c"


def _annotated_length(annotations: Any) -> int:
    """Annotations play no part in the measurement, so odd ones are passed over."""
    longest = 0
    for annotation in annotations if isinstance(annotations, list) else ():
        if isinstance(annotation, dict):
            span = [annotation.get(key, 0) for key in ("core:sample_start", "core:sample_count")]
            if all(isinstance(value, int) for value in span):
                longest = max(longest, sum(span))
    return longest


class _Object:
    def __init__(self, path: Path, values: Any) -> None:
        if not isinstance(values, dict):
            raise CaptureError(
                f'{path}: this is not SigMF metadata, which is an object with a "global" object '
                'and a "captures" list of objects. Correct it or copy it again.'
            )
        self._path = path
        self.values: dict[str, Any] = values

    def fault(self, key: str, wanted: str) -> CaptureError:
        return CaptureError(
            f"{self._path}: {key} is {str(self.values[key])[:40]!r}; it must be {wanted}."
        )

    def objects(self, key: str) -> list["_Object"]:
        items = self.values.get(key) or []
        return [_Object(self._path, item) for item in (items if type(items) is list else [items])]

    def text(self, key: str) -> str:
        value = self.values.get(key)
        return value.strip() if isinstance(value, str) else ""

    def number(self, key: str) -> float | None:
        value = self.values.get(key)
        if value is None:
            return None
        if type(value) not in (int, float) or not abs(value) < 1e300:
            raise self.fault(key, "a number, without quotes")
        return float(value)

    def count(self, key: str, default: int = 0) -> int:
        value = self.number(key)
        if value is None:
            return default
        if value < 0 or not value.is_integer():
            raise self.fault(key, "a whole number, not negative")
        return int(self.values[key])
