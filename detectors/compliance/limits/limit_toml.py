"""A limit as a TOML file."""

import difflib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from detectors.compliance.limits.limit import Limit, Piece
from detectors.compliance.limits.limit_parts import USERS_OWN, checked, limit_unit, make_pieces
from detectors.core.detector_table import DETECTORS
from detectors.core.errors import LimitError, SettingsError
from detectors.core.units import parse_positive, parse_quantity
from detectors.text.toml_files import load_toml

FORMAT_VERSION = 1

_TEXT_KEYS = ("title", "edition", "unit", "confidence", "note")
_INHERITED_KEYS = ("bandwidth", "distance")
_TOP_KEYS = ("format_version", *_TEXT_KEYS, *_INHERITED_KEYS, "range")
_RANGE_KEYS = ("start", "stop", *_INHERITED_KEYS, *DETECTORS)


def read_toml_limit(path: Path) -> Limit:
    document = load_toml(path, LimitError)
    _check_version(path, document.get("format_version", FORMAT_VERSION))
    _refuse_unknown(str(path), document, _TOP_KEYS)
    text = {key: str(document.get(key, "")).strip() for key in _TEXT_KEYS}
    if not text["unit"]:
        raise LimitError(f'{path}: the limit has no unit; add a line such as unit = "dBuV".')
    ranges = document.get("range")
    if not (isinstance(ranges, list) and ranges and all(isinstance(r, dict) for r in ranges)):
        raise LimitError(
            f"{path}: the limit has no ranges; add a [[range]] with start, stop and a level "
            "such as qp = 60."
        )
    inherited = {key: document[key] for key in _INHERITED_KEYS if key in document}
    pieces: list[Piece] = []
    for number, entry in enumerate(ranges, 1):
        try:
            pieces += _pieces(f"{path}, range {number}", inherited | entry)
        except SettingsError as error:
            raise LimitError(f"{path}, range {number}, {error}") from None
    limit = Limit(
        path.stem, text["title"] or path.stem, limit_unit(text["unit"], str(path)), tuple(pieces),
        text["edition"], text["confidence"] or USERS_OWN, text["note"], path,
    )  # fmt: skip
    return checked(limit, str(path))


def _check_version(path: Path, version: Any) -> None:
    if type(version) is not int or version < 1:
        raise LimitError(f"{path}: format_version {version!r} is not valid; write 1.")
    if version > FORMAT_VERSION:
        raise LimitError(
            f"{path}: it has format version {version}, which is newer than version "
            f"{FORMAT_VERSION} that this release reads; upgrade cispr-detectors."
        )


def _refuse_unknown(place: str, entry: Mapping[str, Any], known: Sequence[str]) -> None:
    for key in entry:
        if key not in known:
            near = difflib.get_close_matches(key.lower(), known, 1)
            remedy = f"did you mean {near[0]!r}?" if near else f"use {', '.join(known)}."
            raise LimitError(f"{place}: the key {key!r} is unknown; {remedy}")


def _pieces(place: str, entry: Mapping[str, Any]) -> Iterator[Piece]:
    _refuse_unknown(place, entry, _RANGE_KEYS)
    detectors = [detector for detector in DETECTORS if detector in entry]
    if not detectors or "start" not in entry or "stop" not in entry:
        raise LimitError(f"{place}: it needs start, stop and a level such as qp = 60; add them.")
    start, stop = (parse_positive(entry[key], "Hz", key) for key in ("start", "stop"))
    bandwidth, distance = (
        parse_positive(entry[key], unit, key) if key in entry else None
        for key, unit in (("bandwidth", "Hz"), ("distance", "m"))
    )
    for detector in detectors:
        given = entry[detector]
        ends = given if isinstance(given, list) else [given, given]
        if len(ends) != 2:
            raise LimitError(f"{place}: {detector} takes one level or [first, last]; correct it.")
        first, last = (parse_quantity(end, "dB", detector) for end in ends)
        yield from make_pieces(place, detector, (start, stop), (first, last), bandwidth, distance)
