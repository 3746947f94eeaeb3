"""Numbers as they are typed and as spreadsheets print them."""

import re
import unicodedata
from collections.abc import Iterable

_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_INVISIBLE = dict.fromkeys(map(ord, "\0\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_EXPONENT = r"(?:[eE][-+]?[0-9]{1,4})?"
_PLAIN = {
    mark: re.compile(rf"[-+]?(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+){_EXPONENT}")
    for mark in ".,"
}
_GROUPED = {
    mark: re.compile(
        rf"[-+]?[1-9][0-9]{{0,2}}([{other} '’])[0-9]{{3}}(?:\1[0-9]{{3}})*(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
_COMMON = re.compile(r"[-+]?[0-9]{1,20}(?:[.,][0-9]*)?(?:[eE][-+]?0?[0-9]{1,2})?")
_NUMBER_THEN_WORD = re.compile(rf"([-+]?[0-9.,][0-9.,' ]{{0,40}}{_EXPONENT}) ?([^0-9\s.,;].*)?")
# A capital M is left out: SPICE means milli by it, and others mean mega.
_SUFFIXES = {"f": -15, "p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "K": 3, "Meg": 6}


def clean(cell: str) -> str:
    """Trimmed, with full-width forms, odd spaces and dashes made plain; µ becomes Greek μ."""
    if cell.isascii():
        return cell.replace("\0", "").strip()
    # "Âµ" is a micro sign after UTF-8 was opened as Windows-1252 and saved again.
    plain = unicodedata.normalize("NFKC", cell.replace("Âµ", "µ").replace("Î¼", "µ"))
    return plain.translate(_DASHES | _INVISIBLE).strip()


def parse_number(cell: str, decimal: str = ".") -> float | None:
    """The finite number in a cell whose decimal mark is `decimal`, else None."""
    text = clean(cell).removeprefix("'")
    if not _PLAIN[decimal].fullmatch(text):
        grouped = _GROUPED[decimal].fullmatch(text)
        if grouped:
            text = text.replace(grouped[1], "")
        elif not _PLAIN["."].fullmatch(text):  # Settings keep their point in any locale.
            return None
    number = float(text.replace(",", "."))
    return number if abs(number) != float("inf") else None


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    if _COMMON.fullmatch(cell):
        return True
    return parse_number(cell) is not None or parse_number(cell, ",") is not None


def split_number(cell: str) -> tuple[str, str] | None:
    """`20.00uS` as `("20.00", "uS")`; None unless the cell starts with a number."""
    match = _NUMBER_THEN_WORD.fullmatch(clean(cell))
    return (match[1].strip(), match[2] or "") if match and is_number(match[1]) else None


def parse_suffixed(cell: str, decimal: str = ".") -> float | None:
    """A number as simulators print it, such as `1.2u`; None for a bare number."""
    digits, suffix = split_number(cell) or ("", "")
    return parse_number(f"{digits}e{_SUFFIXES[suffix]}", decimal) if suffix in _SUFFIXES else None


def is_suffixed(cell: str) -> bool:
    return any(parse_suffixed(cell, mark) is not None for mark in ".,")


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The mark that a table's numbers use; None if all could be either, like `1,234`."""
    votes = {".": 0, ",": 0}
    doubtful_comma = False
    for cell in cells:
        parts = split_number(cell) if "." in cell or "," in cell else None
        if parts is None:
            continue
        fits = [
            m for m in votes if _PLAIN[m].fullmatch(parts[0]) or _GROUPED[m].fullmatch(parts[0])
        ]
        if len(fits) == 1:
            votes[fits[0]] += 1
        elif "," in parts[0]:
            doubtful_comma = True
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    if not doubtful_comma:
        return "."
    return "," if separator == ";" else None
