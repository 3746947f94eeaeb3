"""Finding a limit by its name, or in the user's own file."""

import difflib
import os
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

from detectors.compliance.limits.limit import Limit
from detectors.compliance.limits.limit_toml import read_toml_limit
from detectors.core.errors import LimitError
from detectors.core.outputs import StrPath
from detectors.text.decoding import MEBIBYTE, read_text

_FOLDER = Path(__file__).with_name("data")
_SUGGESTIONS = 4


def load_limit(name: StrPath) -> Limit:
    """A built-in limit such as `cispr32-b-mains`, or a TOML or CSV file of your own.

    Parameters
    ----------
    name : str or path
        `cispr limits` lists the built-in names.

    Examples
    --------
    >>> detectors.load_limit("cispr32-b-mains").unit
    'dBuV'
    """
    if isinstance(name, str) and is_built_in(name):
        return _built_in(name.strip().lower())
    path = Path(name)
    if isinstance(name, str) and not os.path.exists(path) and not _looks_like_file(name):
        raise _unknown(name)
    if _is_toml(path):
        return read_toml_limit(path)
    from detectors.compliance.limits.limit_csv import read_csv_limit

    return read_csv_limit(path)


@cache
def limit_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _FOLDER.glob("*.toml")))


def is_built_in(name: str) -> bool:
    return name.strip().lower() in limit_names()


@cache
def _built_in(name: str) -> Limit:
    return replace(read_toml_limit(_FOLDER / f"{name}.toml"), path=None)


def _looks_like_file(name: str) -> bool:
    return bool(re.search(r"[/\\]|\.[A-Za-z]{2,4}$", name))


def _is_toml(path: Path) -> bool:
    if path.suffix.lower() == ".toml":
        return True
    # Notepad likes to add ".txt".
    text = read_text(path, LimitError, MEBIBYTE)
    return any(line.strip().startswith("[[range]]") for line in text.split("\n"))


def _unknown(name: str) -> LimitError:
    wanted = re.sub(r"[\s_]+", "-", name.strip().lower()[:100])
    near = difflib.get_close_matches(wanted, limit_names(), _SUGGESTIONS, 0.5)
    near = near or [known for known in limit_names() if wanted and wanted in known][:_SUGGESTIONS]
    guess = f" Did you mean {', '.join(near)}?" if near else ""
    return LimitError(
        f"there is no limit or file named {name!r}.{guess} `cispr limits` lists them all."
    )
