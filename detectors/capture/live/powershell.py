"""Samples that PowerShell has damaged: before version 7.4, its `|` and `>` carry only text.

It decodes a program's output, splits it into lines and encodes it again. The result still reads
as samples, so it would give a wrong spectrum without a word.
"""

import codecs
import re

from detectors.core.errors import CaptureError

HEAD_BYTES = 4096
_FEWEST_BYTES = 256
_LONE_LINE_END = re.compile(rb"\r[^\n]|[^\r]\n")


def refuse_damaged_pipe(name: str, head: bytes) -> None:
    if _is_recoded(head):
        raise _damaged(name, "|")


def refuse_damaged_file(name: str, head: bytes, tail: bytes) -> None:
    """Version 5.1 writes UTF-16, and later versions write UTF-8. Both end the last line."""
    is_utf_16 = head.startswith(codecs.BOM_UTF16_LE) and tail.endswith(b"\r\0\n\0")
    if is_utf_16 or (tail.endswith(b"\r\n") and _is_recoded(head)):
        raise _damaged(name, ">")


def _is_recoded(head: bytes) -> bool:
    """Each byte above 127 has become a question mark, or a character of UTF-8."""
    if len(head) < _FEWEST_BYTES or _LONE_LINE_END.search(head):
        return False
    try:
        text = codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return False
    # A signal that only lies near 63, the code of "?", has the neighbouring codes too.
    marks = text.count("?") - 4 * (text.count(">") + text.count("@"))
    return max(marks, sum(not sign.isascii() for sign in text)) > len(text) / 10


def _damaged(name: str, operator: str) -> CaptureError:
    return CaptureError(
        f"{name}: the samples were converted to text, as PowerShell before 7.4 does with "
        f"'{operator}'. Record again in Command Prompt (cmd.exe) or PowerShell 7.4 or later, or "
        "let the recording program write the file itself."
    )
