"""From the bytes of a text file to its characters, whatever program saved it."""

import codecs
import re
from pathlib import Path

from detectors.core.errors import InputError
from detectors.core.files.outputs import StrPath

MEBIBYTE = 1 << 20
DEFAULT_SIZE_LIMIT = 64 * MEBIBYTE

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Each page's common characters by their two-byte codes: symbols, kana, Greek, everyday words.
_DOUBLE_BYTE_PAGES = {
    "cp932": ((0x8140, 0x83D6), (0x8740, 0x9872)),
    "gbk": ((0xA1A1, 0xA3FE), (0xA6A1, 0xA6D8), (0xB0A1, 0xD7F9)),
    "cp949": ((0xA1A1, 0xA3FE), (0xA5EC, 0xA5EC), (0xA7A1, 0xA7EF), (0xB0A1, 0xC8FE)),
    "euc_jp": ((0xA1A1, 0xA6D8), (0xB0A1, 0xCFD3)),
    "cp950": ((0xA140, 0xA373), (0xA440, 0xC67E)),
}
_SAMPLE_BYTES = 1 << 16
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f\ufffd]")
_LINE_END = re.compile(r"\r\r\n|\r\n?")
_OTHER_DOCUMENTS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text",
    b"\x1f\x8b": "a gzip archive",
}


def read_text(
    path: StrPath, error: type[InputError] = InputError, limit: int = DEFAULT_SIZE_LIMIT
) -> str:
    """A whole file with LF line ends. One that is unreadable, binary or too big raises `error`."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except OSError as fault:
        raise error(
            f"{path}: cannot read it ({fault.strerror or fault}). "
            "Check the name and the permissions."
        ) from None
    if len(data) > limit:
        raise error(
            f"{path}: larger than the limit of {limit / MEBIBYTE:g} MiB for this kind of file; "
            "check that it is the right one."
        )
    if not looks_like_text(data):
        kinds = (kind for magic, kind in _OTHER_DOCUMENTS.items() if data.startswith(magic))
        raise error(
            f"{path}: this is {next(kinds, 'binary data')}, not plain text; "
            "save it as CSV or plain text."
        )
    return decode(data)


def decode(data: bytes) -> str:
    """The characters, with LF line ends and without NUL padding or an end-of-file mark."""
    encoding, start = detect_encoding(data)
    text = data[start:].decode(encoding, "replace")
    return _LINE_END.sub("\n", text.replace("\0", "").replace("\ufeff", "")).rstrip("\x1a")


def looks_like_text(data: bytes) -> bool:
    """Whether the start of a file is text. Some instruments pad fields with NUL bytes."""
    if data.startswith(tuple(_OTHER_DOCUMENTS)):
        return False
    text = decode(data[:4096])
    if not text:
        return len(data) <= 4
    return len(_CONTROL.findall(text)) <= max(1, len(text) // 50)


def detect_encoding(data: bytes) -> tuple[str, int]:
    """The codec of a file or of its first bytes, and the length of its byte-order mark."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding, len(mark)
    even, odd = data[0:4096:2], data[1:4096:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 10:
            return encoding, 0
    return ("utf-8" if _strictly(data, "utf-8") is not None else _legacy_page(data)), 0


def _strictly(data: bytes, encoding: str) -> str | None:
    """The text if the bytes are valid; a sample may end in the middle of a character."""
    try:
        return codecs.getincrementaldecoder(encoding)().decode(data, len(data) < 4096)
    except UnicodeError:
        return None


def _legacy_page(data: bytes) -> str:
    """Files do not name their page, so take the first in which the text is ordinary."""
    lines = re.split(rb"[\r\n]", data[: 16 * MEBIBYTE])
    sample = b"\n".join(line for line in lines if not line.isascii())[:_SAMPLE_BYTES]
    for encoding in _DOUBLE_BYTE_PAGES:
        text = _strictly(sample, encoding)
        if text is not None and _is_ordinary(text, encoding):
            return encoding
    # Western words have an accent here and there; Cyrillic ones are high bytes throughout.
    in_words = sum(map(len, re.findall(rb"[\xc0-\xff]{3,}", sample)))
    if in_words > len(re.findall(rb"[\xc0-\xff]", sample)) / 2:
        return "cp1251"
    if re.search(rb"(?:dB|[^A-Za-z])\xe6[sVA]\b", sample):  # The micro sign of DOS.
        return "cp850"
    return "cp1252"


def _is_ordinary(text: str, encoding: str) -> bool:
    common = total = 0
    for run in _NOT_ASCII.finditer(text):
        total += len(run[0])
        neighbours = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        # A Western accent or quote swallows the next letter and shows as one stray ideograph.
        stray = len(run[0]) == 1 and "\u3400" <= run[0] < "\uff00" and re.search(r"\w", neighbours)
        if stray:
            continue
        for character in run[0]:
            code = int.from_bytes(character.encode(encoding, "replace"))
            in_page = encoding in ("cp932", "cp950") or code & 0xFF > 0xA0
            ranges = _DOUBLE_BYTE_PAGES[encoding]
            common += in_page and any(low <= code <= high for low, high in ranges)
    # Big5 takes the Western micro sign and the letter after it for a common ideograph.
    if encoding == "cp950" and not re.search(r"[^\x00-\x7f]{2}|μ", text):
        return False
    return common >= 0.75 * total > 0
