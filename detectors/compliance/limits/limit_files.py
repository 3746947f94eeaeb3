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
from detectors.core.files.outputs import StrPath
from detectors.text.decoding import MEBIBYTE, read_text
from detectors.text.tables.hints import split_name
from detectors.text.tables.workbooks import is_workbook

_FOLDER = Path(__file__).with_name("data")
_SUGGESTIONS = 4

# By the folder that holds them.
GROUPS = {
    "cispr32": "Multimedia equipment: CISPR 32 (EN 55032)",
    "cispr11": "Industrial, scientific and medical equipment: CISPR 11 (EN 55011)",
    "cispr14": "Household appliances and tools: CISPR 14-1 (EN 55014-1)",
    "cispr15": "Lighting: CISPR 15 (EN 55015)",
    "iec61000": "Generic standards: IEC 61000-6-3 and -6-4",
    "iec61800": "Motor drives: IEC 61800-3",
    "cispr25": "Automotive components: CISPR 25 (EN 55025)",
    "ece": "Automotive type approval: UN ECE Regulation 10",
    "iacs": "Marine equipment for ships: IACS E10",
    "fcc15": "United States, digital devices: FCC Part 15",
    "fcc18": "United States, ISM equipment: FCC Part 18",
    "mil461": "Military: MIL-STD-461",
    "japan": "Japan, power-line modems",
}


def load_limit(name: StrPath) -> Limit:
    """A built-in limit such as `cispr32-b-mains`, or a TOML file or a table of your own.

    Parameters
    ----------
    name : str or path
        `cispr limits` lists the built-in names. Hints may follow the name of a table, as in
        `house.xlsx::table=Mains::MHz`.

    Examples
    --------
    >>> detectors.load_limit("cispr32-b-mains").unit
    'dBuV'
    """
    if isinstance(name, str) and is_built_in(name):
        return _built_in(name.strip().lower())
    file, hints = split_name(name)
    path = Path(file)
    if isinstance(name, str) and not os.path.exists(path) and not _looks_like_file(file):
        raise _unknown(name)
    if _is_toml(path):
        if hints:
            raise LimitError(f"{path}: a TOML limit says all itself; leave out {hints}.")
        return read_toml_limit(path)
    from detectors.compliance.limits.limit_csv import read_csv_limit

    return read_csv_limit(name)


@cache
def limit_names() -> tuple[str, ...]:
    return tuple(sorted(_paths()))


def group_of(name: str) -> str:
    """The heading under which a built-in limit is listed."""
    return GROUPS[_paths()[name].parent.name]


def search_limits(words: str) -> list[Limit]:
    """The built-in limits that have every word in their name, title, edition or group."""
    wanted = [_letters(word) for word in words.split()]

    def matches(limit: Limit) -> bool:
        texts = (limit.name, limit.title, limit.edition, group_of(limit.name), limit.unit)
        return all(any(word in _letters(text) for text in texts) for word in wanted)

    return [limit for limit in map(_built_in, limit_names()) if matches(limit)]


def _letters(text: str) -> str:
    return re.sub(r"[\s_-]", "", text.lower()).replace("µ", "u")


@cache
def _paths() -> dict[str, Path]:
    return {path.stem: path for path in _FOLDER.glob("*/*.toml")}


def is_built_in(name: str) -> bool:
    return name.strip().lower() in limit_names()


@cache
def _built_in(name: str) -> Limit:
    return replace(read_toml_limit(_paths()[name]), path=None)


def _looks_like_file(name: str) -> bool:
    return bool(re.search(r"[/\\]|\.[A-Za-z]{2,4}$", name))


def _is_toml(path: Path) -> bool:
    if path.suffix.lower() == ".toml":
        return True
    if is_workbook(path):
        return False
    # Notepad likes to add ".txt".
    text = read_text(path, LimitError, MEBIBYTE)
    return bool(re.search(r"(?m)^[ \t]*(\[\[range]]|range *= *\[)", text))


def _unknown(name: str) -> LimitError:
    wanted = re.sub(r"[\s_]+", "-", name.strip().lower()[:100])
    near = difflib.get_close_matches(wanted, limit_names(), _SUGGESTIONS, 0.5)
    near = near or [known for known in limit_names() if wanted and wanted in known][:_SUGGESTIONS]
    guess = f" Did you mean {', '.join(near)}?" if near else ""
    return LimitError(
        f"there is no limit or file named {name!r}.{guess} `cispr limits` lists them all."
    )
