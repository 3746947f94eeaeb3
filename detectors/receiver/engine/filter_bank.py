"""Overlap-save: a job's record, block by block, as the bins that its channels need."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle

import numpy as np

from detectors.core.frozen import frozen
from detectors.receiver._kernel import Bank, Kernel
from detectors.receiver.engine.decimation import Decimated, reach_of
from detectors.receiver.engine.extension import Faded, Padded, Repeated, Signal
from detectors.receiver.engine.geometry import HOP, fade_time, settling_time
from detectors.receiver.engine.jobs import Job, refuse_too_short
from detectors.receiver.engine.kept_bins import KeptBins, bins_worth_keeping
from detectors.receiver.engine.layout import Singles, plan_layout
from detectors.receiver.engine.transform import borrowed_transform
from detectors.receiver.engine.workers import Task, Workers

_TASK_SAMPLES = 1 << 17
_BATCH_SAMPLES = 1 << 22
_CACHED_BYTES = 8 << 20
_MOST_BYTES = 48 << 20
_FEWEST_BLOCKS = 12
_TRIAL_BLOCKS = 4


@frozen
class Stretch:
    """Consecutive blocks, and the envelope samples that they hold."""

    blocks: Singles
    start: int
    length: float
    last: bool
    borrowed: Singles | None = None
    splice: int = 0
    """From this envelope sample on, the `borrowed` blocks continue the record."""


class FilterBank:
    def __init__(self, job: Job, kernel: Kernel, workers: Workers) -> None:
        self.job = job
        self.kernel = kernel
        self.workers = workers
        geometry, brief, samples = job.geometry, job.brief, job.samples
        self.layout = plan_layout(geometry, job.offsets, job.sweep.step, job.oversampling, brief)
        self._geometry = brief.geometry if brief else geometry
        self._brief_start = brief.start if brief else None
        self.bank = Bank(self.layout)
        self._block_size = 2 * self.layout.plane
        self._hop = HOP * job.oversampling
        self._signal = _signal_of(job, kernel)
        self._task_blocks = max(_TASK_SAMPLES // (geometry.length * geometry.decimation), 1)
        if samples is not None:
            self._task_blocks = min(self._task_blocks, self._blocks_for(samples))
        self._keeping: KeptBins | None = None
        self._recall: Callable[[int, Singles], bool] | None = None

    def keep_bins(self, room: int) -> KeptBins | None:
        """From now on keep the strongest bins of each block, if `room` bytes hold enough."""
        blocks = self._blocks_for(self.job.samples or 0)
        count = bins_worth_keeping(self.layout, blocks, room)
        if not count:
            return None
        trial = np.empty((_TRIAL_BLOCKS, 1, self._block_size), np.float32)
        self.workers.run(
            partial(self._transform, (2 * number + 1) * blocks // (2 * _TRIAL_BLOCKS), block, 0)
            for number, block in enumerate(trial)
        )
        self._keeping = KeptBins(self.layout, self.job.geometry.points, trial[:, 0], count, blocks)
        return self._keeping

    def recall_bins(self, kept: KeptBins) -> bool:
        """From now on take the blocks from these, if they hold every bin that is needed."""
        sources = kept.sources_of(self.layout)
        self._recall = None if sources is None else partial(kept.recall, sources)
        return sources is not None

    def whole(self) -> tuple[Stretch, list[Task]]:
        """The complete record, and the tasks that fill it."""
        samples = self.job.samples
        assert samples is not None
        blocks = np.empty((self._blocks_for(samples), self._block_size), np.float32)
        return Stretch(blocks, 0, samples, True), self._tasks(0, blocks)

    def continued(self, whole: Stretch, period: float, cycle: float) -> tuple[Stretch, list[Task]]:
        """The record continued to `cycle` seconds by what it held one `period` earlier."""
        length, last = cycle / self.job.interval, len(whole.blocks) - 1
        if length <= whole.length:
            return whole, []
        borrowed = np.empty((self._blocks_for(length) - last, self._block_size), np.float32)
        stretch = replace(
            whole, length=length, borrowed=borrowed, splice=math.ceil(whole.length) - 1
        )
        return stretch, self._tasks(last, borrowed, round(period * self.job.geometry.rate))

    def stretches(self, limit: float = math.inf, again: bool = False) -> Iterator[Stretch]:
        """The first `limit` envelope samples, a batch at a time; each is valid until the next.

        A pipe's samples are dropped once they are used, unless they will be read `again`.
        """
        workers = self.workers
        batches = self._batches(limit, again, buffers=min(workers.count, 2))
        if workers.count == 1:
            for stretch, tasks in batches:
                workers.run(tasks)
                yield stretch
            return
        # Each batch is transformed beside the caller's work on the one before, so that the
        # threads wait for each other only once.
        ready, tasks = next(batches)
        workers.run(tasks)
        for stretch, tasks in batches:
            rounds = workers.rounds
            workers.defer(*tasks)
            yield ready
            if workers.rounds == rounds:
                workers.run()
            ready = stretch
        yield ready

    def _batches(
        self, limit: float, again: bool, buffers: int
    ) -> Iterator[tuple[Stretch, list[Task]]]:
        """Each stretch, with tasks that must have run before the next is asked for."""
        batch = self._batch_blocks()
        room = cycle(np.empty((buffers, batch, self._block_size), np.float32))
        record, reach = self.job.record, reach_of(self.job.geometry.stages)
        first, last = 0, False
        while not last:
            record.reach(self._position(first + batch + 1) + reach)
            if self.job.dwell != "periodic":
                refuse_too_short(record, self.job.sweep)
            left = min(self.job.samples or math.inf, limit) - first * self._hop
            last = left <= batch * self._hop
            length = min(left, batch * self._hop)
            blocks = next(room)[: self._blocks_for(length)]
            tasks = self._tasks(first, blocks)
            if buffers > 1 and not record.complete:
                ahead = self._position(first + 2 * batch + 1) + reach
                tasks.insert(0, partial(record.reach, ahead))
            yield Stretch(blocks, first * self._hop, length, last), tasks
            if not again:
                record.forget(self._position(first + batch - 1) - reach)
            first += batch

    def split(self, stretch: Stretch, samples: int) -> Iterator[Stretch]:
        """The stretch in parts of about so many envelope samples."""
        size = max(samples // self._hop, 1)
        for first in range(0, len(stretch.blocks), size):
            left = stretch.length - first * self._hop
            yield Stretch(
                stretch.blocks[first : first + size],
                stretch.start + first * self._hop,
                min(left, size * self._hop),
                stretch.last and left <= size * self._hop,
            )

    def _blocks_for(self, samples: float) -> int:
        return math.ceil(samples / self._hop)

    def _position(self, block: int) -> int:
        """The capture's sample at a block's first settled output."""
        geometry = self.job.geometry
        return (self.job.first_sample + block * geometry.hop) * geometry.decimation

    def _batch_blocks(self) -> int:
        """Enough to keep every thread busy, and few enough to stay in the last cache."""
        geometry, threads = self.job.geometry, self.workers.count
        block_samples, block_bytes = geometry.length * geometry.decimation, 4 * self._block_size
        # Each batch computes the filters' weights afresh, which a few blocks would not repay.
        cached = max(_CACHED_BYTES // block_bytes, _FEWEST_BLOCKS)
        blocks = min(_BATCH_SAMPLES // block_samples, cached)
        tasks = threads * max(blocks // self._task_blocks // min(threads, 4), 2)
        tasks = min(tasks, max(_MOST_BYTES // (block_bytes * self._task_blocks), 1))
        return tasks * self._task_blocks

    def _tasks(self, first: int, blocks: Singles, delay: int = 0) -> list[Task]:
        return [
            partial(self._transform, first + at, blocks[at : at + self._task_blocks], delay)
            for at in range(0, len(blocks), self._task_blocks)
        ]

    def _transform(self, first: int, blocks: Singles, delay: int) -> None:
        if self._recall and not delay and self._recall(first, blocks):
            return
        geometry, start = self._geometry, self._brief_start
        if start is None:
            start = self.job.first_sample - geometry.guard + first * geometry.hop - delay
        with borrowed_transform(geometry, self._task_blocks) as transform:
            signal, room = self._signal, transform.samples
            direct = signal.uncopied(start, len(room)) if isinstance(signal, Padded) else None
            if direct is None:
                signal.fill(start, room)
            samples, offset = direct or (room, 0j)
            transform.run(self.kernel, samples, offset, self.bank, blocks)
        if self._keeping and not delay:
            self._keeping.keep(first, blocks)


def _signal_of(job: Job, kernel: Kernel) -> Signal:
    padded = Padded(job.record, job.offset)
    signal: Signal = padded
    if job.dwell == "periodic":
        rate, margin = job.record.capture.sample_rate, 1.5 * settling_time(job.sweep.width)
        end = (job.duration or 0.0) + margin
        period = Faded(padded, round(fade_time(job.sweep.width) * rate)) if job.faded else padded
        signal = Repeated(period, (-math.ceil(margin * rate), math.ceil(end * rate)))
    for stage in job.geometry.stages:
        signal = Decimated(signal, stage, kernel)
    return signal
