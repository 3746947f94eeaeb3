"""A broadband test plan: which files were measured at which port, and through what."""

import difflib
import glob
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

from detectors.bench.config import TOML_TYPES
from detectors.compliance.transducers.corrections import NONE, displacing, is_none
from detectors.core.errors import OutputError
from detectors.core.files.outputs import StrPath, replacing
from detectors.core.keyword_errors import names_keywords
from detectors.core.options import OPTIONS, READ, TRACE
from detectors.plc.declarations import statements_in
from detectors.plc.inputs import PlanError, choose
from detectors.text.tables.hints import split_name
from detectors.text.toml_files import load_toml

FORMAT_VERSION = 1
USES = ("indoor", "outdoor")
TESTS = ("mains-active", "mains-idle", "telecom", "radiated", "ambient")
POLARISATIONS = ("horizontal", "vertical")
HEIGHTS = (1.0, 4.0)
SITES = ("open-area", "chamber")
SWEPT = "all"

_TOP_KEYS = (
    "format-version",
    "title",
    "use",
    "telecom-port",
    "margin",
    "uncertainty",
    "site",
    "declared",
    *TESTS,
)
_BENCH_KEYS = ("transducer", "offset", *READ, "dwell", "periodic", "mains", *TRACE)
_PLACE_KEYS = ("polarisation", "angle", "height")
_OWN_KEYS = {"mains-active": ("transmitting",), "telecom": ("quantity",), "radiated": ("site",)}
_SPELLINGS = {
    "polarization": "polarisation",
    "transducers": "transducer",
    "frequency-unit": "frequency_unit",
}
_AMBIENT_INHERITS = ("transducer", "offset", "distance")


@dataclass(frozen=True)
class Entry:
    path: Path
    flags: Mapping[str, Any]
    """As `cispr scan` names them."""
    polarisation: str | None = None
    angle: float | None = None
    height: float | None = None
    swept: tuple[str, ...] = ()
    """`angle` or `height`, where the plan says that the file holds the highest over all."""

    @property
    def label(self) -> str:
        place = [
            self.polarisation if self.polarisation in POLARISATIONS else None,
            None if self.angle is None else f"{self.angle:g}°",
            None if self.height is None else f"{self.height:g} m",
        ]
        return ", ".join(filter(None, [self.path.name, *place]))


@dataclass(frozen=True)
class Plan:
    path: Path
    title: str
    use: str
    telecom_port: bool
    entries: Mapping[str, tuple[Entry, ...]]
    site: str
    transmitting: bool
    """The user vouches that the modem transmitted, even if its signal is under the noise."""
    telecom_quantity: str | None
    statements: Mapping[str, str]


@names_keywords
def write_plan(path: StrPath, use: str = "indoor") -> None:
    """Write a commented plan to fill in, as `cispr plc assess --init` does.

    Parameters
    ----------
    path : path
        The new TOML file. An existing file is never replaced.
    use : str
        `indoor` or `outdoor`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from detectors import plc
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     plan = pathlib.Path(folder, "plan.toml")
    ...     plc.write_plan(plan, "outdoor")
    ...     'use = "outdoor"' in plan.read_text(encoding="utf-8")
    True
    """
    use = choose("--use", use, USES)
    if os.path.lexists(path):
        raise OutputError(
            f"{path}: it exists, and --init never replaces a plan; choose a new name."
        )
    text = (
        files("detectors.plc.broadband").joinpath("plan_template.toml").read_text(encoding="utf-8")
    )
    with replacing(path) as partial:
        partial.write_text(text.replace('use = "indoor"', f'use = "{use}"'), encoding="utf-8")


def load_plan(path: StrPath, use: str | None = None) -> Plan:
    """The plan, with every file known to exist. `use` overrides its own."""
    path = Path(path)
    written = load_toml(path, PlanError)
    version = written.get("format_version", written.get("format-version", FORMAT_VERSION))
    if type(version) is not int or version != FORMAT_VERSION:
        raise PlanError(
            f"{path}: format_version {version!r} is not {FORMAT_VERSION}, the newest that this "
            "version reads; upgrade cispr-detectors."
        )
    top = _table(written, _TOP_KEYS, str(path))
    if use is None and "use" not in top:
        raise PlanError(
            f'{path}: it does not say which rules apply; add use = "indoor" or "outdoor".'
        )
    use = choose("--use", use, USES) if use else choose(f"{path}: use", top["use"], USES)
    has_port = _typed(top, "telecom-port", (bool,), str(path), "true or false", True)
    entries, own = _all_entries(top, path)
    if entries["telecom"] and not has_port:
        raise PlanError(f"{path}: telecom_port is false, yet [telecom] names files; drop one.")
    title = _typed(top, "title", (str,), str(path), "text in quotes", "")
    site = choose(f"{path}: site", own.get("site", top.get("site", SITES[0])), SITES)
    transmitting = _typed(own, "transmitting", (bool,), str(path), "true or false", False)
    quantity = own.get("quantity")
    if quantity is not None:
        quantity = choose(f"{path}, [telecom]: quantity", quantity, ("current", "voltage"))
    statements = statements_in(top.get("declared", {}), f"{path}, [declared]")
    return Plan(path, title, use, has_port, entries, site, transmitting, quantity, statements)


def _all_entries(
    top: Mapping[str, Any], path: Path
) -> tuple[dict[str, tuple[Entry, ...]], dict[str, Any]]:
    """The files of each test, and the keys that only one section has."""
    rules = _flags(top, ("margin", "uncertainty"), path, str(path))
    entries, shared = {}, {}
    own: dict[str, Any] = {}
    for test in TESTS:
        place = f"{path}, [{test}]"
        keys = (*_BENCH_KEYS, "distance") if test in ("radiated", "ambient") else _BENCH_KEYS
        own_keys = _OWN_KEYS.get(test, ())
        section = _table(top.get(test, {}), (*keys, *own_keys, "files", "file"), place)
        own |= {key: section[key] for key in own_keys if key in section}
        shared[test] = _flags(section, keys, path, place)
        inherited = rules
        if test == "ambient":
            inherited = {k: v for k, v in shared["radiated"].items() if k in _AMBIENT_INHERITS}
        entries[test] = tuple(
            entry
            for item in (*_listed(section.get("files", [])), *_listed(section.get("file", [])))
            for entry in _entries(item, test, keys, inherited | shared[test], path)
        )
    return entries, own


def _entries(
    item: Any, test: str, keys: Collection[str], shared: Mapping[str, Any], plan: Path
) -> list[Entry]:
    place = f"{plan}, [{test}]"
    allowed = ("file", *keys, *(_PLACE_KEYS if "distance" in keys else ()))
    table = _table(item, allowed, place) if isinstance(item, dict) else {"file": item}
    paths = _matches(table.get("file"), plan, place)
    place += f", {table['file']}"
    polarisation = table.get("polarisation")
    if polarisation is not None:
        polarisation = choose(f"{place}: polarisation", polarisation, (*POLARISATIONS, "both"))
    elif test == "radiated":
        raise PlanError(
            f'{place}: its polarisation is unknown; write {{ file = "NAME", polarisation = '
            '"horizontal" }, or "vertical", or "both" for a result that merges the two.'
        )
    swept = tuple(key for key in ("angle", "height") if str(table.get(key)).lower() == SWEPT)
    fixed = {key: value for key, value in table.items() if key not in swept}
    angle = _typed(fixed, "angle", (int, float), place, 'a number of degrees, or "all"')
    height = _typed(fixed, "height", (int, float), place, 'a number of metres, or "all"')
    if height is not None and not HEIGHTS[0] <= height <= HEIGHTS[1]:
        raise PlanError(f"{place}: height = {height:g} is outside 1 to 4 m; give it in metres.")
    flags = {**shared, **_flags(table, keys, plan, place)}
    if "transducer" in shared and "transducer" in table:
        flags["transducer"] = displacing(flags["transducer"], shared["transducer"])
    return [Entry(path, flags, polarisation, angle, height, swept) for path in paths]


def _flags(
    table: Mapping[str, Any], keys: Collection[str], plan: Path, place: str
) -> dict[str, Any]:
    flags: dict[str, Any] = {}
    for key in table.keys() & keys:
        if key == "transducer":
            flags[key] = [_transducer(name, plan, place) for name in _listed(table[key])]
        else:
            types = TOML_TYPES[OPTIONS[key].kind][0]
            flags[key] = _typed(table, key, types, place, f"what `cispr scan --{key}` takes")
    return flags


def _table(value: Any, keys: Collection[str], place: str) -> dict[str, Any]:
    """With its keys spelled one way, all of them known."""
    if not isinstance(value, dict):
        raise PlanError(f"{place}: this must be one section, with a line files = [...] under it.")
    table = {}
    for written, item in value.items():
        key = written.lower().replace("_", "-")
        key = _SPELLINGS.get(key, key)
        if key not in keys:
            near = difflib.get_close_matches(key, keys, 1)
            remedy = f"did you mean {near[0]!r}?" if near else f"the keys are {', '.join(keys)}."
            if key in _TOP_KEYS:
                remedy = "it belongs above the first section."
            raise PlanError(f"{place}: the key {written!r} is unknown; {remedy}")
        if key in table:
            raise PlanError(f"{place}: {written!r} is given twice; keep one.")
        table[key] = item
    return table


def _typed(
    table: Mapping[str, Any],
    key: str,
    types: tuple[type, ...],
    place: str,
    wanted: str,
    default: Any = None,
) -> Any:
    if key in table and type(table[key]) not in types:
        raise PlanError(f"{place}: {key} = {str(table[key])[:60]} is not possible; give {wanted}.")
    return table.get(key, default)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _matches(name: Any, plan: Path, place: str) -> list[Path]:
    if isinstance(name, str) and set(name) & set("*?") and "\0" not in name:
        found = sorted(glob.glob(_portable(name), root_dir=plan.parent))
        if found:
            return [_existing(each, plan, place) for each in found]
    return [_existing(name, plan, place)]


def _transducer(name: Any, plan: Path, place: str) -> str:
    if is_none(name):
        return NONE
    file, hints = split_name(name) if isinstance(name, str) else (name, "")
    return f"{_existing(file, plan, place)}{hints}"


def _existing(name: Any, plan: Path, place: str) -> Path:
    if not isinstance(name, str) or not name.strip():
        raise PlanError(f"{place}: {str(name)[:60]!r} is no file name; give one in quotes.")
    for path in (plan.parent / name, plan.parent / _portable(name)):
        if os.path.isfile(path):
            return path
    raise PlanError(
        f"{place}: there is no file {plan.parent / name}; names are taken from the plan's folder."
    )


def _portable(name: str) -> str:
    return os.path.expanduser(name.strip().replace("\\", "/"))
