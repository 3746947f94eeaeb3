"""Where everything lies in the folder of results."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from detectors.core.errors import OutputError
from detectors.core.files.locks import try_lock
from detectors.core.files.outputs import BusyError, refuse_inputs, working_files, write_error
from detectors.core.frozen import frozen

STATE = ".cispr-batch"
SUMMARY = "summary.csv"
INDEX = "index.html"
PAGES = "index_files"


@frozen
class ResultsFolder:
    path: Path

    @property
    def journal(self) -> Path:
        return self.path / STATE / "journal.jsonl"

    @property
    def is_ours(self) -> bool:
        return os.path.isdir(self.path / STATE)

    def result(self, capture: str) -> Path:
        """The capture's suffix stays, so that a.csv and a.isf get a result each."""
        return self.path / f"{capture}.h5"

    def page(self, capture: str) -> Path:
        return self.path / PAGES / f"{page_name(capture)}.html"

    def discard_partials(self, capture: str) -> None:
        """After the worker that was writing them has been killed."""
        for path in (*working_files(self.result(capture)), *working_files(self.page(capture))):
            with suppress(OSError):
                path.unlink()

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Create it, and keep other runs out. The lock dies with the process."""
        self._refuse_foreign_files()
        try:
            (self.path / STATE).mkdir(parents=True, exist_ok=True)
            (self.path / PAGES).mkdir(exist_ok=True)
            descriptor = os.open(self.path / STATE / "lock", os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise write_error(self.path, error) from None
        try:
            if not try_lock(descriptor):
                raise BusyError(
                    f"{self.path}: another run is writing to this folder; wait for it or choose "
                    "another folder."
                )
            if not os.access(self.path, os.W_OK):
                raise OutputError(f"{self.path}: cannot write; choose a writable folder.")
            refuse_inputs([self.path / SUMMARY, self.path / INDEX], ())
            yield
        finally:
            os.close(descriptor)

    def _refuse_foreign_files(self) -> None:
        if os.path.lexists(self.path) and not os.path.isdir(self.path):
            raise OutputError(f"{self.path}: this is not a folder; give -o a folder's name.")
        for name in () if self.is_ours else (SUMMARY, INDEX):
            if os.path.lexists(self.path / name):
                raise OutputError(
                    f"{self.path / name}: it would be replaced, and {STATE} is not there to show "
                    "that a batch wrote it; move it away or choose another folder."
                )


def page_name(capture: str) -> str:
    """A hash, as not every file name can be spelled in a link."""
    return hashlib.sha256(capture.encode(errors="surrogatepass")).hexdigest()[:20]
