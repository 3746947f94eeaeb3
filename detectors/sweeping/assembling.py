"""The stretches of a sweep as one spectrum, with what it must say about its tunings."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial

import numpy as np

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
from detectors.sweeping.views import View

UNIT = "dBFS"
_OF_ONE_TUNING = ("band", "start", "stop", "step", "rbw")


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
        (_source(views, radio),),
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


def _source(views: Sequence[View], radio: RadioSettings) -> Source:
    sources = [view.source for view in views]
    widest = max(sources, key=lambda each: each.swing or 0.0)
    return replace(
        widest, name=f"sweep of {len(views)} recordings", size=None, center=None, channel=None,
        instrument=f"{radio.radio} radio at gain {radio.gain}", bounds=pooled_bounds(sources),
        duration=min(each.duration or 0.0 for each in sources),
    )  # fmt: skip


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
