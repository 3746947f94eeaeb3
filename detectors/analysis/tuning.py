"""What the analyses at fixed frequencies share: the level scale, and Ctrl-C."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from detectors.capture.capture import Capture
from detectors.capture.live.stopping import kept_when_stopped
from detectors.compliance.transducers.corrections import Corrections
from detectors.core.errors import LimitError
from detectors.core.notices import Notice
from detectors.core.ranges import Floats, describe
from detectors.core.units import LEVEL_UNITS, format_hz
from detectors.receiver.envelope import EnvelopeStream
from detectors.receiver.levels import SILENCE
from detectors.spectrum.correcting import corrected_unit, total_db
from detectors.spectrum.radio_record import RadioRecord
from detectors.spectrum.transducer_doubts import Doubt, dropped_doubts, table_doubts

Envelope = NDArray[np.float32]
Progress = Callable[[float, float | None], None]


@dataclass(frozen=True)
class LevelScale:
    """From the envelope at one frequency to its corrected level, and back."""

    unit: str
    db: float
    """The level of an envelope of 1."""
    corrections: tuple[str, ...]
    doubts: tuple[Doubt, ...] = ()

    @property
    def warnings(self) -> list[Notice]:
        return [doubt.notice for doubt in self.doubts]

    def level(self, envelope: ArrayLike) -> Floats:
        return np.asarray(20 * np.log10(np.maximum(envelope, SILENCE, dtype=float)) + self.db)

    def envelope(self, level: float) -> float:
        return float(10 ** ((level - self.db) / 20))


def level_scales(
    capture: Capture, frequencies: Sequence[float], corrections: Corrections
) -> list[LevelScale]:
    measured_unit, reference = LEVEL_UNITS[capture.unit]
    unit = corrected_unit(measured_unit, corrections.transducers)
    where = np.array(frequencies, float)
    for table in corrections.transducers:
        beyond = where[np.isnan(table.at(where))]
        if beyond.size:
            raise LimitError(
                f"{table.name} covers {describe((table.span,))}, not {format_hz(beyond[0])}; "
                "extend the table, or choose another frequency with --at."
            )
    lines = [table.description for table in corrections.transducers]
    if corrections.offset:
        lines.append(f"offset {corrections.offset:+g} dB")
    total = total_db(where, corrections.transducers, corrections.offset or 0.0)
    for table in corrections.transducers:
        if table.radio is not None:
            table.radio.refuse_other(RadioRecord.from_text(capture.radio), table.name, capture.name)
            if capture.center is not None and capture.sample_rate == table.radio.number("rate"):
                total += table.radio.ripple.at(where - capture.center)
    doubts = (*table_doubts(corrections.transducers), *dropped_doubts(corrections.dropped or ()))
    return [LevelScale(unit, reference + float(db), tuple(lines), doubts) for db in total]


def until_ctrl_c(capture: Capture, stream: EnvelopeStream) -> Iterator[Envelope]:
    """The stream's blocks. Ctrl-C ends a pipe, so that hours of observation are not lost."""
    if not capture.sequential or threading.current_thread() is not threading.main_thread():
        yield from stream
        capture.refuse_changed()
        return

    def end_pipe(*_: object) -> None:
        signal.signal(signal.SIGINT, before)
        capture.interrupt()

    before = signal.signal(signal.SIGINT, end_pipe)
    try:
        with kept_when_stopped(capture):
            yield from stream
    finally:
        signal.signal(signal.SIGINT, before)


def rounded(values: ArrayLike, digits: int = 2) -> Any:
    """Plain numbers for JSON; None for NaN."""
    array = np.round(np.asarray(values, float), digits)
    return np.where(np.isfinite(array), array.astype(object), np.array(None)).tolist()
