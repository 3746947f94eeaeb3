"""The standard's tests of a receiver, run through the production engine."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from detectors.capture.opening import as_capture, read_options
from detectors.capture.samples import Block
from detectors.core.detector_table import DETECTORS
from detectors.core.units import IMPULSE_PER_6DB_BANDWIDTH, format_hz
from detectors.receiver.bands import BANDS
from detectors.receiver.scan import scan_capture
from detectors.receiver.settings import scan_settings
from detectors.signals import requirements as required
from detectors.signals.checks import Check
from detectors.signals.elementary import noise, pulses, sine
from detectors.signals.requirements import REQUIREMENTS, Requirements
from detectors.spectrum.spectrum import Spectrum

# Sample rate, tuned frequency, and the centre of IQ samples: both kinds of input are exercised.
_INPUTS = {"A": (240e3, 50e3, None), "B": (1e6, 250e3, None), "C": (1e6, 100.1e6, 100e6)}
_SINE_TOLERANCE = 0.05
_REFERENCE_TOLERANCE = 0.2


def conformance_checks(bands: str = "ABCD") -> Iterator[Check]:
    for needs in REQUIREMENTS:
        if set(needs.title) & set(bands):
            bench = _Bench(needs, *_INPUTS[needs.band])
            yield from bench.steady_sine()
            yield from bench.quasi_peak_pulses()
            yield from bench.peak_and_average_pulses()
            yield from bench.bursts()
            yield from bench.selectivity()
            if needs.band == "B":
                yield from bench.rms_average_pulses()
                yield from bench.reference_values()


@dataclass(frozen=True)
class _Bench:
    needs: Requirements
    rate: float
    frequency: float
    center: float | None

    def steady_sine(self) -> Iterator[Check]:
        levels = self._read(self._sine(0.1))
        for name in DETECTORS:
            yield self._near(f"{name}, sine of 1 mV", levels[name], 60, _SINE_TOLERANCE, "dBµV")

    def quasi_peak_pulses(self) -> Iterator[Check]:
        area, rate = self.needs.pulse_area, self.needs.pulse_rate
        level = self._read_pulses(rate, area)["qp"]
        yield self._calibrated(f"qp, pulses at {rate:g} Hz", level)
        for repetition, (fall, tolerance) in self.needs.pulse_falls.items():
            name = f"qp, fall at {repetition:g} Hz" if repetition else "qp, fall for one pulse"
            yield self._near(
                name, level - self._read_pulses(repetition, area)["qp"], fall, tolerance
            )

    def peak_and_average_pulses(self) -> Iterator[Check]:
        impulse_bandwidth = IMPULSE_PER_6DB_BANDWIDTH * BANDS[self.needs.band].rbw
        for name, rate, divisor in (
            ("pk", self.needs.pulse_rate, impulse_bandwidth),
            ("av", self.needs.average_rate, self.needs.average_rate),
        ):
            level = self._read_pulses(rate, required.PEAK_AND_AVERAGE_AREA / divisor)[name]
            yield self._calibrated(f"{name}, pulses at {rate:g} Hz", level)

    def bursts(self) -> Iterator[Check]:
        samples = self._sine(required.BURST_PERIOD)
        samples[round(BANDS[self.needs.band].meter * self.rate) :] = 0
        levels = self._read(samples, periodic=True)
        for name, fall in (("av", required.BURST_FALL_AV), ("rmsav", self.needs.burst_fall_rmsav)):
            title = f"{name}, fall for a sine in bursts"
            yield self._near(title, 60 - levels[name], fall, required.BURST_TOLERANCE)

    def selectivity(self) -> Iterator[Check]:
        rbw = BANDS[self.needs.band].rbw
        spectrum = self._scan(
            self._sine(0.1), start=self.frequency, stop=self.frequency + 1.5 * rbw, step=rbw / 100
        )
        for attenuation, (least, most) in self.needs.selectivity.items():
            at = np.interp(attenuation, 60 - spectrum["pk"], spectrum.frequency - self.frequency)
            yield Check(
                self.needs.title, f"offset at -{attenuation:g} dB", format_hz(float(f"{at:.3g}")),
                f"{format_hz(least)} to {format_hz(most)}", bool(least <= at <= most), False,
            )  # fmt: skip

    def rms_average_pulses(self) -> Iterator[Check]:
        level = self._read_pulses(1000, self.needs.pulse_area)["rmsav"]
        for rate, fall in required.RMSAV_FALLS_BAND_B.items():
            reading = level - self._read_pulses(rate, self.needs.pulse_area)["rmsav"]
            yield self._near(f"rmsav, fall at {rate:g} Hz", reading, fall, 1, confirmed=False)

    def reference_values(self) -> Iterator[Check]:
        levels = self._read_pulses(self.needs.pulse_rate, self.needs.pulse_area)
        for name, level in required.CALIBRATION_PULSES_BAND_B.items():
            title = f"{name}, calibration pulses"
            yield self._near(title, levels[name], level, _REFERENCE_TOLERANCE, "dBµV")
        spectrum = self._scan(noise(self.rate, 1.5), start=200e3, stop=400e3)
        for name, gap in required.NOISE_OVER_RMS_BAND_B.items():
            reading = float(np.mean(spectrum[name] - spectrum["rms"]))
            yield self._near(f"{name} over rms, noise", reading, gap, _REFERENCE_TOLERANCE)

    def _sine(self, duration: float) -> Block:
        return sine(self.rate, duration, self.frequency, center=self.center)

    def _read_pulses(self, repetition: float, area: float) -> dict[str, float]:
        duration = 1 / repetition if repetition else 1.0
        samples = pulses(self.rate, duration, repetition, area=area, center=self.center)
        return self._read(samples, periodic=bool(repetition))

    def _read(self, samples: Block, periodic: bool = False) -> dict[str, float]:
        """On a grid, as a scan measures; exact frequencies would get a finer envelope."""
        spectrum = self._scan(samples, start=self.frequency, stop=self.frequency, periodic=periodic)
        return {name: float(spectrum[name][0]) for name in DETECTORS}

    def _scan(self, samples: Block, **settings: Any) -> Spectrum:
        capture = as_capture(samples, read_options(sample_rate=self.rate, center=self.center))
        checked = scan_settings(band=self.needs.band, detectors=DETECTORS, **settings)
        return scan_capture(capture, checked)

    def _calibrated(self, name: str, level: float) -> Check:
        return self._near(name, level, required.PULSE_LEVEL, required.PULSE_TOLERANCE, "dBµV")

    def _near(
        self,
        name: str,
        reading: float,
        nominal: float,
        tolerance: float,
        unit: str = "dB",
        confirmed: bool = True,
    ) -> Check:
        return Check(
            self.needs.title, name, f"{reading:.2f} {unit}", f"{nominal:g} ± {tolerance:g} {unit}",
            abs(reading - nominal) <= tolerance, confirmed,
        )  # fmt: skip
