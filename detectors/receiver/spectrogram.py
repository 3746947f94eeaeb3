"""Cutting a scan's time into rows, and passing the rows on as they are finished."""

import math
import threading
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from detectors.core.detector_table import DETECTORS
from detectors.core.errors import SettingsError
from detectors.core.units import format_seconds
from detectors.receiver._kernel import CHUNK
from detectors.receiver.engine.geometry import HOP
from detectors.receiver.engine.jobs import Job
from detectors.receiver.engine.layout import Singles
from detectors.receiver.levels import to_db
from detectors.spectrum.spectrum import SpectrogramSink

DEFAULT_ROWS = 1000
DEFAULT_CELLS = 4_000_000
PIPE_INTERVAL = 0.1
_MOST_CELLS = 2_000_000_000
_FEWEST_STEPS = 32


def natural_step(job: Job) -> int:
    """The envelope samples to a meter's step: few enough for the meter, and for a picture."""
    longest = min(job.sweep.band.longest_step, (job.duration or math.inf) / _FEWEST_STEPS)
    step, block = _whole_chunks(longest / job.interval), HOP * job.oversampling
    return step - step % block if step > block else step  # The kernel is quickest on whole blocks.


def choose_interval(jobs: Sequence[Job], columns: int, wanted: float | None) -> float:
    """Seconds per row: what was asked for, unless the filter cannot resolve it."""
    duration = jobs[0].record.duration
    least = max(max(job.start, CHUNK * job.interval) + CHUNK * job.interval for job in jobs)
    if wanted is not None:
        rows = (duration or 0.0) / max(wanted, least)
        if rows * columns > _MOST_CELLS:
            raise SettingsError(
                f"--interval {format_seconds(wanted)} would make a spectrogram of {rows:.0f} by "
                f"{columns} readings; choose a longer one."
            )
        return max(wanted, least)
    rows = min(DEFAULT_ROWS, max(DEFAULT_CELLS // columns, 1))
    step = max(natural_step(job) * job.interval for job in jobs)
    first_row = max(job.start for job in jobs) + 0.501 * step
    interval = max(first_row, PIPE_INTERVAL if duration is None else duration / rows)
    return step * math.ceil(interval / step)


class Spectrogram:
    def __init__(self, sink: SpectrogramSink, interval: float, chosen: bool, unit: str) -> None:
        """`chosen` says that the interval is the user's, and so no multiple of the steps."""
        self.interval = interval
        self._sink = sink
        self._steps_per_row = 8 if chosen else 1
        self._unit = unit
        self._lock = threading.Lock()

    def step_for(self, job: Job) -> int:
        fitting = self.interval / (self._steps_per_row * job.interval)
        return min(natural_step(job), _whole_chunks(fitting * (1 + 1e-9)))

    def rows_ending(
        self, job: Job, step: int, first: int, end: int, last: bool
    ) -> tuple[int, NDArray[np.int64]]:
        """The row of step `first`, and the counts of steps, up to `end`, at which rows end."""
        middles = job.start + (np.arange(first, end + 1) + 0.5) * (step * job.interval)
        rows = (middles / self.interval).astype(np.int64)
        rows[-1] += last
        return int(rows[0]), np.flatnonzero(np.diff(rows)).astype(np.int64) + first + 1

    def write(
        self, detectors: Sequence[str], row: int, columns: NDArray[np.intp], values: Singles
    ) -> None:
        """`values` is [detector][row][channel]; a channel whose column is negative is left out."""
        kept = np.flatnonzero(columns >= 0)
        if not (kept.size and values.shape[1]):
            return
        breaks = np.flatnonzero((np.diff(kept) != 1) | (np.diff(columns[kept]) != 1)) + 1
        for run in np.split(kept, breaks):
            for name in detectors:
                levels = to_db(values[DETECTORS.index(name), :, run[0] : run[-1] + 1], self._unit)
                with self._lock:
                    self._sink.write(name, row, int(columns[run[0]]), levels)


def _whole_chunks(samples: float) -> int:
    return CHUNK * max(int(samples / CHUNK), 1)
