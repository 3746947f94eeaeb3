"""A result's details from flags, config keys or keywords."""

import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from detectors.core.errors import SettingsError
from detectors.core.options import OPTIONS
from detectors.spectrum.details import TEXT_FIELDS, Details, Equipment, Picture
from detectors.text.tables.hints import MARK, file_of, split_name

MOST_PHOTOS = 12
MOST_EQUIPMENT = 100
LONGEST_TEXT = 500
LONGEST_NOTES = 20_000

_EQUIPMENT_KEYS = tuple(each.name for each in fields(Equipment))


def make_details(**given: Any) -> Details:
    """By the options' keywords. Those that take a list get one."""
    values: dict[str, Any] = {
        name: _text(given[name], name) for name in TEXT_FIELDS if name in given
    }
    for key, name, make, most in (
        ("equipment", "equipment", _equipment, MOST_EQUIPMENT),
        ("photo", "photos", _picture, MOST_PHOTOS),
        ("channel_labels", "channel_labels", lambda word: _text(word, "channel_labels"), 100),
    ):
        if name not in given:
            continue
        items = [item for item in given[name] if item != ""]
        if len(items) > most:
            raise SettingsError(f"{OPTIONS[key].flag} takes at most {most}; {len(items)} is more.")
        values[name] = tuple(map(make, items))
    if "logo" in given:
        values["logo"] = _picture(given["logo"]) if given["logo"] else Picture(b"")
    return Details(**values)


def picture_files(**given: Any) -> list[Path]:
    """Which no output may replace."""
    names = (*given.get("photos", ()), given.get("logo"))
    return [file_of(name) for name in names if name and isinstance(name, str | os.PathLike)]


def _text(value: Any, key: str) -> str:
    text = "\n".join(str(value).strip().splitlines())
    most = LONGEST_NOTES if key == "notes" else LONGEST_TEXT
    if len(text) > most:
        raise SettingsError(f"{OPTIONS[key].flag} has over {most:,} characters; shorten it.")
    return text


def _equipment(item: Any) -> Equipment:
    """From a table, or from `NAME::serial=1::calibrated=DATE::due=DATE`, or `NAME::DATE`."""
    if isinstance(item, Mapping):
        parts = dict(item)
    else:
        name, *hints = str(item).split(MARK)
        pairs = (hint.split("=", 1) if "=" in hint else ("calibrated", hint) for hint in hints)
        parts = {"name": name} | {key.strip().lower(): value for key, value in pairs}
        if len(parts) <= len(hints):
            parts = {}  # A part was given twice.
    if not parts.get("name") or not parts.keys() <= set(_EQUIPMENT_KEYS):
        written = item
        if isinstance(item, Mapping):
            written = MARK.join(f"{key}={value}" for key, value in item.items())
        raise SettingsError(
            f"--equipment {str(written)[:80]} is not possible; give a name, and any of serial, "
            "calibrated and due, as in LISN::serial=123::calibrated=2026-03-01::due=2027-03-01."
        )
    if isinstance(parts.get("serial"), float):  # 2.10 has become 2.1.
        raise SettingsError(f"--equipment {parts['name']}: write its serial number in quotes.")
    return Equipment(**{key: _text(value, "equipment") for key, value in parts.items()})


def _picture(name: Any) -> Picture:
    from detectors.spectrum.pictures import read_picture

    if not isinstance(name, str | os.PathLike):
        raise SettingsError("--photo and --logo take a file's name, as in bench.jpg::Caption.")
    file, caption = split_name(name)
    return Picture(read_picture(file), _text(caption.removeprefix(MARK), "photo"))
