"""A local worker process: a job and then tasks come on its input, and answers go out."""

import gc
import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any, BinaryIO


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A plug-in that prints must not garble the answers.
    # On Windows, loading a DLL inspects the standard input, and so waits for any read of it.
    questions = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(questions, messages), daemon=True).start()
    gc.set_threshold(50_000)  # Imports and scans make many objects and little garbage.
    from detectors.batch.work import process

    def receive() -> Any:
        return pickle.loads(messages.get())

    job = receive()
    try:
        while True:
            pickle.dump(process(job, receive()), answers)
            answers.flush()
    except BrokenPipeError:
        _end()


def _listen(questions: BinaryIO, messages: "queue.SimpleQueue[bytes]") -> None:
    """The input closes when the coordinator ends, even by kill -9. No worker outlives it."""
    try:
        while True:
            # Pickled twice, so that nothing is imported on this thread.
            messages.put(pickle.load(questions))
    finally:
        _end()


def _end() -> None:
    # On Windows even _exit runs each DLL's clean-up, which may wait for a thread that is gone.
    if sys.platform == "win32":
        os.kill(os.getpid(), signal.SIGTERM)
    os._exit(0)
