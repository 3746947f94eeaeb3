"""The page's set-up form: its fields, and the same values as a Setup, a TOML file and a command."""

import posixpath
import re
import shlex
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import tomlkit

from detectors.app.folder import Folder
from detectors.bench.config import load_config
from detectors.bench.setup import Setup, make_setup
from detectors.compliance.limits.limit_files import is_built_in
from detectors.compliance.transducers.corrections import is_none
from detectors.core import options
from detectors.core.errors import SettingsError
from detectors.core.files.forcing import forcing
from detectors.core.files.outputs import replacing
from detectors.core.options import OPTIONS
from detectors.text.decoding import MEBIBYTE, read_text
from detectors.text.tables.hints import file_of

BENCH = "bench.toml"
Form = dict[str, Any]
"""By an option's key: text, a list of texts, or True for a switch."""

KEYS = tuple(key for key in options.SCAN if key not in ("label", "notes"))
"""A run gets its label and its notes in the history."""
SWEEP_KEYS = {*options.SWEEP, *options.DETAILS} - {*options.READ}
"""What a sweep takes from the form. The form's rate and format describe a file, not a radio."""
_GROUPS = {
    "Judging": tuple(key for key in options.CHECK if key not in options.TRACE),
    "Reading the file": options.READ,
    "For the report": options.DETAILS,
}


def fields() -> list[dict[str, Any]]:
    return [
        {
            "key": row.key, "flag": row.flag, "kind": row.kind, "metavar": row.metavar,
            "help": row.help, "many": row.many,
            "group": next((name for name, keys in _GROUPS.items() if row.key in keys), "Receiver"),
        }
        for row in map(OPTIONS.__getitem__, KEYS)
    ]  # fmt: skip


def checked(given: Any) -> Form:
    """Only a scan's options, in the types of a config file. Empty fields are left out."""
    if not isinstance(given, dict):
        raise SettingsError("the set-up is malformed; reload the page.")
    form: Form = {}
    for key, value in given.items():
        if key not in KEYS:
            raise SettingsError(f"the page cannot set {key[:40]!r}.")
        row = OPTIONS[key]
        items = value if row.many and isinstance(value, list) else [value]
        if row.kind == "switch" and isinstance(value, bool):
            form |= {key: True} if value else {}
        elif row.kind == "switch" or any(type(each) not in (str, int, float) for each in items):
            raise SettingsError(f"{row.flag}: the value is malformed; reload the page.")
        elif texts := [text for each in items if (text := str(each).strip())]:
            form[key] = texts if row.many else texts[0]
        if row.kind == "count" and key in form:
            if not re.fullmatch(r"-?[0-9]{1,9}", form[key]):
                raise SettingsError(f"{row.flag} {form[key]} is not possible; give a whole number.")
            form[key] = int(form[key])
    return form


def setup_of(folder: Folder, form: Form) -> Setup:
    limit = form.get("limit")
    if limit and not is_built_in(limit) and not file_of(folder.path(limit)).is_file():
        raise SettingsError(f"there is no limit or file named {limit!r}; choose one from the list.")
    return make_setup(**_with_files(form, lambda name: "{}{}".format(*folder.table(name))))


def load(folder: Folder, name: str, keys: Iterable[str] = KEYS) -> Form:
    """A config file's values, with its files named from the app's folder."""
    values = load_config(folder.file(name))
    return _with_files(checked({k: _plain(values[k]) for k in keys if k in values}), folder.name)


def differences(folder: Folder, first: Form, second: Form) -> list[tuple[str, str, str]]:
    """Each option that may change the verdict and is not the same: its name and both values."""

    def plain_name(name: str) -> str:
        return folder.name(name) if folder.holds(name) else name

    forms = [_with_files(each, plain_name) for each in (first, second)]
    found = []
    for key in (key for key in KEYS if key not in (*options.DETAILS, "threads")):
        one, other = (", ".join(_as_texts(each.get(key, "not set"))) for each in forms)
        if one != other:
            found.append((key.replace("_", "-"), one, other))
    return found


def save(folder: Folder, name: str, form: Form, comment: str = "") -> None:
    """The file keeps its comments, and the keys that the page does not show."""
    path = folder.output(name)
    try:
        old = read_text(path, SettingsError, MEBIBYTE) if path.is_file() else ""
        document = tomlkit.parse(old)
    except tomlkit.exceptions.TOMLKitError as error:
        raise SettingsError(f"{name}: it is not TOML ({error}); correct or rename it.") from None
    up = "../" * name.count("/")
    values = _with_files(form, lambda file: posixpath.join(up, folder.name(file)))
    for written in list(document):
        key = written.replace("-", "_")
        if key in values:
            value = values.pop(key)
            if _as_texts(document.unwrap()[written]) != _as_texts(value):
                document[written] = value
        elif key in KEYS:
            del document[written]
    document.update({key.replace("_", "-"): value for key, value in values.items()})
    with forcing(), replacing(path) as partial:
        partial.write_text(comment + tomlkit.dumps(document), encoding="utf-8", newline="")


def command(capture: str, form: Mapping[str, Any], platform: str = sys.platform) -> str:
    """To be typed in the app's folder."""
    words = ["cispr", "scan", f"./{capture}" if capture.startswith("-") else capture]
    for key, value in form.items():
        for item in value if isinstance(value, list) else [value]:
            words += [OPTIONS[key].flag] if item is True else [OPTIONS[key].flag, str(item)]
    words += ["-o", "result.h5"]
    return " ".join(map(_for_windows if platform == "win32" else shlex.quote, words))


def _for_windows(word: str) -> str:
    if re.fullmatch(r"[\w./:=+-]+", word):
        return word
    # Double quotes suit both cmd and PowerShell, unless either would expand what is in them.
    if not re.search(r'[$`%!"“”„]', word):
        return f'"{word}"'
    return "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"


def _plain(value: Any) -> Any:
    """A config file's dates and tables of equipment, as they would be typed."""
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, dict):
        facts = (f"{key}={fact}" for key, fact in value.items() if key != "name")
        return "::".join([str(value.get("name", "")), *facts])
    return value if isinstance(value, int | float) else str(value)


def _as_texts(value: Any) -> list[str]:
    items = _plain(value if isinstance(value, list) else [value])
    return ["on" if each is True else str(each) for each in items]


def _with_files(form: Form, change: Callable[[str], str]) -> Form:
    def one(key: str, name: str) -> str:
        is_word = (key == "limit" and is_built_in(name)) or (key == "transducer" and is_none(name))
        return name if is_word else change(name)

    changed = dict(form)
    for key in (key for key in form if OPTIONS[key].kind == "file"):
        value = form[key]
        changed[key] = [one(key, each) for each in value] if OPTIONS[key].many else one(key, value)
    return changed
