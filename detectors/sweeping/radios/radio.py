"""What a sweep needs of any radio."""

import threading
from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from detectors.capture.formats.sdr.raw import TYPES
from detectors.core.errors import InputError
from detectors.core.ranges import Ranges
from detectors.spectrum.radio_record import RadioRecord, plain_words


class RadioError(InputError):
    """The radio or its recorder does not deliver samples."""


class Cancelled(Exception):
    """The user ended the sweep."""


@dataclass(frozen=True)
class RadioSettings:
    """All that decides a radio's readings. A calibration holds only for equal settings."""

    radio: str
    gain: str
    rate: float
    bandwidth: float
    """The part of each tuning that is used, in Hz."""
    upconverter: float = 0.0
    """The frequency that it adds, in Hz."""
    direct_sampling: bool = False
    device: str = ""

    @property
    def title(self) -> str:
        return f"{self.radio} radio at gain {self.gain}"

    @property
    def record(self) -> RadioRecord:
        def spelt(value: object) -> str:
            if isinstance(value, bool):
                return "on" if value else "off"
            text = f"{value:.0f}" if isinstance(value, float) else str(value)
            return plain_words(text) or "default"

        return RadioRecord({k.replace("_", "-"): spelt(v) for k, v in asdict(self).items()})


@dataclass(frozen=True)
class Radio(ABC):
    settings: RadioSettings
    format: str
    """A type of bare IQ samples, such as `cu8`."""
    tuner: Ranges
    """The frequencies to which it can be tuned."""
    settle: float
    """Seconds to discard after tuning."""

    @abstractmethod
    def record(self, tuned: float, count: int, path: Path, cancel: threading.Event) -> str | None:
        """Write at least `count` samples. If some were dropped, returns the evidence."""

    @property
    def sample_bytes(self) -> int:
        return 2 * np.dtype(TYPES[self.format]).itemsize

    @property
    def centers(self) -> Ranges:
        """Where a tuning can be centred, as frequencies at the input."""
        shift = self.settings.upconverter
        return tuple((low - shift, high - shift) for low, high in self.tuner if high > shift)
