"""A narrowband capture taken apart into its transmissions."""

import math
from collections import Counter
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
from detectors.plc.t84.signal.channels import Channel, sort_into_channels
from detectors.plc.t84.signal.modulation import ANY, Kinds, possible_modulations
from detectors.plc.t84.signal.occupancy import SEARCH_RANGE, Occupancy, find_occupancy
from detectors.plc.t84.t84_rules import Declaration

SHORTEST_CAPTURE, LONGEST_CAPTURE = 2e-3, 30.0
OWN_SHARE = 0.1
"""A transmission 10 dB under the strongest is another modem's."""
_GRID = 250.0
_MARGIN = 12e3
_ALONE = 0.98
_STRETCH = (0.1, 2.0)
"""Seconds of transmission that are judged together: enough symbols, and little dilution."""


@dataclass(frozen=True)
class Stretch:
    """Part of a long transmission, a whole one, or a few short ones."""

    bodies: list[slice]
    parts: list[Complexes]
    power: float
    duration: float
    density: Density
    band: Occupancy
    channel: Channel

    @cached_property
    def mean_power(self) -> float:
        return float(np.mean(np.square(np.abs(np.concatenate(self.parts)), dtype=float)))

    @property
    def carrier_power(self) -> float:
        """What spurious emissions are held against: the sidebands of AM are no part of it."""
        return min(self.power, self.mean_power)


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

    @cached_property
    def own(self) -> list[Transmission]:
        return list(filter(self.is_own, self.transmissions))

    def channel_of(self, transmission: Transmission) -> Channel:
        return self._channels[transmission]

    @cached_property
    def _channels(self) -> dict[Transmission, Channel]:
        return sort_into_channels(self.own, self.baseband)

    @property
    def beyond_capture(self) -> bool:
        """Part of the signal may lie outside what the capture shows."""
        low, high = usable_band(self.capture)
        return self.band.low < low or self.band.high > high - 0.005 * (high - low)

    def stretches(self) -> Iterator[Stretch]:
        """The modem's own transmissions, each with its spectrum. None mixes two channels."""
        frame = frame_length(self.capture, _GRID)
        factor = round(self.capture.sample_rate / self.baseband.rate)
        for channel, group in self._groups():
            bodies = [body for body, _ in group]
            spans = [(body.start * factor, body.stop * factor) for body in bodies]
            density = mean_density(self.capture, frame, spans)
            parts = [self.baseband.samples[body] for body in bodies]
            yield Stretch(
                bodies,
                parts,
                max(power for _, power in group),
                sum(map(len, parts)) / self.baseband.rate,
                density,
                find_occupancy(density, self.modulation != "other") or self.band,
                channel,
            )

    def evidence(self) -> list[Kinds]:
        """The modulations that each modulated stretch can be."""
        found = (
            possible_modulations(
                [self.baseband.samples[body] for body, _ in group],
                self.baseband.rate,
                channel.width,
                self.noise / min(power for _, power in group),
            )
            for channel, group in self._groups()
        )
        return [kinds for kinds in found if kinds != ANY]

    def _groups(self) -> Iterator[tuple[Channel, list[tuple[slice, float]]]]:
        least, most = (time * self.baseband.rate for time in _STRETCH)
        for channel in dict.fromkeys(self._channels.values()):
            groups: list[list[tuple[slice, float]]] = []
            filled = least
            for transmission in (t for t in self.own if self.channel_of(t) is channel):
                body = transmission.body
                count = math.ceil((body.stop - body.start) / most)
                ends = np.linspace(body.start, body.stop, count + 1, dtype=int).tolist()
                for first, end in pairwise(ends):
                    if filled >= least:
                        groups.append([])
                        filled = 0
                    groups[-1].append((slice(first, end), transmission.power))
                    filled += end - first
            if len(groups) > 1 and filled < least / 4:
                groups[-2:] = [groups[-2] + groups[-1]]
            yield from ((channel, group) for group in groups)


def find_transmitter(capture: Capture, declared: Declaration) -> Transmitter | None:
    """None if the capture holds only silence or noise.

    Its modulation is the declared one, unless the signal rules that out.
    """
    _refuse_unfit(capture)
    density = mean_density(capture, frame_length(capture, _GRID))
    _refuse_broadband(capture, density)
    found = _with_modulation(capture, density, declared.modulation or "pm", None)
    if found is None or declared.rules.spread:
        return found
    modulation = _modulation(found, declared)
    if {modulation, found.modulation} == {"fm", "pm"}:
        return replace(found, modulation=modulation)
    if modulation != found.modulation:
        baseband = None if "other" in (modulation, found.modulation) else found.baseband
        found = _with_modulation(capture, density, modulation, baseband)
    if found and declared.intercom and modulation == "am":
        spoken = find_transmissions(found.baseband, found.noise, keyed=True, voice=True)
        return replace(found, transmissions=spoken)
    return found


def _modulation(found: Transmitter, declared: Declaration) -> str:
    evidence = found.evidence()
    if declared.intercom:
        # Speech makes FM and PM alike.
        if not evidence:
            return declared.modulation or "fm"
        if Counter(kinds[0] for kinds in evidence).most_common(1)[0][0] == "am":
            return "am"
        return "pm" if declared.modulation == "pm" else "fm"
    against = [kinds[0] for kinds in evidence if declared.modulation not in kinds]
    if against:
        return Counter(against).most_common(1)[0][0]
    return declared.modulation or "am"


def _with_modulation(
    capture: Capture, density: Density, modulation: str, baseband: Baseband | None
) -> Transmitter | None:
    band = find_occupancy(density, one_carrier=modulation != "other")
    found = _in_band(capture, band, modulation, baseband)
    if found is None or found.band.share > _ALONE:
        return found
    # The rest is a harmonic or an interferer, or else frames on a distant channel.
    wide = _in_band(capture, find_occupancy(density, one_carrier=False), modulation, None)
    if wide is not None and any(
        all(new.end <= old.start or new.start >= old.end for old in found.own) for new in wide.own
    ):
        return wide
    return found


def _in_band(
    capture: Capture, band: Occupancy | None, modulation: str, baseband: Baseband | None
) -> Transmitter | None:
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
