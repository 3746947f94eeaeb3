"""Time stamps that give the time of day, such as `2024-01-02T12:00:00.000010Z`."""

import re

from detectors.text.numbers import clean

# The date is not needed: a record that passes midnight is refused, as its time runs backwards.
_STAMP = re.compile(
    r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ]+)?(?:(\d\d?):)?(\d\d?):(\d\d)(?:[.,](\d+))?"
    r"(?: ?[AaPp][Mm]|Z|[-+]\d\d:?\d\d)?"
)


def clock_time(cell: str) -> tuple[int, float] | None:
    """The whole seconds since midnight, and the fraction. Their sum would lose nanoseconds."""
    found = _STAMP.fullmatch(clean(cell))
    if found is None:
        return None
    hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
    return 3600 * hours + 60 * minutes + seconds, float(f"0.{found[4] or 0}")
