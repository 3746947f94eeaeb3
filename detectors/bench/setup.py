"""Everything that turns a capture into a verdict, as one frozen value."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import field, replace
from pathlib import Path
from typing import Any

import numpy as np

from detectors.bench.config import load_config, refuse_unknown
from detectors.bench.describing import make_details, picture_files
from detectors.capture.opening import read_options
from detectors.capture.recording import ReadOptions
from detectors.compliance.limits.limit import Limit
from detectors.compliance.limits.limit_files import load_limit
from detectors.compliance.limits.scan_spans import scan_spans
from detectors.compliance.transducers.corrections import (
    Corrections,
    displacing,
    is_none,
    load_corrections,
)
from detectors.compliance.verdict.plan.rules import Rules, verdict_rules
from detectors.core.detector_table import DETECTORS
from detectors.core.errors import SettingsError
from detectors.core.files.outputs import StrPath
from detectors.core.frozen import frozen
from detectors.core.options import KEY_OF, OPTIONS, TRACE
from detectors.receiver.bands import bands_named
from detectors.receiver.settings import ScanSettings, Span, scan_settings
from detectors.spectrum.details import Details
from detectors.spectrum.spectrum import Spectrum
from detectors.text.tables.hints import file_of

_GRID_FLAGS = ("start", "stop", "step")


@frozen
class Setup:
    """Make one with `make_setup`. It holds its files' contents, so it can go to other machines."""

    read: ReadOptions = field(default_factory=ReadOptions)
    scan: ScanSettings = field(default_factory=ScanSettings)
    """As the user gave them; `scan_for_limit` adds what the limit decides."""
    limit: Limit | None = None
    corrections: Corrections = field(default_factory=Corrections)
    rules: Rules = field(default_factory=Rules)
    trace: tuple[tuple[str, Any], ...] = ()
    """With `scan.rbw`, the keywords that say what an instrument's trace leaves out."""
    files: tuple[Path, ...] = ()
    """What it was read from, which no output may replace."""
    given: frozenset[str] = frozenset()
    """The rules that the user set, so that a margin of 0 can overrule a stored one."""
    details: Details = field(default=Details(), compare=False)
    """For the result and its report."""

    @property
    def opened(self) -> "Setup":
        """For a capture that has been opened with `read` already."""
        return replace(self, read=ReadOptions())

    @property
    def scan_for_limit(self) -> ScanSettings:
        """The scan with the limit's ranges, bandwidths and detectors."""
        if self.limit is None:
            return self.scan
        # Peak and average cost little, and tell narrowband from broadband.
        needed = {"pk", "av", *self.limit.detectors}
        detectors = self.scan.detectors or tuple(name for name in DETECTORS if name in needed)
        spans = tuple(Span(*span) for span in scan_spans(self.limit))
        return replace(self.scan, detectors=detectors, spans=spans)


def make_setup(config: StrPath | None = None, **flags: Any) -> Setup:
    """From a TOML file and from flags, named as on the command line. Flags win; None is unset."""
    flags = {KEY_OF.get(name, name): value for name, value in flags.items()}
    for key in flags:
        refuse_unknown(key)
    given = {key: value for key, value in flags.items() if value is not None}
    if not config:
        return _setup(given, None)
    values = _overridden(load_config(config), given)
    try:
        return _setup(values, config)
    except SettingsError as error:
        # The message names a flag that the user may never have typed.
        named = re.match(r"--([a-z]+)", str(error))
        if named and named[1] in values and named[1] not in given:
            raise SettingsError(f"{config}: {str(error).removeprefix('--')}") from None
        raise


def _setup(values: dict[str, Any], config: StrPath | None) -> Setup:
    transducers = _listed(values.get("transducer"))
    limit, ambient = values.get("limit"), values.get("ambient")
    named = (config, ambient, *(each for each in transducers if not is_none(each)))
    files = [file_of(name) for name in named if isinstance(name, str | os.PathLike)]
    if limit is not None and not isinstance(limit, Limit):
        limit = load_limit(limit)
    if limit is not None and limit.path:
        files.append(limit.path)
    scan = scan_settings(**_fields(values, "scan"))
    described = _fields(values, "details")
    files += picture_files(**described)
    return Setup(
        read_options(**_fields(values, "read")),
        scan,
        limit,
        load_corrections(transducers, values.get("offset")),
        _rules(values, scan),
        tuple((key, values[key]) for key in TRACE if key in values and key != "rbw"),
        tuple(files),
        given=frozenset(_fields(values, "rules")),
        details=make_details(**described),
    )


def _fields(values: dict[str, Any], part: str) -> dict[str, Any]:
    """The given options that go to one part of the Setup."""
    rows = (OPTIONS[key] for key in values if part in OPTIONS[key].goes_to)
    return {
        row.keyword: (_words if row.commas else _listed)(value) if row.many else value
        for row, value in ((row, values[row.key]) for row in rows)
    }


def _overridden(config: dict[str, Any], flags: dict[str, Any]) -> dict[str, Any]:
    """A flag also displaces the file's keys that would contradict it."""
    displaced: list[str] = []
    if "at" in flags:
        displaced += [*_GRID_FLAGS, "band"]
    if any(key in flags for key in _GRID_FLAGS):
        displaced.append("at")
    if flags.get("dwell") == "once":
        displaced.append("periodic")
    if flags.get("periodic"):
        displaced.append("dwell")
    if "transducer" in flags and "transducer" in config:
        given = _listed(flags["transducer"]) or ["none"]
        flags = flags | {"transducer": displacing(given, config["transducer"])}
    return {key: value for key, value in config.items() if key not in displaced} | flags


def _rules(values: dict[str, Any], scan: ScanSettings) -> Rules:
    ambient = values.get("ambient")
    if ambient is not None and not isinstance(ambient, Spectrum):
        from detectors.spectrum.io.loading import load_spectrum

        ambient = load_spectrum(ambient)
    ambient = None if ambient is None else replace(ambient, remeasure=None, conductors=())
    rules = verdict_rules(ambient=ambient, **_fields(values, "rules"))
    # Beside --start and --stop, a band only chooses the receiver's constants.
    if scan.band is None or scan.frequencies or (scan.start and scan.stop):
        return rules
    bands = bands_named(scan.band)
    band = ((scan.start or bands[0].start, scan.stop or bands[-1].stop),)
    return replace(rules, ranges=band)


def _listed(value: Any) -> list[Any]:
    if value is None:
        return []
    if isinstance(value, np.ndarray):
        return list(value.ravel())
    is_many = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    return list(value) if is_many else [value]


def _words(value: Any) -> list[Any]:
    """`["1M,2M", 3e6]` as three items."""
    groups: Iterable[list[Any]] = (
        item.split(",") if isinstance(item, str) else [item] for item in _listed(value)
    )
    return [word for group in groups for word in group if word != ""]
