"""Warnings that travel with a result, and the catalogue of their codes."""

import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path

from detectors.core.files.paths import without_folders
from detectors.core.frozen import frozen

_CATALOGUE = Path(__file__).with_name("warning_codes")


@frozen
class WarningCode:
    """An entry of the catalogue, which is a TOML file for each topic in warning_codes/."""

    topic: str
    meaning: str
    remedy: str
    blocks_pass: bool = False
    blocks_fail: bool = False
    unless: str = ""
    """When the warning blocks less than it otherwise does."""


@cache
def catalogue() -> Mapping[str, WarningCode]:
    codes: dict[str, WarningCode] = {}
    for text in _topic_texts():
        for code, entry in _codes_in(text).items():
            assert code not in codes, f"{code} is in the catalogue twice"
            codes[code] = entry
    return codes


@cache
def _entry(code: str) -> WarningCode:
    """Parses only the code's own topic: all of them take longer than a short scan."""
    text = next((text for text in _topic_texts() if f"\n[{code}]" in text), None)
    return (_codes_in(text) if text else catalogue())[code]


@cache
def _topic_texts() -> list[str]:
    return [path.read_text(encoding="utf-8") for path in sorted(_CATALOGUE.glob("*.toml"))]


@cache
def _codes_in(text: str) -> dict[str, WarningCode]:
    entries = tomllib.loads(text)
    topic = entries.pop("topic")
    return {code: WarningCode(topic, **entry) for code, entry in entries.items()}


@frozen
class Notice:
    """A warning: a stable `code` for programs and a `message` for people."""

    code: str
    message: str
    blocks_pass: bool = False
    """The levels may be too low, so a pass becomes inconclusive."""
    blocks_fail: bool = False
    """The levels may be too high, so a fail becomes inconclusive."""

    @classmethod
    def of(
        cls, code: str, message: str, *, spare_pass: bool = False, spare_fail: bool = False
    ) -> "Notice":
        """With the catalogue's effect, less what is spared in the case that `unless` describes."""
        entry = _entry(code)
        assert entry.unless or not (spare_pass or spare_fail), f"{code} needs an `unless`"
        return cls(
            code,
            without_folders(message),
            entry.blocks_pass and not spare_pass,
            entry.blocks_fail and not spare_fail,
        )

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"

    def to_json(self) -> dict[str, str]:
        return {"code": self.code, "message": self.message}


class NoticeWarning(UserWarning):
    """A `Notice` that no result carries, as a Python warning. Its argument is the notice."""


def unique(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """The notices in order, each once."""
    return tuple(dict.fromkeys(notices))
