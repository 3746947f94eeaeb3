"""Work that another core can do while this one loads the packages of a scan."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from detectors.core.cores import available_cores


@contextmanager
def head_start(scan: dict[str, Any] | None) -> Iterator[None]:
    """`scan` holds the values of a plain `cispr scan`."""
    with ExitStack() as stack:
        if scan and min(scan.get("threads", 2), available_cores()) > 1:
            if "plot" in scan:
                from detectors.report.painter import painter_waiting

                stack.enter_context(painter_waiting())
            # Only an ordinary file: reading a pipe would take its samples from the scan.
            if "output" in scan and scan["capture"] != "-" and os.path.isfile(scan["capture"]):
                from detectors.core.files.fingerprint import hashing_early

                stack.enter_context(hashing_early(Path(scan["capture"])))
        yield
