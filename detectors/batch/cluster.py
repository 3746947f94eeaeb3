"""Running the tasks on a Dask cluster whose workers see the same files."""

import logging
import os
import queue
import socket
import time
import uuid
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

from detectors.batch import keys
from detectors.batch.records import Answer, Job, Task, failure
from detectors.core.errors import InputError
from detectors.core.extras import require

CONNECT_SECONDS = 10.0
PATIENCE_SECONDS = 60.0
"""How long a cluster may have no workers."""

_TASKS_PER_THREAD = 3
_MOST_IN_A_GROUP, _GROUP_BYTES = 8, 32 << 20
"""A Dask task costs the scheduler several milliseconds, so it holds several short captures."""
_CENSUS_SECONDS = 2.0
_RESUME = "then run the batch again: finished captures are kept."


class ClusterError(InputError):
    """The cluster cannot be reached, or cannot do the job."""


@contextmanager
def connected(address: str) -> Iterator[Any]:
    distributed = require("distributed", "cluster")
    try:
        if not address.strip():  # Dask would start a cluster of its own.
            raise ValueError("it is empty")
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ClusterError(
            f"--scheduler {address}: no Dask scheduler answers ({error}); give the address that "
            "`dask scheduler` printed, such as tcp://head:8786."
        ) from None
    log = logging.getLogger("distributed.client")
    log.addFilter(_is_no_error)
    try:
        yield client
    finally:
        client.close(timeout=CONNECT_SECONDS)
        log.removeFilter(_is_no_error)


def _is_no_error(record: logging.LogRecord) -> bool:
    """A lost scheduler is reported by us, without Dask's tracebacks."""
    return record.levelno < logging.ERROR


def run_on_cluster(
    client: Any, job: Job, tasks: Iterator[Task], sizes: Mapping[str, int]
) -> Generator[Answer, None, None]:
    """Answers as they come. Dask gives the tasks of a worker that dies to the others.

    `sizes` has each capture's bytes. The tasks come largest first.
    """
    # Dask already runs a task on each of a worker's threads.
    scan = replace(job.setup.scan, threads=job.setup.scan.threads or 1)
    job = replace(job, setup=replace(job.setup, scan=scan))
    try:
        census = _Census(client)
        suspects = yield from _run_all(client, job, grouped(tasks, sizes, census.places), census)
        # Dask blames every task that a dead worker held, so each gets a turn alone.
        for task in suspects:
            if (yield from _run_all(client, job, iter([[task]]), census)):
                job.folder.discard_partials(task.capture)
                yield failure(task.capture, "each worker that had it died; see the workers' logs.")
    except (OSError, CancelledError):
        raise _lost() from None
    except Exception:
        if client.status != "running":
            raise _lost() from None
        raise


def grouped(
    tasks: Iterator[Task], sizes: Mapping[str, int], places: Callable[[], int]
) -> Iterator[list[Task]]:
    """Groups shrink towards the end, so that all of the cluster's `places` stay filled."""
    left = len(sizes)
    for first in tasks:
        count = min(_MOST_IN_A_GROUP, _GROUP_BYTES // sizes[first.capture], left // (2 * places()))
        group = [first, *islice(tasks, max(count - 1, 0))]
        left -= len(group)
        yield group


def _run_all(
    client: Any, job: Job, groups: Iterator[list[Task]], census: "_Census"
) -> Generator[Answer, None, list[Task]]:
    """Returns the tasks that Dask gave up. Only a few groups per thread are out at any time."""
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, list[Task]] = {}
    given_up: list[Task] = []
    # As a task, unlike scattered data, the job survives the worker that held it.
    shared = client.submit(_unwrap, _Opaque(job), key=f"job-{uuid.uuid4().hex}")
    while True:
        for group in islice(groups, max(census.places() - len(running), 0)):
            future = client.submit(_run, shared, _Opaque(group), key=f"scan-{uuid.uuid4().hex}")
            running[future] = group
            future.add_done_callback(ended.put)
        if not running:
            return given_up
        try:
            future = ended.get(timeout=0.5)
        except queue.Empty:
            continue
        try:
            answers = _answers(future, job)
        except TimeoutError:  # The answer died with its worker, and is being made again.
            ended.put(future)
            continue
        group = running.pop(future)
        yield from answers
        if not answers:
            given_up += group


class _Opaque:
    """Keeps Dask from taking a dataclass apart in search of futures."""

    def __init__(self, value: Any) -> None:
        self.value = value


class _Census:
    """Counts the cluster's threads now and then, as workers come and go."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._threads = 0
        self._staffed = time.monotonic()
        self._counted = self._staffed - _CENSUS_SECONDS

    def places(self) -> int:
        """How many groups should be out at a time."""
        if self._client.status != "running":
            raise _lost()
        now = time.monotonic()
        if now - self._counted >= _CENSUS_SECONDS:
            self._counted, self._threads = now, sum(self._client.nthreads().values())
            if self._threads:
                self._staffed = now
            elif now - self._staffed > PATIENCE_SECONDS:
                raise ClusterError(
                    f"the cluster has had no workers for {PATIENCE_SECONDS:g} s; start some with "
                    f"`dask worker`, {_RESUME}"
                )
        return max(self._threads, 1) * _TASKS_PER_THREAD


def _lost() -> ClusterError:
    return ClusterError(f"the Dask scheduler no longer answers; start it, {_RESUME}")


def _answers(future: Any, job: Job) -> list[Answer]:
    """Empty if Dask gave the group up."""
    from distributed import KilledWorker

    try:
        answers: list[Answer] = future.result(timeout=CONNECT_SECONDS)
    except KilledWorker:
        return []
    except (OSError, CancelledError):
        raise
    except Exception as error:
        raise ClusterError(
            f"a Dask worker cannot run the job ({error!r}); install cispr-detectors "
            f"{job.software} on the scheduler and every worker, {_RESUME}"
        ) from None
    return answers


def _unwrap(job: _Opaque) -> Any:
    return job.value


def _run(job: Job, wrapped: _Opaque) -> list[Answer]:
    """On a worker."""
    from detectors.batch.work import process

    group: list[Task] = wrapped.value
    worker = f"the worker on {socket.gethostname()}"
    if keys.software() != job.software:
        message = f"{worker} has cispr-detectors {keys.software()}; install {job.software} there"
        return [failure(group[0].capture, f"{message}, {_RESUME}", fatal=True)]
    for path in (job.root, job.folder.journal):
        if not os.path.exists(path):
            message = f"{path}: {worker} cannot see it; share it under the same path, {_RESUME}"
            return [failure(group[0].capture, message, fatal=True)]
    return [process(job, task) for task in group]
