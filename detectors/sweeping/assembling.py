"""The stretches of a sweep as one spectrum, with what it must say about its tunings."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from detectors.core.bounds import Bound
from detectors.core.notices import Notice
from detectors.core.ranges import Floats, describe, union, within
from detectors.core.units import format_hz
from detectors.receiver.ranges import requested_ranges
from detectors.receiver.settings import ScanSettings
from detectors.spectrum.bounding import pooled_bounds
from detectors.spectrum.spectrum import Source, Spectrum
from detectors.sweeping.radios.choosing import RTL_CLOCK, SIMULATED
from detectors.sweeping.radios.radio import RadioSettings
from detectors.sweeping.stitching import Stitcher
from detectors.sweeping.views import REPEATED, View

UNIT = "dBFS"
_OF_ONE_TUNING = ("band", "start", "stop", "step", "rbw")
_SAME_PULSES = 3.0
"""The dB by which two readings of one emission may differ."""


def assemble(stitchers: Sequence[Stitcher], scan: ScanSettings, radio: RadioSettings) -> Spectrum:
    """Uncorrected, and with only the points that were measured."""
    views = [view for each in stitchers for view in each.views]
    pieces = [each.stretch.piece for each in stitchers]
    counts = [len(each.stretch.frequency) for each in stitchers]
    given = {key: value for key in _OF_ONE_TUNING if (value := getattr(scan, key)) is not None}
    shared = {key: value for key, value in views[0].settings.items() if key not in _OF_ONE_TUNING}
    whole = Spectrum(
        np.concatenate([each.stretch.frequency for each in stitchers]),
        _levels(np.hstack([each.size for each in stitchers]), scan),
        UNIT,
        np.repeat([piece.rbw for piece in pieces], counts),
        np.repeat([piece.step for piece in pieces], counts),
        union(span for each in stitchers for span in each.coverage),
        requested_ranges(scan),
        (*_scan_warnings(views), *_faults(views), *_about_the_radio(radio)),
        (_source(stitchers, radio),),
        shared | given | {"radio": asdict(radio), "tunings": len(views)},
        remeasure=partial(_exactly, stitchers, scan),
    )
    # Adjoining stretches of one bandwidth share a point.
    _, order = np.unique(whole.frequency + 1j * whole.rbw, return_index=True)
    whole = whole.take(order[whole.has_reading[order]])
    return replace(whole, levels={k: v for k, v in whole.levels.items() if not np.isnan(v).all()})


def _levels(size: Floats, scan: ScanSettings) -> dict[str, Floats]:
    return dict(zip(scan.detectors or (), 20 * np.log10(np.maximum(size, 1e-20)), strict=True))


def _exactly(
    stitchers: Sequence[Stitcher], scan: ScanSettings, frequency: Floats, rbw: Floats
) -> Spectrum:
    size = np.full((len(scan.detectors or ()), len(frequency)), np.nan)
    for each in stitchers:
        wanted = (rbw == each.stretch.piece.rbw) & within(frequency, each.coverage)
        size[:, wanted] = np.fmax(size[:, wanted], each.exactly(frequency[wanted]))
    return Spectrum(frequency, _levels(size, scan), UNIT, rbw, np.zeros(len(rbw)))


def _source(stitchers: Sequence[Stitcher], radio: RadioSettings) -> Source:
    sources = []
    for each in stitchers:
        repeated = np.array([v.take.samples if v.is_repeated else np.inf for v in each.views])
        for number, view in enumerate(each.views):
            shorter = repeated < view.take.samples
            bounds = (*_own_bounds(each, number), *_repeated_bounds(each, number, shorter))
            sources.append(replace(view.source, bounds=bounds))
    widest = max(sources, key=lambda each: each.swing or 0.0)
    return replace(
        widest, name=f"sweep of {len(sources)} recordings", size=None, center=None, channel=None,
        instrument=radio.title, bounds=pooled_bounds(sources),
        duration=min(each.duration or 0.0 for each in sources),
        radio=str(radio.record.with_ripple(stitchers[0].viewer.ripple)),
    )  # fmt: skip


def _own_bounds(stitcher: Stitcher, number: int) -> Iterator[Bound]:
    """A recording's images cast no doubt on a reading that another recording gave."""
    for bound in stitcher.views[number].source.bounds:
        if bound.code == "instrument-spur":
            part = stitcher.part_of(number)
            frequency = stitcher.stretch.frequency[part]
            level = bound.at(frequency, bound.level, -np.inf)
            won = (stitcher.winner[:, part] == number).any(axis=0)
            if not won.any():
                continue
            level = np.where(won, level, -np.inf)
            yield Bound.of(bound.code, bound.message, "high", frequency, level=level)
        else:
            yield bound


def _repeated_bounds(
    stitcher: Stitcher, number: int, shorter: NDArray[np.bool_]
) -> Iterator[Bound]:
    """A short recording is read as if it repeated. A longer one may show its pulses to be rarer."""
    view, detectors = stitcher.views[number], stitcher.viewer.scan.detectors or ()
    if "pk" not in detectors or not shorter.any():
        return
    part, peak = stitcher.part_of(number), detectors.index("pk")
    frequency = stitcher.stretch.frequency[part]
    over = 20 * np.log10(stitcher.size[:, part] / view.at(frequency))
    doubted = shorter[stitcher.winner[:, part]] & (over[peak] < _SAME_PULSES)
    message = "A longer recording shows the same peaks, but more rarely. Sweep with --seconds 1."
    for row, detector in enumerate(detectors):
        if row != peak and (over[row, doubted[row]] > _SAME_PULSES).any():
            db = np.where(doubted[row], over[row], 0.0)
            yield Bound.of(REPEATED, message, "high", frequency, db=db, detectors=[detector])


def _scan_warnings(views: Sequence[View]) -> Iterator[Notice]:
    """Each kind once, however many tunings have it."""
    kinds: dict[object, list[tuple[float, Notice]]] = {}
    for view in views:
        for notice in view.warnings:
            kinds.setdefault(replace(notice, message=""), []).append((view.center, notice))
    everywhere = {view.center for view in views}
    for found in kinds.values():
        centers, notice = sorted({center for center, _ in found}), found[0][1]
        place = "" if set(centers) == everywhere else f"Tuned to {listed(centers)}: "
        yield replace(notice, message=place + notice.message)


def listed(frequencies: Sequence[float], most: int = 4) -> str:
    more = f" and {len(frequencies) - most} more" if len(frequencies) > most else ""
    return ", ".join(map(format_hz, frequencies[:most])) + more


def _faults(views: Sequence[View]) -> Iterator[Notice]:
    def ranges(faulty: Sequence[View]) -> str:
        return describe(union((view.frequency[0], view.frequency[-1]) for view in faulty))

    if clipped := [view for view in views if view.clipped]:
        yield Notice.of(
            "tuning-clipped",
            f"The radio clipped over {ranges(clipped)}, so the readings there are wrong. Add an "
            "attenuator, or lower the gain and calibrate again.",
        )
    if broken := [view for view in views if view.take.dropped]:
        yield Notice.of(
            "samples-dropped",
            f"Samples were lost over {ranges(broken)} in every attempt: {broken[0].take.dropped}. "
            "Use another USB port, close other programs, or lower --rate and calibrate again.",
        )


def _about_the_radio(radio: RadioSettings) -> Iterator[Notice]:
    if radio.radio == SIMULATED:
        yield Notice.of("simulated-radio", "The radio and its signals are synthetic.")
    if radio.direct_sampling:
        yield Notice.of(
            "direct-sampling",
            f"With direct sampling, an RTL-SDR also shows each emission at {format_hz(RTL_CLOCK)} "
            f"minus its frequency. Filter the input to one side of {format_hz(RTL_CLOCK / 2)}.",
        )
