"""The CISPR 16-1-1 bands."""

import math

from detectors.core.errors import SettingsError
from detectors.core.frozen import frozen
from detectors.core.units import IMPULSE_PER_6DB_BANDWIDTH

NOISE_PER_6DB_BANDWIDTH = IMPULSE_PER_6DB_BANDWIDTH / math.sqrt(2)


@frozen
class QuasiPeakTimes:
    charge: float
    discharge: float
    charge_per_rc: float
    """The charge time over the diode's own RC, so that a step reaches 63 % in `charge`."""


@frozen
class Band:
    name: str
    start: float
    stop: float
    rbw: float
    """As the standard names it: at -6 dB, but the impulse bandwidth in band E."""
    quasi_peak: QuasiPeakTimes | None
    meter: float
    rms_corner: float
    shortest_measurement: float

    @property
    def longest_step(self) -> float:
        """How long the meter's input may be held, and the RMS window's edge left unresolved."""
        return min(self.meter / 50, 1 / (32 * self.rms_corner))

    def width_6db(self, rbw: float) -> float:
        """The -6 dB width of the filter that is called `rbw` in this band."""
        by_impulse = self.name == "E" and rbw == self.rbw
        return rbw / IMPULSE_PER_6DB_BANDWIDTH if by_impulse else rbw

    def detects_like(self, other: "Band") -> bool:
        return (self.rbw, self.quasi_peak) == (other.rbw, other.quasi_peak)

    def has_quasi_peak(self, rbw: float) -> bool:
        return self.quasi_peak is not None and math.isclose(rbw, self.rbw)


_VHF_TIMES = QuasiPeakTimes(1e-3, 0.55, 4.069)

BANDS = {
    band.name: band
    for band in (
        Band("A", 9e3, 150e3, 200.0, QuasiPeakTimes(45e-3, 0.5, 2.975), 0.16, 10.0, 10e-3),
        Band("B", 150e3, 30e6, 9e3, QuasiPeakTimes(1e-3, 0.16, 3.937), 0.16, 10.0, 0.5e-3),
        Band("C", 30e6, 300e6, 120e3, _VHF_TIMES, 0.1, 100.0, 0.06e-3),
        Band("D", 300e6, 1e9, 120e3, _VHF_TIMES, 0.1, 100.0, 0.06e-3),
        Band("E", 1e9, 18e9, 1e6, None, 0.1, 1e3, 0.01e-3),
    )
}


def band_at(frequency: float) -> Band:
    """The band of a frequency. An edge belongs to the band above; A and E extend outwards."""
    return next((band for band in BANDS.values() if frequency < band.stop), BANDS["E"])


def bands_named(text: str) -> tuple[Band, ...]:
    """`B`, or adjoining bands such as `C/D`, `CD` or `A,B`."""
    letters = "".join(sorted({c for c in str(text).upper() if c not in " ,/+"}))
    if not letters or letters not in "".join(BANDS):
        raise SettingsError(
            f"--band {text} is unknown; choose A, B, C, D or E, or adjoining ones such as C/D."
        )
    return tuple(BANDS[letter] for letter in letters)


def filter_sigma(width_6db: float) -> float:
    """The standard deviation, in seconds, of the Gaussian filter's impulse response."""
    return math.sqrt(2 * math.log(2)) / (math.pi * width_6db)
