"""Checks on the numbers that the models and tests take."""

from collections.abc import Collection

from detectors.core.errors import InputError, SettingsError
from detectors.core.units import parse_quantity
from detectors.text.numbers import clean

# Wide enough for any real case, and narrow enough that no formula overflows.
_LARGEST_DB = 300.0
_SMALLEST, _LARGEST = 1e-12, 1e15


class PlanError(InputError):
    """A test plan, or a file of measurements, cannot be used."""


def require_positive(**values: float) -> None:
    for name, value in values.items():
        _require(name, value, _SMALLEST, _LARGEST, "a value above zero and of a physical size")


def require_not_negative(**values: float) -> None:
    for name, value in values.items():
        _require(name, value, 0, _LARGEST, "zero or more, and of a physical size")


def require_share(**values: float) -> None:
    for name, value in values.items():
        _require(name, value, _SMALLEST, 1, "a share above 0 and up to 1, such as 0.3 for 30 %")


def require_decibels(**values: float) -> None:
    for name, value in values.items():
        _require(name, value, -_LARGEST_DB, _LARGEST_DB, f"dB within ±{_LARGEST_DB:g}")


def choose(name: str, value: str, choices: Collection[str]) -> str:
    chosen = clean(str(value)).lower().replace("_", "-").replace(" ", "-")
    if chosen not in choices:
        raise SettingsError(f"{name}: {value!r} is unknown; choose from {', '.join(choices)}.")
    return chosen


def _require(name: str, value: float, low: float, high: float, wanted: str) -> None:
    flag = "--" + name.replace("_", "-")
    if isinstance(value, str) or not low <= parse_quantity(value, "", flag) <= high:
        raise SettingsError(f"{flag}: {value!r} is not possible; give {wanted}.")
