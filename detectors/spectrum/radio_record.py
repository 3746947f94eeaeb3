"""A radio's settings and its ripple, as a calibration, a kept tuning and a result record them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field

import numpy as np

from detectors.core.errors import LimitError, SettingsError
from detectors.core.frozen import frozen
from detectors.core.ranges import Floats

MARK = "# sweep "
"""Begins each of the record's lines above a calibration's table."""
LARGEST_RIPPLE = 20.0
_KEYS = ("radio", "gain", "rate", "bandwidth", "upconverter", "direct-sampling", "device")
_RIPPLE = "ripple"


@frozen
class Ripple:
    """The dB to add, at even steps across a tuning."""

    bandwidth: float = 1.0
    db: Sequence[float] = (0.0, 0.0)

    def at(self, offset: Floats) -> Floats:
        places = np.linspace(-self.bandwidth / 2, self.bandwidth / 2, len(self.db))
        return np.asarray(np.interp(offset, places, self.db))


@frozen
class RadioRecord:
    """Text by key. No separator between its numbers makes a line look like a row of a table."""

    values: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, lines: Iterable[str]) -> "RadioRecord":
        pairs = (plain_words(line).partition(":") for line in lines)
        return cls({key.strip(): value.strip() for key, colon, value in pairs if colon})

    @classmethod
    def from_text(cls, text: str | None) -> "RadioRecord":
        return cls.read((text or "").split(";"))

    @property
    def lines(self) -> list[str]:
        return [f"{key}: {value}" for key, value in self.values.items()]

    def __str__(self) -> str:
        return "; ".join(self.lines)

    def number(self, key: str) -> float:
        return _number(self.values.get(key, ""))

    @property
    def ripple(self) -> Ripple:
        if _RIPPLE not in self.values:
            return Ripple()
        return Ripple(self.number("bandwidth"), [*map(_number, self.values[_RIPPLE].split("/"))])

    def with_ripple(self, ripple: Ripple | None) -> "RadioRecord":
        if ripple is None or not any(ripple.db):
            return RadioRecord({k: v for k, v in self.values.items() if k != _RIPPLE})
        return RadioRecord({**self.values, _RIPPLE: "/".join(f"{db:.2f}" for db in ripple.db)})

    def refuse_other(self, used: "RadioRecord", name: str, user: str) -> None:
        """This is the record of the calibration `name`."""
        for key in _KEYS:
            if used.values.get(key, self.values[key]) != self.values[key]:
                raise SettingsError(
                    f"{name}: it was made with --{key} {self.values[key]}, but {user} has "
                    f"{used.values[key]}. Use the same settings, or calibrate again."
                )


def calibration_record(name: str, text: str) -> RadioRecord | None:
    """From the comments in a transducer file."""
    lines = map(plain_words, text.splitlines()) if MARK in text else ()
    record = RadioRecord.read(line.removeprefix(MARK) for line in lines if line.startswith(MARK))
    if not record.values:
        return None
    ripple = record.ripple
    faulty = [key for key in _KEYS if key not in record.values]
    faulty += [key for key in ("rate", "bandwidth") if not 0 < record.number(key) < math.inf]
    if len(ripple.db) < 2 or not all(abs(each) <= LARGEST_RIPPLE for each in ripple.db):
        faulty.append(_RIPPLE)
    if faulty:
        raise LimitError(
            f"{name}: its line '{MARK}{faulty[0]}' is missing or damaged; calibrate again."
        )
    return record


def plain_words(text: str) -> str:
    """Without what a spreadsheet adds when it saves the file."""
    return " ".join(text.translate(str.maketrans(",;\"'", "    ")).split())


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
