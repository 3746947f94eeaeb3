"""Warnings that qualify a verdict without changing it."""

import math
from collections.abc import Iterator

import numpy as np

from detectors.compliance.limits.limit import Limit
from detectors.compliance.verdict.findings import Findings, Peak
from detectors.compliance.verdict.reasons.advice import Task, floor_against_limit
from detectors.compliance.verdict.reasons.mains_cycle import mains_warnings
from detectors.compliance.verdict.traces import same_bandwidth
from detectors.core.bounds import NOISE_PER_6DB_BANDWIDTH
from detectors.core.detector_table import TABLE
from detectors.core.notices import Notice
from detectors.core.ranges import Ranges, describe, intersect, subtract, within
from detectors.core.units import format_hz
from detectors.spectrum.spectrum import Spectrum

QUANTISATION_CLEARANCE = 6.0


def capture_warnings(findings: Findings) -> Iterator[Notice]:
    """Those that need no limit."""
    yield from mains_warnings(findings.spectrum, findings.rules.mains)
    if findings.rules.ambient is not None:
        measured = intersect(findings.scope, findings.spectrum.coverage)
        if missing := subtract(measured, findings.ambient.coverage):
            yield Notice.of(
                "ambient-coverage",
                f"the ambient was not measured over {describe(missing)}, so it explains nothing "
                "there. Scan it with the same settings as the product.",
            )


def limit_warnings(
    findings: Findings, limit: Limit, peaks: list[Peak], ambient_ranges: Ranges
) -> Iterator[Notice]:
    if left_out := subtract(limit.ranges, findings.scope):
        exact = all(low == high for low, high in findings.scope)
        part = "the given frequencies" if exact else describe(findings.scope)
        rest = "" if exact else f"; the limit also applies over {describe(left_out)}"
        yield Notice.of("range-narrowed", f"as asked, this verdict is only for {part}{rest}.")
    if ambient_ranges:
        yield Notice.of(
            "ambient-near-limit",
            f"the ambient is less than {findings.rules.ambient_clearance:g} dB under the limit "
            f"over {describe(ambient_ranges)}, where the product's own level is uncertain.",
        )
    if peaks and not peaks[0].final and not peaks[0].trace.swept:
        trace = peaks[0].trace
        loss = trace.curvature * float(trace.step[peaks[0].index]) ** 2 / 4
        yield Notice.of(
            "no-final-measurement",
            "the capture is not at hand, so the levels are the grid's, on which a sine reads "
            f"{f'up to {loss:.2f} dB' if loss < 20 else 'far too'} low. The outcome allows for it.",
        )
    yield from _bandwidths(findings)
    coarse = list(_quantisation(findings.spectrum, limit, findings.scope))
    yield from coarse or _noise_floor(findings, limit)


def _bandwidths(findings: Findings) -> Iterator[Notice]:
    for comparison in findings.comparisons:
        rbw, wanted = comparison.trace.rbw, format_hz(comparison.line.bandwidth)
        if math.isnan(rbw):
            yield Notice.of(
                "bandwidth-unknown",
                f"the trace names no bandwidth; the verdict holds only if it was {wanted}. "
                "State it with --rbw.",
            )
        elif not same_bandwidth(rbw, comparison.line.bandwidth):
            yield Notice.of(
                "other-bandwidth",
                f"measured in {format_hz(rbw)} where the limit is for {wanted}, so broadband "
                "levels and their margins are not the standard's.",
            )


def _noise_floor(findings: Findings, limit: Limit) -> Iterator[Notice]:
    if any(comparison.may_be_under.any() for comparison in findings.comparisons):
        return  # A reason says more.
    task = Task.of(findings.spectrum, limit, findings.rules)
    rooms = map(task.noise_headroom, findings.spectrum.sources)
    room, where = min(rooms, default=(math.inf, math.nan))
    if room < QUANTISATION_CLEARANCE:
        yield Notice.of(
            "noise-floor",
            f"{floor_against_limit(room, where)} Readings near it may be the instrument's own. Use "
            "a more sensitive range, more gain or less attenuation.",
            spare_pass=True,
        )


def _quantisation(spectrum: Spectrum, limit: Limit, scope: Ranges) -> Iterator[Notice]:
    densities = [s.quantisation_density for s in spectrum.sources]
    if all(density is None for density in densities):
        return
    density = max(density for density in densities if density is not None)
    noise = density + 10 * np.log10(NOISE_PER_6DB_BANDWIDTH * spectrum.rbw)
    if spectrum.correction is not None:
        noise = noise + spectrum.correction.db
    headroom = np.fmin.reduce(
        [
            limit.for_readings(spectrum.frequency, spectrum.rbw, name) - TABLE[name].on_noise
            for name in limit.detectors
        ]
    ) - np.where(within(spectrum.frequency, scope), noise, np.nan)
    if np.any(headroom < QUANTISATION_CLEARANCE):
        index = int(np.nanargmin(headroom))
        side = "under" if headroom[index] > 0 else "over"
        yield Notice.of(
            "quantisation-noise",
            f"the converter's quantisation noise reads about {abs(headroom[index]):.0f} dB {side} "
            f"the limit at {format_hz(spectrum.frequency[index])}, so readings near the limit may "
            "be the instrument's own. Use a more sensitive range, more bits or a higher rate.",
        )
