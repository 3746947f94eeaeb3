"""Hashes of what a result depends on, to tell what has changed between two runs."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from detectors import version
from detectors.bench.setup import Setup
from detectors.core.files.fingerprint import sha256_of
from detectors.receiver.ranges import wanted_pieces
from detectors.receiver.settings import DEFAULT_DETECTORS


def software() -> str:
    return f"{version.__version__} with engine {version.ENGINE_VERSION}"


def scan_key(setup: Setup) -> str:
    """All that decides the readings, but for the limit's part in it: see `grid_keys`."""
    scan = replace(setup.scan, threads=None)
    return _digest(setup.read, scan, setup.corrections, version.ENGINE_VERSION)


def verdict_key(setup: Setup) -> str:
    limit = setup.limit and replace(setup.limit, path=None)
    rules = setup.rules
    if rules.ambient is not None:
        rules = replace(rules, ambient=replace(rules.ambient, path=None))
    return _digest(limit, rules, version.__version__)


def details_key(setup: Setup) -> str:
    return _digest(setup.details) if setup.details else ""


def grid_keys(setup: Setup, centers: Iterable[float] = ()) -> tuple[str, ...]:
    """One for each detector and each stretch of grid. With a limit, `centers` do not matter."""
    scan = setup.scan_for_limit
    # At exact frequencies, the limit's spans still choose the bandwidths.
    pieces = [scan.spans] if scan.frequencies else wanted_pieces(scan, list(centers))
    return (*(scan.detectors or DEFAULT_DETECTORS), *map(_digest, pieces))


def content_key(paths: Iterable[Path], known: Mapping[Path, str] | None = None) -> str:
    """`known` has the SHA-256 of files that were hashed already."""
    return _digest([(known or {}).get(path) or sha256_of(path) for path in paths])


def _digest(*values: Any) -> str:
    return hashlib.sha256(ascii(_plain(values)).encode()).hexdigest()[:24]


def _plain(value: Any) -> Any:
    """Built-in values only, whose text is whole and the same in every release."""
    if is_dataclass(value):
        pairs = ((each.name, getattr(value, each.name)) for each in fields(value) if each.compare)
        return _plain({name: item for name, item in pairs if item is not None})
    if isinstance(value, np.ndarray):
        return hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return sorted((key, _plain(item)) for key, item in value.items())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
