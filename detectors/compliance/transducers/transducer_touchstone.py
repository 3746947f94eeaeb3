"""The transmission of a two-port in a Touchstone file, version 1 or 2."""

import math
import re
from collections.abc import Iterator

from detectors.core.errors import LimitError
from detectors.text.numbers import clean, parse_number

_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_OPTIONS = re.compile(r"(?im)^[ \t]*#(?=.*\b(?:db|ma|ri)\b)(?=.*\br[ \t]+\d)[ \t\w.]*(?:!.*)?$")
_SUFFIX = re.compile(r"(?i)\.(?:s(\d+)p|ts)$")
_RECORD = 9
_NOISE_RECORD = 5


def is_touchstone(name: str, text: str) -> bool:
    return bool(_SUFFIX.search(name) or _OPTIONS.search(text))


def read_loss(name: str, text: str) -> tuple[list[float], list[float]]:
    """The frequencies in Hz, and minus S21 in dB."""
    lines = [clean(line.partition("!")[0]).lower() for line in text.split("\n")]
    keywords = _keywords(lines)
    options = next((line[1:].split() for line in lines if line.startswith("#")), [])
    _refuse_other_networks(name, options, keywords)
    hertz = next((_HERTZ[word] for word in options if word in _HERTZ), 1e9)
    s21 = 5 if keywords.get("two-port data order") == "12_21" else 3
    frequency, loss = [], []
    for number, record in _records(name, lines):
        first, second = record[s21 : s21 + 2]
        if "db" not in options:
            magnitude = math.hypot(first, second) if "ri" in options else first
            if magnitude <= 0:
                raise LimitError(
                    f"{name}, line {number}: S21 is {magnitude:g}, so nothing gets through; "
                    "check the format on the # line, and measure from port 1 to port 2."
                )
            first = 20 * math.log10(magnitude)
        frequency.append(round(record[0] * hertz, 4))
        loss.append(-first)
    return frequency, loss


def _keywords(lines: list[str]) -> dict[str, str]:
    """The impedances of `[Reference]` may go on over the next lines."""
    text = "\n".join(lines)
    keywords = dict(re.findall(r"(?m)^\[(.+?)\][ \t]*(.*)", text))
    if reference := re.search(r"(?m)^\[reference\]([^\[#]*)", text):
        keywords["reference"] = " ".join(reference[1].split()[:2])
    return keywords


def _refuse_other_networks(name: str, options: list[str], keywords: dict[str, str]) -> None:
    suffix = _SUFFIX.search(name)
    ports = keywords.get("number of ports") or (suffix and suffix[1]) or "2"
    ohms = options[options.index("r") + 1 :][:1] if "r" in options else []
    ohms = keywords.get("reference", "").split() or ohms
    cause = None
    if ports != "2":
        cause = f"it describes a {ports}-port"
    elif set(options) & set("yzgh") or keywords.get("matrix format", "full") != "full":
        cause = "it does not hold a full S matrix"
    elif any(_number(word) != 50 for word in ohms):
        cause = "its reference is not 50 Ω"
    if cause:
        raise LimitError(f"{name}: {cause}; save two-port S-parameters at 50 Ω (.s2p).")


def _records(name: str, lines: list[str]) -> Iterator[tuple[int, list[float]]]:
    """Each frequency's numbers, which may run over several lines, with the last line's number."""
    record: list[float] = []
    previous = -math.inf
    in_data = "[network data]" not in lines
    last = 0
    for number, line in enumerate(lines, 1):
        if line.startswith("["):
            in_data = line == "[network data]"
        if not in_data or not line or line[0] in "#[":
            continue
        last = number
        values = [_number(word) for word in line.split()]
        numbers = [value for value in values if value is not None]
        if not record and len(numbers) == _NOISE_RECORD and numbers[0] <= previous:
            return
        record += numbers
        if len(numbers) < len(values) or len(record) > _RECORD:
            break
        if len(record) == _RECORD:
            yield number, record
            previous, record = record[0], []
    else:
        if not record:
            return
    raise LimitError(
        f"{name}, line {last}: a two-port has a frequency and eight numbers in each row; "
        "save the file again."
    )


def _number(word: str) -> float | None:
    return parse_number(word.replace(",", "."))
