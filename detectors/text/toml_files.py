"""TOML files as editors save them."""

import os
import re
import tomllib
import warnings
from pathlib import Path
from typing import Any

from detectors.core.errors import InputError
from detectors.core.files.outputs import StrPath
from detectors.core.notices import Notice, NoticeWarning
from detectors.text.decoding import MEBIBYTE, detect_encoding, read_text

TOML_SIZE_LIMIT = MEBIBYTE

# Strings and comments come first, so that what they hold is matched whole and left alone.
_TYPOGRAPHY = re.compile(
    r"(?P<kept>\"\"\"[\s\S]*?\"\"\"|'''[\s\S]*?'''|\"(?:[^\"\\\n]|\\.)*\"|'[^'\n]*'|#.*)"
    r"|(?P<space>[\u00a0\u2007\u2009\u202f\u3000])|(?P<minus>\u2212)"
)
_FOREIGN_WORD = re.compile(r"\w{0,20}[^\x00-\x7fµμ°Ω±]\w{0,20}")
_HINTS = (
    (r"[“”„‘’]", 'use straight quotes (") instead of typographic ones'),
    (r'"[^"]*\\', "write a Windows path in single quotes or with forward slashes"),
    (r"=\s*[-+]?\d+,\d", "write numbers with a decimal point"),
    (r"=\s*(True|False|TRUE|FALSE)\b", "write true and false in small letters"),
    (r"=\s*[^\s\"'\[{#]*[A-Za-zµ]", 'put text and values with a unit in quotes, like "150k"'),
)


def load_toml(
    path: StrPath, error: type[InputError] = InputError, limit: int = TOML_SIZE_LIMIT
) -> dict[str, Any]:
    """The file's keys. Every fault raises `error`, with the line and a remedy."""
    text = _TYPOGRAPHY.sub(_plain, read_text(path, error, limit))
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise error(f"{path}: nested too deeply to be read; check the brackets.") from None
    except ValueError as fault:
        raise error(_explain(path, text, str(fault))) from None
    _warn_of_guess(path, document)
    return document


def _warn_of_guess(path: StrPath, document: dict[str, Any]) -> None:
    """TOML is UTF-8. Any other code page is a guess, which matters only outside comments."""
    word = _FOREIGN_WORD.search(str(document))
    if not (word and os.path.isfile(path)):
        return
    encoding, _ = detect_encoding(Path(path).read_bytes())
    if not encoding.startswith("utf"):
        message = (
            f"{path} is not UTF-8, so it was read as {encoding}, which gives `{word[0]}`. "
            "If that is garbled, save the file as UTF-8."
        )
        warnings.warn(NoticeWarning(Notice.of("encoding-guessed", message)), stacklevel=3)


def _plain(match: re.Match[str]) -> str:
    return match["kept"] or (" " if match["space"] else "-")


def _explain(path: StrPath, text: str, fault: str) -> str:
    lines = text.rstrip("\n").split("\n")
    place = re.search(r"\(at line (\d+)", fault)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()
    cause = fault.split(" (at ")[0]
    hints = (hint for pattern, hint in _HINTS if re.search(pattern, line[:200]))
    remedy = "give each key once" if re.search("overwrite|twice", cause) else next(hints, None)
    return (
        f"{path}, line {number}: not valid TOML ({cause}) in `{line[:80]}`; "
        f"{remedy or 'correct the line'}."
    )
