"""The checks that every command makes of a capture, whatever it measures."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from detectors.capture.capture import Capture
from detectors.core.bounds import Bound
from detectors.core.frozen import frozen
from detectors.core.mains import UNSTATED
from detectors.core.notices import Notice, unique
from detectors.core.units import format_seconds
from detectors.receiver.health.dc_spike import spike_near
from detectors.receiver.health.instrument import codes, droop, noise, spurs
from detectors.receiver.health.instrument.aliasing import signs_of_aliasing
from detectors.receiver.health.instrument.clipping import clipped_count
from detectors.receiver.health.instrument.excerpts import Excerpts
from detectors.receiver.levels import to_db
from detectors.spectrum.spectrum import Source

_SIMULATED_RUNS = 16
_WELL_DITHERED = 0.8
_MOST_CODES = 1 << 14
_HARMLESS_LOSS, _HARMLESS_UNDER = 2.0, 12.0


@frozen
class Health:
    warnings: tuple[Notice, ...]
    bounds: tuple[Bound, ...]
    code_step: float | None
    swing: float | None
    full_scale: float | None
    scope_table: bool
    """A table that names no instrument, but holds the codes and the noise of a converter."""

    def noted_in(self, source: Source) -> Source:
        return replace(
            source, bounds=(*source.bounds, *self.bounds), code_step=self.code_step,
            swing=self.swing, full_scale=self.full_scale,
            mains=source.mains or (UNSTATED if self.scope_table else None),
        )  # fmt: skip


def examine(segments: Sequence[Capture]) -> Health:
    """Ask after the segments have been read."""
    capture, excerpts = segments[0], Excerpts(segments)
    varied = any(segment.tally.varied for segment in segments)
    clipped = sum(segment.clipped() for segment in segments)
    step, span, digitised = capture.quantum, excerpts.high - excerpts.low, False
    found: list[Bound | Notice] = []
    if time_steps := list(filter(None, (each.time_step for each in segments[:_SIMULATED_RUNS]))):
        found += droop.time_step_bounds(max(time_steps))
    elif varied and len(excerpts.frames):
        step = codes.code_step(excerpts)
        spectra = noise.Spectra(excerpts, step)
        clipped = clipped or clipped_count(excerpts, step, spectra.noise)
        digitised = not capture.synthetic and _is_digitised(excerpts, spectra)
        found += _instrument_errors(excerpts, spectra) if digitised else ()
    warnings = [
        *capture.warnings,
        *_clipped(clipped),
        *_interrupted(capture),
        *_no_signal(segments),
        *(each for each in found if isinstance(each, Notice)),
    ]
    bounds = tuple(each for each in found if isinstance(each, Bound))
    swing = span / 2 if varied and not time_steps else None
    table = capture.format == "csv" and not capture.instrument
    scope_table = table and digitised and span < _MOST_CODES * (step or 0.0)
    return Health(unique(warnings), bounds, step, swing, capture.full_scale, scope_table)


def capture_warnings(
    segments: Sequence[Capture],
    frequencies: Sequence[float] = (),
    rbw: float = 0.0,
    threshold: float = math.inf,
) -> tuple[Notice, ...]:
    """Ask after the segments have been read. An analysis names its `frequencies` and `rbw`.

    `threshold` is the lowest envelope that it judges by, in the samples' unit.
    """
    health = examine(segments)
    near = to_db(threshold, segments[0].unit) - _HARMLESS_UNDER
    coarse = (
        Notice.of("coarse-codes", bound.message)
        for bound in health.bounds
        if (bound.code, bound.effect) == ("coarse-codes", "low")
        if bound.db[0] > _HARMLESS_LOSS and bound.level[0] > near
    )
    spikes = (notice for each in segments for notice in spike_near(each, frequencies, rbw))
    return unique([*health.warnings, *coarse, *spikes])


def _is_digitised(excerpts: Excerpts, spectra: noise.Spectra) -> bool:
    step = spectra.step
    return excerpts.capture.from_instrument or bool(
        step and (spectra.noise > 0.4 * step or codes.flickers(excerpts.frames.real, step))
    )


def _instrument_errors(excerpts: Excerpts, spectra: noise.Spectra) -> Iterator[Bound | Notice]:
    capture, step = excerpts.capture, spectra.step
    most = noise.most_own_error(excerpts, step)
    duration = min(segment.duration for segment in excerpts.segments)
    floors = list(noise.noise_bound(spectra, most, duration))
    yield from floors
    for center in capture.centers[1:]:  # The other tunings have about the same floor.
        shift = (center or 0.0) - (capture.center or 0.0)
        yield from (replace(b, frequency=tuple(f + shift for f in b.frequency)) for b in floors)
    if step and spectra.noise < _WELL_DITHERED * step:
        yield from codes.rounding_bounds(excerpts, step, spectra.noise)
    yield from spurs.image_bounds(spectra)
    if not capture.iq:
        yield from spurs.interleave_bounds(spectra, most)
        yield from signs_of_aliasing(excerpts, spectra)
        yield from droop.hi_res_bound(capture, step, spectra.noise)


def _clipped(count: int) -> Iterator[Notice]:
    if count:
        samples = "1 sample is" if count == 1 else f"{count} samples are"
        yield Notice.of(
            "clipped",
            f"{samples} at the converter's rails, which lowers true emissions and adds "
            "false ones. Capture again with a wider range or less gain.",
        )


def _interrupted(capture: Capture) -> Iterator[Notice]:
    if capture.interrupted:
        duration = format_seconds(capture.duration)
        message = f"Ctrl-C or a stop signal ended the capture; the readings cover {duration}."
        yield Notice.of("interrupted", message)


def _no_signal(segments: Sequence[Capture]) -> Iterator[Notice]:
    """No real input is free of noise, so a constant means a dead channel."""
    if all(map(_is_dead, segments)):
        yield Notice.of(
            "no-signal",
            "The capture holds a constant and no noise, so the channel may be dead or its range "
            "far too wide. Check --channel, the cable and the instrument's range.",
        )


def _is_dead(capture: Capture) -> bool:
    carrier = capture.iq and not capture.sdr and capture.tally.first  # A sine at the centre.
    return not (capture.tally.varied or carrier)
