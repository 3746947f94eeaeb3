"""Running one job's detectors: once from rest, or as if the record repeated for ever."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from detectors.core.detector_table import DETECTORS, METERED
from detectors.receiver._kernel import GROUP_BYTES, LANES, Detectors
from detectors.receiver.engine.filter_bank import FilterBank, Stretch
from detectors.receiver.engine.jobs import LONGEST_SOLVED
from detectors.receiver.engine.layout import Singles
from detectors.receiver.engine.timing import plan_timing
from detectors.receiver.engine.workers import Task
from detectors.receiver.spectrogram import Spectrogram, natural_step

_FINEST_SHARES_PER_THREAD = 48
_STRIP_CELLS = 1 << 20
_NO_ROWS = np.empty(0, np.int64)


class Measurement:
    mean: Singles
    """Of each channel's envelope, after a `run` of a record that is measured once."""

    def __init__(
        self,
        filters: FilterBank,
        detectors: tuple[str, ...],
        spectrogram: Spectrogram | None,
        progress: Callable[[float], None],
    ) -> None:
        """`progress` is given the seconds of the record that are done."""
        job = self._job = filters.job
        self.filters, self._kernel, self._workers = filters, filters.kernel, filters.workers
        self._names = detectors
        self._spectrogram = spectrogram
        self._progress = progress
        self._held: Stretch | None = None
        self._step = spectrogram.step_for(job) if spectrogram else natural_step(job)
        wanted = tuple({*detectors, "mean"}) if job.dwell == "once" else detectors
        timing = plan_timing(job.sweep.band, job.sweep.width, job.interval, wanted, self._step)
        self._detectors = Detectors(timing)
        self._groups = filters.bank.groups
        self._state = np.zeros((self._groups, GROUP_BYTES // 8))
        self._history = np.zeros((self._groups, timing.history, LANES), np.float32)

    @property
    def held(self) -> Stretch:
        """All the blocks of a job that is solved."""
        if self._held is None:  # Before Python 3.12, `cached_property` would hold up other jobs.
            self._held, transforms = self.filters.whole()
            self._run_reporting(transforms, 0.0, 0.3)
        return self._held

    def run(self, period: float = 0.0, cycle: float = 0.0) -> dict[str, Singles]:
        """Each detector's RMS-scaled reading for each channel.

        Before a solved record repeats, it goes on to `cycle` seconds as it was a `period` earlier.
        """
        if self._job.solved:
            self._solve(period, cycle)
            return self._readings()
        for stretch in self.filters.stretches(again=self._job.dwell != "once"):
            self._stream(stretch, self._spectrogram)
            self._progress((stretch.start + stretch.length) * self._job.interval)
        readings = self._readings()
        self.mean = self._readings(("mean",))["mean"]
        metered = [name for name in self._names if name in METERED]
        if metered:
            self._continue_meters()
        self._workers.run()
        later = self._readings()
        return readings | {name: later[name] for name in metered}

    def _continue_meters(self) -> None:
        if self._job.dwell == "once":
            run_out = partial(self._kernel.run_out, self._detectors, self._state, self._history)
            self._workers.run(partial(run_out, *share) for share in self._shares())
            return
        # From rest the meters read low, never high, so only the start needs a second run.
        for stretch in self.filters.stretches(LONGEST_SOLVED / self._job.interval):
            self._stream(stretch, None)

    def _stream(self, stretch: Stretch, spectrogram: Spectrogram | None) -> None:
        row, ends = self._rows(stretch, spectrogram)
        stream = partial(
            self._kernel.stream, self.filters.bank, self._detectors, stretch, self._state,
            self._history,
        )  # fmt: skip
        strips = {share: _strip(share, ends) for share in self._shares()}
        self._workers.run(partial(stream, *share, ends, strip) for share, strip in strips.items())
        if spectrogram and ends.size:
            self._workers.defer(partial(self._write_rows, spectrogram, row, [*strips.values()]))

    def _write_rows(self, spectrogram: Spectrogram, row: int, strips: list[Singles]) -> None:
        values = np.concatenate(strips, axis=2)
        spectrogram.write(self._names, row, self._job.sweep.columns, values)

    def _solve(self, period: float, cycle: float) -> None:
        _, ends = self._rows(self.held, self._spectrogram)
        stretch, transforms = self.filters.continued(self.held, period, cycle)
        self._workers.run(transforms)

        def solve(first: int, end: int) -> None:
            strip = _strip((first, end), ends)
            self._kernel.repeat(
                self.filters.bank, self._detectors, stretch, self._state, first, end, ends, strip
            )
            if self._spectrogram:
                columns = self._job.sweep.columns[first * LANES : end * LANES]
                self._spectrogram.write(self._names, 0, columns, strip)

        most = _STRIP_CELLS // (LANES * max(len(ends), len(stretch.blocks)))
        self._run_reporting([partial(solve, *share) for share in self._shares(most)], 0.3, 1.0)

    def _run_reporting(self, tasks: list[Task], begun: float, done: float) -> None:
        def run(index: int) -> None:
            tasks[index]()
            share = begun + (done - begun) * (index + 1) / len(tasks)
            self._progress(share * (self._job.record.duration or 0.0))

        self._workers.run(partial(run, index) for index in range(len(tasks)))

    def _rows(
        self, stretch: Stretch, spectrogram: Spectrogram | None
    ) -> tuple[int, NDArray[np.int64]]:
        if spectrogram is None:
            return 0, _NO_ROWS
        steps = (stretch.start + stretch.length) / self._step
        end = math.ceil(steps) if stretch.last else math.floor(steps)
        first = stretch.start // self._step
        return spectrogram.rows_ending(self._job, self._step, first, end, stretch.last)

    def _shares(self, most: int = 1 << 30) -> Iterator[tuple[int, int]]:
        """Ranges of groups that shrink towards the end, so that the threads finish together."""
        threads, first = self._workers.count, 0
        least = math.ceil(self._groups / (threads * _FINEST_SHARES_PER_THREAD))
        while first < self._groups:
            left = self._groups - first
            size = left if threads == 1 else max(left // (2 * threads), least)
            size = max(min(size, most, left), 1)
            yield first, first + size
            first += size

    def _readings(self, names: tuple[str, ...] = ()) -> dict[str, Singles]:
        levels = np.empty((len(DETECTORS), self._groups * LANES), np.float32)
        self._kernel.readings(self._state, levels)
        return {
            name: levels[DETECTORS.index(name), : len(self._job.sweep.frequency)]
            for name in names or self._names
        }


def _strip(share: tuple[int, int], row_ends: NDArray[np.int64]) -> Singles:
    return np.empty((len(DETECTORS), len(row_ends), (share[1] - share[0]) * LANES), np.float32)
