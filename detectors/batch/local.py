"""Running the tasks in processes on this machine.

The standard pools will not do: one dead worker breaks them, they cannot say which task it had,
and they run a caller's script again unless it guards its main code.
"""

import pickle
import queue
import subprocess
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import replace

from detectors.batch.records import Answer, Job, Task, failure
from detectors.core.cores import available_cores
from detectors.core.processes import start_server


def share_cores(cores: int, tasks: int) -> list[int]:
    """Each worker's threads. Captures share nothing, so processes come before threads."""
    workers = min(cores, tasks)
    return [len(range(number, cores, workers)) for number in range(workers)]


def run_locally(job: Job, tasks: Iterator[Task], count: int) -> Generator[Answer, None, None]:
    """Answers as they come. Closing the generator stops the workers."""
    cores = job.setup.scan.threads or available_cores()
    workers = [_Worker(job, threads) for threads in share_cores(cores, count)]
    ended: queue.SimpleQueue[tuple[_Worker, Future[Answer]]] = queue.SimpleQueue()

    def feed(worker: _Worker) -> None:
        if task := next(tasks, None):
            worker.take(task)
            pool.submit(worker.answer, task).add_done_callback(lambda f: ended.put((worker, f)))

    with ExitStack() as stack:
        for worker in workers:
            stack.callback(worker.close)
        pool = stack.enter_context(ThreadPoolExecutor(max(len(workers), 1)))
        try:
            for worker in workers:
                feed(worker)
            while count:
                try:
                    worker, future = ended.get(timeout=0.5)  # Windows sees Ctrl-C between waits.
                except queue.Empty:
                    continue
                answer, count = future.result(), count - 1
                if not answer.fatal:
                    feed(worker)
                yield answer
        finally:
            for worker in workers:
                worker.kill()


class _Worker:
    """One process at a time: when it dies, the next task starts another."""

    def __init__(self, job: Job, threads: int) -> None:
        setup = replace(job.setup, scan=replace(job.setup.scan, threads=threads))
        self._job = replace(job, setup=setup)
        self._threads = threads
        self._process: subprocess.Popen[bytes] | None = None
        self._unsent: list[Job | Task] = []

    def take(self, task: Task) -> None:
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._process = start_server("detectors.batch.worker", self._threads)
            self._unsent = [self._job]
        self._unsent.append(task)

    def answer(self, task: Task) -> Answer:
        process = self._process
        assert process and process.stdin and process.stdout
        try:
            while self._unsent:
                pickle.dump(pickle.dumps(self._unsent.pop(0)), process.stdin)
            process.stdin.flush()
            answer: Answer = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            status = process.wait()
            self.close()
            self._job.folder.discard_partials(task.capture)
            how = f"signal {-status}" if status < 0 else f"status {status}"
            return failure(
                task.capture,
                f"the worker died ({how}) while it had this capture; run the batch again, with "
                "fewer --threads if memory ran out.",
            )
        return answer

    def kill(self) -> None:
        if process := self._process:
            process.kill()

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()
