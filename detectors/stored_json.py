"""Results that are stored as JSON: one envelope that says what a file is and how new."""

import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from detectors.core.errors import InputError
from detectors.core.files.outputs import StrPath, replacing
from detectors.text.decoding import read_text
from detectors.version import __version__

FORMAT = "cispr-detectors-result"
VERSIONS = {"clicks": 1, "plc-assess": 1, "plc-t84": 1}
"""The newest layout of each kind."""


class StoredResultError(InputError):
    """A stored JSON result cannot be read."""


def write_stored(
    path: StrPath, kind: str, body: Mapping[str, Any], inputs: Iterable[StrPath] = ()
) -> None:
    envelope = {
        "format": FORMAT,
        "format_version": VERSIONS[kind],
        "kind": kind,
        "software_version": __version__,
    }
    text = json.dumps(strict({**envelope, **body}), indent=1, allow_nan=False)
    with replacing(path, inputs) as partial:
        partial.write_text(text + "\n", encoding="utf-8")


def read_stored(path: StrPath) -> dict[str, Any]:
    """The whole object, once its `format`, `kind` and `format_version` are known to be good."""
    text = read_text(Path(path), StoredResultError)
    remedy = "store the result again with -o of cispr clicks, plc assess or plc t84."
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise StoredResultError(f"{path}: not whole JSON ({error}); {remedy}") from None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise StoredResultError(f"{path}: this JSON is not a stored result; {remedy}")
    kind, version = stored.get("kind"), stored.get("format_version")
    if not isinstance(kind, str) or type(version) is not int or version < 1:
        raise StoredResultError(f"{path}: its kind or format_version is damaged; {remedy}")
    if kind not in VERSIONS:
        raise StoredResultError(
            f"{path}: results of kind {kind!r} are unknown to this version; "
            "upgrade cispr-detectors."
        )
    if version > VERSIONS[kind]:
        raise StoredResultError(
            f"{path}: format_version {version} is newer than {VERSIONS[kind]}, the newest that "
            "this version reads; upgrade cispr-detectors."
        )
    return stored


def strict(value: Any) -> Any:
    """Plain JSON values: arrays become lists, NaN and infinities null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
