"""The amplitude probability distribution: the share of time that the envelope exceeds a level."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from detectors.analysis import tuning
from detectors.analysis.plottable import Plottable
from detectors.analysis.tuning import Progress, rounded
from detectors.bench.keywords import takes_options
from detectors.bench.setup import Setup
from detectors.capture.opening import CaptureLike, as_capture
from detectors.core import options
from detectors.core.errors import SettingsError
from detectors.core.files.outputs import StrPath
from detectors.core.files.paths import shown
from detectors.core.notices import Notice, unique
from detectors.core.ranges import Floats
from detectors.core.units import format_hz, format_seconds, parse_positive
from detectors.receiver.bands import NOISE_PER_6DB_BANDWIDTH
from detectors.receiver.envelope import stream_envelope
from detectors.receiver.health import timing
from detectors.receiver.health.checks import capture_warnings
from detectors.receiver.levels import SILENCE

STEP = 0.1
"""In dB. CISPR 16-1-1 asks for 0.25 dB or finer."""
_LEAST_RANGE = 60.0
_MOST_RANGE = 140.0
_BINS = round(700 / STEP)
"""From silence to beyond the largest sample that a capture may hold."""


@dataclass(frozen=True, eq=False, repr=False)
class AmplitudeDistribution(Plottable):
    """`probability[i]` is the share of time that the envelope exceeds `level[i]`."""

    name: str
    frequency: float
    rbw: float
    unit: str
    level: Floats
    """In dB, ascending. The envelope never exceeds the last."""
    probability: Floats
    readings: dict[str, float]
    """`pk`, `mean` and `rms`."""
    duration: float
    """The time observed, over all segments."""
    least_probability: float
    """One independent sample's share. Rarer events cannot be told from this observation."""
    warnings: tuple[Notice, ...] = ()

    def __repr__(self) -> str:
        where = format_hz(self.frequency)
        return f"<AmplitudeDistribution at {where}: {format_seconds(self.duration)}>"

    @property
    def rayleigh(self) -> Floats:
        """The probabilities that Gaussian noise of the same power would have."""
        return np.asarray(np.exp(-(10 ** ((self.level - self.readings["rms"]) / 10))))

    def rayleigh_level(self, probability: float) -> float:
        """The level that Gaussian noise of the same power exceeds for this share of the time."""
        return self.readings["rms"] + 10 * math.log10(-math.log(probability))

    def level_at(self, probability: float) -> float:
        """The level that is exceeded for this share of the time; NaN if too rare to tell."""
        if not 0 < probability < 1:
            raise SettingsError(f"{probability} is not a probability; give one between 0 and 1.")
        index = int(np.argmax(self.probability <= probability))
        if probability < self.least_probability or index == 0:
            return math.nan
        more, less = self.probability[index - 1 : index + 1]
        return float(self.level[index] - STEP * (probability - less) / (more - less))

    @property
    def exceeded(self) -> dict[float, float]:
        """The levels at the probabilities that are usually quoted, as far as they can be told."""
        usual = (0.9, 0.5, 0.1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)
        levels = {probability: self.level_at(probability) for probability in usual}
        return {key: level for key, level in levels.items() if not math.isnan(level)}

    def to_json(self) -> dict[str, Any]:
        return {
            "frequency_hz": self.frequency,
            "rbw_hz": self.rbw,
            "unit": self.unit,
            "duration_s": self.duration,
            "readings": {name: rounded(level) for name, level in self.readings.items()},
            "least_probability": self.least_probability,
            "exceeded": [
                {"probability": probability, "level": rounded(level)}
                for probability, level in self.exceeded.items()
            ],
            "level": rounded(self.level),
            "probability": self.probability.tolist(),
            "warnings": [notice.to_json() for notice in self.warnings],
        }


@takes_options(options.APD)
def amplitude_distribution(
    source: CaptureLike,
    frequency: float,
    *,
    setup: Setup,
    plot: StrPath | None = None,
    progress: Progress | None = None,
) -> AmplitudeDistribution:
    """The amplitude distribution at one frequency, over all segments, like `cispr apd`.

    Parameters
    ----------
    source : path, Capture or array
        The file that the instrument saved, an open capture, or an array of volts.
    frequency : float
        The frequency to watch, in Hz.
    plot : path
        Draw the result to a .png, .svg or .pdf file.

    Examples
    --------
    >>> result = detectors.analysis.amplitude_distribution("captures/converter.isf", 1e6)
    >>> result.unit
    'dBuV'
    """
    band, rbw, periodic = setup.scan.band, setup.scan.rbw, setup.scan.periodic
    capture = as_capture(source, setup.read)
    frequency = parse_positive(frequency, "Hz", "--at")
    (scale,) = tuning.level_scales(capture, [frequency], setup.corrections)
    lowest = math.floor(float(scale.level(SILENCE)) / STEP) - 1
    counts = np.zeros(_BINS, np.int64)
    peak = total = total_square = duration = 0.0
    notices = []
    segments = list(capture.each_segment())
    for segment in segments:
        stream = stream_envelope(
            segment, [frequency], band=band, rbw=rbw, periodic=periodic, progress=progress
        )
        for block in tuning.until_ctrl_c(segment, stream):
            envelope = block[:, 0].astype(float)
            # Bin k counts the levels just above edge k.
            bins = np.ceil(scale.level(envelope) / STEP).astype(np.intp) - 1 - lowest
            counts += np.bincount(bins, minlength=_BINS)
            peak = envelope.max(initial=peak)
            total += envelope.sum()
            total_square += np.square(envelope).sum()
            duration += len(envelope) * stream.interval
        notices += (
            [] if periodic else timing.edge_warnings(segment, stream.band.width_6db(stream.rbw))
        )

    samples = int(counts.sum())
    above = np.cumsum(counts[::-1])[::-1]
    used = np.flatnonzero(counts)
    top = int(used[-1]) + 1
    extent = min(max(top - int(used[0]), round(_LEAST_RANGE / STEP)), round(_MOST_RANGE / STEP))
    edges = np.arange(max(top - extent, 0), top + 1)
    readings = {"pk": peak, "mean": total / samples, "rms": math.sqrt(total_square / samples)}
    independent = duration * NOISE_PER_6DB_BANDWIDTH * stream.band.width_6db(stream.rbw)
    return AmplitudeDistribution(
        name=shown(capture.name),
        frequency=frequency,
        rbw=stream.rbw,
        unit=scale.unit,
        level=(edges + lowest).astype(float) * STEP,
        probability=above[edges] / samples,
        readings={name: float(scale.level(value)) for name, value in readings.items()},
        duration=duration,
        least_probability=1 / max(independent, 1.0),
        warnings=unique(
            [*capture_warnings(segments, [frequency], stream.rbw), *scale.warnings, *notices]
        ),
    ).drawn_to(plot)
