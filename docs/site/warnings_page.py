"""Writes docs/warnings.md from the catalogue."""

from itertools import groupby
from pathlib import Path

from detectors.core.notices import WarningCode, catalogue

PAGE = Path(__file__).parents[1] / "warnings.md"
_HEAD = """\
<!-- `make docs` writes this page from detectors/core/warning_codes. Edit the text there. -->

# Warnings

Every warning has a code that stays the same between releases, and a message about your own
measurement. Some warnings mean that the levels may be too low or too high. Such a warning turns a
pass or a fail into `inconclusive`. The last column says which.
"""
_EFFECTS = {
    (False, False): "Nothing.",
    (True, False): "A pass.",
    (False, True): "A fail.",
    (True, True): "A pass or a fail.",
}


def text() -> str:
    parts = [_HEAD]
    for topic, entries in groupby(catalogue().items(), lambda pair: pair[1].topic):
        rows = "".join(_row(code, entry) for code, entry in entries)
        titles = "| Code | Meaning | What to do | It prevents |\n|---|---|---|---|\n"
        parts.append(f"## {topic}\n\n{titles}{rows}")
    return "\n".join(parts)


def _row(code: str, entry: WarningCode) -> str:
    effect = f"{_EFFECTS[entry.blocks_pass, entry.blocks_fail]} {entry.unless}".strip()
    cells = (f"`{code}`", entry.meaning, entry.remedy, effect)
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |\n"


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8", newline="\n")
