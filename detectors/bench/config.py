"""A bench's set-up in a TOML file, under the flags' names."""

import difflib
import os
from pathlib import Path
from typing import Any

from detectors.compliance.limits.limit_files import is_built_in
from detectors.core.errors import SettingsError
from detectors.core.outputs import StrPath
from detectors.text.toml_files import load_toml

_QUANTITY, _TEXT, _COUNT, _SWITCH = (str, int, float), (str,), (int,), (bool,)
_DESCRIPTIONS: dict[tuple[type, ...], str] = {
    _QUANTITY: 'a number, or text such as "150k"',
    _TEXT: "text in quotes",
    _COUNT: "a whole number",
    _SWITCH: "true or false",
}

KEYS: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("limit", "transducer", "ambient", "format", "band"), _TEXT),
    **dict.fromkeys(("detectors", "dwell", "detector", "unit"), _TEXT),
    **dict.fromkeys(("offset", "distance", "margin", "uncertainty", "channel"), _QUANTITY),
    **dict.fromkeys(("rate", "center", "scale", "bandwidth", "from", "to"), _QUANTITY),
    **dict.fromkeys(("start", "stop", "step", "rbw", "at", "interval"), _QUANTITY),
    **dict.fromkeys(("top", "segment", "threads"), _COUNT),
    **dict.fromkeys(("periodic", "keep_dc"), _SWITCH),
}
LISTS = ("transducer", "detectors", "at")
_FILES = ("limit", "transducer", "ambient")
_PER_RUN = ("output", "plot", "json", "config")


def load_config(path: StrPath) -> dict[str, Any]:
    """The file's flags, with file names taken from its own folder."""
    flags: dict[str, Any] = {}
    for written, value in load_toml(path, SettingsError).items():
        key = written.replace("-", "_")
        refuse_unknown(key, f"{path}: ")
        if key in flags:
            raise SettingsError(f"{path}: {written!r} is given twice; keep one.")
        items = value if key in LISTS and isinstance(value, list) else [value]
        if any(type(item) not in KEYS[key] for item in items):
            raise SettingsError(
                f"{path}: {written} = {repr(value)[:60]} is not possible; "
                f"give {_DESCRIPTIONS[KEYS[key]]}."
            )
        if key in _FILES:
            items = [_beside(Path(path).parent, key, item) for item in items]
        flags[key] = items if key in LISTS else items[0]
    return flags


def refuse_unknown(key: str, place: str = "") -> None:
    if key in KEYS:
        return
    near = difflib.get_close_matches(key.lower(), KEYS, 1)
    if key in _PER_RUN:
        remedy = f"give --{key} on the command line."
    elif near:
        remedy = f"did you mean {near[0].replace('_', '-')!r}?"
    else:
        remedy = f"the keys are {', '.join(sorted(KEYS)).replace('_', '-')}."
    raise SettingsError(f"{place}the key {key!r} is unknown; {remedy}")


def _beside(folder: Path, key: str, name: str) -> str:
    path = folder / os.path.expanduser(name)
    # A mistyped built-in name stays as it is, so that it gets suggestions.
    is_name = key == "limit" and (is_built_in(name) or not (path.suffix or os.path.exists(path)))
    return name if is_name else str(path)
