"""The emission plot of one result: traces and limits against log frequency."""

from dataclasses import replace

from detectors.compliance.verdict.verdict import Verdict
from detectors.report.charts.chart import BLUE, GREY, INK, RED, Chart, level_axis
from detectors.report.charts.emission_frame import emission_axis, emission_marker, range_shades
from detectors.report.charts.guide_curves import ambient_curves, margin_curves, noise_floor_curves
from detectors.report.charts.limit_curves import limit_curves
from detectors.report.charts.trace_curves import (
    DETECTOR_COLORS,
    RESULT_COLORS,
    detector_curves,
    drawn_detectors,
    quietest_in_front,
    toned_curves,
)
from detectors.report.content import wording
from detectors.report.content.conductors import named_conductors
from detectors.report.content.verdict_words import (
    as_verdict,
    capture_names,
    caution,
    conclusion,
    fails,
    narrowing,
    shown_outcome,
)
from detectors.spectrum.spectrum import Spectrum

_UNNAMED = {None, "", "samples", "IQ"}


def spectrum_chart(result: Spectrum | Verdict) -> Chart:
    verdict = as_verdict(result)
    spectrum, limit = verdict.spectrum, verdict.limit
    x = emission_axis([verdict])
    traces = [
        curve
        for name in drawn_detectors(spectrum)
        for curve in detector_curves(
            verdict, name, wording.detector_name(name), DETECTOR_COLORS.get(name, GREY)
        )
    ]
    if len(traces) == 1:
        traces = [replace(traces[0], color=BLUE)]
    if spectrum.conductors:
        traces = quietest_in_front(
            toned_curves(replace(verdict, spectrum=conductor), wording.shortened(name, 32), color)
            for (name, conductor), color in zip(
                named_conductors(spectrum), RESULT_COLORS, strict=False
            )
        )
    curves = (
        *traces, *ambient_curves([verdict]), *noise_floor_curves(verdict),
        *limit_curves([limit] if limit else []), *margin_curves([verdict]),
    )  # fmt: skip
    markers = tuple(
        emission_marker(str(number), emission, verdict, RED if fails(emission, verdict) else INK)
        for number, emission in enumerate(verdict.emissions, 1)
    )
    channels = {source.channel for source in spectrum.sources}
    channel = f", channel {channels.pop()}" if len(channels) == 1 and channels - _UNNAMED else ""
    about = (
        limit.title if limit else "",
        narrowing(verdict),
        *(r.code for r in verdict.reasons),
        caution(verdict),
    )
    return Chart(
        x, level_axis(spectrum.unit, x, curves, markers), curves, markers,
        tuple(range_shades(verdict, x, "")),
        title=spectrum.details.label or capture_names(spectrum) + channel,
        subtitle="; ".join(dict.fromkeys(filter(None, about))),
        outcome=shown_outcome(verdict) if limit else "", conclusion=conclusion(verdict),
    )  # fmt: skip
