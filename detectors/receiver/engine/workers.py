"""The threads of one scan."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import count
from types import TracebackType
from typing import Self

from detectors.core.cores import available_cores

Task = Callable[[], object]


class Workers:
    """Runs lists of tasks, with the calling thread as one of the workers."""

    def __init__(self, threads: int | None) -> None:
        self.count = threads or available_cores()
        self.rounds = 0
        """How often `run` has been called."""
        self._pool = ThreadPoolExecutor(self.count - 1, "cispr") if self.count > 1 else None
        self._deferred: list[Task] = []
        self._cancelled = False

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.cancel()
        if self._pool:
            self._pool.shutdown()

    def cancel(self) -> None:
        """From any thread: no further task starts, and `run` raises KeyboardInterrupt."""
        self._cancelled = True

    def defer(self, *tasks: Task) -> None:
        """Run these beside the tasks of the next `run`."""
        self._deferred += tasks

    def run(self, tasks: Iterable[Task] = ()) -> None:
        """Return when all are done; if some fail, raise the error of the first in the list."""
        queue, self._deferred = [*self._deferred, *tasks], []
        self.rounds += 1
        turns = count()
        errors: dict[int, Exception] = {}

        def drain() -> None:
            while not (errors or self._cancelled) and (turn := next(turns)) < len(queue):
                try:
                    queue[turn]()
                except Exception as error:
                    errors[turn] = error

        helping = range(min(self.count, len(queue)) - 1)
        others = [self._pool.submit(drain) for _ in helping] if self._pool else []
        drain()
        if others:
            wait(others)
        if errors:
            raise errors[min(errors)]
        if self._cancelled:
            raise KeyboardInterrupt
