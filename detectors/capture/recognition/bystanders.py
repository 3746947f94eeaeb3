"""Files that no reader recognises: which of them are plainly not captures."""

import re
import zipfile
from pathlib import Path

from detectors.text.decoding import looks_like_text

# Pictures, documents, programs, network data and oscilloscopes' set-ups.
SUFFIXES = frozenset((
    ".asc", ".avi", ".bat", ".bmp", ".cir", ".css", ".dfl", ".dll", ".doc", ".docx", ".exe", ".gif",
    ".heic", ".htm", ".html", ".ico", ".ini", ".ipynb", ".jpeg", ".jpg", ".js", ".jsonl", ".lnk",
    ".lss", ".m", ".md", ".mov", ".mp4", ".odt", ".partial", ".pdf", ".png", ".ppt", ".pptx", ".py",
    ".pyc", ".rst", ".rtf", ".s1p", ".s2p", ".s3p", ".s4p", ".scp", ".set", ".sh", ".stp", ".svg",
    ".tdms_index", ".tif", ".tiff", ".toml", ".webp", ".yaml", ".yml",
))  # fmt: skip
_SIGNATURES = (b"\x89PNG", b"%PDF-", b"\xff\xd8\xff\xe0", b"\xff\xd8\xff\xe1", b"GIF8", b"\x7fELF")
_SYSTEM_FILES = re.compile(r"\._.*|~\$.*|\.DS_Store|Thumbs\.db|\..*\.sw[op]", re.IGNORECASE)
_OUR_JSON = b'"format": "cispr-detectors-result"'

_PROBE = 1 << 13
_FEWEST_NUMBERS = 50
_CLOCK = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}T?|\d\d?:\d\d:\d\d[.,\d]*")
_TOKEN = re.compile(r"[^\s,;:|=\"'<>\[\](){}]+")
_NUMBER = re.compile(r"[-+−]?\.?\d[\d.]*(?:[eEdD][-+]?\d+)?[a-zA-Zµμ]{0,2}|0x[0-9a-fA-F]+")
_UNIT = re.compile(r"[pnuµμmk]?[sVA]|dB\w*")


def is_system_file(path: Path) -> bool:
    return bool(_SYSTEM_FILES.fullmatch(path.name))


def might_hold_samples(path: Path, head: bytes) -> bool:
    """Unknown binary data might, and so might a text or a workbook that is mostly numbers."""
    suffix = path.suffix.lower()
    if suffix in SUFFIXES or head.startswith(_SIGNATURES) or _OUR_JSON in head[:100]:
        return False
    if suffix in (".xlsx", ".xlsm"):
        return _has_long_sheet(path)
    if not looks_like_text(head):
        return True
    with path.open("rb") as file:
        file.seek(path.stat().st_size // 2)  # Beyond a header of any length.
        middle = file.read(_PROBE)
    return _is_mostly_numbers(head[:_PROBE]) or _is_mostly_numbers(middle)


def _is_mostly_numbers(data: bytes) -> bool:
    text = _CLOCK.sub(" ", data.replace(b"\0", b"").decode(errors="ignore"))
    tokens = [token for token in _TOKEN.findall(text) if not _UNIT.fullmatch(token)]
    numbers = sum(bool(_NUMBER.fullmatch(token)) for token in tokens)
    return numbers >= max(_FEWEST_NUMBERS, len(tokens) / 2)


def _has_long_sheet(path: Path) -> bool:
    """A page of test notes is a few hundred rows at most, and a capture thousands."""
    try:
        with zipfile.ZipFile(path) as book:
            for name in book.namelist():
                if name.startswith("xl/worksheets/"):
                    with book.open(name) as sheet:
                        if sheet.read(1 << 20).count(b"<row") >= 500:
                            return True
    except Exception:  # A damaged workbook might have held anything.
        return True
    return False
