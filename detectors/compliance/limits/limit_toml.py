"""A limit as a TOML file."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from detectors.compliance.limits.limit import Limit, Piece
from detectors.compliance.limits.limit_parts import USERS_OWN, checked, limit_unit, make_pieces
from detectors.compliance.limits.methods import U_CISPR
from detectors.core.detector_table import DETECTORS
from detectors.core.errors import LimitError, SettingsError
from detectors.core.ranges import Ranges, union
from detectors.core.units import parse_positive, parse_quantity
from detectors.text.toml_files import load_toml

FORMAT_VERSION = 2

_TEXT_KEYS = ("title", "edition", "unit", "confidence", "note")
_INHERITED_KEYS = ("bandwidth", "distance", "also_at", "slope", "either")
_TOP_KEYS = ("format_version", *_TEXT_KEYS, "method", "exempt", *_INHERITED_KEYS, "range")
_RANGE_KEYS = ("start", "stop", "service", *_INHERITED_KEYS, *DETECTORS)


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
        method=_one_of(str(path), document, "method", tuple(U_CISPR)),
    )  # fmt: skip
    if len(limit.either) > 2:
        raise LimitError(f"{path}: either must name the same two detectors in every range.")
    limit = checked(limit, str(path)).without(_exempt(path, document.get("exempt", [])))
    if not limit.pieces:
        raise LimitError(f"{path}: exempt leaves nothing of the limit; narrow it.")
    return limit


def _check_version(path: Path, version: Any) -> None:
    if type(version) is not int or version < 1:
        raise LimitError(
            f"{path}: format_version {version!r} is not valid; write {FORMAT_VERSION}."
        )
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
    slope = "linear" if _one_of(place, entry, "slope", ("log", "linear")) == "linear" else None
    either, service, also_at = _either(place, entry), _service(place, entry), _also_at(place, entry)
    for detector in detectors:
        given = entry[detector]
        ends = given if isinstance(given, list) else [given, given]
        if len(ends) != 2:
            raise LimitError(f"{place}: {detector} takes one level or [first, last]; correct it.")
        first, last = (parse_quantity(end, "dB", detector) for end in ends)
        alternative = (detector in either and either <= set(detectors)) or None
        line = (start, stop), (first, last), bandwidth, distance, slope
        for piece in make_pieces(place, detector, *line):
            yield replace(piece, also_at=also_at, service=service, alternative=alternative)


def _one_of(place: str, entry: Mapping[str, Any], key: str, words: Sequence[str]) -> str | None:
    word: str | None = entry.get(key)
    if word is not None and word not in words:
        raise LimitError(f"{place}: {key} = {word!r} is unknown; choose from {', '.join(words)}.")
    return word


def _either(place: str, entry: Mapping[str, Any]) -> set[str]:
    names = entry.get("either", [])
    known = isinstance(names, list) and all(name in DETECTORS for name in names)
    if not known or len(set(names)) not in (0, 2):
        raise LimitError(f'{place}: either takes two detectors, such as ["pk", "qp"]; correct it.')
    return set(names)


def _service(place: str, entry: Mapping[str, Any]) -> str | None:
    name = entry.get("service")
    if name is not None and not (isinstance(name, str) and re.fullmatch(r"[^\s,]{1,40}", name)):
        raise LimitError(f'{place}: service takes a name without spaces or commas, such as "FM".')
    return name


def _also_at(place: str, entry: Mapping[str, Any]) -> tuple[float, float] | None:
    if (table := entry.get("also_at")) is None:
        return None
    if not isinstance(table, dict) or set(table) != {"distance", "add"} or "distance" not in entry:
        raise LimitError(
            f"{place}: also_at needs the limit's own distance, and is written like "
            "also_at = { distance = 3, add = 10 }."
        )
    metres = parse_positive(table["distance"], "m", "also_at")
    return metres, parse_quantity(table["add"], "dB", "also_at")


def _exempt(path: Path, pairs: Any) -> Ranges:
    fault = f'{path}: exempt takes rising pairs of frequencies, such as [["13.553M", "13.567M"]].'
    if not isinstance(pairs, list) or any(not isinstance(p, list) or len(p) != 2 for p in pairs):
        raise LimitError(fault)
    try:
        ends = [[parse_positive(end, "Hz", "exempt") for end in pair] for pair in pairs]
    except SettingsError as error:
        raise LimitError(f"{path}, {error}") from None
    if any(low >= high for low, high in ends):
        raise LimitError(fault)
    return union((low, high) for low, high in ends)
