"""A calibration for which we tune the radio ourselves: its gain over frequency, and its ripple."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from detectors.bench.calibration import DBM_TO_DBUV, TUNING_ERROR, Tone, measure_tone
from detectors.bench.measuring import Progress
from detectors.core.bounds import NOISE_PER_6DB_BANDWIDTH
from detectors.core.errors import CaptureError, InputError, SettingsError
from detectors.core.ranges import Floats, describe, within
from detectors.core.units import format_hz, parse_quantity
from detectors.receiver.bands import band_at
from detectors.receiver.ranges import Piece
from detectors.receiver.settings import ScanSettings
from detectors.spectrum.radio_record import Ripple
from detectors.sweeping.plan import Stretch, stretch_of
from detectors.sweeping.radios.radio import Radio
from detectors.sweeping.radios.simulated import PRODUCT, Scene, SimulatedRadio
from detectors.sweeping.recordings import Deck, Take
from detectors.sweeping.views import Viewer

PLACES = 33
"""Across a tuning, at which the ripple is stored."""
MOST_SITES = 48
"""Frequencies at which a comb or a noise source is measured."""
LEAST_NOISE_RISE = 6.0

Ready = Callable[[str], object]


@dataclass(frozen=True)
class Calibrator:
    deck: Deck
    seconds: float
    ready: Ready | None
    """Asks the user to do something, and returns when it is done."""
    progress: Progress | None

    def sines(self, lines: Sequence[tuple[float, float]]) -> tuple[list[Tone], Ripple]:
        """A generator, which the user sets to each (Hz, dBµV) in turn."""
        tones: list[Tone] = []
        ripple = None
        for frequency, level in lines:
            step = f"Set the generator to {format_hz(frequency)} and {level:.1f} dBµV"
            self._connect(Scene(((frequency, level),)), step if len(lines) > 1 else None)
            if ripple is None and self._can_cross(frequency):
                ripple = self._ripple(frequency, level)
            tones += self._tones([(self._center_for(frequency), frequency)], level)
        if ripple is None:
            raise self._no_ripple()
        centers = [self._center_for(frequency) for frequency, _ in lines]
        return _flattened(tones, centers, ripple), ripple

    def comb(
        self, spacing: float, level: float, low: float, high: float
    ) -> tuple[list[Tone], Ripple]:
        """Lines of one level at each multiple of `spacing`."""
        if spacing < 4 * band_at(high).rbw + 2 * TUNING_ERROR * high:
            raise SettingsError(
                f"--comb {format_hz(spacing)} is too close to tell its lines apart at "
                f"{format_hz(high)}; use a wider spacing."
            )
        numbers = np.unique(np.rint(self._sites(low, high) / spacing).clip(1))
        lines = [f for f in (spacing * numbers).tolist() if self._centers_for(f)]
        crossing = [f for f in lines if self._can_cross(f)]
        if not crossing:
            raise self._no_ripple()
        near = {f + k * spacing for f in lines for k in range(-8, 9) if f + k * spacing > 0}
        self._connect(Scene(tuple((f, level) for f in sorted(near))), None)
        ripple = self._ripple(crossing[len(crossing) // 2], level)
        centers = [self._center_for(f) for f in lines]
        tones = self._tones(list(zip(centers, lines, strict=True)), level)
        return _flattened(tones, centers, ripple), ripple

    def noise(self, density: float, low: float, high: float) -> tuple[list[Tone], Ripple]:
        """White noise. The radio's own is measured too: left in, it would make readings low."""
        settings = self.deck.radio.settings
        stretch = self._stretch(low, settings.bandwidth / (2 * PLACES))
        viewer = Viewer(stretch, ScanSettings(detectors=("rms",), dwell="once"), Ripple())
        nearest = (
            min((min(max(site, a), b) for a, b in stretch.allowed), key=lambda c: abs(c - site))
            for site in self._sites(low, high).round().tolist()
        )
        centers = sorted(set(nearest))
        places = np.linspace(-settings.bandwidth / 2, settings.bandwidth / 2, PLACES)
        powers = []
        for scene, state in ((Scene(noise=density), "on"), (Scene(), "off")):
            self._connect(scene, f"Switch the noise source {state}")
            rows = []
            for take in self._takes(centers):
                view = viewer.view(take)
                if view.clipped:
                    raise CaptureError(f"{_name(take)} clips; weaken the noise or lower --gain.")
                seen = ~np.isnan(view.size[0])
                offset = view.frequency[seen] - take.center
                rows.append(np.interp(places, offset, view.size[0, seen] ** 2))
            powers.append(np.array(rows))
        on, off = powers
        rise = 10 * np.log10(np.median(on / off, axis=1))
        if rise.min() < LEAST_NOISE_RISE or (on <= off).any():
            raise CaptureError(
                f"at {format_hz(centers[rise.argmin()])}, the source raises the radio's own noise "
                f"by only {rise.min():.1f} dB; {LEAST_NOISE_RISE:g} dB is needed across the "
                "tuning. Use a stronger source or more --gain."
            )
        readings = 10 * np.log10(on - off)
        means = readings.mean(axis=1)
        ripple = Ripple(settings.bandwidth, np.median(means[:, None] - readings, axis=0).tolist())
        level = density + 10 * math.log10(NOISE_PER_6DB_BANDWIDTH * stretch.piece.rbw)
        return [
            Tone("noise", center, float(mean), "dBFS", level, (low, high))
            for center, mean in zip(centers, means, strict=True)
        ], ripple

    def _connect(self, scene: Scene, step: str | None) -> None:
        radio = self.deck.radio
        if isinstance(radio, SimulatedRadio) and (radio.scene is PRODUCT or radio.on_the_bench):
            self.deck.radio = replace(radio, scene=scene, on_the_bench=True)
        elif step and self.ready is None:
            raise SettingsError(
                f"this calibration has steps ({step}); give `ready` to ask for them."
            )
        elif step and self.ready:
            self.ready(step)

    def _stretch(self, frequency: float, rbw: float | None = None) -> Stretch:
        band = band_at(max(frequency, 150e3))
        rbw = rbw or band.rbw
        return stretch_of(Piece(frequency, frequency, band, rbw, rbw / 4, 0.0), self.deck.radio)

    def _sites(self, low: float, high: float) -> Floats:
        count = math.ceil((high - low) / self.deck.radio.settings.bandwidth) + 1
        return np.linspace(low, high, min(count, MOST_SITES))

    def _offsets(self, frequency: float) -> Floats:
        """Where a line can be measured in a tuning: clear of the DC spike and of the edges."""
        stretch = self._stretch(frequency)
        edge = stretch.reach - stretch.piece.rbw / 2 - TUNING_ERROR * frequency / 4
        offsets = np.linspace(-edge, edge, PLACES - 1).round()
        return offsets[np.abs(offsets) > 1.5 * stretch.guard]

    def _centers_for(self, frequency: float) -> list[float]:
        centers = frequency - self._offsets(frequency)
        return list(centers[within(centers, self._stretch(frequency).allowed)].tolist())

    def _can_cross(self, frequency: float) -> bool:
        return len(self._centers_for(frequency)) == len(self._offsets(frequency))

    def _center_for(self, frequency: float) -> float:
        best = frequency - self.deck.radio.settings.bandwidth / 4
        if not (centers := self._centers_for(frequency)):
            raise SettingsError(
                f"the radio cannot see {format_hz(frequency)}; it tunes over "
                f"{describe(self._stretch(frequency).allowed)}. Choose another --frequency."
            )
        return min(centers, key=lambda center: abs(center - best))

    def _no_ripple(self) -> SettingsError:
        return SettingsError(
            "to measure the ripple, the radio must be tuned to both sides of one line; include a "
            f"frequency {format_hz(self.deck.radio.settings.bandwidth)} inside the radio's range."
        )

    def _ripple(self, frequency: float, level: float) -> Ripple:
        """The line stays, and the tuning moves past it."""
        centers = self._centers_for(frequency)
        tones = self._tones([(center, frequency) for center in centers], level)
        offsets = [tone.frequency - center for tone, center in zip(tones, centers, strict=True)]
        readings, width = np.array([t.reading for t in tones]), self.deck.radio.settings.bandwidth
        from scipy.interpolate import CubicSpline

        curve = CubicSpline(offsets, readings.mean() - readings, bc_type="natural")
        return Ripple(width, curve(np.linspace(-width / 2, width / 2, PLACES)).tolist())

    def _tones(self, tunings: Sequence[tuple[float, float]], level: float) -> list[Tone]:
        tones = []
        for take, (_, line) in zip(self._takes([c for c, _ in tunings]), tunings, strict=True):
            try:
                tones.append(
                    replace(measure_tone(take.open(), level, line), name=_name(take), files=())
                )
            except InputError as error:
                raise CaptureError(str(error).replace(str(take.path), _name(take))) from None
        return tones

    def _takes(self, centers: Sequence[float]) -> Iterator[Take]:
        with closing(self.deck.each(centers, self.seconds)) as takes:
            for done, take in enumerate(takes, 1):
                if take.dropped:
                    raise CaptureError(f"{_name(take)} lost samples: {take.dropped}. Lower --rate.")
                yield take
                take.discard()
                if self.progress:
                    self.progress(done, len(centers))


def _name(take: Take) -> str:
    return f"the tuning at {format_hz(take.center)}"


def _flattened(tones: Sequence[Tone], centers: Sequence[float], ripple: Ripple) -> list[Tone]:
    """As a sweep reads them, which corrects the ripple first."""
    db = ripple.at(np.array([tone.frequency for tone in tones]) - centers).tolist()
    return [replace(tone, reading=tone.reading + d) for tone, d in zip(tones, db, strict=True)]


def parse_density(text: str | float) -> float:
    """`-130dBm/Hz` (at 50 Ω) or dBµV in 1 Hz, as the latter."""
    number = re.sub(r"(?i)\s*db(m|[uµμ]v)(/hz)?\s*$", "", str(text))
    density = parse_quantity(number, "", "--noise") + DBM_TO_DBUV * ("dbm" in str(text).lower())
    if not -67 <= density <= 100:
        raise SettingsError(f"--noise {text} cannot be right in dBµV; write it like -130dBm/Hz.")
    return density


def refuse_unreachable(radio: Radio, low: float, high: float) -> None:
    """A table must not claim a range in which nothing was measured."""
    if not any(
        first <= high and low <= last + radio.settings.bandwidth for first, last in radio.centers
    ):
        raise SettingsError(
            f"the radio cannot see {describe(((low, high),))}; change --start and --stop."
        )
