"""What the coordinator and its workers tell each other. No spectrum travels between them."""

from pathlib import Path
from typing import Literal

from detectors.batch.folder import ResultsFolder
from detectors.bench.setup import Setup
from detectors.core.files.stamps import Stamp, file_stamp, has_change_time
from detectors.core.frozen import frozen

SKIPPED = "skipped"


@frozen
class Job:
    """What all captures of a run share."""

    root: Path
    """The folder that the results mirror."""
    folder: ResultsFolder
    setup: Setup
    scan_key: str
    verdict_key: str
    software: str
    force: bool = False
    """Whether a result may replace a file that is no result."""
    details_key: str = ""


@frozen
class Record:
    """How a capture came out, and what that depended on."""

    capture: str
    """Its path below the root, with forward slashes."""
    outcome: str
    margin: float | None = None
    frequency: float | None = None
    detector: str = ""
    message: str = ""
    scan_key: str = ""
    verdict_key: str = ""
    grid: tuple[str, ...] = ()
    """What the stored spectrum holds."""
    files: tuple[str, ...] = ()
    """The capture's files, from its own folder."""
    inputs: tuple[Stamp, ...] = ()
    content: str = ""
    """A hash of those files, for when their stamps have changed."""
    result: Stamp = ()
    page: Stamp = ()
    details_key: str = ""

    def paths(self, job: Job) -> list[Path]:
        folder = (job.root / self.capture).parent
        return [folder / name for name in self.files]

    def is_current(self, job: Job) -> bool:
        """Whether nothing has changed, as far as can be told without opening a file."""
        return (
            (self.scan_key, self.verdict_key) == (job.scan_key, job.verdict_key)
            and (self.outcome == SKIPPED or self.details_key == job.details_key)
            and self.has_inputs(tuple(map(file_stamp, self.paths(job))))
            and (self.outcome == SKIPPED or (self.has_result(job) and self.has_page(job)))
        )

    def has_inputs(self, stamps: tuple[Stamp, ...]) -> bool:
        """Whether these stamps prove that the capture is unchanged."""
        return stamps == self.inputs and all(map(has_change_time, stamps))

    def has_result(self, job: Job) -> bool:
        return bool(self.result) and self.result == output_stamp(job.folder.result(self.capture))

    def has_page(self, job: Job) -> bool:
        return bool(self.page) and self.page == output_stamp(job.folder.page(self.capture))


@frozen
class Task:
    capture: str
    earlier: Record | None = None


@frozen
class Answer:
    record: Record
    work: Literal["scanned", "rejudged", "unchanged", "none"]
    fatal: bool = False
    """The record's error would meet every other capture too."""


def failure(capture: str, message: str, *, fatal: bool = False) -> Answer:
    return Answer(Record(capture, "error", message=message), "none", fatal)


def output_stamp(path: Path) -> Stamp:
    """Without the change time, so that the results can be moved."""
    return file_stamp(path)[:2]
