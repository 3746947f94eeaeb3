"""What a spectrum remembers of its verdict: the limit itself, the rules and the ambient.

Every field of `Limit`, `Piece` and `Rules` is stored, by its declared type.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from detectors.bench.setup import Setup
from detectors.compliance.limits.limit import Limit
from detectors.compliance.limits.limit_files import is_built_in, load_limit
from detectors.compliance.limits.limit_parts import checked
from detectors.compliance.verdict.plan.rules import Rules, verdict_rules
from detectors.core.errors import InputError, LimitError, SpectrumError
from detectors.core.files.paths import file_of, shown
from detectors.core.notices import Notice, unique
from detectors.core.plain_values import UnknownFieldError, from_plain, to_plain
from detectors.core.ranges import EVERYTHING
from detectors.spectrum.spectrum import Spectrum

RULE_NAMES = tuple(each.name for each in fields(Rules) if each.name != "ambient")
"""The ambient is a spectrum, so it is kept beside the settings."""

_AT_TOP_LEVEL = ("margin", "uncertainty", "top", "distance")
"""Where format version 1 has them. The other rules are under `rules`."""
_KEYS = ("limit", "limit_definition", "rules", *_AT_TOP_LEVEL)
_OF_THE_BENCH = ("distance", "ambient")
"""These describe the measurement, so they hold for any limit."""
_ABOUT_THE_STORED_LIMIT = ("limit-not-stored", "limit-revised", "limits-differ", "rules-not-kept")
_OTHER_DISTANCE = "other-distance"


def with_record(spectrum: Spectrum, limit: Limit | None, rules: Rules) -> Spectrum:
    """The spectrum with this limit and these rules in place of its own."""
    record: dict[str, Any] = {}
    values = {name: getattr(rules, name) for name in RULE_NAMES}
    if limit is None:
        values = {name: value for name, value in values.items() if value != getattr(Rules(), name)}
    else:
        record["limit"] = shown(limit.path) if limit.path else limit.name
        record["limit_definition"] = to_plain(limit)
    plain = {name: to_plain(value) for name, value in values.items() if value is not None}
    record |= {name: plain.pop(name) for name in _AT_TOP_LEVEL if name in plain}
    record |= {"rules": plain} if plain else {}
    kept = {key: value for key, value in spectrum.settings.items() if key not in _KEYS}
    ambient = None if rules.ambient is None else replace(rules.ambient, ambient=None)
    return replace(spectrum, settings=kept | record, ambient=ambient)


def with_judging_record(spectrum: Spectrum, setup: Setup) -> Spectrum:
    """The spectrum with what `setup` says of the verdict, and its own record for the rest."""
    recorded = with_record(spectrum, setup.limit, rules_for(spectrum, setup))
    if setup.limit is not None:
        return recorded
    own = {key: spectrum.settings[key] for key in _KEYS[:2] if key in spectrum.settings}
    return replace(recorded, settings={**recorded.settings, **own})


def with_stored_limit(setup: Setup, spectrum: Spectrum) -> Setup:
    """If `setup` has no limit: the limit and the rules that the result was made with."""
    if setup.limit is not None or (limit := stored_limit(spectrum)) is None:
        return setup
    files = (*setup.files, file_of(spectrum.settings["limit"])) if limit.path else setup.files
    return replace(setup, limit=limit, rules=rules_for(spectrum, setup), files=files)


def rules_for(spectrum: Spectrum, setup: Setup) -> Rules:
    """Those that were given, and else the stored. A new limit displaces the old one's rules."""
    stored, default = stored_rules(spectrum), Rules()
    kept = {
        name: getattr(stored, name)
        for name in (_OF_THE_BENCH if setup.limit else (*RULE_NAMES, "ambient"))
        if name not in setup.given and getattr(setup.rules, name) == getattr(default, name)
    }
    return replace(setup.rules, **kept)


def stored_rules(spectrum: Spectrum) -> Rules:
    settings = spectrum.settings
    with _readable(spectrum):
        top_level = {name: settings[name] for name in _AT_TOP_LEVEL if name in settings}
        verdict_rules(**top_level)
        rules: Rules = from_plain(Rules, {**settings.get("rules", {}), **top_level})
    return replace(rules, ambient=spectrum.ambient)


def stored_limit(spectrum: Spectrum) -> Limit | None:
    settings = spectrum.settings
    if not isinstance(settings.get("limit"), str):
        return None
    if "limit_definition" not in settings:
        return _limit_by_name(spectrum)
    with _readable(spectrum):
        limit: Limit = from_plain(Limit, settings["limit_definition"])
        if not limit.pieces or not all(0 < each.start < each.stop for each in limit.pieces):
            raise ValueError("the limit has no line")
        return checked(limit, limit.name)


def reopened(spectrum: Spectrum, setup: Setup) -> Spectrum:
    """A result to be judged again, with the warnings that its record calls for."""
    warnings = spectrum.warnings
    if setup.rules.distance:
        warnings = tuple(each for each in warnings if each.code != _OTHER_DISTANCE)
    if setup.limit is None:
        return with_limit_itself(replace(spectrum, warnings=warnings))
    kept = [each for each in warnings if each.code not in _ABOUT_THE_STORED_LIMIT]
    new = (*_rules_not_kept(spectrum, setup), *_other_distance(spectrum, setup))
    return replace(spectrum, warnings=unique((*kept, *new)))


def with_limit_itself(spectrum: Spectrum) -> Spectrum:
    """Format version 1 only names its limit. If that cannot be found, judging will say so."""
    with suppress(LimitError):
        if (limit := stored_limit(spectrum)) is not None:
            notices = unique((*spectrum.warnings, *_limit_warnings(spectrum, limit)))
            if "limit_definition" not in spectrum.settings:
                spectrum = with_record(spectrum, limit, stored_rules(spectrum))
            return replace(spectrum, warnings=notices)
    return spectrum


def _limit_warnings(spectrum: Spectrum, limit: Limit) -> Iterator[Notice]:
    if "limit_definition" not in spectrum.settings and limit.path:
        fact = "may have changed since the scan"
        with suppress(OSError):
            if spectrum.path and os.path.getmtime(limit.path) > os.path.getmtime(spectrum.path):
                fact = "is newer than the result"
        yield Notice.of(
            "limit-not-stored",
            f"an earlier release stored only the name of the limit. The verdict uses "
            f"{shown(limit.path)} as it is now, and that file {fact}. Check the file, or scan "
            "again to store the limit itself.",
        )
    is_ours = spectrum.path and not limit.path and is_built_in(limit.name)
    if is_ours and load_limit(limit.name).pieces != limit.pieces:
        yield Notice.of(
            "limit-revised",
            f"the verdict uses the stored {limit.name}, which differs from this release's. "
            f"Give --limit {limit.name} to use this release's.",
        )


def _rules_not_kept(spectrum: Spectrum, setup: Setup) -> Iterator[Notice]:
    stored: Mapping[str, Any] = spectrum.settings
    for name in ("margin", "uncertainty"):
        if stored.get(name) and name not in setup.given and not getattr(setup.rules, name):
            yield Notice.of(
                "rules-not-kept",
                f"the result was made with --{name} {stored[name]}, which does not apply when "
                f"--limit is given. Give --{name} again, or leave out --limit.",
            )


def _other_distance(spectrum: Spectrum, setup: Setup) -> Iterator[Notice]:
    """Without --distance, only the limit of the scan says where the antenna stood."""
    new = setup.limit
    if not (new and new.distance) or setup.rules.distance or spectrum.settings.get("distance"):
        return
    old = None
    with suppress(InputError):
        old = stored_limit(spectrum)
    distances = {
        (before.distance, now.distance)
        for before in (old.pieces if old else ())
        for now in new.pieces
        if before.distance and now.distance and before.distance != now.distance
        for low, high in spectrum.coverage or EVERYTHING
        if max(before.start, now.start, low) < min(before.stop, now.stop, high)
    }
    for before, now in sorted(distances):
        yield Notice.of(
            _OTHER_DISTANCE,
            f"the scan's own limit is for {before:g} m, and {new.name} is for {now:g} m. Give the "
            f"antenna's true distance, such as --distance {before:g}.",
            spare_pass=before < now,
            spare_fail=before > now,
        )


def _limit_by_name(spectrum: Spectrum) -> Limit:
    name = spectrum.settings["limit"]
    beside = (spectrum.path or Path()).parent / PureWindowsPath(name).name
    was_moved = not is_built_in(name) and not os.path.exists(name) and os.path.isfile(beside)
    try:
        return load_limit(beside if was_moved else name)
    except LimitError as error:
        raise LimitError(
            f"{spectrum.path or 'spectrum'}: the limit that it was scanned with cannot be loaded, "
            f"so give one with --limit. {error}"
        ) from None


@contextmanager
def _readable(spectrum: Spectrum) -> Iterator[None]:
    name = spectrum.path or "spectrum"
    try:
        yield
    except UnknownFieldError as error:
        raise SpectrumError(
            f"{name}: its verdict depends on {error}, which this release does not know; "
            "upgrade cispr-detectors."
        ) from None
    except (TypeError, ValueError, InputError) as error:
        raise SpectrumError(
            f"{name}: its stored limit or rules are damaged ({error}); copy the result again, or "
            "scan the capture again."
        ) from None
