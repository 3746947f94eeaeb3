"""Warnings about the limit itself, and about the way in which it was applied."""

import math
from collections.abc import Iterator

import numpy as np

from detectors.compliance.limits.limit import Limit
from detectors.compliance.limits.methods import mil461_lisn_loss, standard_uncertainty
from detectors.compliance.verdict.findings import Findings
from detectors.compliance.verdict.plan.choices import excluded, limit_before_exclusions
from detectors.compliance.verdict.plan.exclusions import Exclusion
from detectors.compliance.verdict.traces import same_bandwidth
from detectors.core.notices import Notice
from detectors.core.ranges import Ranges, describe, intersect, union, within
from detectors.core.units import format_hz
from detectors.text.tables.hints import HERTZ_ASSUMED

_NEGLIGIBLE = 0.1
"""In dB."""
_LOOKS_LIKE_MHZ = 6e3
_SAY = "To say otherwise, add a hint such as ::detector=pk, ::unit=dBuA or ::kHz to its name."
_DOUBTS = {
    "frequency-unit-assumed": HERTZ_ASSUMED,
    "limit-unit-assumed": "Its levels are all negative and name no unit. They are read as dBµV, "
    "but they may be dBm. Add ::unit=dBm or ::unit=dBuV to the file's name.",
    "limit-heading-ignored": "The text above its table names a detector or a unit that its "
    "titles do not, and that was not applied. Add one such as ::detector=pk or ::unit=dBuA to the "
    "file's name.",
}


def about_the_limit(findings: Findings, limit: Limit) -> Iterator[Notice]:
    """`limit` is as it was given, and that of the findings as it was applied."""
    rules = findings.rules
    if limit.path and limit.assumed:
        yield Notice.of("limit-assumed", f"{limit.path}: {limit.assumed} {_SAY}")
    yield from unconfirmed_warnings(limit)
    if rules.distance:
        yield from _distance(limit, rules.distance, findings.scope)
    whole = limit_before_exclusions(limit, rules)
    if left_out := [name for name in limit.services if name not in whole.services]:
        yield Notice.of(
            "bands-left-out", f"as asked, these bands are not judged: {', '.join(left_out)}."
        )
    for each in excluded(whole, rules):
        message = f"as asked, {each} is not judged{_hidden_excess(findings, whole, each)}."
        yield Notice.of("frequencies-excluded", message)
    for each in rules.exclude or ():
        if each.stop < min(_LOOKS_LIKE_MHZ, limit.ranges[0][0]):
            yield Notice.of(
                "exclusion-unused",
                f"--exclude {each} lies below the limit, so it leaves nothing out. A bare number "
                "is in hertz; write 88 MHz as 88M.",
            )
    if limit.method == "mil461-lisn":
        yield from _lisn_correction(findings)
    yield from _uncertainty(findings, limit)


def limit_doubts(limit: Limit) -> Iterator[Notice]:
    """These withhold a verdict."""
    for code, message in _DOUBTS.items():
        if code in (limit.doubts or ()):
            yield Notice.of(code, f"{limit.path}: {message}")


def unconfirmed_warnings(limit: Limit) -> Iterator[Notice]:
    if limit.unconfirmed:
        yield Notice.of(
            "limit-unconfirmed",
            f"this verdict rests on figures of {limit.name} for which no source was found "
            f"({limit.confidence}). Compare `cispr limits {limit.name}` with the standard.",
        )


def _hidden_excess(findings: Findings, limit: Limit, exclusion: Exclusion) -> str:
    excess = -math.inf
    for trace in findings.traces:
        inside = within(trace.frequency, ((exclusion.start, exclusion.stop),))
        for line in limit.lines:
            if same_bandwidth(trace.rbw, line.bandwidth) and line.detector in trace.levels:
                over = trace.levels[line.detector][inside] - line.at(trace.frequency[inside])
                excess = np.fmax.reduce(over, initial=excess)
    return f"; the readings there are up to {excess:.1f} dB over the limit" if excess > 0 else ""


def _distance(limit: Limit, distance: float, scope: Ranges) -> Iterator[Notice]:
    pieces = [
        piece
        for piece in limit.pieces
        if piece.distance != distance and intersect(((piece.start, piece.stop),), scope)
    ]
    scaled = [piece for piece in pieces if not piece.also_at or piece.also_at[0] != distance]
    if rises := {piece.rise_at(distance) for piece in pieces if piece not in scaled}:
        by = " and ".join(f"{rise:+g} dB" for rise in sorted(rises))
        message = f"the limit was moved to {distance:g} m by {by}, as the standard tabulates it."
        yield Notice.of("distance-scaled", message)
    if not scaled:
        return
    # The field falls as 1/r only beyond about a sixth of a wavelength.
    nearest = min(distance, *(piece.distance or distance for piece in scaled))
    far_from = 299792458 / (2 * math.pi * nearest)
    near_field = (
        f" Below {format_hz(float(f'{far_from:.2g}'))} that is in the near field, where it may be "
        "far off; measure at the limit's own distance."
    )
    moved = intersect(union((piece.start, piece.stop) for piece in scaled), scope)
    yield Notice.of(
        "distance-scaled",
        f"over {describe(moved)} the limit was moved to {distance:g} m at 20 dB per decade."
        + (near_field if moved[0][0] < far_from else ""),
    )


def _lisn_correction(findings: Findings) -> Iterator[Notice]:
    spectrum = findings.spectrum
    judged = spectrum.frequency[within(spectrum.frequency, findings.scope)]
    if not len(judged) or (loss := mil461_lisn_loss(judged.min())) < _NEGLIGIBLE:
        return
    # An attenuator's flat table is not that correction, nor is an SDR's calibration.
    tables = spectrum.correction.transducers if spectrum.correction else ()
    if not any(each.unit == "dB" and each.db[0] - min(each.db) > _NEGLIGIBLE for each in tables):
        yield Notice.of(
            "lisn-uncorrected",
            f"CE102 needs the correction for the LISN's 0.25 µF capacitor, which is {loss:.2f} dB "
            f"at {format_hz(judged.min())}. Without it the levels are that much too low. Give "
            "the LISN's table with --transducer, unless your instrument has applied it.",
        )


def _uncertainty(findings: Findings, limit: Limit) -> Iterator[Notice]:
    uncertainty, spectrum = findings.rules.uncertainty, findings.spectrum
    if not uncertainty:
        return
    judged = spectrum.frequency[within(spectrum.frequency, findings.scope)]
    standards = standard_uncertainty(judged, limit.usual_method)
    if not limit.method and standards.any():
        yield Notice.of(
            "limit-assumed",
            f"{limit.name} names no method, so U_cispr is that of `{limit.usual_method}`.",
        )
    for standard in dict.fromkeys(standards.tolist()):
        if uncertainty > standard:
            where = judged[standards == standard]
            why = f"U_cispr is {standard:g} dB" if standard else "no U_cispr is known"
            yield Notice.of(
                "uncertainty-added",
                f"the judged levels include {uncertainty - standard:.3g} dB of uncertainty over "
                f"{describe(((where.min(), where.max()),))}, where {why}.",
            )
