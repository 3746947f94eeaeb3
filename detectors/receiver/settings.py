"""What to measure, as one frozen value."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from detectors.core.detector_table import DETECTORS
from detectors.core.errors import SettingsError
from detectors.core.frozen import frozen
from detectors.core.mains import parse_mains
from detectors.core.units import format_hz, parse_positive
from detectors.receiver.bands import bands_named

DEFAULT_DETECTORS = ("pk", "qp", "av")
DWELLS = ("auto", "once", "repeat")
SHORTEST_ONCE = 1.0
"""Seconds. Under this, `auto` always repeats the capture."""
NARROWEST_RBW = 1.0
FINEST_STEP = 1e-6


@frozen
class Span:
    """A range that should be scanned as far as the capture reaches, such as a limit's."""

    start: float
    stop: float
    rbw: float | None = None
    """None for the band's own."""


@frozen
class ScanSettings:
    """The arguments of `scan`. Make one with `scan_settings`, which checks them."""

    band: str | None = None
    start: float | None = None
    stop: float | None = None
    step: float | None = None
    rbw: float | None = None
    frequencies: tuple[float, ...] | None = None
    detectors: tuple[str, ...] | None = None
    """None for pk, qp and av. `qp` is NaN wherever the standard does not define it."""
    dwell: str = "auto"
    periodic: bool = False
    interval: float | None = None
    """Seconds per spectrogram row."""
    keep_dc: bool = False
    """Measure an SDR's centre even if it shows a DC spike."""
    mains: str | None = None
    """`50`, `60` or `none`."""
    threads: int | None = None
    spans: tuple[Span, ...] = ()
    """Ascending ranges to scan. `band`, `start` and `stop` narrow them; `rbw` overrides theirs."""


def scan_settings(**given: Any) -> ScanSettings:
    """Checked settings from numbers, or from text such as `150k` and `pk,qp`."""
    given = {key: value for key, value in given.items() if value is not None}
    for key in ("start", "stop", "step", "rbw", "interval"):
        if key in given:
            given[key] = parse_positive(given[key], "s" if key == "interval" else "Hz", f"--{key}")
    if "band" in given:
        given["band"] = "/".join(band.name for band in bands_named(given["band"]))
    if "mains" in given:
        given["mains"] = parse_mains(given["mains"])
    if "detectors" in given:
        given["detectors"] = _detectors(given["detectors"])
    if "frequencies" in given:
        given["frequencies"] = _frequencies(given["frequencies"])
    settings = ScanSettings(**given)
    _refuse_impossible(settings)
    _refuse_contradictions(settings)
    return settings


def _detectors(value: Any) -> tuple[str, ...]:
    names = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    names = " ".join(map(str, names)).replace(",", " ").lower().split()
    chosen = tuple(dict.fromkeys(names))
    unknown = [name for name in chosen if name not in DETECTORS]
    if unknown or not chosen:
        cause = f"{unknown[0]!r} is not a detector" if unknown else "none is named"
        raise SettingsError(f"--detectors: {cause}; choose from {', '.join(DETECTORS)}.")
    return chosen


def _frequencies(value: Any) -> tuple[float, ...]:
    items = np.asarray(value, dtype=object).ravel()
    if not items.size:
        raise SettingsError("frequencies: the list is empty; give at least one.")
    return tuple(parse_positive(item, "Hz", "frequencies") for item in items)


def _refuse_impossible(settings: ScanSettings) -> None:
    if settings.dwell not in DWELLS:
        raise SettingsError(f"--dwell {settings.dwell} is unknown; choose auto, once or repeat.")
    for name in ("periodic", "keep_dc"):
        if getattr(settings, name) not in (True, False):
            raise SettingsError(f"{name}={getattr(settings, name)!r}: give True or False.")
    threads = settings.threads
    if threads is not None and not (isinstance(threads, int | np.integer) and 1 <= threads <= 1024):
        raise SettingsError(f"--threads {threads} is not possible; give a count from 1 to 1024.")
    if settings.rbw and settings.rbw < NARROWEST_RBW:
        raise SettingsError(
            f"--rbw {settings.rbw:g} Hz is too narrow; give {format_hz(NARROWEST_RBW)} or more."
        )
    if settings.step and settings.step < FINEST_STEP:
        raise SettingsError(
            f"a step of {settings.step:g} Hz would need too much memory. Widen --step."
        )


def _refuse_contradictions(settings: ScanSettings) -> None:
    if settings.periodic and settings.dwell == "once":
        raise SettingsError(
            "--periodic repeats the capture, so it excludes --dwell once; drop one."
        )
    if settings.start and settings.stop and settings.start > settings.stop:
        raise SettingsError(
            f"--start {format_hz(settings.start)} is above --stop {format_hz(settings.stop)}; "
            "swap them."
        )
    if settings.frequencies and (settings.start or settings.stop or settings.step):
        raise SettingsError("exact frequencies replace the grid; leave out start, stop and step.")
