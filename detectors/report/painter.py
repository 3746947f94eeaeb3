"""Drawing in a second process, which loads Matplotlib while the first one scans.

Matplotlib takes longer to load than a short capture takes to scan. The second process writes no
file, and if it fails in any way the picture is drawn here.
"""

import atexit
import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from detectors.core.processes import start_server

if TYPE_CHECKING:
    from detectors.report.charts.chart import Chart
    from detectors.report.render.picture import Drawn

_waiting: "list[subprocess.Popen[bytes]]" = []


@contextmanager
def painter_waiting() -> Iterator[None]:
    """The first picture of the block is drawn by a process that starts now."""
    with suppress(OSError):
        _waiting.append(start_server(__name__, 1, subprocess.DEVNULL))
    try:
        yield
    finally:
        if _waiting:
            with _waiting.pop() as process:
                process.kill()


def paint(charts: "Sequence[Chart]", kind: str) -> "Drawn":
    if _waiting:
        # Drawing it here gives the picture, or the true error.
        with suppress(Exception), _waiting.pop() as process:
            try:
                answer, _ = process.communicate(pickle.dumps((charts, kind)))
            finally:
                process.kill()
            picture, notices = pickle.loads(answer)
            return picture, notices
    from detectors.report.render.picture import draw_picture

    return draw_picture(charts, kind)


def serve() -> None:
    gc.disable()  # It draws one picture.
    # Matplotlib is slow to take apart. This runs last, after it has removed any temporary folder.
    atexit.register(os._exit, 0)
    from detectors.report.render.picture import draw_picture

    pickle.dump(draw_picture(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
    sys.stdout.flush()
