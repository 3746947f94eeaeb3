"""A narrowband capture taken apart into its transmissions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from detectors.capture.capture import Capture
from detectors.core.errors import CaptureError
from detectors.core.units import format_hz, format_seconds
from detectors.plc.density import Density, frame_length, mean_density, require_file, usable_band
from detectors.plc.t84.signal.baseband import SKIRT, Baseband, Complexes, downconvert
from detectors.plc.t84.signal.bursts import Transmission, find_transmissions
from detectors.plc.t84.signal.carrier import guess_modulation
from detectors.plc.t84.signal.occupancy import SEARCH_RANGE, Occupancy, find_occupancy
from detectors.plc.t84.t84_rules import Declaration

SHORTEST_CAPTURE, LONGEST_CAPTURE = 2e-3, 30.0
OWN_SHARE = 0.1
"""A transmission 10 dB under the strongest is another modem's."""
_GRID = 250.0
_MARGIN = 12e3
_STRETCH = (0.1, 2.0)
"""Seconds of transmission that are judged together: enough symbols, and little dilution."""


@dataclass(frozen=True)
class Stretch:
    """Part of a long transmission, a whole one, or a few short ones."""

    parts: list[Complexes]
    power: float
    duration: float
    density: Density
    band: Occupancy


@dataclass(frozen=True)
class Transmitter:
    capture: Capture
    modulation: str
    band: Occupancy
    baseband: Baseband
    noise: float
    transmissions: list[Transmission]

    def is_own(self, transmission: Transmission) -> bool:
        return transmission.power >= OWN_SHARE * self.power

    @cached_property
    def power(self) -> float:
        return max(transmission.power for transmission in self.transmissions)

    @property
    def beyond_capture(self) -> bool:
        """Part of the signal may lie outside what the capture shows."""
        low, high = usable_band(self.capture)
        return self.band.low < low or self.band.high > high - 0.005 * (high - low)

    def stretches(self) -> Iterator[Stretch]:
        """The modem's own transmissions, each with its spectrum."""
        frame = frame_length(self.capture, _GRID)
        factor = round(self.capture.sample_rate / self.baseband.rate)
        for group in self._groups():
            spans = [(body.start * factor, body.stop * factor) for body, _ in group]
            density = mean_density(self.capture, frame, spans)
            parts = [self.baseband.samples[body] for body, _ in group]
            yield Stretch(
                parts,
                max(power for _, power in group),
                sum(map(len, parts)) / self.baseband.rate,
                density,
                find_occupancy(density, self.modulation != "other") or self.band,
            )

    def _groups(self) -> list[list[tuple[slice, float]]]:
        least, most = (time * self.baseband.rate for time in _STRETCH)
        groups: list[list[tuple[slice, float]]] = []
        filled = least
        for transmission in filter(self.is_own, self.transmissions):
            body = transmission.body
            count = math.ceil((body.stop - body.start) / most)
            for first, end in pairwise(np.linspace(body.start, body.stop, count + 1, dtype=int)):
                if filled >= least:
                    groups.append([])
                    filled = 0
                groups[-1].append((slice(int(first), int(end)), transmission.power))
                filled += end - first
        if len(groups) > 1 and filled < least / 4:
            groups[-2:] = [groups[-2] + groups[-1]]
        return groups


def find_transmitter(capture: Capture, declared: Declaration) -> Transmitter | None:
    """None if the capture holds only silence or noise."""
    _refuse_unfit(capture)
    density = mean_density(capture, frame_length(capture, _GRID))
    _refuse_broadband(capture, density)
    found = _with_modulation(capture, density, declared.modulation or "pm", None)
    if found is None or declared.modulation:
        return found
    stretch = next(found.stretches())
    guess = guess_modulation(stretch.parts, found.baseband, stretch.band)
    if declared.intercom:
        envelope = np.abs(np.concatenate(stretch.parts))
        guess = "am" if envelope.std() > 0.1 * envelope.mean() and guess == "am" else "fm"
    if guess in ("fm", "pm"):
        return replace(found, modulation=guess)
    return _with_modulation(capture, density, guess, found.baseband if guess == "am" else None)


def _with_modulation(
    capture: Capture, density: Density, modulation: str, baseband: Baseband | None
) -> Transmitter | None:
    band = find_occupancy(density, one_carrier=modulation != "other")
    if band is None:
        return None
    if baseband is None:
        margin = max(_MARGIN, min(band.high - band.low, 2 * band.core_width) / 4)
        if modulation != "other":
            margin = min(margin, band.centroid / 2)  # short of the second harmonic
        baseband = downconvert(capture, max(band.low - margin, SKIRT + 1e3), band.high + margin)
    noise = band.noise_density * (baseband.high - baseband.low + SKIRT)
    transmissions = find_transmissions(baseband, noise, keyed=modulation == "am")
    if not any(transmission.power > 0 for transmission in transmissions):
        return None
    return Transmitter(capture, modulation, band, baseband, noise, transmissions)


def _refuse_unfit(capture: Capture) -> None:
    require_file(capture)
    if next(capture.each_segment()) is not capture:
        raise CaptureError(
            f"{capture.name}: the time between its {capture.segments} segments is unknown; "
            "choose one with --segment."
        )
    if not SHORTEST_CAPTURE <= capture.duration <= LONGEST_CAPTURE or len(capture) < 64:
        remedy = "take a part with --from and --to" if capture.duration > 1 else "capture longer"
        raise CaptureError(
            f"{capture.name}: it lasts {format_seconds(capture.duration)}, and this test takes "
            f"{format_seconds(SHORTEST_CAPTURE)} to {format_seconds(LONGEST_CAPTURE)}; {remedy}."
        )
    low, high = usable_band(capture)
    if high < 10e3 or low > SEARCH_RANGE[1]:
        raise CaptureError(
            f"{capture.name}: it shows {format_hz(low)} to {format_hz(high)}, and these modems "
            "use 10 to 450 kHz; check --rate and --center."
        )


def _refuse_broadband(capture: Capture, density: Density) -> None:
    smooth = density.between(SEARCH_RANGE[0], 30e6).smoothed(10e3)
    strongest = float(smooth.frequency[np.argmax(smooth.values)])
    inside = smooth.between(*SEARCH_RANGE).values
    if strongest > SEARCH_RANGE[1] and smooth.values.max() > 4 * inside.max(initial=0):
        raise CaptureError(
            f"{capture.name}: its strongest signal is at {format_hz(strongest)}, far from 10 to "
            "450 kHz; check --rate, or use cispr plc assess for a broadband modem."
        )
