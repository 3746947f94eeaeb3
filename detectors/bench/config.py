"""A bench's set-up in a TOML file, under the flags' names."""

import datetime
import difflib
import os
import re
from pathlib import Path
from typing import Any

from detectors.compliance.limits.limit_files import is_built_in
from detectors.compliance.transducers.corrections import is_none
from detectors.core.errors import SettingsError
from detectors.core.files.outputs import StrPath
from detectors.core.options import OPTIONS, Kind
from detectors.text.tables.hints import split_name
from detectors.text.toml_files import load_toml

_TEXT = ((str,), "text in quotes")
TOML_TYPES: dict[Kind, tuple[tuple[type, ...], str]] = {
    "quantity": ((str, int, float), 'a number, or text such as "150k"'),
    "text": _TEXT,
    "file": _TEXT,
    "count": ((int,), "a whole number"),
    "switch": ((bool,), "true or false"),
    "words": ((str, int, datetime.date, datetime.datetime), "text in quotes"),
}
_PER_RUN = ("output", "plot", "json", "config")


def load_config(path: StrPath) -> dict[str, Any]:
    """The file's flags, with file names taken from its own folder."""
    flags: dict[str, Any] = {}
    for written, value in load_toml(path, SettingsError).items():
        key = written.replace("-", "_")
        refuse_unknown(key, f"{path}: ")
        if key in flags:
            raise SettingsError(f"{path}: {written!r} is given twice; keep one.")
        option = OPTIONS[key]
        types, description = TOML_TYPES[option.kind]
        types += (dict,) if key == "equipment" else ()
        items = value if option.many and isinstance(value, list) else [value]
        if any(type(item) not in types for item in items):
            raise SettingsError(
                f"{path}: {written} = {repr(value)[:60]} is not possible; give {description}."
            )
        if option.kind == "file":
            if any(re.search(r"[\b\t\n\f\r]", split_name(item)[0]) for item in items):
                raise SettingsError(
                    f"{path}: in {written}, a backslash was read as an escape; write a Windows "
                    "path in single quotes or with forward slashes."
                )
            items = [_beside(Path(path).parent, key, item) for item in items]
        flags[key] = items if option.many else items[0]
    return flags


def refuse_unknown(key: str, place: str = "") -> None:
    if key in OPTIONS:
        return
    near = difflib.get_close_matches(key.lower(), OPTIONS, 1)
    if key in _PER_RUN:
        remedy = f"give --{key} on the command line."
    elif near:
        remedy = f"did you mean {near[0].replace('_', '-')!r}?"
    else:
        remedy = f"the keys are {', '.join(sorted(OPTIONS)).replace('_', '-')}."
    raise SettingsError(f"{place}the key {key!r} is unknown; {remedy}")


def _beside(folder: Path, key: str, name: str) -> str:
    if (key == "transducer" and is_none(name)) or (key in ("photo", "logo") and not name):
        return name
    file, hints = split_name(name)
    path = folder / os.path.expanduser(file)
    # A mistyped built-in name stays as it is, so that it gets suggestions.
    is_name = key == "limit" and (is_built_in(name) or not (path.suffix or os.path.exists(path)))
    return name if is_name else f"{path}{hints}"
