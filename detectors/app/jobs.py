"""Work that takes time: one job at once, with progress, and a way to cancel it."""

import threading
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from detectors.core.errors import InputError
from detectors.core.keyword_errors import flags_in_errors


class Cancelled(BaseException):
    """Like Ctrl-C, it passes every handler of errors."""


class OccupiedError(InputError):
    """Another job is running, perhaps for another tab."""


@dataclass
class Job:
    number: int
    title: str
    share: float | None = None
    interim: Callable[[], Any] | None = None
    """Makes what there is to show so far. It is called only when the page asks."""
    result: Any = None
    error: str | None = None
    cancelled: bool = False
    stop: threading.Event = field(default_factory=threading.Event)
    done: threading.Event = field(default_factory=threading.Event)

    def progress(self, done: float, total: float | None) -> None:
        if self.stop.is_set():
            raise Cancelled
        self.share = min(done / total, 1.0) if total else None

    def to_json(self) -> dict[str, Any]:
        done, interim = self.done.is_set(), self.interim
        return {
            "number": self.number, "title": self.title, "share": self.share, "done": done,
            "cancelled": self.cancelled, "error": self.error, "result": self.result,
            "interim": interim() if interim and not done else None,
        }  # fmt: skip


class Jobs:
    def __init__(self, word: Callable[[str], str] = str) -> None:
        """`word` has the last say on each error's message."""
        self._word = word
        # Always the same thread, so that the allocator reuses one heap.
        self._worker = ThreadPoolExecutor(1, "cispr-job")
        self._lock = threading.Lock()
        self._recent: list[Job] = []

    @property
    def running(self) -> Job | None:
        return next((job for job in self._recent if not job.done.is_set()), None)

    def start(self, title: str, work: Callable[[Job], Any]) -> Job:
        with self._lock:
            if busy := self.running:
                raise OccupiedError(f"the app is busy ({busy.title}); wait, or cancel that first.")
            job = Job(self._recent[-1].number + 1 if self._recent else 1, title)
            self._recent = [*self._recent[-1:], job]
        self._worker.submit(self._run, job, work)
        return job

    def prepare(self, work: Callable[[], object]) -> None:
        """Work that nobody waits for. A job that comes meanwhile starts after it."""
        self._worker.submit(work)

    def get(self, number: int) -> Job:
        for job in self._recent:
            if job.number == number:
                return job
        raise InputError("that job is over; reload the page.")

    def close(self) -> None:
        if job := self.running:
            job.stop.set()
        self._worker.shutdown(cancel_futures=True)

    def _run(self, job: Job, work: Callable[[Job], Any]) -> None:
        try:
            with flags_in_errors():
                job.result = work(job)
        except Cancelled:
            job.cancelled = True
        except Exception as error:
            job.error = self._word(message_of(error))
        finally:
            job.interim = None
            job.done.set()


def message_of(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; narrow the range, widen --step or close other programs."
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}; check the disk and the permissions."
    traceback.print_exception(error)
    return "this is a fault in cispr, not in your input. Please report what its window prints."
